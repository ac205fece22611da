"""The exact model of the plans near a given one, in which few prices may change."""

from dataclasses import replace

import numpy as np

from agents.pricing.core.arrays import Bools
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Plan, Problem
from agents.pricing.milp.components import solve_in_parts
from agents.pricing.milp.highs import FROM_A_START
from agents.pricing.milp.reduction import find_candidates
from agents.pricing.milp.tight import build_matrix

_SETTINGS = {**FROM_A_START, "mip_max_nodes": 300}


def prices_of(problem: Problem, plan: Plan) -> Bools:
    """[offer, price], in the form of `all_prices`."""
    posted = np.zeros((problem.offers, len(problem.network.menu) + 1), bool)
    posted[np.arange(problem.offers), plan.price] = True
    return posted


def best_within(problem: Problem, plan: Plan, allowed: Bools, deadline: Deadline) -> Plan:
    """The best plan found in which each offer keeps its price or takes one that is `allowed`.

    Customers whose whole list keeps its prices are treated as bookings.
    """
    customers, allowed = problem.customers, allowed | prices_of(problem, plan)
    moves = np.zeros(len(customers), bool)
    moves[customers.list_owner[(allowed.sum(axis=1) > 1)[problem.list_offer]]] = True
    entries = np.flatnonzero(moves[customers.list_owner])
    offers, list_offer = np.unique(problem.list_offer[entries], return_inverse=True)
    plugs, booked = problem.usage(np.where(moves, COMPETITOR, plan.choice))
    part = replace(
        problem,
        network=replace(problem.network, spots=np.maximum(problem.network.spots - plugs, 0)),
        customers=customers.take(moves),
        list_offer=list_offer,
        offer_station=problem.offer_station[offers],
        offer_period=problem.offer_period[offers],
        booked_energy=booked,
    )
    model = build_matrix(find_candidates(part, allowed[offers]))
    chosen = np.where(plan.choice[moves] < 0, COMPETITOR, entries.searchsorted(plan.choice[moves]))
    start = model.values_of(Plan(plan.price[offers], chosen, plan.dispatch))
    values = solve_in_parts(model.program, deadline, start, _SETTINGS).values
    if values is None:
        return plan
    found, price, choice = model.plan_of(values), plan.price.copy(), plan.choice.copy()
    price[offers], choice[moves] = found.price, np.append(entries, COMPETITOR)[found.choice]
    return Plan(price, choice, found.dispatch)
