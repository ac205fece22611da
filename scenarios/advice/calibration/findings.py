"""From a scenario's log to figures: the response, the readiness to move, and the back-test."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from agents.errors import InputError
from agents.pricing.core.arrays import Bools, Floats
from scenarios.advice.calibration import fitted
from scenarios.advice.calibration.estimation import Estimate
from scenarios.advice.calibration.flows import Choices
from scenarios.advice.calibration.panel import Panel, by_week
from scenarios.advice.calibration.prior import Prior
from scenarios.demand.budgets import assumed_budgets
from scenarios.demand.charge_log import ChargeLog, date_of, day_of
from scenarios.demand.drivers import Drivers
from scenarios.demand.logged import LoggedDemand
from scenarios.notes import counted
from scenarios.progress import Advance
from scenarios.scenario import Scenario

LEAST_DAYS = 14
LEAST_CHARGES = 50
MOST_SITE_DAYS = 100_000  # earlier days are left out, as memory grows with these
_INTERVAL = (0.5, 0.05, 0.95)
_WEEKS_AHEAD = 3  # from the middle of the last two weeks to that of the next four


@dataclass(frozen=True, eq=False)
class Findings:
    evidence: str
    prices_changed: bool
    range: tuple[float, float]
    days: tuple[int, int]  # the first that was read, and the one after the last
    response: pd.DataFrame
    curve: pd.DataFrame  # as `response`, at more prices
    moves: pd.DataFrame
    weeks: pd.DataFrame
    backtest: dict[str, Any]
    closed_days: dict[str, int]  # by site
    unplaced: int  # sites without coordinates, in a network of several
    warnings: list[str]
    settings: dict[str, Any]  # by key of `[demand]`


def findings_of(scenario: Scenario, seed: int, advance: Advance) -> Findings:
    demand = _logged(scenario)
    log, menu = demand.log, np.array(scenario.setting("provider.menu"))
    first, end = _days(scenario, demand)
    rows = log.rows_of(first, end)
    assert log.price is not None
    paid, energy = log.price[rows], log.energy[rows]
    partly_free = bool(paid.min() == 0 < paid.max())
    prior = Prior(assumed_budgets(paid, menu.tolist()), float(np.median(energy)), partly_free)
    panel = Panel.of(log, first, end, demand.drivers.layout.neighbours)
    unplaced = _unplaced(demand)
    minutes = demand.calendar.period_minutes
    choices = partial(
        Choices, drivers=demand.drivers, period_minutes=minutes, prior=prior, energy=energy
    )
    estimate = Estimate.of(choices(panel), unplaced)
    advance(1, 3)
    rng = np.random.default_rng(seed)
    candidates = estimate.sample(rng)
    advance(2, 3)
    held_out = 7 * int(np.clip((end - first) // 35, 1, 4))
    forecast = Estimate.of(choices(panel.without_last(held_out)), unplaced).predicted()
    weeks = _weeks(log, panel, estimate.predicted(), forecast, held_out // 7)

    asked = np.union1d(paid, panel.prices[panel.price[panel.is_open]])
    at_lowest = np.maximum(prior.share_paying(candidates, asked[:1])[:, 0], 1e-12)

    def response(prices: Floats) -> pd.DataFrame:
        shares = prior.share_paying(candidates, prices) / at_lowest[:, None]
        return _intervals(shares).assign(price=prices)[["price", "share", "low", "high"]]

    moves = _moves(prior, candidates).loc[_possible_moves(demand.drivers)]
    prices = fitted.curve_prices(menu, asked)
    estimated = fitted.estimated_settings(prior, candidates, prices, at_lowest)
    settings = {key: estimated[key] for key in ("budget_per_kwh", *moves.index)}
    evidence, span = "measured" if estimate.measured else "assumed", asked[[0, -1]].tolist()
    noise = estimate.likelihood
    settings["calibration"] = fitted.record(
        scenario.setting("demand") | settings, prior, candidates, noise.level_spread(_WEEKS_AHEAD),
        rng, evidence=evidence, range=span, until=date_of(end - 1),
    )  # fmt: skip
    if not demand.replays:
        spread = np.sqrt((noise.day_dispersion - 1) / noise.daily_charges)
        settings["day_spread"] = round(min(float(spread), 0.5), 3)
    shown = np.union1d(menu, span)
    closed = (~panel.is_open & panel.recorded).sum(axis=1)
    return Findings(
        evidence=evidence,
        prices_changed=panel.prices_changed,
        range=(span[0], span[1]),
        days=(first, end),
        response=response(menu),
        curve=response(np.union1d(span, np.linspace(shown[0], shown[-1], 61).round(6))),
        moves=moves,
        weeks=weeks,
        backtest=_backtest(weeks, held_out),
        closed_days={log.sites[s]: int(closed[s]) for s in np.flatnonzero(closed)},
        unplaced=int(unplaced.sum()),
        warnings=_left_out(log, first, end) + _doubts(scenario, log),
        settings=settings,
    )


def _logged(scenario: Scenario) -> LoggedDemand:
    demand = scenario.blueprint.demand
    if not isinstance(demand, LoggedDemand):
        raise InputError(
            f"{scenario.name}: has no demand.log, so there is nothing to calibrate. "
            "`dpev init --log FILE` writes a scenario with one."
        )
    if demand.asked is None:
        raise InputError(
            f"{scenario.name}: the prices asked in {scenario.setting('demand.log')!r} are not "
            "known. Give the log a cost column, or set demand.asked to a tariff file or to "
            "one price (0 if charging was free)."
        )
    for key, needed in (("family", "city"), ("choice_rule", "cost")):
        if (given := scenario.setting(f"demand.{key}")) != needed:
            raise InputError(
                f"{scenario.name}: demand.{key} is {given!r}, but a calibration estimates drivers "
                f"for {needed!r}. Leave that key out."
            )
    return demand


def _days(scenario: Scenario, demand: LoggedDemand) -> tuple[int, int]:
    log, start = demand.log, demand.calendar.start
    first, end = int(log.day[0]), int(log.day[-1]) + 1
    first, end = first + log.is_cut_short(first), end - log.is_cut_short(end - 1)
    fix = "Export more of the log"
    if demand.start_is_stated and day_of(start) < end:
        end, fix = (
            day_of(start),
            f"It is read up to start, {start}: move that later, or leave it out",
        )
    if (most_days := MOST_SITE_DAYS // len(log.sites)) < 2 * LEAST_DAYS:
        raise InputError(
            f"{scenario.name}: demand.log has {len(log.sites):,} sites, over a calibration's limit "
            f"of {MOST_SITE_DAYS // (2 * LEAST_DAYS):,}. Give the log of one region."
        )
    first = max(first, end - most_days)
    days, charges = max(end - first, 0), len(log.rows_of(first, max(end, first)))
    if days < LEAST_DAYS or charges < LEAST_CHARGES:
        raise InputError(
            f"{scenario.name}: demand.log {scenario.setting('demand.log')!r} gives "
            f"{counted(days, 'day')} and {counted(charges, 'charge')} to learn from, and a "
            f"calibration needs {LEAST_DAYS} days and {LEAST_CHARGES} charges. {fix}."
        )
    return first, end


def _unplaced(demand: LoggedDemand) -> Bools:
    log, coordinates = demand.log, demand.drivers.layout.coordinates
    coordinates = log.coordinates if coordinates is None else coordinates[: len(log.sites)]
    return np.isnan(coordinates.sum(axis=1)) & (len(log.sites) > 1)


def _possible_moves(drivers: Drivers) -> list[str]:
    if all(segment.list_length[1] == 1 for segment in drivers.segments):
        return []
    has_neighbours = bool((drivers.layout.neighbours >= 0).any())
    return ["other_times", *["other_stations"] * has_neighbours, "inconvenience"]


def _left_out(log: ChargeLog, first: int, end: int) -> list[str]:
    warnings = []
    if (earlier := first - int(log.day[0])) > 1:
        warnings.append(
            f"The first {earlier:,} days of the log are left out, as a calibration reads at most "
            f"{MOST_SITE_DAYS:,} days of all sites together."
        )
    if (later := int(log.day[-1]) + 1 - end) > 1:
        warnings.append(
            f"The log is read up to start, {date_of(end)}, which leaves out its last {later:,} "
            "days. Move start later, or leave it out, to learn from them too."
        )
    return warnings


def _doubts(scenario: Scenario, log: ChargeLog) -> list[str]:
    """About prices that were worked out from costs. Wrong ones flatten the response."""
    found = log.inferred
    if (
        scenario.setting("demand.asked") is not None
        or found is None
        or isinstance(found, Exception)
    ):
        return []
    if found.share < 0.9:
        doubt = f"The prices worked out from the log explain only {found.share:.0%} of its costs"
    elif len(found.tariff.rules) > found.charges / 10:
        doubt = "Prices change so often that the log does not show those of its emptier hours"
    else:
        return []
    return [f"{doubt}, so the response may be understated. State them as demand.asked."]


def _intervals(values: Floats) -> pd.DataFrame:
    """Of [candidate, quantity], to three places. Rounding never narrows an interval."""
    share, low, high = np.quantile(1000 * values, _INTERVAL, axis=0).round(6)
    return (
        pd.DataFrame({"share": np.round(share), "low": np.floor(low), "high": np.ceil(high)}) / 1000
    )


def _moves(prior: Prior, candidates: Floats) -> pd.DataFrame:
    values = np.column_stack((prior.flexible(candidates), prior.inconvenience(candidates)))
    table = _intervals(values).rename(columns={"share": "value"})
    return table.set_axis(["other_times", "other_stations", "inconvenience"])


def _weeks(
    log: ChargeLog, panel: Panel, predicted: Floats, forecast: Floats, held_out: int
) -> pd.DataFrame:
    observed = by_week(panel.charges).sum(axis=(2, 3))
    is_held_out = np.arange(observed.shape[1]) >= observed.shape[1] - held_out
    price = by_week(panel.prices[panel.price] * panel.charges).sum(axis=(2, 3))
    columns = {
        "observed": observed,
        "predicted": predicted.round(2),
        "forecast": np.where(is_held_out, forecast.round(2), np.nan),
        "naive": np.where(is_held_out, observed[:, -held_out - 1, None], np.nan),
        "mean_price": (price / np.where(observed > 0, observed, np.nan)).round(6),
    }
    firsts = pd.to_datetime(panel.days[::7], unit="D")
    index = pd.MultiIndex.from_product((log.sites, firsts), names=("station", "week"))
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index).reset_index()


def _backtest(weeks: pd.DataFrame, days: int) -> dict[str, Any]:
    last = weeks.dropna(subset="forecast")
    error, naive_error = (
        round(
            float((last[name] - last["observed"]).abs().sum() / max(last["observed"].sum(), 1)), 4
        )
        for name in ("forecast", "naive")
    )
    return {"days": days, "error": error, "naive_error": naive_error}
