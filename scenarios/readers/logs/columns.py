"""Decide which of a log's columns play which role."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from agents.errors import InputError
from scenarios.readers.datetimes.columns import (
    NOT_A_DATETIME,
    DatetimeColumns,
    best_datetime_columns,
    kind_of,
    named_datetime_columns,
)
from scenarios.readers.datetimes.parsing import parse_datetimes
from scenarios.readers.datetimes.zones import zone_in_header
from scenarios.readers.logs.headers import LOG, NOT_DELIVERED, PERSONAL
from scenarios.readers.tabular.cells import text_array
from scenarios.readers.tabular.headers import (
    column_named,
    columns_like,
    not_found,
    plain,
    refuse_namesakes,
)
from scenarios.readers.tabular.table import MISSING, Table
from scenarios.readers.values.coordinates import coordinate_columns
from scenarios.readers.values.numbers import is_numeric
from scenarios.readers.values.units import energy_unit_in
from scenarios.readers.wording import name_the_column, quoted

ROLES = (
    "station", "start", "end", "duration", "charging_duration", "energy", "meter_start",
    "meter_end", "cost", "price", "latitude", "longitude",
)  # fmt: skip

_COORDINATES = re.compile(r"\d\.\d{3,}[,; ] ?-?\d+\.\d{3}")
_BOOKKEEPING = re.compile(r"updat|modif|export|invoic|bill|paid|pay|sync|import|receiv|expir")
_METERS = ("meter_start", "meter_end")


@dataclass(frozen=True)
class LogColumns:
    station: int | None
    charge_point: int | None  # if the station is a site that has several
    start: DatetimeColumns
    end: DatetimeColumns | None
    duration: int | None
    charging: dict[str, int]  # charging_duration, charging_end or idle_duration, if it has one
    energy: list[int]  # one column, or the meter's readings before and after
    money: dict[str, int]  # any of cost, price, energy_cost and cost_or_price
    coordinates: dict[str, int]

    def labels(self, table: Table) -> dict[str, str]:
        single = {"station": self.station, "duration": self.duration}
        single |= self.charging | self.money | self.coordinates
        names = {role: table.label(column) for role, column in single.items() if column is not None}
        names["start"] = self.start.label(table)
        names |= {"end": self.end.label(table)} if self.end else {}
        names["energy"] = " - ".join(map(table.label, reversed(self.energy)))
        return {role: names[role] for role in (*ROLES, *names) if role in names}


def find_columns(table: Table, named: Mapping[str, str], usual: Mapping[str, str]) -> LogColumns:
    """`named` are the user's headers by role, and `usual` those that the format settles."""
    named = {**usual, **(named if table.has_header else _by_content(table, named))}
    energy = _energy(table, named)
    named |= _unknown_times(table, named)
    start = _start(table, named)
    end = _end(table, named, start)
    duration = (
        None if "end" in named and "duration" not in named else _duration(table, named, start)
    )
    if end is None and duration is None:
        for column in filter(table.sample, _matches(table, "end")):
            sample = table.sample(column)
            example = quoted(sample[parse_datetimes(text_array(sample)).year.argmin()])
            raise table.error(f"column {table.name(column)}: {example} {NOT_A_DATETIME}")
        raise not_found(table, "end", "end or the duration")
    station = _station(table, named)
    point = None if "station" in named else _places(table, "station")
    taken = {station, *start.columns, *(end.columns if end else ()), *energy}
    return LogColumns(
        station=station,
        charge_point=None if point == station else point,
        start=start,
        end=end,
        duration=duration,
        charging=_charging(table, named, taken),
        energy=energy,
        money=_money(table, named, taken | {duration}),
        coordinates=coordinate_columns(table, named),
    )


def _by_content(table: Table, named: Mapping[str, str]) -> dict[str, str]:
    """Without a header, a role is filled only if its column is the one of its kind."""
    columns = [column for column in range(len(table.columns)) if table.sample(column)]
    kinds = {column: kind_of(table, column, numbers=False) for column in columns}
    dated = [column for column in columns if kinds[column] in ("datetime", "date")]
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


def _unknown_times(table: Table, named: Mapping[str, str]) -> dict[str, str]:
    """In a language that is not known, the only columns of datetimes are the start and the end."""
    known = {role: _matches(table, role) for role in ("start", "day", "end", "duration")}
    spans = known["duration"] + _matches(table, "charging_duration")
    lacking = ["start"] * (not known["start"] and not known["day"] and "start" not in named)
    lacking += ["end"] * (not known["end"] and not spans and not {"end", "duration"} & {*named})
    if not lacking:
        return {}
    taken = {c for name in named.values() for c in columns_like(table, name)}
    others = [
        column
        for column, header in enumerate(table.headers)
        if column not in taken.union(*known.values())
        and not _BOOKKEEPING.search(plain(header))
        and kind_of(table, column, numbers=False) == "datetime"
    ]
    if len(others) != len(lacking):
        return {}
    guessed = dict(zip(lacking, others, strict=True))
    for role, column in guessed.items():
        table.warn(
            f"took {table.name(column)} as the {role}. If it is not: {name_the_column(role)}"
        )
    return {role: f"column {column + 1}" for role, column in guessed.items()}


