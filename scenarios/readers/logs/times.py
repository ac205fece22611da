"""When each of a log's charges began and ended."""

from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats
from scenarios.notes import counted
from scenarios.readers.datetimes.columns import DatetimeColumns, fields_at, utc_by_companion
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
    zone_in_titles,
)
from scenarios.readers.logs.columns import LogColumns
from scenarios.readers.logs.headers import LOG
from scenarios.readers.tabular.headers import plain
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.units import time_unit_in
from scenarios.readers.wording import quoted, setting

_MOST_ZONES = 100


@dataclass(frozen=True)
class Times:
    """Seconds since 1970 in UTC; NaN where unknown."""

    start: Floats
    end: Floats
    charging: Floats  # seconds of drawing power
    no_start: Bools  # as opposed to one that cannot be read
    zone: str


def read_times(
    table: Table,
    columns: LogColumns,
    timezone: str | None,
    usual_zone: str | None,
    order: str | None,
    unit: str | None,
) -> Times:
    """`timezone` is the local one, and `usual_zone` the format's, for times that carry none."""
    if unit is not None and time_unit_in(unit) is None:
        raise table.error(f"duration_unit is {quoted(unit)}. Give seconds, minutes, hours or days.")
    sources = [columns.start, *([columns.end] if columns.end else [])]
    fields = [fields_at(table, source, timezone, order) for source in sources]
    _check_has_times(table, columns, fields[0])
    dated = [Dates(s.date, f) for s, f in zip(sources, fields, strict=True) if s.date is not None]
    days = settle_days(table, dated, order)
    written_in = usual_zone or _zone_of_unmarked(table, columns, fields[0], days[0], timezone)
    zone = timezone or _own_zone(table, columns.start, fields[0], written_in)
    start = _placed(table, columns.start, fields[0], days[0], zone, written_in, "zone")
    if start.skipped.any():
        table.warn(
            f"{counted(int(start.skipped.sum()), 'start')}, from row "
            f"{table.rows[start.skipped.argmax()]}, fell in the hour that clocks in {zone} skip, "
            f"and moved an hour on. If the times are not local, check {setting('timezone')}."
        )

    def later_times(source: DatetimeColumns, own: DateFields, day: Floats) -> Floats:
        both = _placed(table, source, own, day, zone, written_in, "end_zone")
        return np.where(both.earlier < start.earlier, both.later, both.earlier)

    end = np.full(len(table), np.nan)
    if columns.end is not None:
        # An end with no date is the first time that the clock shows it.
        day = days[1] if len(days) > 1 else days[0] + (fields[1].clock < fields[0].clock)
        end = later_times(columns.end, fields[1], day)
    if columns.duration is not None:
        end = _with_durations(table, columns.duration, start.earlier, end, unit, len(days) > 1)
    stay, charging = end - start.earlier, np.full(len(table), np.nan)
    for role, column in columns.charging.items():
        if role == "charging_end":
            source = DatetimeColumns(column, None)
            own = fields_at(table, source, timezone, order)
            # Of the two orders of day and month, only one falls within a stay.
            readings = (later_times(source, own, own.days(swap)) for swap in (False, True))
            for seconds in (reading - start.earlier for reading in readings):
                charging = np.where((seconds > 0) & ~(charging <= seconds), seconds, charging)
        elif column == columns.duration and columns.end is None:
            charging = stay
        else:
            own_unit = None if time_unit_in(table.headers[column]) else unit
            seconds = read_durations(table, column, own_unit, stay)
            charging = stay - seconds if role == "idle_duration" else seconds
    return Times(start.earlier, end, charging, fields[0].missing, zone)


def _zone_of_unmarked(
    table: Table, columns: LogColumns, start: DateFields, days: Floats, home: str | None
) -> str | None:
    """The zone of starts that carry none, where the rest of the file gives it away."""
    if columns.start.zone(table) or not np.isnan(start.offset[~start.missing]).all():
        return None
    if "local" in plain(columns.start.label(table)):
        return None
    if zone := zone_in_titles(table.preamble):
        table.warn(f"took its times to be in {zone}, as a line beside the table says.")
        return zone
    if home is None or LOG.find(table, "zone") is not None:
        return None
    ends = columns.end.columns if columns.end else []
    return utc_by_companion(table, days * DAY + start.clock, home, {*columns.start.columns, *ends})


def _check_has_times(table: Table, columns: LogColumns, start: DateFields) -> None:
    column = columns.start.columns[0]
    if columns.start.time is None and start.year.any() and not (start.clock != 0).any():
        index = int(start.year.argmax())
        if len(table) > 2 or ":" not in table.cell(column, index):
            raise table.fault(
                column, index, "has no time of day. Name two columns, as --column start=DATE+TIME."
            )


def _own_zone(
    table: Table, source: DatetimeColumns, start: DateFields, written_in: str | None
) -> str:
    column = LOG.find(table, "zone")
    names = {*start.zone_names, *(() if column is None else table.sample(column))}
    zone = zone_implied([*names, source.zone(table) or written_in or "UTC"])
    if zone is None:
        is_placed = source.zone(table) or written_in or np.isfinite(start.offset).any()
        what = "hours and days are in UTC" if is_placed else "clock changes are ignored"
        table.warn(f"does not name its local zone, so {what}. Set {setting('timezone')}.")
    elif zone not in names:
        table.warn(f"took its local zone to be {zone}. If not, set {setting('timezone')}.")
    return zone or "UTC"


def _placed(
    table: Table,
    source: DatetimeColumns,
    fields: DateFields,
    days: Floats,
    home: str,
    written_in: str | None,
    role: str,
) -> Instants:
    """A zone in the cell comes first, then the header's, the file's, a column's, and `home`."""
    wall, offset = days * DAY + fields.clock, fields.offset
    column = LOG.find(table, role)
    column = LOG.find(table, "zone") if column is None else column
    stated_zone = source.zone(table) or written_in
    if column is None or stated_zone or not np.isnan(offset).any():
        return instants(wall, offset, stated_zone or home)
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
