"""Meter readings, as load curves: of one meter, of one in each column, or of one in each row."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints
from scenarios.notes import counted
from scenarios.readers.datetimes.zones import HOUR, as_times
from scenarios.readers.logs.headers import LOG
from scenarios.readers.rates.reading_columns import (
    READINGS,
    ValueColumn,
    time_columns,
    value_columns,
)
from scenarios.readers.series.intervals import series_of
from scenarios.readers.series.reshaping import with_a_row_for_each_time
from scenarios.readers.series.stepwise import Series
from scenarios.readers.series.times import RowTimes, read_row_times, with_ends_noticed
from scenarios.readers.tabular.table import TEXT, Table
from scenarios.readers.values.numbers import strict_numbers
from scenarios.readers.wording import quoted
from simulator.billing import Load

MAX_KW = 1e9

_ENOUGH_TO_JUDGE = 96  # readings that never fall, for a running total


@dataclass(frozen=True)
class Options:
    named: Mapping[str, str]  # role to header
    timezone: str | None
    date_order: str | None
    unit: str | None


def is_log(table: Table, options: Options) -> bool:
    """A log says when each row ends, and its rows do not follow one another in even steps."""
    ends = [
        c for role in ("end", "duration", "charging_duration") for c in LOG.matches(table, role)
    ]
    if not ends or not any(
        LOG.matches(table, role) for role in ("start", "day", "site", "station")
    ):
        return False
    head = _rows(table, np.arange(min(len(table), 50_000)))
    try:
        times = read_row_times(
            replace(head, warnings=[]), options.named, options.timezone, options.date_order, None
        )
    except InputError:
        return True
    if times.marks_end and len(ends) == 1:
        return False
    spacing = np.diff(np.unique(times.wall + times.elapsed))
    if len(spacing) < 3:
        return not any("(kw)" in h.lower() or h.lower() == "kw" for h in table.headers)
    step = np.median(spacing)
    fits = ~(np.abs(times.length - step) > 60)
    return bool(step > HOUR or np.mean(spacing == step) < 0.8 or fits.mean() < 0.95)


def loads_of(table: Table, options: Options) -> list[Load]:
    """One for each group of meters that were read over the same time."""
    table.refuse_overfull()
    table = with_a_row_for_each_time(table, "Reading")
    of_time, meter = (
        time_columns(table, options.named),
        READINGS.find(table, "meter", options.named),
    )
    columns = value_columns(table, options.named, options.unit, {*of_time, meter})
    if meter is not None and len(columns) > 1:
        raise table.error("has several columns of readings. Give --column reading=HEADER.")
    code, times = _distinct_times(table, of_time, options)
    zone = _local_zone(table, times, options.timezone)
    if with_ends_noticed(replace(table, warnings=[]), times, options.named) is not times:
        table.warn(
            "took its times to start their intervals, though they look like ends. If they are, "
            "call their column 'Interval end'."
        )
    curves: dict[tuple[float, float, int], dict[str, Floats]] = {}
    placed: dict[bytes, Series | None] = {}
    for name, rows, column, values in _meters(table, meter, columns):
        if (same_times := code[rows].tobytes()) not in placed:
            placed[same_times] = _order(table, rows, _at(times, code[rows]), options.timezone)
        if (order := placed[same_times]) is not None and not np.isnan(values).any():
            series = replace(order, value=values[order.value.astype(np.int64)])
        else:
            own = _at(times, code[rows])
            series = series_of(
                _rows(table, rows), own, values, own.zone or options.timezone, "reading"
            )
        step = _even_step(table, name, series, zone)
        power = _power(table, name, series.value, column, step)
        is_total_at_ends = times.marks_end and len(power) < len(series.value)
        curves.setdefault((series.start[0] + step * is_total_at_ends, step, len(power)), {})[
            name
        ] = power
    return [
        Load(tuple(own), as_times(np.array([start]), zone)[0], step / 60, np.array([*own.values()]))
        for (start, step, _), own in curves.items()
    ]


def _rows(table: Table, rows: Ints) -> Table:
    """These rows, which rise."""
    if len(rows) == len(table):
        return table
    columns = [column.take(rows) for column in table.columns]
    return replace(table, columns=columns, rows=table.rows[rows], overfull=table.overfull[rows])


def _distinct_times(table: Table, columns: list[int], options: Options) -> tuple[Ints, RowTimes]:
    """Each row's place among the different times, which many meters share and are read once."""
    code = np.zeros(len(table), np.int64)
    for column in columns:
        own = _codes(table.columns[column])
        code = pd.factorize(code * (own.max() + 1) + own)[0] if code.any() else own
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(code), prepend=-1))
    blank = pa.repeat(pa.scalar("", TEXT), len(firsts))
    kept = [c.take(firsts) if n in columns else blank for n, c in enumerate(table.columns)]
    width, rows = max(columns, default=0) + 1, _rows(replace(table, columns=[]), firsts)
    distinct = replace(rows, columns=kept[:width], headers=table.headers[:width])
    return code, read_row_times(distinct, options.named, options.timezone, options.date_order, None)


