"""Run a scenario from its first period to its last."""

import reprlib
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from agents.competitor import facing_tariff
from agents.errors import InputError
from agents.policies.catalog import ChosenPolicy, choose_policy
from agents.policies.view import Information, Policy
from agents.pricing.core.problem import Options
from agents.pricing.methods import check_settings
from simulator.market.inputs import Market, MarketSource
from simulator.market.model import MarketModel
from simulator.results.summary import summary_of
from simulator.results.tables import tables_of
from simulator.run import Run

MAX_POSTED_PRICES = 100_000_000


def simulate(
    scenario: MarketSource | Market,
    *,
    k: float | None = None,
    seed: int | None = None,
    policy: str | Policy | type[Policy] | None = None,
    information: Information | None = None,
    method: str | None = None,
    time_limit: float | None = None,
    effort: float | None = None,
    solver: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    customer: str | type | None = None,
    threads: int | None = None,
) -> Run:
    """Simulate a scenario. Whatever is left out is as the scenario sets it.

    `progress(done, total)` is called after each period.
    """
    market, seed = draw_market(
        scenario,
        seed,
        k=k,
        policy=policy,
        information=information,
        method=method,
        time_limit=time_limit,
        effort=effort,
        solver=solver,
        threads=threads,
    )
    if customer is not None:
        market = replace(market, customer=customer)
    chosen = policy_for(market, seed)
    began, periods = time.perf_counter(), market.regular_periods
    with closing(MarketModel(market, seed, chosen)) as model:
        while model.running:
            model.step()
            if progress is not None:
                progress(min(model.ledger.periods, periods), periods)
        return results_of(model, began)


def draw_market(
    scenario: MarketSource | Market, seed: int | None, **provider: Any
) -> tuple[Market, int]:
    """The market and its seed, with those of the provider's settings changed that are not None."""
    if not isinstance(scenario, Market) and not hasattr(scenario, "market"):
        raise InputError(
            f"the scenario is {reprlib.repr(scenario)}. "
            "Give what scenarios.load(name or path) returns."
        )
    if seed is None:
        seed = scenario.settings.get("seed", 0) if isinstance(scenario, Market) else scenario.seed
    check_settings(0, "auto", Options(seed=seed))
    market = scenario if isinstance(scenario, Market) else scenario.market(int(seed))
    settings = replace(market.provider, **{n: v for n, v in provider.items() if v is not None})
    check_settings(settings.k, settings.method, settings.options(seed))
    _check_size(market)
    return replace(market, provider=replace(settings, k=float(settings.k))), int(seed)


def _check_size(market: Market) -> None:
    stations, periods = market.network.spots.shape
    horizon = min(market.horizon, periods)
    prices = stations * (periods * horizon - horizon * (horizon - 1) // 2)
    if prices > MAX_POSTED_PRICES:
        raise InputError(
            f"{market.name}: {stations:,} stations over {periods:,} periods with a horizon of "
            f"{horizon:,} would post {prices:,} prices, over the limit of {MAX_POSTED_PRICES:,}. "
            "Use a shorter horizon, longer periods or fewer days."
        )


def policy_for(market: Market, seed: int) -> ChosenPolicy:
    customers = facing_tariff(market.customers, market.competitor_price)
    return choose_policy(market.provider, seed, lambda: (market.network, customers, market.events))


def results_of(model: MarketModel, began: float) -> Run:
    tables = tables_of(model)
    summary = summary_of(model, tables)
    summary["seconds"] = time.perf_counter() - began
    return Run(summary=summary, **tables)
