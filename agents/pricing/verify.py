"""The check that every method's answer passes before anyone sees it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.network import Network
from agents.pricing.core.problem import CLOSED, Dispatch, Plan, Problem
from agents.pricing.core.units import Units

TOLERANCE = 1e-6  # on plugs and energy; money and ties are exact


class VerificationError(RuntimeError):
    """A plan breaks a rule of the model."""


@dataclass(frozen=True)
class Figures:
    """What a plan earns, in the instance's money.

    Attributes:
        objective: `profit` less `peak_cost`.
        revenue: What the customers pay.
        energy_cost: What the energy bought costs.
        profit: `revenue` less `energy_cost`.
        peak: The whole network's highest load, in kW.
        peak_cost: The sum of all peak charges, those of `k` included.
    """

    objective: float
    revenue: float
    energy_cost: float
    profit: float
    peak: float
    peak_cost: float


def verify(problem: Problem, plan: Plan) -> Figures:
    """Check a plan against the model, and work out its figures from its choices alone.

    Args:
        problem: From `instance.problem(k)`.
        plan: Prices, choices and any dispatch, as `read_plan` gives them.

    Returns:
        The plan's figures.

    Raises:
        VerificationError: For the first rule that the plan breaks.
    """
    _check_choices(problem, plan)
    units = Units.of(problem)  # the tolerance is for numbers of ordinary size
    bought = _checked_purchases(units.problem(problem), units.plan(plan)) / 10.0**units.energy
    network, supply = problem.network, problem.network.supply
    load = bought.sum(axis=0) / network.period_hours + supply.background

    buys = plan.choice >= 0
    paid = network.menu[plan.price[problem.list_offer[plan.choice[buys]]]]
    revenue = float((paid * problem.customers.energy[buys]).sum())
    energy_cost = float((bought * network.slot_cost).sum())
    peak_cost = float(problem.peak_cost @ problem.peaks(bought))
    profit = revenue - energy_cost
    return Figures(profit - peak_cost, revenue, energy_cost, profit, float(load.max()), peak_cost)


def _checked_purchases(problem: Problem, plan: Plan) -> Floats:
    """[station, period]: the energy bought, once plugs, batteries and limits are checked."""
    network, supply = problem.network, problem.network.supply
    plugs, drawn = problem.usage(plan.choice)
    _require(plugs <= network.spots + TOLERANCE, "a slot is overfull", network.stations)
    bought = drawn
    if plan.dispatch is not None:
        _check_dispatch(problem, plan.dispatch, drawn)
        bought = plan.dispatch.bought
    else:
        kept = supply.battery_final <= supply.battery_initial + TOLERANCE
        _require(kept, "a battery ends low", network.stations)
    _require(np.array(within_limits(network, bought)), "a grid or station limit is broken")
    return bought


def within_limits(network: Network, bought: Floats) -> bool:
    """Whether buying this much [station, period] keeps every connection and the grid limit."""
    supply, power = network.supply, bought / network.period_hours
    load = power.sum(axis=0) + supply.background
    pairs = ((power, supply.station_limit), (load, supply.grid_limit))
    return all((used <= limit + TOLERANCE * (1 + used)).all() for used, limit in pairs)


def utilities_at(problem: Problem, price: Ints) -> tuple[Ints, Ints]:
    """Each entry's utility at these prices, and each customer's best, the competitor included."""
    listed = price[problem.list_offer]
    utility = np.where(listed == CLOSED, -1, problem.utility[np.arange(len(listed)), listed])
    best = np.zeros(len(problem.customers), np.int64)
    np.maximum.at(best, problem.customers.list_owner, utility)
    return utility, best


def _check_choices(problem: Problem, plan: Plan) -> None:
    network, start, ids = problem.network, problem.customers.list_start, problem.customers.ids
    shapes = (plan.price.shape, plan.choice.shape)
    _require(np.array(shapes == ((problem.offers,), (len(start) - 1,))), "it has the wrong size")
    _require(plan.price < len(network.menu), "a price is not on the menu")
    _require(plan.price >= (CLOSED if network.closure else 0), "an offer has no price")
    listed = (start[:-1] <= plan.choice) & (plan.choice < start[1:])
    _require(listed | (plan.choice == COMPETITOR), "a customer buys off their list", ids)
    utility, best = utilities_at(problem, plan.price)
    chosen = np.append(utility, 0)[plan.choice]
    _require(chosen == best, "a customer has a better answer", ids)


def _check_dispatch(problem: Problem, dispatch: Dispatch, drawn: Floats) -> None:
    supply, flow = problem.network.supply, dispatch.battery_flow
    require = partial(_require, names=problem.network.stations)
    solar_used = drawn + flow - dispatch.bought
    # A battery that is huge beside what it moves gets no more slack for being so.
    size = supply.battery_energy[:, None]
    moved = np.minimum(size, np.abs(flow).sum(axis=1, keepdims=True))
    slack = TOLERANCE * (1 + drawn + moved + TOLERANCE * size)
    require(dispatch.bought >= -slack, "a station sells to the grid")
    require((solar_used >= -slack) & (solar_used <= supply.solar + slack), "energy is unbalanced")
    most = supply.battery_power[:, None] * problem.network.period_hours
    require(np.abs(flow) <= most + slack, "a battery exceeds its power")
    stored = np.where(flow > 0, flow * supply.battery_efficiency[:, None], flow)
    charge = supply.battery_initial[:, None] + np.cumsum(stored, axis=1)
    require(charge >= -slack, "a battery gives more than it holds")
    require(charge <= size + slack, "a battery is overcharged")
    require(charge[:, -1] >= supply.battery_final - slack[:, -1], "a battery ends low")


def _require(holds: np.ndarray, broken: str, names: Any = None) -> None:
    """`names` are those of the first axis. A second axis is the period."""
    if holds.all():
        return
    if names is not None:
        first, *periods = np.argwhere(~holds)[0].tolist()
        broken += f" ({names[first]!r}{''.join(f', period {t}' for t in periods)})"
    raise VerificationError(f"The plan is invalid: {broken}.")
