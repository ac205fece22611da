"""Keys that are valid alone, but do nothing beside the others. None is ignored in silence."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from scenarios.notes import SettingError
from scenarios.settings.demand import FILE_OPTIONS, SegmentSettings
from scenarios.settings.schema import Settings
from scenarios.settings.supply import Station

# A section, some of its keys, and why they do nothing.
Idle = Iterator[tuple[str, Iterable[str], str]]

_OF_FILE = tuple(sorted(FILE_OPTIONS))
_OF_TIMED_FILE = (*_OF_FILE, "timezone", "date_order")
_OF_LOG = (
    "timezone", "date_order", "energy_unit", "duration_unit", "cost_unit", "fit", "asked",
    "calibration",
)  # fmt: skip
_OF_NEAR_CHOICES = ("shift_minutes", "other_times", "other_stations")
_OF_LISTS = (
    "family", "hours", "weekend_factor", "inconvenience", "lead_hours", "list_length",
    "money_step", "segments", *_OF_NEAR_CHOICES,
)  # fmt: skip
_OF_NEIGHBOURS = ("neighbours", "neighbour_km")
_FIXED_BY_INSTANCE = (
    "timezone", "start", "days", "period_minutes", "stations", "demand", "energy", "solar",
    "utility", "forecast.tables",
)  # fmt: skip
_FREE_IN_INSTANCE = (
    "demand.choice_rule", "solar.forecast_error", "utility.meters", "utility.peak_scale",
)  # fmt: skip
_OF_SOLVING = ("method", "time_limit", "solver", "threads")
_FORECASTING = ("dpev", "day-ahead", "flat", "time-of-use")
_USED_BY = {
    "flat_price": ("flat",),
    "hourly_prices": ("time-of-use",),
    "tariff": ("tariff",),
    "pricing": ("flat", "time-of-use", "tariff", "today"),
    "samples": _FORECASTING,
    "effort": (*_FORECASTING, "myopic", "hindsight"),
    **dict.fromkeys(_OF_SOLVING, ("dpev", "myopic", "hindsight")),
}


def refuse_conflicts(settings: Settings) -> None:
    """Refuse what would answer another question than the one asked."""
    demand = settings.demand
    if demand.scale != 1 and (demand.table or demand.log and not demand.fit):
        fix = "Set demand.fit = true" if demand.log else "Add rows to the table"
        raise SettingError(
            f"demand.scale is {demand.scale:g}, but real customers are replayed as they are. {fix}."
        )


def refuse_conflicts_with_instance(settings: Settings) -> None:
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


def idle_keys(settings: Settings, stations: Sequence[Station], found: Idle) -> list[str]:
    """Warnings for the keys as given. `found` is what only the built scenario shows."""
    rules = (_demand, _second_choices, _forecast, _files, _chance, _events, _utility)
    idle = (each for rule in rules for each in rule(settings))
    return _warnings(settings, (*idle, *_overridden(settings, stations), *found))


def idle_under_policy(settings: Settings) -> list[str]:
    """Warnings for a single run. In a sweep or a comparison, another run may use these keys."""
    provider, idle = settings.provider, []
    if ":" not in (policy := provider.policy):
        unused = [key for key, policies in _USED_BY.items() if policy not in policies]
        if (policy, provider.information) == ("dpev", "posted"):
            unused += _OF_SOLVING
        why = f"with the policy {policy!r} (provider.policy)"
        idle.append(("provider", unused + ["horizon"] * (policy == "static"), why))
        if policy not in _FORECASTING:
            idle.append(("forecast", ["samples", "volume_error", "budget_error"], why))
    if provider.method == "search" or (provider.method == "auto" and not provider.time_limit):
        idle.append(("provider", ["solver"], "unless provider.method uses one"))
    if not provider.k and not (settings.utility.peak_charges or _has_rate(settings)):
        idle.append(("provider", ["billing"], "on money while provider.k is 0"))
        idle.append(("utility", ["peak_scale"], "without provider.k, a rate or peak charges"))
    return _warnings(settings, idle)


def _demand(settings: Settings) -> Idle:
    demand, walk_ins = settings.demand, settings.walk_ins
    real = f"with demand.{'log' if demand.log else 'table'}"
    lent = [k for k in ("energy", "budget_per_kwh") if getattr(walk_ins, k) is None]
    lent = lent if any(walk_ins.per_hour) else []  # walk-ins use these in any case
    if not demand.log:
        yield "demand", _OF_LOG + (() if demand.table else _OF_FILE), "without demand.log"
    if not demand.log or (not demand.fit and settings.forecast.source != "model"):
        yield "demand", ["fit_days"], "without demand.fit"
    if demand.log or demand.table:
        yield "demand", {"duration_minutes", "energy"} - {*lent}, real
        yield "stations", ("count", "popularity", "layout_seed"), real
    if demand.table:
        yield "demand", {*_OF_LISTS, "budget_per_kwh", "day_spread"} - {*lent}, real
        yield "stations", _OF_NEIGHBOURS, real
    if demand.log:
        yield "demand.segments.*", ("energy", "duration_minutes"), real
        if not demand.fit and settings.forecast.source != "model":
            yield "demand", ["day_spread"], "without demand.fit"
        if not demand.segments:
            yield "demand", ("weekend_factor",) + ("hours",) * (demand.family == "city"), real
    if demand.table or (demand.log and demand.family == "city"):
        yield "stations.list.*", ["popularity"], real
    if len(demand.segments) == 1:
        yield "demand.segments.*", ["share"], "in the only segment"
    for key in SegmentSettings.model_fields if demand.segments else ():
        if key not in lent and all(getattr(s, key) is not None for s in demand.segments.values()):
            yield "demand", [key], f"while every segment has its own (demand.segments.NAME.{key})"


def _second_choices(settings: Settings) -> Idle:
    demand, stations = settings.demand, settings.stations
    segments = demand.segments.values() or [SegmentSettings()]
    if demand.choice_rule == "rank":
        for section in ("demand", "demand.segments.*"):
            yield section, ["inconvenience"], "when demand.choice_rule is 'rank'"
    if max((each.list_length or demand.list_length)[1] for each in segments) == 1:
        why = "when lists hold one slot (demand.list_length)"
        yield "demand", ("inconvenience", *_OF_NEAR_CHOICES), why
        yield "demand.segments.*", ["inconvenience"], why
        yield "stations", _OF_NEIGHBOURS, why
    if demand.family == "scatter":
        yield "demand", _OF_NEAR_CHOICES, "when demand.family is 'scatter'"
        yield "stations", _OF_NEIGHBOURS, "when demand.family is 'scatter'"
    if not stations.neighbours:
        yield "stations", ["neighbour_km"], "when stations.neighbours is 0"
        yield "demand", ["other_stations"], "when stations.neighbours is 0"
    if stations.list or stations.table:
        yield "stations", ("popularity", "layout_seed"), "unless stations are made up"
    elif not demand.log:
        yield "stations", ["neighbour_km"], "on made-up stations"


def _forecast(settings: Settings) -> Idle:
    if settings.forecast.source == "none":
        keys = ("samples", "tables", "volume_error", "budget_error")
        yield "forecast", keys, "when forecast.source is 'none'"
        yield "provider", ["samples"], "when forecast.source is 'none'"
    if not settings.demand.table:
        yield "forecast", ["tables"], "without demand.table"
    elif not settings.forecast.tables:
        yield "forecast", ("samples", "volume_error", "budget_error"), "without forecast.tables"


def _files(settings: Settings) -> Idle:
    if not settings.energy.prices:
        yield "energy", (*_OF_TIMED_FILE, "fill_gaps", "zone", "unit"), "without energy.prices"
    if settings.solar.file:
        yield "solar", ("latitude", "clearness"), "with solar.file"
    else:
        yield "solar", (*_OF_TIMED_FILE, "fill_gaps", "unit", "file_peak_kw"), "without solar.file"
    if not settings.stations.table:
        yield "stations", _OF_FILE, "without stations.table"


def _chance(settings: Settings) -> Idle:
    for key, needed in (
        ("late_minutes", "late_share"),
        ("overstay_minutes", "overstay_share"),
        ("outage_minutes", "outages_per_plug_day"),
    ):
        if not getattr(settings.disturbances, needed):
            yield "disturbances", [key], f"without disturbances.{needed}"
    given = settings.disturbances
    delays = given.late_share, given.overstay_share, given.outages_per_plug_day, given.outages
    if not any((*delays, *settings.walk_ins.per_hour, settings.demand.log)):
        why = "while nobody waits: without lateness, overstays, outages or walk-ins"
        yield "disturbances", ["patience_minutes"], why
    if not any(settings.walk_ins.per_hour):
        keys = type(settings.walk_ins).model_fields.keys() - {"per_hour"}
        yield "walk_ins", keys, "without walk_ins.per_hour"
    elif settings.walk_ins.stations == []:
        yield "walk_ins", ["per_hour"], "while walk_ins.stations is empty"


def _events(settings: Settings) -> Idle:
    unpaid = [i for i, each in enumerate(settings.grid.events) if not each.payment + each.penalty]
    for i in unpaid[:3]:
        yield f"grid.events.{i}", ["limit"], "on the objective without a payment or a penalty"


def _utility(settings: Settings) -> Idle:
    utility = settings.utility
    if not utility.peak_charges:
        yield "utility", ["demand_minutes"], "without utility.peak_charges"
        if not _has_rate(settings):
            yield "utility", ["part_month"], "without a rate or utility.peak_charges"


def _overridden(settings: Settings, stations: Sequence[Station]) -> Idle:
    for own, section, key in (
        ("plugs", "stations", "plugs"),
        ("limit", "grid", "station_limit"),
        ("solar_kw", "solar", "peak_kw"),
        ("rate", "utility", "rate"),
        ("meter", "utility", "meters"),
    ):
        if stations and all(getattr(station, own) is not None for station in stations):
            yield section, [key], f"while every station has its own {own}"
    are_real = settings.stations.list or settings.stations.table or settings.demand.log
    if are_real and sum(station.latitude is not None for station in stations) < 2:
        yield "stations", _OF_NEIGHBOURS, "unless stations have coordinates"
        yield "demand", ["other_stations"], "unless stations have coordinates"


def _has_rate(settings: Settings) -> bool:
    return bool(settings.utility.rate or any(each.rate for each in settings.stations.list or ()))


def _warnings(settings: Settings, idle: Iterable[tuple[str, Iterable[str], str]]) -> list[str]:
    """One for each key that is given, with the first reason."""
    reasons: dict[str, str] = {}
    for section, keys, why in idle:
        for name, table in _sections(settings, section):
            for key in sorted(table.model_fields_set.intersection(keys)):
                reasons.setdefault(f"{name}.{key}", why)
    return [f"{key} has no effect {why}." for key, why in reasons.items()]


def _sections(settings: Settings, dotted: str) -> list[tuple[str, BaseModel]]:
    """The section of this name. A last `*` stands for the items of a list or table."""
    name = dotted.removesuffix(".*")
    found: Any = settings
    for part in name.split("."):
        found = found[int(part)] if part.isdecimal() else getattr(found, part)
    if name == dotted:
        return [(name, found)]
    items = found.items() if isinstance(found, dict) else enumerate((found or [])[:3])
    return [(f"{name}.{place}", item) for place, item in items]


def _given_keys(settings: Settings) -> Iterator[str]:
    for name in sorted(settings.model_fields_set):
        if isinstance(section := getattr(settings, name), BaseModel):
            yield from (f"{name}.{key}" for key in sorted(section.model_fields_set))
        else:
            yield name
