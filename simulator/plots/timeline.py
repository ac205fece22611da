"""A run's periods as an axis of clock times.

The axis holds names, not dates, so that days of 23 and 25 hours keep one column for each period.
"""

import math
from collections import Counter
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from simulator.results.record import Results

_ROUND_HOURS = (1, 2, 3, 6, 12, 24, 48, 72, 168, 336, 672, 2184, 8736)
_MOST_TICKS = 13
_TAIL_HOURS = 6
_NO_CALENDAR = datetime(2001, 1, 1)


def shown_periods(run: Results) -> int:
    """One car left plugged in for days must not squeeze the simulated days out of the figures."""
    summary = run.summary
    tail = math.ceil(_TAIL_HOURS * 60 / summary["period_minutes"])
    through_peak = int(run.periods["load"].argmax()) + 1
    return min(len(run.periods), max(summary["regular_periods"] + tail, through_peak))


class Timeline:
    """Columns of `step` periods each, no more than `most` of them."""

    def __init__(self, run: Results, most: int = 3000, span: slice | None = None) -> None:
        self._span = span = span or slice(shown_periods(run))
        periods, minutes = run.periods.iloc[span], run.summary["period_minutes"]
        self._dated = run.summary["start"] is not None
        self.step = _step(len(periods), minutes, most)
        self._hours = self.step * minutes / 60
        self._times = [_wall_time(row, minutes) for row in _firsts(periods, self.step)]
        self.labels = _distinct([f"{self._day(time)} {time:%H:%M}" for time in self._times])

    def merged(self, values: Any, how: str = "mean") -> Floats:
        """[..., period] as [..., column]. Blanks are left out of means."""
        values = np.asarray(values, dtype=float)[..., self._span]
        if self.step == 1:
            return values
        columns = np.arange(values.shape[-1]) // self.step
        table = pd.DataFrame(np.atleast_2d(values).T).groupby(columns).agg(how)
        return table.to_numpy().T.reshape(*values.shape[:-1], -1)

    def axis(self, merged_by: str = "mean", most_ticks: int = _MOST_TICKS) -> dict[str, Any]:
        title = "Local time" if self._dated else "Time from the start"
        if self.step > 1:
            title += f" ({merged_by} of each {self._hours:g} h)"
        ticks = self._ticks(most_ticks)
        return {
            "type": "category",
            "categoryarray": self.labels,
            "range": [-0.5, len(self.labels) - 0.5],
            "tickvals": list(ticks),
            "ticktext": list(ticks.values()),
            "tickangle": 0,
            "title": title,
            "showgrid": False,
        }

    def _day(self, time: datetime) -> str:
        if not self._dated:
            return f"Day {(time - _NO_CALENDAR).days + 1}"
        years = self._times[-1] - self._times[0] > timedelta(days=360)
        return f"{time.day} {time:%b %Y}" if years else f"{time:%a} {time.day} {time:%b}"

    def _ticks(self, most: int) -> dict[str, str]:
        length = self._hours * len(self.labels)
        gap = next((h for h in _ROUND_HOURS if length <= h * most), length / most)
        midnight = self._times[0].replace(hour=0, minute=0, second=0)
        marks = [(time - midnight) // timedelta(hours=gap) for time in self._times]
        ticks, last_mark, last_day = {}, -1, None
        if (self._times[0] - midnight) % timedelta(hours=gap) and marks[-1] > marks[0]:
            last_mark = marks[0]  # a first column between round times would crowd the next tick
        for label, time, mark in zip(self.labels, self._times, marks, strict=True):
            if mark > last_mark:
                day = self._day(time)
                clock = f"{time:%H:%M}" + (f"<br>{day}" if day != last_day else "")
                ticks[label] = clock if gap < 24 else day.replace(" ", "<br>", 1)
                last_mark, last_day = mark, day
        return ticks


def _step(periods: int, minutes: float, most: int) -> int:
    least = math.ceil(periods / most)
    if least <= 1:
        return 1
    steps = (round(hours * 60 / minutes) for hours in _ROUND_HOURS)
    return next((step for step in steps if step >= least), least)


def _firsts(periods: pd.DataFrame, step: int) -> Any:
    return periods[["period", "time"]].iloc[::step].itertuples()


def _wall_time(row: Any, minutes: float) -> datetime:
    if isinstance(row.time, str):
        return datetime.fromisoformat(row.time).replace(tzinfo=None)
    return _NO_CALENDAR + timedelta(minutes=row.period * minutes)


def _distinct(labels: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for label in labels:
        seen[label] += 1
        distinct.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return distinct


def clock_time(run: Results, period: int) -> str:
    return Timeline(run, span=slice(period, period + 1)).labels[0]
