"""From a solved plan to the prices that one period's customers see."""

import numpy as np

from agents.policies.declared.demand import dearest_prices, energy_sold
from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Floats, Ints, spread
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.core.problem import CLOSED, Plan, Problem

WALK_IN_DAYS = 7


class IdlePrices:
    """For slots that nobody present buys: what would earn most from a driver who just turns up."""

    def __init__(self, *, looks_ahead: bool) -> None:
        self._looks_ahead, self._knows_walk_ins = looks_ahead, False
        self._demand: Floats | float = 0.0  # [menu price], the energy that would be bought

    def meet(self, network: Network, customers: Customers) -> None:
        """Those who book stand for walk-ins, unless these have a forecast of their own."""
        if len(customers) and not self._knows_walk_ins:
            first = customers.list_rank == 0
            energy = customers.energy[customers.list_owner[first]]
            dearest = dearest_prices(network, customers)[first]
            self._demand = self._demand + energy_sold(dearest, energy, len(network.menu))

    def board(self, view: View) -> Ints:
        """[station or 1, period on sale], positions in the menu."""
        network = view.network
        if self._looks_ahead and view.walk_in_forecast and not self._knows_walk_ins:
            walk_ins = view.walk_in_forecast(0, round(WALK_IN_DAYS * 24 / network.period_hours))
            if len(walk_ins):
                self._demand = 0.0
                self.meet(network, walk_ins)
                self._knows_walk_ins = True
        cost = (
            network.energy_cost[None] if network.station_energy_cost is None else network.slot_cost
        )
        margin = network.menu - cost[:, : view.horizon, None]
        earnings = margin * self._demand
        if view.competitor_price is not None:
            # Nobody pays more than the competitor asks. With nothing else known, all pay that.
            earnings += 1e-9 * margin * (network.menu <= view.competitor_price * (1 + 1e-12))
        return np.asarray(len(network.menu) - 1 - earnings[..., ::-1].argmax(axis=2))


def posting_of(
    view: View, idle: IdlePrices, problem: Problem, plan: Plan, present: Ints, now: int
) -> Posting:
    """`present` are the problem's customers who arrive now, which is its period `now`."""
    network, customers = view.network, problem.customers
    board = np.broadcast_to(idle.board(view), (len(network.stations), view.horizon)).copy()
    _, entries = spread(customers.list_start[present], customers.list_length[present])
    if len(entries):
        slots = customers.list_station[entries], customers.list_period[entries] - now
        board[slots] = _opened(problem, plan, entries, board[slots])
    prices = np.append(network.menu, np.nan)[board]
    if network.closure:  # a slot that is full now keeps its price, for those who will queue
        prices[:, 1:][network.spots[:, 1 : view.horizon] <= 0] = np.nan
    suggestions = plan.choice[present]
    suggestions[suggestions >= 0] = customers.list_rank[suggestions[suggestions >= 0]]
    if plan.dispatch is None:
        return Posting(prices, suggestions=suggestions, keep_limits=True)
    # Only a negative price makes it pay to buy what the panels could give.
    curtailment, paid_to_buy = None, network.slot_cost[:, 0] < 0
    if paid_to_buy.any():
        need = problem.usage(plan.choice)[1][:, now] + plan.dispatch.battery_flow[:, now]
        unavoidable = np.maximum(need - network.supply.solar[:, 0], 0)
        curtailment = np.maximum(plan.dispatch.bought[:, now] - unavoidable, 0) * paid_to_buy
    return Posting(
        prices,
        suggestions=suggestions,
        battery_flow=plan.dispatch.battery_flow[:, now],
        curtailment=curtailment,
        keep_limits=True,
    )


def _opened(problem: Problem, plan: Plan, entries: Ints, idle: Ints) -> Ints:
    """Their prices, with each unsold offer as near its `idle` price as tempts nobody."""
    owner, utility = problem.customers.list_owner[entries], problem.utility[entries]
    offer, top = problem.list_offer[entries], utility.shape[1] - 1
    choice, price = plan.choice[owner], plan.price[offer]
    chosen = plan.price[problem.list_offer[choice]]
    content = np.where(choice < 0, 0, problem.utility[choice, chosen])
    # Drivers who choose for themselves buy at a tie, so only the top price may leave one.
    harmless = (utility[:, :top] >= content[:, None]).sum(axis=1) + (utility[:, top] > content)
    lowest, sold = np.zeros((2, problem.offers), np.int64)
    np.maximum.at(lowest, offer, harmless)
    sold[offer[choice == entries]] = 1
    opened = np.maximum(lowest[offer], idle)
    return np.where(sold[offer], price, np.where(opened > top, CLOSED, opened))
