"""A rate that is constant over intervals, and its mean over a run's periods."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from agents.errors import InputError
from agents.pricing.core.arrays import Floats
from scenarios.notes import counted
from scenarios.readers.datetimes.zones import DAY, as_times

_FILL_DAYS = 366  # how far away a day that fills a gap is looked for


@dataclass(frozen=True, eq=False)
class Series:
    """Intervals are in order and do not overlap. Times are seconds since 1970 in UTC."""

    path: Path
    start: Floats
    end: Floats
    value: Floats
    timezone: str

    @property
    def step_minutes(self) -> float:
        """The commonest length."""
        lengths, counts = np.unique(self.end - self.start, return_counts=True)
        minutes = float(lengths[counts.argmax()]) / 60
        return int(minutes) if minutes.is_integer() else minutes

    @property
    def span(self) -> pd.DatetimeIndex:
        return as_times(np.array([self.start[0], self.end[-1]]), self.timezone)

    @property
    def gaps(self) -> int:
        return int((self.start[1:] > self.end[:-1]).sum())

    def means(
        self,
        starts: pd.DatetimeIndex,
        minutes: float,
        fill: bool,
        what: str,
        moved: Floats | int = 0,
    ) -> tuple[Floats, list[str]]:
        """Each period's mean, looked up `moved` seconds away, and a note on what was filled."""
        seconds, length = seconds_of(starts) + moved, minutes * 60
        means = self._covered_means(seconds, length)
        lacking = np.flatnonzero(np.isnan(means))
        if not len(lacking):
            return means, []
        gap = _gap(starts, lacking, minutes)
        if not fill:
            first, last = (f"{t:%Y-%m-%d %H:%M}" for t in self.span.tz_convert(starts.tz))
            raise InputError(
                f"{self.path}: has no {what} {gap}. The file runs from {first} to {last}. "
                "Simulate other days, complete the file, or set fill_gaps = true."
            )
        means[lacking] = self._from_nearest_day(seconds[lacking], length)
        note = f"has no {what} {gap}. Filled from the same time on the nearest day that has it."
        return means, [f"{self.path.name}: {note}"]

    def _covered_means(self, starts: Floats, length: float) -> Floats:
        """NaN for a period of which any part is not covered."""
        first = np.searchsorted(self.end, starts, side="right")
        after = np.searchsorted(self.start, starts + length)
        counts = np.maximum(after - first, 0)
        period = np.repeat(np.arange(len(starts)), counts)
        interval = np.arange(len(period)) + np.repeat(first - counts.cumsum() + counts, counts)
        begins = np.maximum(self.start[interval], starts[period])
        share = (np.minimum(self.end[interval], starts[period] + length) - begins) / length
        means = np.bincount(period, share * self.value[interval], len(starts))
        return np.where(np.bincount(period, share, len(starts)) > 1 - 1e-9, means, np.nan)

    def _from_nearest_day(self, starts: Floats, length: float) -> Floats:
        early = np.ceil(np.maximum(self.start[0] - starts, 0) / DAY)
        late = np.ceil(np.maximum(starts + length - self.end[-1], 0) / DAY)
        inside = starts + (early - late) * DAY
        means = np.full(len(starts), np.nan)
        for days in sorted(range(-_FILL_DAYS, _FILL_DAYS + 1), key=abs):
            lacking = np.isnan(means)
            if not lacking.any():
                return means
            means[lacking] = self._covered_means(inside[lacking] + days * DAY, length)
        raise InputError(
            f"{self.path}: cannot fill a gap, as no day within a year of it has that time of day. "
            "Complete the file."
        )


def seconds_of(starts: pd.DatetimeIndex) -> Floats:
    if starts.tz is None:
        raise InputError("The starts of periods have no time zone. Give them one.")
    return starts.as_unit("s").asi8.astype(np.float64)


def _gap(starts: pd.DatetimeIndex, lacking: np.ndarray, minutes: float) -> str:
    breaks = np.flatnonzero(np.diff(lacking) > 1)
    last = lacking[breaks[0] if len(breaks) else -1]
    until = starts[last] + pd.Timedelta(minutes=minutes)
    more = f", nor in {counted(len(breaks), 'later gap')}" if len(breaks) else ""
    return f"from {starts[lacking[0]]:%Y-%m-%d %H:%M} to {until:%Y-%m-%d %H:%M %Z}{more}"
