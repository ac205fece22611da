"""Find the columns that hold a datetime, with its date and time together or apart."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.readers.datetimes.parsing import DateFields, parse_datetimes
from scenarios.readers.datetimes.zones import DAY, instants, zone_in_header
from scenarios.readers.tabular.cells import text_array
from scenarios.readers.tabular.headers import column_named, columns_like, plain
from scenarios.readers.tabular.table import Table

Kind = Literal["datetime", "date", "time"]

NOT_A_DATETIME = "is not a date and time. Write it like 2024-05-31 17:30."

_COMPARED = 200  # rows


class DatetimeColumns(NamedTuple):
    date: int | None  # it holds the time too if there is no column for that
    time: int | None

    @property
    def columns(self) -> list[int]:
        return [column for column in self if column is not None]

    def label(self, table: Table) -> str:
        return " + ".join(map(table.label, self.columns))

    def zone(self, table: Table) -> str | None:
        return next(filter(None, (zone_in_header(table.headers[c]) for c in self.columns)), None)


def kind_of(table: Table, column: int, numbers: bool = True) -> Kind | None:
    """What most of a column holds. Without `numbers`, serial and epoch numbers do not count."""
    sample = table.sample(column)
    if not sample:
        return None
    fields = parse_datetimes(text_array(sample))
    if "number" in fields.forms and not numbers:
        return None
    if 2 * np.count_nonzero(fields.year) >= len(sample):
        # A date may be written with a midnight that means nothing.
        return "datetime" if (fields.clock > 0).any() else "date"
    return "time" if 2 * np.isfinite(fields.clock).sum() >= len(sample) else None


def best_datetime_columns(table: Table, candidates: Sequence[int]) -> DatetimeColumns | None:
    """A whole datetime if one of these columns has it, or else a date and a time."""
    first: dict[Kind | None, int] = {}
    for column in candidates:
        first.setdefault(kind_of(table, column), column)
    if "datetime" in first:
        return DatetimeColumns(first["datetime"], None)
    source = DatetimeColumns(first.get("date"), first.get("time"))
    return source if source.columns else None


def named_datetime_columns(
    table: Table, name: str, role: str, partners: Sequence[int]
) -> DatetimeColumns:
    """The user names one column, whose other half is looked for, or two as DATE+TIME."""
    if "+" in name and not columns_like(table, name):
        date, time = (column_named(table, part, role) for part in name.split("+", 1))
        return DatetimeColumns(date, time)
    column = column_named(table, name, role)
    kind = kind_of(table, column)
    if kind not in ("date", "time"):
        return DatetimeColumns(column, None)
    beside = column + 1 if kind == "date" else column - 1
    for other in [*partners, *([beside] if 0 <= beside < len(table.columns) else [])]:
        if {kind, kind_of(table, other, numbers=other in partners)} == {"date", "time"}:
            return (
                DatetimeColumns(column, other) if kind == "date" else DatetimeColumns(other, column)
            )
    return DatetimeColumns(column, None) if kind == "date" else DatetimeColumns(None, column)


def fields_at(
    table: Table, source: DatetimeColumns, home: str | None, order: str | None
) -> DateFields:
    """The fields of each row's datetime. Its clock is NaN if it is missing or unreadable."""
    first, *second = (parse_datetimes(table.text(c), home, order == "ymd") for c in source.columns)
    for time in second:
        first.clock, first.offset = time.clock, time.offset
        first.missing |= time.missing
        first.zone_names |= time.zone_names
    if source.time is None:  # spreadsheets leave out a midnight
        first.clock[np.isnan(first.clock)] = 0
    first.clock[np.isinf(first.clock)] = np.nan
    return first


def utc_by_companion(table: Table, wall: Floats, home: str, own: Collection[int]) -> str | None:
    """UTC, if another column gives the same instants, and shows that `wall` is not local.

    `wall` is each row's unmarked time in seconds since 1970, read from the columns `own`.
    """
    rows = np.flatnonzero(~np.isnan(wall))
    rows = rows[:: max(len(rows) // _COMPARED, 1)]
    wall, unmarked = wall[rows], np.full(len(rows), np.nan)
    as_local = instants(wall, unmarked, home).earlier
    if not (as_local != wall).any():
        return None
    for column, header in enumerate(table.headers):
        if column in own or kind_of(table, column, numbers=False) != "datetime":
            continue
        other = parse_datetimes(table.text(column).take(rows), home)
        zone = zone_in_header(header) or (home if "local" in plain(header) else None)
        if zone is None and np.isnan(other.offset).all():
            continue
        for swap in (False, other.needs_order):
            placed = instants(other.days(swap) * DAY + other.clock, other.offset, zone or home)
            agree = [(np.abs(placed.earlier - one) <= 60).sum() for one in (wall, as_local)]
            if agree[0] > max(agree[1], len(rows) / 2):
                table.warn(f"took its unmarked times to be in UTC, as {table.name(column)} shows.")
                return "UTC"
    return None
