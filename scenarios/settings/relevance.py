"""Keys that are valid alone, but do nothing beside the others. None is ignored in silence."""

from collections.abc import Iterator

from pydantic import BaseModel

from scenarios.notes import SettingError
from scenarios.settings.demand import FILE_OPTIONS
from scenarios.settings.schema import Settings

_OF_FILE = tuple(sorted(FILE_OPTIONS))
_OF_TIMED_FILE = (*_OF_FILE, "timezone", "date_order")
_OF_LOG = ("timezone", "date_order", "energy_unit", "duration_unit", "fit")
_OF_LISTS = (
    "family", "hours", "weekend_factor", "budget_per_kwh", "inconvenience", "lead_hours",
    "list_length", "shift_minutes", "money_step", "segments",
)  # fmt: skip
_FIXED_BY_INSTANCE = (
    "timezone", "start", "days", "period_minutes", "stations", "demand", "energy", "solar",
    "forecast.tables",
)  # fmt: skip
_FREE_IN_INSTANCE = ("demand.choice_rule", "solar.forecast_error")


def check_relevance(settings: Settings) -> list[str]:
    """Returns warnings, and refuses what would answer another question than the one asked."""
    demand = settings.demand
    if demand.scale != 1 and (demand.table or demand.log and not demand.fit):
        fix = "Set demand.fit = true" if demand.log else "Add rows to the table"
        raise SettingError(
            f"demand.scale is {demand.scale:g}, but real customers are replayed as they are. {fix}."
        )
    return _warnings(settings, _idle_keys(settings))


def check_relevance_to_instance(settings: Settings) -> list[str]:
    for key in _given_keys(settings):
        if key not in _FREE_IN_INSTANCE and {key, key.partition(".")[0]} & {*_FIXED_BY_INSTANCE}:
            raise SettingError(
                f"{key} cannot be set, because an instance file fixes it. "
                "Edit the instance, or start a scenario with `dpev init`."
            )
    if settings.provider.billing == "month":
        raise SettingError("provider.billing is 'month', but an instance has no dates. Give 'run'.")
    if settings.forecast.source == "model":
        raise SettingError("forecast.source is 'model', but an instance has none. Give --history.")
    return _warnings(settings, _idle_keys(settings))


def _idle_keys(settings: Settings) -> Iterator[tuple[str, tuple[str, ...], str]]:
    """A section, some of its keys, and why they do nothing."""
    demand, stations, solar = settings.demand, settings.stations, settings.solar
    real = f"with demand.{'log' if demand.log else 'table'}"
    if not demand.log:
        yield "demand", _OF_LOG + (() if demand.table else _OF_FILE), "without demand.log"
    if not demand.fit and settings.forecast.source != "model":
        yield "demand", ("fit_days",), "without demand.fit"
    if demand.log or demand.table:
        yield "demand", ("duration_minutes",), real
        yield "stations", ("count", "popularity", "layout_seed"), real
    for name in demand.segments if demand.log else ():
        yield f"demand.segments.{name}", ("energy", "duration_minutes"), real
    if demand.log and not demand.segments:
        yield "demand", ("weekend_factor",) + ("hours",) * (demand.family == "city"), real
    if (demand.log or demand.table) and not any(settings.walk_ins.per_hour):
        yield "demand", ("energy",), real
    if demand.table:
        yield "demand", _OF_LISTS, real
    else:
        yield "forecast", ("tables",), "without demand.table"
    if stations.list or stations.table:
        yield "stations", ("popularity", "layout_seed"), "unless stations are made up"
    if not settings.energy.prices:
        keys = (*_OF_TIMED_FILE, "fill_gaps", "zone", "unit")
        yield "energy", keys, "without energy.prices"
    if solar.file:
        yield "solar", ("latitude", "clearness"), "with solar.file"
    else:
        keys = (*_OF_TIMED_FILE, "fill_gaps", "unit", "file_peak_kw")
        yield "solar", keys, "without solar.file"
    if not stations.table:
        yield "stations", _OF_FILE, "without stations.table"
    if "energy" not in settings.battery.model_fields_set:
        yield "battery", ("power", "efficiency", "stations"), "without battery.energy"
    if "per_hour" not in settings.walk_ins.model_fields_set:
        yield "walk_ins", tuple(type(settings.walk_ins).model_fields), "without walk_ins.per_hour"


def _warnings(settings: Settings, idle: Iterator[tuple[str, tuple[str, ...], str]]) -> list[str]:
    given = set(_given_keys(settings))
    for name, segment in settings.demand.segments.items():
        given |= {f"demand.segments.{name}.{key}" for key in segment.model_fields_set}
    return [
        f"{section}.{key} has no effect {why}."
        for section, keys, why in idle
        for key in keys
        if f"{section}.{key}" in given
    ]


def _given_keys(settings: Settings) -> Iterator[str]:
    for name in sorted(settings.model_fields_set):
        if isinstance(section := getattr(settings, name), BaseModel):
            yield from (f"{name}.{key}" for key in sorted(section.model_fields_set))
        else:
            yield name