def _codes(cells: pa.Array) -> Ints:
    """Numbers for the different texts, as they first appear. Meter after meter, times repeat."""
    cycle = pc.index(cells[1:], cells[0]).as_py() + 1
    if cycle and cells[cycle:].equals(cells[:-cycle]):
        return np.resize(_codes(cells[:cycle]), len(cells))
    return cells.dictionary_encode().indices.to_numpy().astype(np.int64)


def _at(times: RowTimes, places: Ints) -> RowTimes:
    by_row: dict[str, Any] = {n: v for n, v in vars(times).items() if isinstance(v, np.ndarray)}
    return replace(times, **{name: value[places] for name, value in by_row.items()})


def _local_zone(table: Table, times: RowTimes, given: str | None) -> str:
    """That of the clock which the rate's hours and months follow."""
    offsets = np.unique(times.offset[~np.isnan(times.offset)])
    if given or times.zone not in (None, "UTC"):
        return str(given or times.zone)
    if len(offsets) > 1:
        raise table.error("has times on several clocks. Name the local zone with --timezone.")
    if offsets.any():
        hours, minutes = divmod(int(abs(offsets[0])) // 60, 60)
        return f"UTC{'-' if offsets[0] < 0 else '+'}{hours:02}:{minutes:02}"
    if times.zone or len(offsets):
        table.warn("is in UTC, so the rate's hours are too. Give the local zone with --timezone.")
    return "UTC"


def _meters(
    table: Table, meter: int | None, columns: list[ValueColumn]
) -> Iterator[tuple[str, Ints, ValueColumn, Floats]]:
    """Each meter's name, rows, column and readings."""
    every_row = np.arange(len(table) * (meter is None))
    for column in columns:
        values = _numbers(table, column.column) * column.factor
        table.refuse(column.column, np.abs(values) > MAX_KW, "is too large. Correct it.")
        if meter is None:
            yield column.meter or "meter", every_row, column, values
            continue
        number, names = table.labels(meter)
        if "" in names and len(names) > 1:
            table.refuse(meter, number == names.index(""), "names no meter. Give its name.")
        by_meter = np.argsort(number.astype(np.min_scalar_type(len(names))), kind="stable")
        groups = np.split(by_meter, np.bincount(number).cumsum()[:-1])
        for name, rows in zip(names, groups, strict=True):
            yield name or "meter", rows, column, values[rows]


def _numbers(table: Table, column: int) -> Floats:
    if table.separator == "," and table.decimal != ",":
        with contextlib.suppress(pa.ArrowInvalid):  # three times as fast, where all cells are plain
            return table.columns[column].cast(pa.float64()).to_numpy()
    return strict_numbers(table, column).values


def _order(table: Table, rows: Ints, times: RowTimes, zone: str | None) -> Series | None:
    """The intervals, with each one's row as its value. None if only the readings can settle it."""
    numbers = np.arange(len(rows), dtype=np.float64)
    try:
        return series_of(_rows(table, rows), times, numbers, times.zone or zone, "reading")
    except InputError:
        return None


def _even_step(table: Table, name: str, series: Series, zone: str) -> float:
    """In seconds."""
    spacing, whose = np.diff(series.start), f" of {quoted(name)}" * (name != "meter")

    def shown(seconds: float) -> str:
        return f"{as_times(np.array([seconds]), zone)[0]:%Y-%m-%d %H:%M}"

    if len(gaps := np.flatnonzero(series.start[1:] > series.end[:-1])):
        start, end = series.end[gaps[0]], series.start[gaps[0] + 1]
        hint = " If the clocks changed then, set --timezone." * bool(end - start == HOUR)
        raise table.error(
            f"has {counted(len(gaps), 'gap')} in the readings{whose}, the first from "
            f"{shown(start)} to {shown(end)}. A peak may lie there. Fill it, with 0 if nothing "
            f"was drawn.{hint}"
        )
    if not len(spacing):
        raise table.error(f"has only one row in the readings{whose}. Check the export.")
    step = float(spacing[0])
    if len(uneven := np.flatnonzero(spacing != step)):
        raise table.error(
            f"the readings{whose} come every {step / 60:g} minutes, but after "
            f"{shown(series.start[uneven[0]])} in {spacing[uneven[0]] / 60:g}. Fill the gaps, or "
            "bill each part on its own. For a charging log, give --kind log."
        )
    if step <= HOUR and series.start[0] % min(step, 900):
        table.warn(
            f"the readings{whose} do not begin on the clock's steps. Each counts at its start."
        )
    return step


def _power(table: Table, name: str, values: Floats, column: ValueColumn, step: float) -> Floats:
    if column.is_energy and len(values) >= _ENOUGH_TO_JUDGE:
        rises = np.diff(values)
        if rises.min() >= 0 and np.count_nonzero(rises) > 3:
            table.warn(
                f"{table.name(column.column)} never falls, so it is read as a running total."
            )
            values = rises
    if values.min() < 0:
        table.warn(
            "has negative readings, which count as 0: energy that is sold back earns nothing "
            "here (a rate's dgrules and sell are not applied)."
        )
    return np.maximum(values, 0) * (HOUR / step if column.is_energy else 1)
