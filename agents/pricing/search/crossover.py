"""Combine two plans, taking from the second each region in which it does better."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from agents.pricing.core.arrays import Ints, add_up, spread
from agents.pricing.core.problem import Plan, Problem


def crossed(problem: Problem, base: Plan, other: Plan) -> Plan:
    """Regions share no customer and no slot, so any mix of them keeps choices and plugs valid.

    Regions are judged as if the grid gave all the energy. The caller checks the limits.
    """
    network, customers = problem.network, problem.customers
    region_of_customer, region_of_offer, regions = _regions(problem, base, other)
    revenue, energy = np.zeros(regions), np.zeros((regions, network.periods))
    for plan, sign in ((other, 1), (base, -1)):
        (buyers,) = np.nonzero((plan.choice >= 0) & (region_of_customer >= 0))
        entry, region = plan.choice[buyers], region_of_customer[buyers]
        sold = sign * problem.weight[buyers] * customers.energy[buyers]
        revenue += add_up(
            region, sold * network.menu[plan.price[problem.list_offer[entry]]], regions
        )
        charge, period = spread(customers.list_period[entry], customers.duration[buyers])
        np.add.at(energy, (region[charge], period), (sold / customers.duration[buyers])[charge])
    gain, power = revenue - energy @ network.energy_cost, energy / network.period_hours
    load = problem.usage(base.choice)[1].sum(axis=0) / network.period_hours
    load += network.supply.background

    def peak_bill(load: np.ndarray) -> float:
        return float(problem.peak_cost @ np.maximum(network.peaks(load), problem.peak_paid))

    taken = np.append(gain > 0, False)  # the last stands for "in no region"
    if problem.peak_cost.any():
        taken[:-1] &= ~power.any(axis=1)
        (shifting,) = np.nonzero(power.any(axis=1))
        bill = peak_bill(load)
        for index in np.tile(shifting[np.argsort(-gain[shifting], kind="stable")], 2):
            if (
                not taken[index]
                and gain[index] + bill - (then := peak_bill(load + power[index])) > 0
            ):
                taken[index], load, bill = True, load + power[index], then
    return Plan(
        np.where(taken[region_of_offer], other.price, base.price),
        np.where(taken[region_of_customer], other.choice, base.choice),
    )


def _regions(problem: Problem, base: Plan, other: Plan) -> tuple[Ints, Ints, int]:
    """The region of each customer and of each offer, -1 where the plans agree, and their number."""
    customers, periods = problem.customers, problem.network.periods
    first_offer, first_slot = len(customers), len(customers) + problem.offers
    # An entry ties its customer to its offer unless it is out of the running at both prices.
    prices = np.stack((base.price, other.price))[:, problem.list_offer]
    utilities = np.where(prices < 0, -1, problem.utility[np.arange(prices.shape[1]), prices])
    chosen = np.append(utilities, np.zeros((2, 1), np.int64), axis=1)
    least = np.minimum(chosen[0, base.choice], chosen[1, other.choice])[customers.list_owner]
    entries = np.arange(prices.shape[1])
    bought = (base.choice[customers.list_owner] == entries) | (
        other.choice[customers.list_owner] == entries
    )
    (linking,) = np.nonzero((prices[0] != prices[1]) & ((utilities.max(axis=0) > least) | bought))
    left, right = [customers.list_owner[linking]], [first_offer + problem.list_offer[linking]]
    # A slot ties together those who come and go, unless it has room for all of them.
    (movers,) = np.nonzero(base.choice != other.choice)
    joining = np.where(base.choice != other.choice, other.choice, -1)
    plugs = problem.usage(base.choice)[0] + problem.usage(joining)[0]
    scarce = (plugs > problem.network.spots + 1e-9).ravel()
    for plan in (base, other):
        buyers = movers[plan.choice[movers] >= 0]
        entry = plan.choice[buyers]
        start = customers.list_station[entry] * periods + customers.list_period[entry]
        charge, slot = spread(start, customers.duration[buyers])
        left.append(buyers[charge][scarce[slot]])
        right.append(first_slot + slot[scarce[slot]])
    label = _components(np.concatenate(left), np.concatenate(right), first_slot + len(scarce))
    differs = np.zeros(first_slot, bool)
    differs[np.concatenate((movers, left[0], right[0]))] = True
    region = np.full(first_slot, -1)
    names, region[differs] = np.unique(label[:first_slot][differs], return_inverse=True)
    return region[:first_offer], region[first_offer:], len(names)


def _components(left: Ints, right: Ints, nodes: int) -> Ints:
    """A label for each node, shared by those that edges connect."""
    edges = coo_array((np.ones(len(left), bool), (left, right)), shape=(nodes, nodes))
    return connected_components(edges, directed=False)[1]
