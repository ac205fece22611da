"""A reduction for the classic rank pricing problem, where supply is unlimited and costs the same.

Go through the customers from the richest. Each claims their favourite offer that nobody has
claimed yet. Some optimum sells every claimant their claim or something that they like better: if
not, nobody buys at the first claim that fails, and pricing it at its claimant's limit loses
nothing. Richer customers already have something better, and poorer ones cannot afford it.
"""

import numpy as np

from agents.pricing.core.arrays import Ints
from agents.pricing.core.problem import Problem


def claimed_utility(problem: Problem) -> Ints:
    """[customer]: the utility of their claim. It is 0 without one, or if the argument fails."""
    customers, network = problem.customers, problem.network
    claimed = np.zeros(len(customers), np.int64)
    if network.choice_rule != "rank" or not _supply_is_flat(problem):
        return claimed
    level = np.zeros(len(customers), np.int64)  # how many prices they can afford
    level[customers.list_owner] = np.count_nonzero(problem.utility > 0, axis=1)
    pays = (level > 0) & (network.menu[level - 1] >= network.slot_cost.max(initial=-np.inf))
    order = np.argsort(-level, kind="stable")
    offer, start, taken = problem.list_offer.tolist(), customers.list_start.tolist(), set()
    for u in order[pays[order]].tolist():
        for entry in range(start[u], start[u + 1]):
            if offer[entry] not in taken:
                taken.add(offer[entry])
                claimed[u] = problem.utility[entry, 0]
                break
    return claimed


def _supply_is_flat(problem: Problem) -> bool:
    network, customers = problem.network, problem.customers
    if problem.peak_cost.any() or network.supply.needs_dispatch or network.supply.is_limited:
        return False
    wanted = np.zeros((len(network.stations), network.periods + 1))
    np.add.at(wanted, (customers.list_station, customers.list_period), 1)
    np.add.at(wanted, (customers.list_station, customers.list_end), -1)
    has_room = (np.cumsum(wanted, axis=1)[:, :-1] <= network.spots).all()
    return bool(has_room and len(np.unique(network.slot_cost)) == 1)
