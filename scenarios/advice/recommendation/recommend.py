"""`recommend`: plan, search, judge, and design the trial."""

import datetime
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from scenarios.advice.recommendation import judging, trial
from scenarios.advice.recommendation.fitting.baseline import Baseline, baseline_of
from scenarios.advice.recommendation.fitting.bounds import Bounds
from scenarios.advice.recommendation.fitting.draws import Draws, sample_of
from scenarios.advice.recommendation.fitting.search import Search
from scenarios.advice.recommendation.fitting.trade_off import trade_off
from scenarios.advice.recommendation.fitting.weekly import WeeklyTariff, bands_of
from scenarios.advice.recommendation.output.folder import check_destination
from scenarios.advice.recommendation.output.ocpi import ocpi_of
from scenarios.advice.recommendation.planning import Plan, plan_for
from scenarios.advice.recommendation.result import Recommendation
from scenarios.loading import load
from scenarios.progress import progress_bar
from scenarios.scenario import Scenario
from simulator import simulate
from simulator.market.inputs import Market, random_stream

FITTING, CHECKING, JUDGING = range(20), range(20, 30), range(30, 60)  # the draws' parts
SIMULATED = 10  # of the judging draws
WORTH_A_CHANGE = 0.003  # of the objective; for less, today's tariff stays
_STEPS = JUDGING.stop // 5 + SIMULATED + 8


