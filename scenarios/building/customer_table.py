"""Customers from a spreadsheet, with their own lists and budgets."""

from collections.abc import Mapping, Sequence
from typing import Any

from agents.errors import InputError, suggest
from agents.pricing.customers import Customers
from scenarios.building.names import StationNumbers
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.sources import GivenDemand
from scenarios.notes import Notes, SettingError, counted
from scenarios.settings.schema import Settings
from scenarios.settings.supply import Station

Records = Sequence[Mapping[str, Any]]


def tabled_demand(
    settings: Settings, stations: list[Station], files: DataFiles, calendar: Calendar, notes: Notes
) -> tuple[list[Station], GivenDemand]:
    """Unless stations are given, they are those that the tables list."""
    from scenarios.readers import read_customers

    if settings.forecast.source == "model":
        raise SettingError(
            "forecast.source is 'model', but demand.table has no model. "
            "List past days under forecast.tables."
        )
    options = settings.demand.model_dump(include={"encoding", "decimal", "sheet"})
    names = [str(settings.demand.table), *settings.forecast.tables]
    tables = []
    for i, name in enumerate(names):
        table = files.read(
            "forecast.tables" if i else "demand.table", name, read_customers, **options
        )
        notes.warnings += table.warnings
        tables.append(table.records)
    if not stations:
        listed = {slot[0] for table in tables for record in table for slot in record["choices"]}
        stations = [Station.model_construct(id=name) for name in sorted(listed) or ["S0"]]
    ids = [station.id for station in stations]
    today, *past = (_customers(*table, ids, calendar) for table in zip(names, tables, strict=True))
    if not past and settings.forecast.source != "none":
        notes.warnings.append("The run has no forecast. List past days under forecast.tables.")
    return stations, GivenDemand(today, past, counted(len(past), "past table"))


def _customers(name: str, records: Records, ids: Sequence[str], calendar: Calendar) -> Customers:
    numbers = StationNumbers(ids)

    def slot(record: Mapping[str, Any], station: str, period: int) -> tuple[str, int]:
        if (number := numbers.get(station)) is None:
            raise InputError(
                f"{name}: customer {record['id']!r} lists the unknown station {station!r}. "
                + suggest(station, ids)
            )
        return ids[number], in_run(record, period)

    def in_run(record: Mapping[str, Any], period: int) -> int:
        if period >= calendar.periods:
            raise InputError(
                f"{name}: customer {record['id']!r} has period {period}, past the last period, "
                f"{calendar.periods - 1}. Give an earlier one, or the scenario more days."
            )
        return period

    respelt = [
        {
            **record,
            "arrival": in_run(record, record.get("arrival", 0)),
            "choices": [slot(record, *choice) for choice in record["choices"]],
        }
        for record in records
    ]
    return Customers.from_records(respelt, ids)
