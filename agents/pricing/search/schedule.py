"""How temperature and penalties change over a round. The kernel makes one sweep for each row.

All are measured in what a typical charge earns.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from agents.pricing.search.kernels.costs import WALL
from agents.pricing.search.kernels.state import SWEEP
from agents.pricing.search.kernels.sweeps import CHOOSE, CLOSE

TIGHT_SHARE = 0.1  # the end of a round, in which penalties rise steeply
WARM_PROGRESS = 0.5  # where a round joins the schedule when it starts from a good plan
_FROZEN = 1e-9


class Temper(NamedTuple):
    """Multiples of the usual temperature, and of the usual stiffness of the load's penalties."""

    heat: float
    firmness: float


# Rounds of one temper keep ending in the same plan where slots are crowded or meters small.
TEMPERS = (Temper(1, 1), Temper(1, 3), Temper(1, 1), Temper(1.7, 1), Temper(1.7, 3))


@lru_cache(maxsize=16)
def cooling(sweeps: int, temper: Temper, *, warm: bool) -> Any:
    done = np.linspace(0, 1, sweeps)
    progress = np.linspace(WARM_PROGRESS if warm else 0, 1, sweeps)
    tightness = np.maximum(done - 1 + TIGHT_SHARE, 0) / TIGHT_SHARE

    def ramp(first: float, last: float) -> Any:
        return first * (last / first) ** progress

    rows = np.zeros(sweeps, SWEEP)
    rows["temperature"] = temper.heat * ramp(0.25, 0.035)
    rows["plug_stiffness"] = ramp(0.25, 3) * 10**tightness
    # A row's stiffness is this over the number of charges in it, to the power `crowding`.
    rows["load_stiffness"] = temper.firmness * ramp(1, 0.7) * 8**tightness
    rows["crowding"] = 1 - progress / 2
    # Values are learnt fast at first, and fast throughout when there are few sweeps to learn in.
    rows["rate"] = np.maximum(np.clip(8 / sweeps, 0.05, 0.5), 1 / (2 + np.arange(sweeps)))
    return rows


def choosing() -> Any:
    """Let every customer answer the prices."""
    return _walled(1, WALL, _FROZEN, task=CHOOSE, at_peaks=True)


def repairing(sweeps: int) -> Any:
    """A low wall, so that an overload goes by the cheapest move and not the first."""
    return _walled(sweeps, 1.5, 0.01)


def closing() -> Any:
    return _walled(1, WALL, _FROZEN, task=CLOSE)


def descending(sweeps: int) -> Any:
    """Whatever peak is left has to be paid for, so use it."""
    return _walled(sweeps, WALL, _FROZEN, at_peaks=True)


def recovering(sweeps: int) -> Any:
    """From a valid but poor plan, through valid plans only."""
    return _walled(sweeps, WALL, 0.4 * 0.025 ** np.linspace(0, 1, sweeps))


def _walled(sweeps: int, wall: float, temperature: Any, **fields: int) -> Any:
    rows = np.zeros(sweeps, SWEEP)
    for name, value in {"wall": wall, "temperature": temperature, **fields}.items():
        rows[name] = value
    return rows
