"""A whole scenario file."""

import re
import zoneinfo
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from agents.errors import suggest
from agents.policies.catalog import POLICIES
from agents.policies.settings import ProviderSettings
from agents.pricing.methods import METHODS
from scenarios.settings import fields as f
from scenarios.settings.demand import DemandSettings, ForecastSettings, WalkInSettings
from scenarios.settings.fields import Section, key
from scenarios.settings.supply import (
    BatterySettings,
    EnergySettings,
    GridSettings,
    SolarSettings,
    Spell,
    StationSettings,
)
from scenarios.settings.utility import UtilitySettings
from simulator.market.inputs import Disturbances, Outage

FORMAT = "dpev-scenario/1"
DEFAULT_MENU = (0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6)


def _zone(name: str) -> str:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggest(name, sorted(zoneinfo.available_timezones()))
        example = "Give a name such as 'Europe/London'"
        raise ValueError(hint if hint.startswith("Did") else example) from None
    return name


def _method(name: str) -> str:
    if name not in METHODS and ":" not in name:
        raise ValueError(suggest(name, METHODS))
    return name


def _policy(name: str) -> str:
    if name not in POLICIES and ":" not in name:
        raise ValueError(suggest(name, POLICIES))
    return name


def _code(pattern: str, form: str) -> AfterValidator:
    def checked(text: str) -> str:
        if not re.fullmatch(pattern, text.upper()):
            raise ValueError(f"Give {form}")
        return text.upper()

    return AfterValidator(checked)


class Provider(Section):
    menu: f.Menu | None = key(
        None, "money per kWh", "The prices to choose from. Unset: 0.25 to 0.60 in steps of 0.05."
    )
    k: float = key(
        ProviderSettings.k, "money per kW", "The cost of each billing period's peak.", ge=0, le=1e12
    )
    billing: Literal["day", "month", "run"] | None = key(
        None, "", "How often the peak is billed: `day`, `month` or `run`. Unset: `day`."
    )
    horizon: f.Whole | None = key(
        None, "periods", "How many are on sale, this one included. Unset: a day.", ge=1, le=100_000
    )
    closure: bool | None = key(None, "", "Whether a slot may be closed. Unset: true.")
    policy: Annotated[f.Name, AfterValidator(_policy)] = key(
        ProviderSettings.policy,
        "",
        ", ".join(f"`{name}`" for name in POLICIES) + ".",
    )
    information: Literal["declared", "posted"] = key(
        ProviderSettings.information,
        "",
        "`declared` sees a period's customers before it posts prices; `posted` does not.",
    )
    method: Annotated[f.Name, AfterValidator(_method)] = key(
        ProviderSettings.method, "", "How each re-solve is done, as for `dpev solve`."
    )
    time_limit: float | None = key(
        None, "seconds", "For each re-solve. Unset: no result depends on the clock.", gt=0
    )
    effort: float = key(ProviderSettings.effort, "", "How hard the search tries.", gt=0, le=1e4)
    solver: f.Name | None = key(None, "", "The MILP solver for `exact` and the paper's methods.")
    threads: f.Whole = key(ProviderSettings.threads, "", "For each search.", ge=1, le=1024)
    samples: f.Whole | None = key(
        None, "", "Forecast samples in each re-solve. Unset: the policy chooses.", ge=1, le=1000
    )
    flat_price: f.Amount | None = key(
        None, "money per kWh", "The price of `flat`. Unset: the best on the forecast."
    )
    hourly_prices: f.HourlyAmounts | None = key(
        None, "money per kWh", "24 prices for `time-of-use`. Unset: the best on the forecast."
    )
    tariff: f.Name | None = key(None, "path", "A tariff file, for the policy `tariff`.")
    pricing: Literal["start", "running"] = key(
        ProviderSettings.pricing,
        "",
        "For fixed tariffs: the price at a charge's `start` holds, or the `running` one.",
    )


class Competitor(Section):
    price: f.Amount | None = key(
        None, "money per kWh", "Its tariff. Nobody pays more than its bill, or than their budget."
    )


class PlannedOutage(Spell):
    station: f.Name = key(..., "id", "Where plugs are out of service.")
    plugs: f.Whole = key(Outage.plugs, "", "How many.", ge=1, le=1_000_000)


