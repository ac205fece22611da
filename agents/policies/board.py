"""From a solved plan to the prices that one period's customers see."""

import numpy as np

from agents.policies.view import Posting, View
from agents.pricing.arrays import Floats, Ints, spread
from agents.pricing.choice import COMPETITOR
from agents.pricing.customers import Customers
from agents.pricing.problem import CLOSED, Plan, Problem


def posting_of(
    view: View, problem: Problem, plan: Plan, present: Ints, now: int, notes: tuple[str, ...]
) -> Posting:
    """`present` are the problem's customers who arrive now, which is its period `now`."""
    network, customers = view.network, problem.customers
    prices = np.empty((len(network.stations), view.horizon))
    prices[:] = idle_prices(view, customers)
    _, entries = spread(customers.list_start[present], customers.list_length[present])
    price = plan.price[problem.list_offer[entries]]
    slots = customers.list_station[entries], customers.list_period[entries] - now
    prices[slots] = np.where(price == CLOSED, np.nan, network.menu[price])
    if network.closure:  # a slot that is full now keeps its price, for those who will queue
        prices[:, 1:][network.spots[:, 1 : view.horizon] <= 0] = np.nan
    suggestions = np.append(customers.list_rank, COMPETITOR)[plan.choice[present]]
    if plan.dispatch is None:
        return Posting(prices, suggestions=suggestions, notes=notes)
    # Only a negative price makes it pay to buy what the panels could give.
    curtailment = None
    if network.energy_cost[0] < 0:
        need = problem.usage(plan.choice)[1][:, now] + plan.dispatch.battery_flow[:, now]
        unavoidable = np.maximum(need - network.supply.solar[:, 0], 0)
        curtailment = np.maximum(plan.dispatch.bought[:, now] - unavoidable, 0)
    return Posting(
        prices,
        suggestions=suggestions,
        battery_flow=plan.dispatch.battery_flow[:, now],
        curtailment=curtailment,
        notes=notes,
    )


def idle_prices(view: View, customers: Customers) -> Floats:
    """[period on sale]: what would earn most from a driver like these, who comes unannounced."""
    menu, cost = view.network.menu, view.network.energy_cost[: view.horizon]
    most = customers.budget / np.maximum(customers.energy, 1e-12)
    affordable = np.searchsorted(menu, most * (1 + 1e-12), side="right")
    demand = np.bincount(affordable, customers.energy, len(menu) + 1)[::-1].cumsum()[::-1][1:]
    earnings = (menu - cost[:, None]) * demand
    return menu[::-1][earnings[:, ::-1].argmax(axis=1)]  # the dearest among equals
