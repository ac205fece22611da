"""Refuse at once a short file that would fill the memory, or never finish."""

import math

import numpy as np

from agents.pricing.core.network import Network
from scenarios.clock import Clock
from scenarios.notes import SettingError
from scenarios.settings.demand import ForecastSettings, SegmentSettings
from scenarios.settings.fields import MAX_SLOTS
from scenarios.settings.schema import Settings

MAX_LISTED = 20_000_000  # slots on all the lists of a run
MAX_IN_VIEW = 50_000_000  # listed slots within the horizon, times their prices or their periods
MAX_FORECAST = 20_000_000  # customers, where more are asked for than by default
MAX_FAILURES = 2_000_000

_LONGEST_DELAY = 15  # times the mean; one driver in three million is later


def check_slots(stations: int, periods: int, fix: str = "fewer stations or days") -> None:
    if stations * periods > MAX_SLOTS:
        raise SettingError(
            f"{stations:,} stations over {periods:,} periods are over the limit of {MAX_SLOTS:,} "
            f"slots. Give {fix}, or a larger period_minutes."
        )


def check_disturbances(settings: Settings, network: Network) -> None:
    given = settings.disturbances
    wait = given.patience_minutes + _LONGEST_DELAY * given.late_minutes * (given.late_share > 0)
    if (waits := int(wait / network.period_minutes)) > 24:
        fix = "a smaller disturbances.late_minutes or patience_minutes, fewer stations"
        check_slots(len(network.stations), network.periods + waits, fix)
    days = network.periods * network.period_hours / 24
    _refuse_over(
        given.outages_per_plug_day * network.spots.max(axis=1).sum() * days,
        MAX_FAILURES,
        f"disturbances.outages_per_plug_day {given.outages_per_plug_day:g} gives",
        "failures",
        "a lower rate, or fewer plugs or days",
    )


def check_drawn_customers(settings: Settings, customers: float, clock: Clock) -> None:
    """`customers` is their number over the whole run."""
    demand, forecast, provider = settings.demand, settings.forecast, settings.provider
    segments = list(demand.segments.values()) or [SegmentSettings()]

    def mean(trait: str) -> float:
        spans = [getattr(each, trait) or getattr(demand, trait) for each in segments]
        return float(np.average(np.mean(spans, axis=1), weights=[s.share for s in segments]))

    listed, who = customers * mean("list_length"), f"{customers:,.0f} customers with"
    fewer = "fewer customers, or a"
    _refuse_over(
        listed,
        MAX_LISTED,
        f"{who} this demand.list_length give",
        "listed slots",
        f"{fewer} shorter list",
    )
    in_view = listed * min((provider.horizon or 1) / clock.periods, 1)
    periods = 1 if demand.log else math.ceil(mean("duration_minutes") / clock.period_minutes)
    for key, each, what, fix in (
        ("provider.menu", len(provider.menu or ()), "priced choices", "shorter menu"),
        ("demand.duration_minutes", periods, "listed plug-periods", "larger period_minutes"),
    ):
        if each > 8:  # up to the default menu's length, the limit on customers is enough
            _refuse_over(
                in_view * each, MAX_IN_VIEW, f"{who} this {key} give", what, f"{fewer} {fix}"
            )
    copies = forecast.samples * (1 + forecast.volume_error) * (forecast.source != "none")
    if copies > ForecastSettings().samples:
        cause = f"{who} this forecast.samples and forecast.volume_error give"
        _refuse_over(
            customers * copies, MAX_FORECAST, cause, "in the forecast", f"{fewer} smaller forecast"
        )


def _refuse_over(count: float, limit: int, cause: str, what: str, fix: str) -> None:
    if count > limit:
        raise SettingError(f"{cause} {count:,.0f} {what}, over the limit of {limit:,}. Give {fix}.")
