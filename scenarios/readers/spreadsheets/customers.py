"""A user's own customers, with their budgets and ranked lists."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import suggest
from agents.pricing.core.arrays import Floats
from scenarios.notes import counted
from scenarios.readers.spreadsheets import choices
from scenarios.readers.spreadsheets.choices import Choice
from scenarios.readers.tabular.headers import Vocabulary, checked_roles, plain
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.tabular.table import MISSING, Table
from scenarios.readers.values import fields
from scenarios.readers.values.sites import name_key
from scenarios.readers.values.units import SECONDS, time_unit_in
from scenarios.readers.wording import quoted

_CUSTOMERS = Vocabulary(
    id=[r"(customer)?id|customer(number|no)?"],
    segment=[r"segment|group"],
    arrival=[r"arrival(period|time|hour)?|arrives"],
    budget=[r"(total|max)?budget|willingnesstopay|wtp|beta|β"],
    inconvenience=[r"inconvenience(cost)?|alpha|α"],
    energy=[r"energy(needed)?|[km]?wh"],
    duration=[r"duration|periods"],
    rank=[r"rank|order|priority|choice|preference"],
    **choices.HEADERS,
)
_DEFAULTS = {"arrival": 0, "budget": None, "inconvenience": 0, "energy": 1, "duration": 1}
_ROLES = ("id", "segment", *_DEFAULTS, "choices", "station", "period", "rank")


@dataclass(frozen=True, eq=False)
class CustomerTable:
    """Customers from a user's table.

    Attributes:
        path: The file.
        records: One for each, as the `customers` of an instance file.
        columns: The header that was read for each role.
        warnings: What was assumed or not used.
    """

    path: Path
    records: list[dict[str, Any]]
    columns: dict[str, str]
    warnings: tuple[str, ...]

    @property
    def stations(self) -> list[str]:
        """The stations that their lists name, in order of appearance."""
        return list(dict.fromkeys(s for record in self.records for s, _ in record["choices"]))

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect customers --json` prints.

        Returns:
            The numbers of customers, stations, choices and periods, `energy_kwh` and `mean_budget`.
        """
        records = self.records
        return {
            "customers": len(records),
            "stations": len(self.stations),
            "choices": sum(len(record["choices"]) for record in records),
            "periods": max(t + one["duration"] for one in records for _, t in one["choices"]),
            "energy_kwh": round(sum(record["energy"] for record in records), 6),
            "mean_budget": round(sum(record["budget"] for record in records) / len(records), 9),
        }