def recommend(
    scenario: Scenario | str | os.PathLike[str],
    *,
    seed: int | None = None,
    start: datetime.date | str | None = None,
    days: int | None = None,
    lowest: float | None = None,
    highest: float | None = None,
    bands: int = 4,
    same_everywhere: bool = False,
    max_lost: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Recommendation:
    """Find the weekly tariff with the best expected objective, and say what it would gain.

    A scenario with a log is calibrated first, unless it is fitted already.

    Args:
        scenario: A scenario, its file, or a bundled name.
        seed: Fixes everything that is drawn. By default the scenario's.
        start: The first day to plan. By default the scenario's or, if it replays a log, the day
            after the log ends.
        days: How many to plan. By default the scenario's or, if it replays a log, 28.
        lowest: The lowest price to ask, per kWh. Prices come from `provider.menu`.
        highest: The highest price to ask, per kWh.
        bands: The most price bands in a day. One that runs past midnight counts once.
        same_everywhere: Whether all sites must have one tariff, in the trial too.
        max_lost: The share, from 0 to 1, by which the drivers served may fall from today's.
        out: A folder to save the result in, which is checked before the work begins.
        progress: Whether to show a progress bar, in a terminal or a notebook.

    Returns:
        The tariff, its gain, a trial, and the tables behind them.

    Raises:
        InputError: If the scenario or a bound is wrong, or no tariff can meet the bounds.
    """
    bounds = Bounds(lowest, highest, bands, same_everywhere, max_lost)
    if out is not None:
        check_destination(out)
    with progress_bar("Recommending", progress) as advance:
        steps = count(1)
        scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
        if seed is not None:
            scenario = scenario.with_settings({"seed": seed})
        bounds.allowed(np.array(scenario.setting("provider.menu"), float))
        plan = plan_for(scenario, start, days, scenario.seed, (FITTING, CHECKING, JUDGING))
        result = _Work(plan, bounds, lambda: advance(next(steps), _STEPS)).recommendation()
        if out is not None:
            result.save(out)
    return result


class _Work:
    def __init__(self, plan: Plan, bounds: Bounds, step: Callable[[], None]) -> None:
        self._plan, self._bounds, self._step = plan, bounds, step
        self._market = plan.scenario.market()
        self._menu = bounds.allowed(self._market.network.menu)
        self._fitting, self._checking, self._judging = map(
            self._draws, (FITTING, CHECKING, JUDGING)
        )
        self._today = baseline_of(self._fitting)
        self._search = Search(self._fitting, self._checking, self._menu, bounds)

    def recommendation(self) -> Recommendation:
        plan, draws, today = self._plan, self._judging, self._today
        weekly = self._best_tariff()
        prices = draws.prices_of(weekly)
        before, after = draws.at(today.prices), draws.at(prices)
        quick = after.objective - before.objective
        simulated = judging.representatives(quick, SIMULATED)
        pairs = []
        for draw in simulated:
            pairs.append(judging.pair_of(plan.market(JUDGING[draw]), today.prices, prices))
            self._step()
        flat = [draws.at(price) for price in self._menu]
        trade = trade_off(self._search, draws, weekly, today.prices, flat)
        self._step()
        tried = self._trial(weekly, flat, today)
        in_trial, scale = trial.trial_objective(tried, draws), 7 * trial.WEEKS / self._days
        usual = plan.market(JUDGING[simulated[SIMULATED // 2]]), pairs[SIMULATED // 2]
        tariff = weekly.tariff(draws.stations)
        ocpi, placeholders = ocpi_of(tariff, plan.scenario, self._market)
        summary = {
            "evidence": plan.evidence,
            "gain": judging.gain_of(pairs, quick, simulated),
            "today": judging.mean_of(pairs, lambda pair: pair.today),
            "recommended": judging.mean_of(pairs, lambda pair: pair.recommended),
            "changed": not np.allclose(prices, today.prices),
            "baseline": today.source,
            "causes": judging.mean_of(pairs, lambda pair: pair.causes),
            "trial": {
                "start": str(tried.start),
                "levels": tried.levels,
                "by_site": tried.by_site,
                "cost_against_today": scale * (before.objective.mean() - in_trial),
                "cost_against_recommended": scale * (after.objective.mean() - in_trial),
            },
            **self._alternatives(*usual, prices),
            **self._circumstances(weekly, placeholders),
        }
        drivers = pd.concat(pair.drivers for pair in pairs).groupby(level=[0, 1], observed=True)
        return Recommendation(
            summary=summary,
            tariff=tariff,
            trial=tried.tariff,
            ocpi=ocpi,
            drivers=(drivers.sum() / len(pairs)).reset_index(),
            trade_off=trade,
            calibration=plan.calibration,
        )

    @property
    def _days(self) -> int:
        return self._plan.scenario.setting("days")

    def _draws(self, numbers: Iterable[int]) -> Draws:
        samples = []
        for number in numbers:
            market = self._plan.market(number)
            # A draw's own network may be a little shorter, if its longest charge is.
            samples.append(sample_of(replace(market, network=self._market.network)))
            if number % 5 == 0:
                self._step()
        return Draws(self._market, samples)

    def _best_tariff(self) -> WeeklyTariff:
        draws, most_lost = self._fitting, self._bounds.max_lost
        today = draws.at(self._today.prices)
        found = self._search.best(
            None if most_lost is None else today.served.mean() * (1 - most_lost)
        )
        for _ in range(4):
            self._step()
        as_it_is = self._today.as_weekly(draws, self._menu, self._bounds)
        if as_it_is is None:
            return found
        gains = [
            each.under(found).objective - each.under(as_it_is).objective
            for each in (draws, self._checking)
        ]
        is_worth = np.concatenate(gains).mean() > WORTH_A_CHANGE * abs(today.objective.mean())
        return found if is_worth else as_it_is

    def _trial(self, weekly: WeeklyTariff, flat: list[Any], today: Baseline) -> trial.Trial:
        stations, bounds, plan = self._judging.stations, self._bounds, self._plan
        by_site = len(stations) > 1 and not bounds.same_everywhere
        objective = np.column_stack([outcomes.objective for outcomes in flat])
        served = np.column_stack([outcomes.served for outcomes in flat])
        curves = trial.FlatCurves(self._menu, objective, served, self._days / 7)
        units = len(stations) if by_site else 7
        design = trial.best_levels(curves, today.usual_price, plan.evidence == "measured", units)
        day = weekly.hourly[0, 0]
        dearest = max(bands_of(day), key=lambda band: day[band[0]])
        dear_hours = (dearest[0], (dearest[-1] + 1) % 24) if len(dearest) <= 8 else trial.EVENING
        return trial.randomised(
            design,
            self._menu,
            stations if by_site else None,
            self._judging.times[0].date(),
            today.usual_price,
            (int(dear_hours[0]), int(dear_hours[1])) if bounds.bands > 1 else None,
            random_stream(plan.scenario.seed, "search", 1),
        )

    def _alternatives(self, market: Market, pair: judging.Pair, prices: Floats) -> dict[str, Any]:
        """On one middling draw: what rolling prices would add, and billing as OCPI does."""
        rolling = {}
        for information in ("posted", "declared"):
            run = simulate(market, policy="dpev", information=information)
            rolling[information] = run.summary["objective"] - pair.recommended["objective"]
            self._step()
        running = None
        if market.provider.pricing == "start":
            as_ocpi = judging.run_at(market, prices, pricing="running")
            running = as_ocpi.summary["objective"] - pair.recommended["objective"]
        self._step()
        return {"rolling_adds": rolling, "running_adds": running}

    def _circumstances(self, weekly: WeeklyTariff, placeholders: list[str]) -> dict[str, Any]:
        plan, market = self._plan, self._market
        edges = {self._menu[0]: "lowest", self._menu[-1]: "highest"}
        asked = self._menu[np.unique(weekly.hourly)]
        warnings = [
            f"The tariff asks {price:g}, the {edges[price]} price allowed, so a better one may lie "
            "beyond it. Widen provider.menu, or the bounds, to find out."
            for price in asked
            if price in edges and len(self._menu) > 1
        ]
        fitted = plan.scenario.setting("demand.calibration")
        return {
            "range": fitted and list(fitted["range"]),
            "prices": asked.tolist(),
            "scenario": market.name,
            "stations": list(market.network.stations),
            "start": str(self._judging.times[0].date()),
            "days": self._days,
            "seed": plan.scenario.seed,
            "bounds": vars(self._bounds),
            "units": vars(market.units),
            "notes": plan.notes,
            "defaults": list(plan.scenario.unfilled.values()),
            "assumptions": list(market.assumptions),
            "warnings": [*warnings, *placeholders, *market.warnings],
        }
