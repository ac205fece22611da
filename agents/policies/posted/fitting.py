"""A price board with few parameters, and its fit to the forecast.

A price for each slot would fit the forecast's noise. A tariff has one for each hour of the day,
and a change to some of the hours must stand out from the scatter between the samples.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from agents.policies.view import View
from agents.pricing.core.arrays import Floats, Ints

HOURS = 24
STANDARD_ERRORS = 0.25  # by which a local change must gain
MOST_PASSES = 8


@dataclass(frozen=True, eq=False)
class Tariff:
    hourly: Ints  # [hour of the day], an index into the menu
    caps: tuple[float, float] = (np.inf, np.inf)  # on load, in this billing period and later ones
    keeps_events: bool = False  # whether sales stop at the limits of demand-response events

    @classmethod
    def flat(cls, price: int) -> Self:
        return cls(np.full(HOURS, price))

    def prices(self, view: View) -> Ints:
        """[period in view], as indices into the menu."""
        return self.hourly[hours_of(view)]

    def with_cap(self, which: int, cap: float) -> Self:
        return replace(self, caps=(cap, self.caps[1]) if which == 0 else (self.caps[0], cap))


def hours_of(view: View) -> Ints:
    return view.hour.astype(np.int64) % HOURS


class Fit:
    """Coordinate ascent. `judge` gives a tariff's objective on each sample."""

    def __init__(self, tariff: Tariff, judge: Callable[[Tariff], Floats], menu_size: int) -> None:
        self.tariff, self._judge, self._menu_size = tariff, judge, menu_size
        self._objectives = judge(tariff)
        self.standard_errors = STANDARD_ERRORS

    def take_best(self, candidates: Iterable[Tariff], *, local: bool = False) -> bool:
        """Move to the candidate that gains most, if one does."""
        best, most = None, 1e-9
        for candidate in candidates:
            objectives = self._judge(candidate)
            gains = objectives - self._objectives
            gain = gains.mean() - (self.standard_errors * _standard_error(gains) if local else 0)
            if gain > most:
                best, most = (candidate, objectives), gain
        if best is not None:
            self.tariff, self._objectives = best
        return best is not None

    def level(self) -> bool:
        """Move all prices together."""
        hourly, top = self.tariff.hourly, self._menu_size - 1
        shifts = np.unique(np.rint(np.linspace(-top, top, min(2 * top + 1, 41))).astype(np.int64))
        shifts = np.union1d(shifts, (-1, 1))
        return self.take_best(
            replace(self.tariff, hourly=hourly + shift)
            for shift in shifts
            if shift and (hourly + shift).min() >= 0 and (hourly + shift).max() <= top
        )

    def hours(self, blocks: Iterable[Ints]) -> bool:
        """Move the price of each block of hours."""
        return sum(self.take_best(self._moved(block), local=True) for block in blocks) > 0

    def repeat(self, *moves: Callable[[], bool], passes: int = MOST_PASSES) -> None:
        for _ in range(passes):
            if sum(move() for move in moves) == 0:
                return

    def _moved(self, block: Ints) -> Iterator[Tariff]:
        top = self._menu_size - 1
        # On a fine menu a single step changes too little to be told from noise.
        for size in {1, max(1, top // 8)}:
            for step in (size, -size):
                hourly = self.tariff.hourly.copy()
                hourly[block] = np.clip(hourly[block] + step, 0, top)
                if (hourly != self.tariff.hourly).any():
                    yield replace(self.tariff, hourly=hourly)


def _standard_error(gains: Floats) -> float:
    if len(gains) < 2:
        return np.inf
    return float(gains.std(ddof=1)) / len(gains) ** 0.5