def read_customers(
    path: Source,
    *,
    period_minutes: float = 60,
    stations: Sequence[str] | None = None,
    periods: int | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> CustomerTable:
    """Read a table of customers with their budgets and ranked choices.

    Args:
        path: A CSV, .xlsx, JSON or Parquet file, which may be compressed.
        period_minutes: The length of a period, for times of day and durations with a unit.
        stations: If given, every choice must be at one of these.
        periods: If given, every choice must lie within so many.
        columns: The header, or number from 1, for each role that is not recognised.
        decimal: The decimal mark, "." or ",".
        encoding: Such as "cp1251", if the text is not Unicode.
        sheet: The name of a workbook's sheet.

    Returns:
        The table.

    Raises:
        InputError: If a cell is bad or ambiguous.
    """
    named = checked_roles(path, columns, _ROLES)
    table = read_table(
        path, _CUSTOMERS, columns=named, decimal=decimal, encoding=encoding, sheet=sheet
    )
    table.refuse_overfull()
    _CUSTOMERS.require(table, "budget", named)
    slots = choices.list_columns(table, named)
    is_long = len(slots) == 1 and slots[0][1] is not None  # a row for each choice
    roles = ("id", "segment", *_DEFAULTS, *(["rank"] if is_long else []))
    found = {role: _CUSTOMERS.find(table, role, named) for role in roles}
    used = {role: column for role, column in found.items() if column is not None}
    lists = _with_known_stations(
        table, choices.read_choices(table, slots, period_minutes), stations
    )
    values = {
        r: _values(table, r, used[r], period_minutes).tolist() for r in _DEFAULTS if r in used
    }
    if "segment" in used:
        values["segment"] = [text or np.nan for text in fields.read_texts(table, used["segment"])]
    records = []
    for name, rows in _rows_by_customer(table, used, is_long).items():
        record: dict[str, Any] = {"id": name, "segment": "all", **_DEFAULTS}
        record |= _agreed(table, used, values, rows)
        listed = [choice for index in rows for choice in lists[index]]
        if not listed:
            raise table.fault(slots[0][0], rows[0], "is no choice. List at least one slot.")
        _check_list(table, listed, record["arrival"], periods)
        records.append(record | {"choices": [[one.station, one.period] for one in listed]})
    list_columns = [column for pair in slots for column in pair if column is not None]
    fields.warn_of_unused(table, [*used.values(), *list_columns])
    for role in values.keys() & _DEFAULTS.keys() if not is_long else ():
        if empty := int(np.isnan(values[role]).sum()):
            table.warn(f"took the {role} as {_DEFAULTS[role]} in {counted(empty, 'empty cell')}.")
    labels = {role: table.headers[column] for role, column in used.items()}
    labels["choices"] = ", ".join(table.headers[column] for column in list_columns)
    return CustomerTable(table.path, records, labels, tuple(sorted(table.warnings)))


def _values(table: Table, role: str, column: int, period_minutes: float) -> Floats:
    """NaN where a cell is empty."""
    header = table.headers[column]
    if role == "arrival":
        codes, texts = table.labels(column)
        periods = np.array([choices.period_of(text, period_minutes) for text in texts], np.float64)
        wrong = np.isnan(periods) & np.array([text.lower() not in MISSING for text in texts])
        table.refuse(
            column, wrong[codes], "is not a period. Give its number, or a time like 08:30."
        )
        return periods[codes]
    if role == "budget" and re.search(r"(per|/)[ _]?kwh", plain(header)):
        raise table.error(
            f"column {table.name(column)} is per kWh. Give each charge's whole budget."
        )
    if role != "duration":
        values = fields.read_amounts(table, column, "kWh" if role == "energy" else None)
    elif unit := time_unit_in(header):
        minutes = fields.read_amounts(table, column) * SECONDS[unit] / 60
        values = np.ceil(np.round(minutes / period_minutes, 9))
    else:
        values = fields.read_counts(table, column)
    if role in ("energy", "duration"):
        table.refuse(column, values == 0, f"is no {role}. Give more than 0.")
    return values


def _rows_by_customer(table: Table, used: Mapping[str, int], is_long: bool) -> dict[str, list[int]]:
    if "id" not in used:
        if "rank" in used:
            raise table.error("has ranks but no column `id` to say whose they are. Add one.")
        return {f"u{index}": [index] for index in range(len(table))}
    ids = fields.read_texts(table, used["id"])
    table.refuse(used["id"], np.array([not name for name in ids]), "is no id. Give one.")
    if not is_long:
        fields.refuse_repeats(table, used["id"], ids, "Give each customer an id of their own.")
    rows: dict[str, list[int]] = {name: [] for name in ids}
    order = np.arange(len(table))
    if "rank" in used:
        rank = fields.read_counts(table, used["rank"])
        table.refuse(used["rank"], np.isnan(rank), "is no rank. Give one.")
        pairs = [f"{number} {name}" for number, name in zip(rank, ids, strict=True)]
        fields.refuse_repeats(table, used["rank"], pairs, "Give each choice a rank of its own.")
        order = np.argsort(rank, kind="stable")
    for index in order.tolist():
        rows[ids[index]].append(index)
    return rows


def _agreed(
    table: Table, used: Mapping[str, int], values: Mapping[str, list[Any]], rows: list[int]
) -> dict[str, Any]:
    """What a customer's rows say. It need stand in only one of them."""
    record: dict[str, Any] = {}
    for role, cells in values.items():
        for index in rows:
            value = cells[index]
            if value == value and record.setdefault(role, value) != value:  # NaN is not itself
                complaint = f"differs from this customer's {role} in another row. Give one value."
                raise table.fault(used[role], index, complaint)
    if "budget" not in record:
        raise table.fault(used["budget"], rows[0], "is no budget. Give one.")
    return record | {role: int(record[role]) for role in ("arrival", "duration") if role in record}


def _with_known_stations(
    table: Table, lists: list[list[Choice]], stations: Sequence[str] | None
) -> list[list[Choice]]:
    """Each station under one spelling: that of `stations`, or else the first in the file."""
    spelling = {name_key(name): name for name in stations or ()}
    resolved = {name: name for name in stations or ()}
    for choice in (choice for listed in lists for choice in listed):
        name = choice.station
        if name in resolved:
            continue
        if stations is not None and name_key(name) not in spelling:
            complaint = f"names the unknown station {quoted(name)}. {suggest(name, stations)}"
            raise table.fault(choice.station_column, choice.row, complaint)
        resolved[name] = spelling.setdefault(name_key(name), name)
        if resolved[name] != name:
            table.warn(f"took the station {quoted(name)} to be {quoted(resolved[name])}.")
    return [[one._replace(station=resolved[one.station]) for one in listed] for listed in lists]


def _check_list(table: Table, listed: list[Choice], arrival: int, periods: int | None) -> None:
    seen = set()
    for choice in listed:
        complaint = None
        if (choice.station, choice.period) in seen:
            complaint = f"lists {quoted(choice.station)} in period {choice.period} twice. Keep one."
        elif choice.period < arrival:
            complaint = (
                f"lists period {choice.period}, before the arrival in {arrival}. Change one."
            )
        elif periods is not None and choice.period >= periods:
            complaint = f"lists period {choice.period}, but the last is {periods - 1}. Add days."
        if complaint:
            raise table.fault(choice.period_column, choice.row, complaint)
        seen.add((choice.station, choice.period))
