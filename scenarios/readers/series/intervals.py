"""Turn rows of clock times into intervals, through clock changes, repeats and changes of step."""

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from scenarios.notes import counted
from scenarios.readers.datetimes.zones import DAY, HOUR, instants, short_names
from scenarios.readers.series.stepwise import Series
from scenarios.readers.series.times import RowTimes
from scenarios.readers.tabular.table import Table
from scenarios.readers.wording import setting

_SLACK = 1.15  # a day of 25 hours, or a month of 31 days, is still one step
_RUN = 4  # equal spacings in a row that make a change of step, and not a gap


def series_of(table: Table, times: RowTimes, values: Floats, zone: str | None, what: str) -> Series:
    """`values` are NaN where missing. `zone` is for the times that carry none."""
    if np.isnan(values).all():
        raise table.error(
            f"has no {what} in any row. Check the column, and that the export worked."
        )
    if zone is None and np.isnan(times.offset).any():
        table.warn(f"does not name its time zone, so UTC is assumed. Set {setting('timezone')}.")
    wall = times.wall
    start, skipped = _placed(wall, times.offset, zone or "UTC")
    if times.marks_end:
        # Some publishers step on the clock, so that 02:00 may end an hour and yet not exist.
        step = _commonest(np.diff(np.unique(wall)))
        readings = (_placed(wall - step, times.offset, zone or "UTC"), (start - step, skipped))
        start, skipped = min(readings, key=lambda one: _clashes(one[0], one[1], values))
    start = start + times.elapsed
    column = times.source.columns[-1]
    table.refuse(
        column,
        skipped & ~np.isnan(values),
        f"does not exist in {zone}, where the clocks skip it. {_other_clock(zone)}",
    )
    if times.elapsed.any():
        next_day = instants(wall + DAY, times.offset, zone or "UTC").earlier
        table.refuse(
            column,
            (start >= next_day) & (times.elapsed < DAY) & ~np.isnan(values),
            f"has 24 hours, but that day has 23 in {zone}. {_other_clock(zone)}",
        )
    rows = np.flatnonzero(~skipped)
    rows = rows[np.lexsort((np.isnan(values[rows]), start[rows]))]
    rows = _without_repeats(table, column, rows, start, values, what)
    start, values = start[rows], values[rows]
    length = _lengths(table, start, times.length[rows])
    known = ~np.isnan(values)
    series = Series(table.path, start[known], (start + length)[known], values[known], zone or "UTC")
    if not known.all():
        first = table.rows[rows[~known].min()]
        table.warn(f"has no {what} in {counted(int((~known).sum()), 'row')}, from row {first}.")
    return series


def _other_clock(zone: str | None) -> str:
    hours = min(short_names(zone or "UTC").values()) / HOUR
    standard = f"Etc/GMT{-hours:+.0f}" if hours % 1 == 0 else "a zone without summer time"
    return (
        f"The file seems to keep UTC, or standard time all year. Set {setting('timezone')} to UTC "
        f"or {standard}."
    )


def _placed(wall: Floats, offset: Floats, zone: str) -> tuple[Floats, np.ndarray]:
    """The hour that autumn repeats comes first in summer time, and then in winter time."""
    earlier, later, skipped = instants(wall, offset, zone)
    twice = np.flatnonzero(earlier != later)
    if wall[0] > wall[-1]:  # the newest row is first
        twice = twice[::-1]
    again = twice[pd.Index(wall[twice]).duplicated()]
    earlier[again] = later[again]
    return earlier, skipped


def _clashes(start: Floats, skipped: np.ndarray, values: Floats) -> int:
    known = ~np.isnan(values)
    return int(skipped[known].sum() + pd.Index(start[known]).duplicated().sum())


def _without_repeats(
    table: Table, column: int, rows: np.ndarray, start: Floats, values: Floats, what: str
) -> np.ndarray:
    repeat = np.append(False, np.diff(start[rows]) == 0)
    differs = repeat & np.append(False, np.abs(np.diff(values[rows])) > 0)
    if differs.any():
        at = int(differs.argmax())
        raise table.fault(
            column,
            rows[at],
            f"has another {what} in row {table.rows[rows[at - 1]]}. If the clocks went back then, "
            f"set {setting('timezone')}. Otherwise keep one row for each time.",
        )
    if repeat.any():
        first = table.rows[rows[repeat].min()]
        table.warn(f"skipped {counted(int(repeat.sum()), 'repeated row')}, from row {first}.")
    return rows[~repeat]


def _commonest(spacings: Floats) -> float:
    if not len(spacings):
        return HOUR
    sizes, counts = np.unique(spacings, return_counts=True)
    return float(sizes[counts.argmax()])


def _lengths(table: Table, start: Floats, stated: Floats) -> Floats:
    """An interval lasts until the next, unless that is further off than its end or the step."""
    spacing = np.diff(start)
    if len(start) == 1 and not stated[0] > 0:
        table.warn("has one row and no end, so it is taken to last an hour.")
    usual = _commonest(spacing)
    run = np.cumsum(np.append(0, np.diff(spacing) != 0))[: len(spacing)]
    is_step = (spacing == usual) | ((np.bincount(run)[run] >= _RUN) & (spacing <= HOUR))
    steps = pd.Series(np.append(np.where(is_step, spacing, np.nan), np.nan))
    step = np.where(stated > 0, stated, steps.ffill().bfill().fillna(usual))
    step[-1] += 60 - step[-1] % 60 if step[-1] % 60 == 59 else 0  # an end such as 23:59:59
    length = np.append(np.where(spacing <= step[:-1] * _SLACK, spacing, step[:-1]), step[-1])
    if len(sizes := np.unique(spacing[is_step])) > 1:
        table.warn(f"mixes steps of {' and '.join(f'{s / 60:g}' for s in sizes)} minutes.")
    return length
