"""The drivers that a calibration holds possible before it reads a log.

A candidate is a row of standard normal numbers. Its budgets are log-normal, bent by a slope and by
smooth bumps, so that they can also be normal, even, or of two kinds of driver.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from agents.pricing.core.arrays import Floats
from scenarios.demand.budgets import ASSUMED_MARGIN, ASSUMED_SPREAD, LogNormal

_SPREAD_DOUBT = 0.4
_USUAL_BEND = 0.65  # at 0, a log-normal's long tail overrates prices above those in the log
_STEP = 0.04
_LOG_PRICES = np.arange(-90, 81) * _STEP  # of a price over the usual one
_MIDDLES = _LOG_PRICES[:-1] + _STEP / 2
_BUMPS = np.exp(-0.5 * ((_MIDDLES - np.arange(-1.25, 1.6, 0.25)[:, None]) / 0.18) ** 2)

# A candidate's columns.
MARGIN, SPREAD, BEND, ONLY_FREE, INCONVENIENCE, OTHER_TIMES, OTHER_STATIONS, UNPLACED = range(8)
_FIRST_BUMP = 8
SIZE = _FIRST_BUMP + len(_BUMPS)

INCONVENIENCE_SPAN = np.array([0.2, 1.8])  # over its mean


@dataclass(frozen=True)
class Prior:
    """Methods take candidates, and give a row for each."""

    budgets: LogNormal  # those assumed without evidence
    energy: float  # of a usual charge
    partly_free: bool  # then some of the log's drivers may have come only because it was free

    @cached_property
    def usual_price(self) -> float:
        return self.budgets.median * float(np.exp(-ASSUMED_SPREAD * ASSUMED_MARGIN))

    @cached_property
    def usual_inconvenience(self) -> float:
        return 0.12 * self.usual_price * self.energy

    def share_paying(self, candidates: Floats, prices: Floats) -> Floats:
        margin = ASSUMED_MARGIN + 0.95 * candidates[:, MARGIN, None]
        spread = ASSUMED_SPREAD * np.exp(_SPREAD_DOUBT * candidates[:, SPREAD, None])
        bend = (_USUAL_BEND + 0.6 * candidates[:, BEND, None]) * np.clip(_MIDDLES, -1, 1)
        steepness = np.exp(bend + 0.35 * candidates[:, _FIRST_BUMP:] @ _BUMPS) / spread
        score = np.pad(np.cumsum(steepness, axis=1) * _STEP, ((0, 0), (1, 0)))
        score -= score[:, _LOG_PRICES == 0] + margin
        known = np.append(0, self.usual_price * np.exp(_LOG_PRICES))
        at = np.interp(prices, known, np.arange(len(known)))
        below = np.minimum(at.astype(int), len(known) - 2)
        used, position = np.unique([below, below + 1], return_inverse=True)
        only_free = 0.7 * ndtr(candidates[:, ONLY_FREE, None]) * self.partly_free
        share = np.where(used > 0, (1 - only_free) * ndtr(-score[:, used - 1]), 1)
        lower, upper = share[:, position[0]], share[:, position[1]]
        return lower + (upper - lower) * (at - below)

    def inconvenience(self, candidates: Floats) -> Floats:
        """The mean cost of a step down a list."""
        return self.usual_inconvenience * np.exp(0.7 * candidates[:, INCONVENIENCE])

    def flexible(self, candidates: Floats) -> Floats:
        """The shares who would list another time, and another station: anything from 0 to 1."""
        return ndtr(0.3 + 1.2 * candidates[:, [OTHER_TIMES, OTHER_STATIONS]])

    def unplaced_moves(self, candidates: Floats) -> Floats:
        """For sites without coordinates: the share lost to others per unit of price above them."""
        return 2 * ndtr(candidates[:, UNPLACED]) ** 2 / self.usual_price


def steeper(candidates: Floats, by: Floats) -> Floats:
    """With budgets closer together, so that each one's response grows by about that share."""
    changed = candidates.copy()
    changed[:, SPREAD] -= by / _SPREAD_DOUBT
    return changed


def nobody_leaving() -> Floats:
    candidate = np.zeros((1, SIZE))
    candidate[:, [MARGIN, ONLY_FREE]] = 20, -20
    return staying(candidate)[0]


def staying(candidates: Floats) -> Floats:
    """With the same budgets, and no readiness to move."""
    changed = candidates.copy()
    changed[:, [OTHER_TIMES, OTHER_STATIONS, UNPLACED]] = -10
    return changed
