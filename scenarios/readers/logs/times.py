"""When each of a log's charges began and ended."""

from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats
from scenarios.notes import counted
from scenarios.readers.datetimes.columns import DatetimeColumns, fields_at
from scenarios.readers.datetimes.date_order import Dates, settle_days
from scenarios.readers.datetimes.durations import read_durations
from scenarios.readers.datetimes.parsing import DateFields
from scenarios.readers.datetimes.zones import (
    DAY,
    HOUR,
    Instants,
    instants,
    is_full_name,
    offset_of,
    short_names,
    zone_implied,
)
from scenarios.readers.logs.columns import LogColumns
from scenarios.readers.logs.headers import LOG
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.units import time_unit_in
from scenarios.readers.wording import quoted, setting

_MOST_ZONES = 100


@dataclass(frozen=True)
class Times:
    """Seconds since 1970 in UTC; NaN where unknown."""

    start: Floats
    end: Floats
    no_start: Bools  # as opposed to one that cannot be read
    zone: str


def read_times(
    table: Table, columns: LogColumns, timezone: str | None, order: str | None, unit: str | None
) -> Times:
    if unit is not None and time_unit_in(unit) is None:
        raise table.error(f"duration_unit is {quoted(unit)}. Give seconds, minutes, hours or days.")
    whens = [columns.start, *([columns.end] if columns.end else [])]
    stamps = [fields_at(table, when, timezone, order) for when in whens]
    _check_has_times(table, columns, stamps[0])
    zone = timezone or _own_zone(table, columns.start, stamps[0])
    dated = [Dates(w.date, s) for w, s in zip(whens, stamps, strict=True) if w.date is not None]
    days = settle_days(table, dated, order)
    start = _placed(table, columns.start, stamps[0], days[0], zone, "zone")
    if start.skipped.any():
        table.warn(
            f"{counted(int(start.skipped.sum()), 'start')}, from row "
            f"{table.rows[start.skipped.argmax()]}, fell in the hour that clocks in {zone} skip, "
            f"and moved an hour on. If the times are not local, check {setting('timezone')}."
        )
    end = np.full(len(table), np.nan)
    if columns.end is not None:
        # An end with no date is the first time that the clock shows it.
        day = days[1] if len(days) > 1 else days[0] + (stamps[1].clock < stamps[0].clock)
        ends = _placed(table, columns.end, stamps[1], day, zone, "end_zone")
        end = np.where(ends.earlier < start.earlier, ends.later, ends.earlier)
    if columns.duration is not None:
        end = _with_durations(table, columns.duration, start.earlier, end, unit, len(days) > 1)
    return Times(start.earlier, end, stamps[0].missing, zone)


def _check_has_times(table: Table, columns: LogColumns, start: DateFields) -> None:
    column = columns.start.columns[0]
    if columns.start.time is None and start.year.any() and not (start.clock != 0).any():
        index = int(start.year.argmax())
        if len(table) > 2 or ":" not in table.cell(column, index):
            raise table.fault(
                column, index, "has no time of day. Name two columns, as --column start=DATE+TIME."
            )


def _own_zone(table: Table, when: DatetimeColumns, start: DateFields) -> str:
    column = LOG.find(table, "zone")
    names = {*start.zone_names, *(() if column is None else table.sample(column))}
    zone = zone_implied([*names, when.zone(table) or "UTC"])
    if zone is None:
        is_placed = when.zone(table) or np.isfinite(start.offset).any()
        what = "hours and days are in UTC" if is_placed else "clock changes are ignored"
        table.warn(f"does not name its local zone, so {what}. Set {setting('timezone')}.")
    elif zone not in names:
        table.warn(f"took its local zone to be {zone}. If not, set {setting('timezone')}.")
    return zone or "UTC"


def _placed(
    table: Table, when: DatetimeColumns, stamps: DateFields, days: Floats, home: str, role: str
) -> Instants:
    """A zone in the cell comes first, then one in the header, in a column, and the local one."""
    wall, offset = days * DAY + stamps.clock, stamps.offset
    column = LOG.find(table, role)
    column = LOG.find(table, "zone") if column is None else column
    if column is None or when.zone(table) or not np.isnan(offset).any():
        return instants(wall, offset, when.zone(table) or home)
    codes, names = table.labels(column)
    stated = np.array([offset_of(name, home) for name in names])[codes]
    for code, name in enumerate(names[:_MOST_ZONES]):
        rows = (codes == code) & np.isnan(offset)
        if is_full_name(name) and name != home:
            offset[rows] = wall[rows] - instants(wall[rows], offset[rows], name).earlier
        elif name.upper() in ("UTC", "GMT") or name.lower() not in short_names(home):
            offset[rows] = stated[rows]
    # Exports write MDT all year round, so a local name only tells autumn's two hours apart.
    earlier, later, skipped = instants(wall, offset, home)
    return Instants(np.where(wall - stated == later, later, earlier), later, skipped)


def _with_durations(
    table: Table, column: int, start: Floats, end: Floats, unit: str | None, is_dated: bool
) -> Floats:
    """The duration stands in for a missing end, and gives the day of an end that has no date."""
    known = np.isfinite(end)
    if is_dated and (known | np.isnan(start)).all():
        return end
    implied = start + np.round(read_durations(table, column, unit, end - start))
    if not is_dated:
        end = end + DAY * np.nan_to_num(np.maximum((implied - end + HOUR) // DAY, 0))
    return np.where(known, end, implied)
