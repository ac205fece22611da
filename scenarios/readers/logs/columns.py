"""Decide which of a log's columns play which role."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from scenarios.readers.datetimes.columns import (
    NOT_A_MOMENT,
    DatetimeColumns,
    best_datetime_columns,
    kind_of,
    named_datetime_columns,
)
from scenarios.readers.datetimes.parsing import parse_datetimes
from scenarios.readers.logs.headers import LOG, PERSONAL
from scenarios.readers.tabular.cells import text_array
from scenarios.readers.tabular.headers import column_named, not_found
from scenarios.readers.tabular.table import MISSING, Table
from scenarios.readers.values.coordinates import coordinate_columns
from scenarios.readers.values.numbers import is_numeric
from scenarios.readers.values.units import energy_unit_in
from scenarios.readers.wording import name_the_column, quoted

ROLES = ("station", "start", "end", "duration", "energy", "latitude", "longitude")

_COORDINATES = re.compile(r"\d\.\d{3,}[,; ] ?-?\d+\.\d{3}")


@dataclass(frozen=True)
class LogColumns:
    station: int | None
    charge_point: int | None  # if the station is a site that has several
    start: DatetimeColumns
    end: DatetimeColumns | None
    duration: int | None
    energy: list[int]  # one column, or the meter's readings before and after
    coordinates: dict[str, int]

    def labels(self, table: Table) -> dict[str, str]:
        single = {"station": self.station, "duration": self.duration, **self.coordinates}
        names = {
            role: DatetimeColumns(column, None).label(table) for role, column in single.items()
        }
        names |= {
            "start": self.start.label(table),
            "end": self.end.label(table) if self.end else "",
        }
        names["energy"] = " - ".join(
            DatetimeColumns(c, None).label(table) for c in reversed(self.energy)
        )
        return {role: names[role] for role in (*ROLES, "point") if names.get(role)}


def find_columns(table: Table, named: Mapping[str, str]) -> LogColumns:
    if not table.has_header:
        named = _by_content(table, named)
    start = _start(table, named)
    end = _end(table, named, start)
    duration = (
        None if "end" in named and "duration" not in named else _duration(table, named, start)
    )
    if end is None and duration is None:
        for column in filter(table.sample, LOG.matches(table, "end")):
            sample = table.sample(column)
            example = quoted(sample[parse_datetimes(text_array(sample)).year.argmin()])
            raise table.error(f"column {table.name(column)}: {example} {NOT_A_MOMENT}")
        raise not_found(table, "end", "end or the duration")
    station = _station(table, named)
    point = None if "station" in named else _places(table, "station")
    return LogColumns(
        station=station,
        charge_point=None if point == station else point,
        start=start,
        end=end,
        duration=duration,
        energy=_energy(table, named),
        coordinates=coordinate_columns(table, named),
    )


def _by_content(table: Table, named: Mapping[str, str]) -> dict[str, str]:
    """Without a header, a role is filled only if its column is the one of its kind."""
    columns = [column for column in range(len(table.columns)) if table.sample(column)]
    kinds = {column: kind_of(table, column, numbers=False) for column in columns}
    dated = [column for column in columns if kinds[column] in ("moment", "date")]
    numeric = [column for column in columns if is_numeric(table, column)]
    words = [column for column in columns if not kinds[column] and column not in numeric]
    guessed = dict(zip(("start", "end"), dated, strict=False)) if len(dated) <= 2 else {}
    guessed |= {
        r: found[0] for r, found in (("energy", numeric), ("station", words)) if len(found) == 1
    }
    guessed = {role: column for role, column in guessed.items() if role not in named}
    if guessed:
        roles = ", ".join(f"{column + 1} as the {role}" for role, column in guessed.items())
        table.warn(f"has no header row. Took column {roles}.")
    return {role: str(column + 1) for role, column in guessed.items()} | dict(named)


def _start(table: Table, named: Mapping[str, str]) -> DatetimeColumns:
    # "Connected time" is when a car came in some logs, and how long it stayed in others.
    spans = LOG.matches(table, "duration")
    own = sorted(LOG.matches(table, "start"), key=lambda column: column in spans)
    general = [column for column in LOG.matches(table, "day") if column not in spans]
    if "start" in named:
        start: DatetimeColumns | None = named_datetime_columns(
            table, named["start"], "start", own + general
        )
    else:
        start = best_datetime_columns(table, own)
        if start is None or (start.date is None or kind_of(table, start.date) == "date"):
            apart = [column for column in general if not own or kind_of(table, column) != "moment"]
            start = best_datetime_columns(
                table, sorted(own + apart, key=lambda column: column in spans)
            )
    if start is None:
        filled = [column for column in own if table.sample(column)]
        if not filled:
            raise not_found(table, "start")
        return DatetimeColumns(filled[0], None)  # reading it shows which cell is at fault
    if start.date is None:
        raise table.fault(
            start.columns[0], 0, f"{NOT_A_MOMENT} Or name two columns, as --column start=DATE+TIME."
        )
    return start


def _end(table: Table, named: Mapping[str, str], start: DatetimeColumns) -> DatetimeColumns | None:
    own = [column for column in LOG.matches(table, "end") if column not in start.columns]
    if "end" in named:
        return named_datetime_columns(table, named["end"], "end", own)
    end = None if "duration" in named else best_datetime_columns(table, own)
    if end and end.time is None and kind_of(table, end.columns[0]) == "date":
        return end if ":" in table.sample(end.columns[0])[0] and start.time is None else None
    return end


def _duration(table: Table, named: Mapping[str, str], start: DatetimeColumns) -> int | None:
    if "duration" in named:
        return column_named(table, named["duration"], "duration")
    spans = [
        column
        for column in LOG.matches(table, "duration")
        if column not in start.columns and kind_of(table, column, False) not in ("moment", "date")
    ]
    return min(spans, key=lambda column: not table.sample(column), default=None)


def _energy(table: Table, named: Mapping[str, str]) -> list[int]:
    column = LOG.find(table, "energy", named)
    if column is None:
        meters = [LOG.find(table, role) for role in ("meter_start", "meter_end")]
        if None in meters:
            raise not_found(table, "energy")
        return [meter for meter in meters if meter is not None]
    if "energy" in named:
        return [column]
    rank = LOG.rank("energy", table.headers[column])
    rivals = [
        other
        for other in LOG.matches(table, "energy")
        if other == column
        or (LOG.rank("energy", table.headers[other]) == rank and table.sample(other))
    ]
    column, *others = sorted(rivals, key=lambda one: not energy_unit_in(table.headers[one]))
    if others:
        names = ", ".join(map(table.name, others))
        table.warn(
            f"took {table.name(column)} as the energy, not {names}. {name_the_column('energy')}"
        )
    return [column]


def _station(table: Table, named: Mapping[str, str]) -> int | None:
    """The site if the log has it, since its charge points share their customers."""
    if "station" in named:
        column = column_named(table, named["station"], "station")
        if PERSONAL.rank("personal", table.headers[column]) is not None:
            raise table.error(
                f"column {table.name(column)} identifies people, who never appear in results. "
                "Name a column of places as the station."
            )
        return column
    site, point, address = (_places(table, role) for role in ("site", "station", "address"))
    if site is not None:
        return site
    if point is not None and address is not None and _gathers(table, address, point):
        table.warn(
            f"charge points with one {table.name(address)} count as one station. To keep them "
            f"apart, use --column station={table.name(point)} (`columns` in a scenario)."
        )
        return address
    if point is None:  # an address on its own may be a driver's
        table.warn(f"names no stations, so all charges are at one. {name_the_column('station')}")
    return point


def _places(table: Table, role: str) -> int | None:
    """A column of names. One called Location may hold coordinates instead."""
    column = LOG.find(table, role)
    sample = [] if column is None else table.sample(column)
    return column if sample and not all(map(_COORDINATES.search, sample)) else None


def _gathers(table: Table, address: int, point: int) -> bool:
    addresses, points = table.labels(address)[1], table.labels(point)[1]
    complete = not any(text.lower() in MISSING for text in addresses)
    return complete and 1 < len(addresses) < len(points)
