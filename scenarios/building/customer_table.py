"""Customers from a spreadsheet, with their own lists and budgets."""

from agents.pricing.core.customers import Customers
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.sources import GivenDemand
from scenarios.notes import Notes, SettingError, counted
from scenarios.settings.demand import FILE_OPTIONS
from scenarios.settings.schema import Settings
from scenarios.settings.supply import Station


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
    ids = [station.id for station in stations]
    options = settings.demand.model_dump(include=FILE_OPTIONS)
    options |= {"period_minutes": calendar.period_minutes, "periods": calendar.periods}
    named = [("demand.table", str(settings.demand.table))]
    named += [("forecast.tables", name) for name in settings.forecast.tables]
    tables = [files.read(*each, read_customers, stations=ids or None, **options) for each in named]
    notes.warnings += [warning for table in tables for warning in table.warnings]
    if not stations:
        ids = sorted({name for table in tables for name in table.stations})
        stations = [Station.model_construct(id=name) for name in ids]
    today, *past = (Customers.from_records(table.records, ids) for table in tables)
    if not past and settings.forecast.source != "none":
        notes.warnings.append("The run has no forecast. List past days under forecast.tables.")
    if "samples" in settings.forecast.model_fields_set:
        past = past[-settings.forecast.samples :]
    least_end = calendar.periods + calendar.periods_per_day
    return stations, GivenDemand(today, past, counted(len(past), "past table"), least_end)
