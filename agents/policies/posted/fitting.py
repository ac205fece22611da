"""Fit a price for each hour of the day to samples of customers.

A price for each slot would fit the samples' noise. So there are 24, and a change to some of them
must stand out from the scatter between the samples.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from agents.pricing.core.arrays import Floats, Ints

HOURS = 24
STANDARD_ERRORS = 0.25  # by which a local change must gain
MOST_PASSES = 8
FIRST_LOOK = 6  # samples, at least
REJECTING_ERRORS = 0.5  # by which a candidate must lose on them to be dropped


Judge = Callable[[Ints, slice], Floats]  # the objectives of hourly prices on some samples


class Fit:
    """Coordinate ascent on indices into the menu."""

    def __init__(self, hourly: Ints, judge: Judge, menu_size: int, hasty: bool = True) -> None:
        """`hasty` drops a candidate that loses on the first samples, as most do."""
        self._hasty = hasty
        self.hourly, self._judge, self._top = hourly, judge, menu_size - 1
        self.standard_errors = STANDARD_ERRORS
        self.judge_anew()

    def judge_anew(self) -> None:
        """For when something besides the prices has changed."""
        self.objectives = self._judge(self.hourly, slice(None))
        self._judged = {self.hourly.tobytes(): self.objectives}

    def take_best(self, candidates: Iterable[Ints], *, local: bool = False) -> bool:
        """Move to the candidate that gains most, if one does."""
        best, most = None, 1e-9
        for candidate in candidates:
            gains = self._gains(candidate)
            if (
                gains is not None
                and (gain := sure_gain(gains, self.standard_errors * local)) > most
            ):
                best, most = candidate, float(gain)
        if best is not None:
            self.hourly, self.objectives = best, self._judged[best.tobytes()]
        return best is not None

    def _gains(self, candidate: Ints) -> Floats | None:
        """None if the first samples already speak against it."""
        key, samples = candidate.tobytes(), len(self.objectives)
        first_look = max(FIRST_LOOK, samples // 4) if self._hasty else samples
        if key not in self._judged:
            self._judged[key] = self._judge(candidate, slice(first_look))
        seen = self._judged[key]
        if len(seen) < samples:
            if sure_gain(self.objectives[: len(seen)] - seen, REJECTING_ERRORS) >= 0:
                return None
            self._judged[key] = np.append(seen, self._judge(candidate, slice(len(seen), None)))
        return self._judged[key] - self.objectives

    def level(self) -> bool:
        """Move all prices together."""
        top = self._top
        shifts = np.rint(np.linspace(-top, top, min(2 * top + 1, 41))).astype(np.int64)
        shifted = (self.hourly + shift for shift in np.union1d(shifts, (-1, 1)))
        return self.take_best(each for each in shifted if each.min() >= 0 and each.max() <= top)

    def hours(self, blocks: Iterable[Ints]) -> bool:
        """Move the price of each block of hours."""
        return sum(self.take_best(self._moved(block), local=True) for block in blocks) > 0

    def _moved(self, block: Ints) -> Iterator[Ints]:
        # On a fine menu a single step changes too little to be told from noise.
        for size in sorted({1, max(1, self._top // 8)}):
            for step in (size, -size):
                hourly = self.hourly.copy()
                hourly[block] = np.clip(hourly[block] + step, 0, self._top)
                yield hourly


def repeat(*moves: Callable[[], bool], passes: int = MOST_PASSES) -> None:
    """Make each move in turn, until none changes anything."""
    for _ in range(passes):
        if sum(move() for move in moves) == 0:
            return


def blocks_of(hours: Iterable[int] = range(HOURS)) -> list[Ints]:
    """Runs of hours, then single ones. Neighbours that compete gain only by moving together."""
    wanted = set(hours)
    blocks = [
        (first + np.arange(length)) % HOURS
        for length, stride in ((6, 3), (3, 2), (1, 1))
        for first in range(0, HOURS, stride)
    ]
    return [block for block in blocks if wanted.intersection(block.tolist())]


def sure_gain(gains: Floats, standard_errors: float) -> Floats:
    """The mean over samples, which are the first axis, less some of its standard errors."""
    count = len(gains)
    mean = gains.sum(axis=0) / count
    if not standard_errors:
        return mean
    if count < 2:  # a lone sample cannot tell a gain from its own noise
        return np.minimum(mean, 0)
    return mean - standard_errors * (((gains - mean) ** 2).sum(axis=0) / (count - 1) / count) ** 0.5