class DisturbanceSettings(Section):
    late_share: f.Share = key(Disturbances.late_share, "share", "Booked drivers who come late.")
    late_minutes: f.Minutes = key(Disturbances.late_minutes, "minutes", "Their mean delay.")
    overstay_share: f.Share = key(
        Disturbances.overstay_share, "share", "Drivers who stay after their charge."
    )
    overstay_minutes: f.Minutes = key(
        Disturbances.overstay_minutes, "minutes", "Their mean overstay."
    )
    no_show_share: f.Share = key(
        Disturbances.no_show_share, "share", "Booked drivers who never come."
    )
    patience_minutes: f.Amount = key(
        Disturbances.patience_minutes, "minutes", "How long anyone waits for a plug.", le=10_080
    )
    outages_per_plug_day: f.Amount = key(
        Disturbances.outages_per_plug_day, "per plug and day", "How often plugs fail.", le=100
    )
    outage_minutes: f.Minutes = key(
        Disturbances.outage_minutes, "minutes", "The mean length of a failure."
    )
    outages: list[PlannedOutage] = Field([], max_length=10_000)


class UnitSettings(Section):
    money: str = key("", "", "A label for money, such as `GBP`.", max_length=20)
    energy: str = key("kWh", "", "A label for energy. Nothing is converted.", max_length=20)
    power: str = key("kW", "", "A label for power. Nothing is converted.", max_length=20)


class OcpiSettings(Section):
    country: Annotated[str, _code("[A-Z]{2}", "two letters, such as DE")] | None = key(
        None, "ISO 3166", "The operator's country, for the OCPI file of `dpev recommend`."
    )
    party: Annotated[f.Name, _code("[A-Z0-9]{3}", "three letters or digits")] | None = key(
        None, "", "The operator's three letters or digits."
    )
    currency: Annotated[str, _code("[A-Z]{3}", "three letters, such as EUR")] | None = key(
        None, "ISO 4217", "Unset: `units.money`, if that is such a code."
    )


class Settings(Section):
    format: Literal["dpev-scenario/1"] = key(FORMAT, "", "The version of the format.")
    name: f.Name | None = key(None, "", "The title of results. Unset: the file's name.")
    seed: f.Whole = key(0, "", "Fixes all that is drawn, except the stations.", ge=0)
    timezone: Annotated[f.Name, AfterValidator(_zone)] | None = key(
        None, "", "The local zone, such as `Europe/London`. Unset: the log's, or UTC."
    )
    start: f.Date | None = key(
        None, "date", "The first day. Unset: a busy day of the log, or Monday 2025-06-02."
    )
    days: f.Whole = key(1, "days", "How many are simulated.", ge=1, le=3660)
    period_minutes: Literal[15, 30, 60] = key(60, "minutes", "A period's length: 15, 30 or 60.")
    units: UnitSettings = Field({})  # type: ignore[assignment]
    stations: StationSettings = Field({})  # type: ignore[assignment]
    demand: DemandSettings = Field({})  # type: ignore[assignment]
    forecast: ForecastSettings = Field({})  # type: ignore[assignment]
    energy: EnergySettings = Field({})  # type: ignore[assignment]
    utility: UtilitySettings = Field({})  # type: ignore[assignment]
    provider: Provider = Field({})  # type: ignore[assignment]
    competitor: Competitor = Field({})  # type: ignore[assignment]
    disturbances: DisturbanceSettings = Field({})  # type: ignore[assignment]
    walk_ins: WalkInSettings = Field({})  # type: ignore[assignment]
    battery: BatterySettings = Field({})  # type: ignore[assignment]
    solar: SolarSettings = Field({})  # type: ignore[assignment]
    grid: GridSettings = Field({})  # type: ignore[assignment]
    ocpi: OcpiSettings = Field({})  # type: ignore[assignment]

    @model_validator(mode="after")
    def _has_one_source_of_each(self) -> Self:
        for section, names in RIVALS:
            given = [name for name in names if name in getattr(self, section).model_fields_set]
            if len(given) > 1:
                raise ValueError(f"{section} has both {given[0]} and {given[1]}. Keep one")
        return self


# Keys of a section that exclude one another.
RIVALS = (
    ("stations", ("count", "list", "table")),
    ("demand", ("log", "table", "customers")),
    ("energy", ("price", "prices")),
)
