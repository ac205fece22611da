"""From a solved plan to the prices that one period's customers see."""

import numpy as np

from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Floats, Ints, add_up, spread
from agents.pricing.core.customers import Customers
from agents.pricing.core.problem import CLOSED, Plan, Problem


class IdlePrices:
    """For slots on nobody's list: what would earn most from a driver like those met so far."""

    def __init__(self) -> None:
        self._demand: Floats | float = 0.0  # [menu price], the energy that would be bought

    def meet(self, customers: Customers, menu: Floats) -> None:
        most = customers.budget / np.maximum(customers.energy, 1e-12)
        affordable = np.searchsorted(menu, most * (1 + 1e-12), side="right")
        energy = add_up(affordable, customers.energy, len(menu) + 1)
        self._demand = self._demand + energy[::-1].cumsum()[::-1][1:]

    def board(self, view: View) -> Floats:
        """[station, period on sale]"""
        menu, cost = view.network.menu, view.network.energy_cost[: view.horizon]
        earnings = (menu - cost[:, None]) * self._demand
        best = menu[::-1][earnings[:, ::-1].argmax(axis=1)]  # the dearest among equals
        return np.tile(best, (len(view.network.stations), 1))


def posting_of(
    view: View, idle: IdlePrices, problem: Problem, plan: Plan, present: Ints, now: int
) -> Posting:
    """`present` are the problem's customers who arrive now, which is its period `now`."""
    network, customers, prices = view.network, problem.customers, idle.board(view)
    _, entries = spread(customers.list_start[present], customers.list_length[present])
    price = plan.price[problem.list_offer[entries]]
    slots = customers.list_station[entries], customers.list_period[entries] - now
    prices[slots] = np.where(price == CLOSED, np.nan, network.menu[price])
    if network.closure:  # a slot that is full now keeps its price, for those who will queue
        prices[:, 1:][network.spots[:, 1 : view.horizon] <= 0] = np.nan
    suggestions = plan.choice[present]
    suggestions[suggestions >= 0] = customers.list_rank[suggestions[suggestions >= 0]]
    if plan.dispatch is None:
        return Posting(prices, suggestions=suggestions)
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
    )
