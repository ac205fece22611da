"""Run a scenario from its first period to its last, at once or step by step."""

import reprlib
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

import mesa

from agents.competitor import facing_tariff
from agents.customer import Customer
from agents.errors import InputError
from agents.policies.catalog import ChosenPolicy, choose_policy
from agents.policies.view import Information, Policy
from agents.pricing.core.problem import Options
from agents.pricing.methods import Method, check_settings
from simulator.market.inputs import Market, MarketSource
from simulator.market.model import MarketModel
from simulator.results.summary import summary_of
from simulator.results.tables import tables_of
from simulator.run import Run

MAX_POSTED_PRICES = 2_000_000_000


def simulate(
    scenario: MarketSource | Market,
    *,
    k: float | None = None,
    seed: int | None = None,
    policy: str | Policy | type[Policy] | None = None,
    information: Information | None = None,
    method: Method | None = None,
    time_limit: float | None = None,
    effort: float | None = None,
    solver: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    customer: str | type[Customer] | None = None,
    threads: int | None = None,
) -> Run:
    """Simulate a scenario. Whatever is left out is as the scenario sets it.

    Args:
        scenario: What `scenarios.load` returns.
        k: Money per kW of each meter's peak in each billing period.
        seed: Fixes demand, forecasts, disturbances, drivers and the search, each on its own stream.
        policy: A built-in policy's name, or your own: `"module:Class"`, a class or an object.
        information: `declared` or `posted`: whether the provider sees a period's customers before
            it posts.
        method: How each re-solve is done: a method's name, or your own formulation as
            `"module:function"` or a function.
        time_limit: Seconds for each re-solve. Without one, no result depends on the clock.
        effort: The search's work, as a multiple of its default.
        solver: The name of a Pyomo solver, in place of the method's own.
        progress: Called as `progress(done, total)` after each period.
        customer: Your own kind of driver: a subclass of `agents.Customer`, or `"module:Class"`.
        threads: How many the provider may use. No result depends on their number.

    Returns:
        The summary and the tables.

    Raises:
        InputError: A setting is wrong, or a policy or driver of your own breaks a rule.
        NoSolutionError: Without closure, no prices keep every slot within its plugs.
    """
    model = Simulation(
        scenario,
        k=k,
        seed=seed,
        policy=policy,
        information=information,
        method=method,
        time_limit=time_limit,
        effort=effort,
        solver=solver,
        customer=customer,
        threads=threads,
    )
    with closing(model):
        periods = model.market.regular_periods
        while model.running:
            model.step()
            if progress is not None:
                progress(min(model.period, periods), periods)
        return model.result()


class Simulation(MarketModel):
    """A run as a `mesa.Model`. Each `step()` plays one period, until `running` is false.

    Its agents are the provider, the competitor and the customers. Customers whose visit nothing
    can disturb are handled together, with the same result. Pass `customer=agents.Customer` to have
    an agent for each; like all drivers of a given class, they then book in order.

    Args:
        scenario: What `scenarios.load` returns.
        k: As in `simulate`, like the arguments from here to `threads`.
        seed: See `simulate`.
        policy: See `simulate`.
        information: See `simulate`.
        method: See `simulate`.
        time_limit: See `simulate`.
        effort: See `simulate`.
        solver: See `simulate`.
        customer: See `simulate`.
        threads: See `simulate`.
        datacollector: A `mesa.DataCollector`, which then collects after each step.

    Attributes:
        view: What the provider sees before the next step.
        provider: The agent who posts. Its `policy` is the policy object.
        competitor: The agent who takes those lost. It has `revenue` and a count of `served`.
        datacollector: The one that was given, or `None`.
    """

    def __init__(
        self,
        scenario: MarketSource | Market,
        *,
        k: float | None = None,
        seed: int | None = None,
        policy: str | Policy | type[Policy] | None = None,
        information: Information | None = None,
        method: Method | None = None,
        time_limit: float | None = None,
        effort: float | None = None,
        solver: str | None = None,
        customer: str | type[Customer] | None = None,
        threads: int | None = None,
        datacollector: mesa.DataCollector | None = None,
    ) -> None:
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
        if market.network.supply.battery_energy.any() and chosen.managed:
            from simulator.market.power import battery_plan

            battery_plan.warm_up()
        self.datacollector, self._began = datacollector, time.perf_counter()
        super().__init__(market, seed, chosen)

    def step(self) -> None:
        """Play one period. The last step goes on until the last charge has ended."""
        if not self.running:
            raise InputError("The run is over. Step only while model.running is true.")
        super().step()
        if self.datacollector is not None:
            self.datacollector.collect(self)

    def result(self) -> Run:
        """Give the finished run.

        Returns:
            The summary and the tables, as `simulate` gives them.
        """
        if self.running:
            raise InputError("The run is not over. Step until it ends, or call run_model().")
        tables = tables_of(self)
        seconds = time.perf_counter() - self._began
        return Run.from_tables(summary_of(self, tables, seconds), tables)

    @property
    def period(self) -> int:
        """How many periods have been played."""
        return self.ledger.periods

    @property
    def load(self) -> float:
        """The network's mean kW in the period last played."""
        return float(self.ledger.load[max(self.period - 1, 0)])

    @property
    def peak(self) -> float:
        """The highest `load` so far."""
        return float(self.ledger.peaks.max())

    @property
    def revenue(self) -> float:
        """The money taken so far."""
        return float(self.ledger.revenue.sum())

    @property
    def objective(self) -> float:
        """The objective so far, in money. Exact bills are settled in the last step."""
        return float(self.ledger.gains().sum())

    @property
    def outcomes(self) -> dict[str, int]:
        """How many customers have met each outcome so far."""
        return self.ledger.outcome_counts()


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