def _matches(table: Table, role: str) -> list[int]:
    """Without the meter's readings. Of equals, one that says which clock it follows is first."""

    def order(column: int) -> tuple[int | None, bool]:
        header = table.headers[column]
        return LOG.rank(role, header), not ("local" in plain(header) or zone_in_header(header))

    meters = [column for meter in _METERS for column in LOG.matches(table, meter)]
    return sorted(
        (column for column in LOG.matches(table, role) if column not in meters), key=order
    )


def _start(table: Table, named: Mapping[str, str]) -> DatetimeColumns:
    # "Connected time" is when a car came in some logs, and how long it stayed in others.
    spans = _spans(table)
    own = sorted(_matches(table, "start"), key=lambda column: column in spans)
    general = [column for column in _matches(table, "day") if column not in spans]
    if "start" in named:
        start: DatetimeColumns | None = named_datetime_columns(
            table, named["start"], "start", own + general
        )
    else:
        start = best_datetime_columns(table, own)
        if start is None or (start.date is None or kind_of(table, start.date) == "date"):
            apart = [
                column for column in general if not own or kind_of(table, column) != "datetime"
            ]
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
            start.columns[0],
            0,
            f"{NOT_A_DATETIME} Or name two columns, as --column start=DATE+TIME.",
        )
    return start


def _end(table: Table, named: Mapping[str, str], start: DatetimeColumns) -> DatetimeColumns | None:
    own = [column for column in _matches(table, "end") if column not in start.columns]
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
        for column in _spans(table)
        if column not in start.columns and kind_of(table, column, False) not in ("datetime", "date")
    ]
    return min(spans, key=lambda column: not table.sample(column), default=None)


def _spans(table: Table) -> list[int]:
    """The time plugged in comes before the time charging."""
    return _matches(table, "duration") + _matches(table, "charging_duration")


def _charging(table: Table, named: Mapping[str, str], taken: set[int | None]) -> dict[str, int]:
    if "charging_duration" in named:
        return {"charging_duration": LOG.require(table, "charging_duration", named)}
    for role in ("charging_duration", "charging_end", "idle_duration"):
        found = [LOG.require(table, role, named)] if role in named else _matches(table, role)
        for column in found:
            is_dated = kind_of(table, column, numbers=False) in ("datetime", "date")
            is_filled = column not in taken and table.sample(column)
            if is_filled and is_dated == (role == "charging_end"):
                return {role: column}
    return {}


def _money(table: Table, named: Mapping[str, str], taken: set[int | None]) -> dict[str, int]:
    roles = ("cost", "price", "energy_cost", "cost_or_price")
    found = {role: column_named(table, named[role], role) for role in roles if role in named}
    for role in () if found else roles:
        for column in _matches(table, role):
            header = plain(table.headers[column])
            is_per_kwh = bool(re.search(r"/ ?[km]wh", header))
            is_energy = role != "price" and energy_unit_in(header) and not is_per_kwh
            if column not in {*taken, *found.values()} and not is_energy:
                found |= _if_amounts(table, column, "price" if is_per_kwh else role, found)
    return found


def _if_amounts(table: Table, column: int, role: str, found: Mapping[str, int]) -> dict[str, int]:
    """A column called Tariff or Payment may hold names."""
    sample = table.sample(column)
    amounts = sum(bool(re.fullmatch(r"\D{0,6}\d[\d.,' ]*\D{0,10}", text)) for text in sample)
    is_certain = role != "cost_or_price" and amounts > 0
    return {role: column} if role not in found and (is_certain or is_numeric(table, column)) else {}


def _energy(table: Table, named: Mapping[str, str]) -> list[int]:
    if named.keys() & set(_METERS):
        return [LOG.require(table, role, named) for role in _METERS]
    meters = [column for role in _METERS if (column := LOG.find(table, role)) is not None]
    if "energy" in named:
        column = column_named(table, named["energy"], "energy")
        if len(meters) == 2 and column in meters:
            table.warn(
                f"{table.name(column)} seems to be a meter's reading. Without --column energy, "
                f"the energy is {table.name(meters[1])} less {table.name(meters[0])}."
            )
        return [column]
    prices = _matches(table, "price")
    ranks = {
        column: LOG.rank("energy", table.headers[column])
        for column in _matches(table, "energy")
        if column not in prices and not re.search(r"/ ?[km]wh", plain(table.headers[column]))
    }
    filled = [column for column in ranks if table.sample(column)]
    if len(meters) == 2 and all(ranks[column] for column in filled):
        return meters
    rivals = [column for column in filled if ranks[column] == ranks[filled[0]]]
    rivals = rivals or list(ranks)[:1] or _in_energy_units(table, meters)
    if not rivals:
        error = not_found(table, "energy")
        raise InputError(f"{error} For a meter's readings, name meter_start and meter_end.")
    column, *others = sorted(rivals, key=lambda one: not energy_unit_in(table.headers[one]))
    refuse_namesakes(table, column, others)
    if others or column not in ranks:
        names = "".join(f", not {table.name(other)}" for other in others)
        table.warn(f"took {table.name(column)} as the energy{names}. {name_the_column('energy')}")
    return [column]


def _in_energy_units(table: Table, meters: list[int]) -> list[int]:
    """In any language, the one column of Wh or kWh."""
    found = [
        column
        for column, header in enumerate(table.headers)
        if energy_unit_in(header) and not re.search(NOT_DELIVERED, plain(header))
    ]
    return found if len(found) == 1 and not meters and is_numeric(table, found[0]) else []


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
