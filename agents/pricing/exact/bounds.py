"""Upper bounds on the objective that trust no solver, and hold whenever they are stopped."""

from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Problem
from agents.pricing.milp.highs import approach_relaxation
from agents.pricing.milp.program import Program
from agents.pricing.milp.supply_rows import equipped_stations, most_flow


def budget_bound(problem: Problem) -> float:
    """Every customer pays the most that they can, in their cheapest slot, and plugs are free."""
    network, customers = problem.network, problem.customers
    owner, equipped = customers.list_owner, equipped_stations(network)
    # Panels and batteries may make energy free, but earn only where its price is negative.
    cost = np.where(equipped[:, None], np.minimum(network.slot_cost, 0), network.slot_cost)
    so_far = np.pad(np.cumsum(cost, axis=1), ((0, 0), (1, 0)))
    station = customers.list_station
    total = so_far[station, customers.list_end] - so_far[station, customers.list_period]
    affordable = np.count_nonzero(problem.utility >= 0, axis=1)
    margin = network.menu[affordable - 1] - total / customers.duration[owner]
    best = np.zeros(len(customers))
    np.maximum.at(best, owner, np.where(affordable > 0, margin, 0))

    booked = (problem.booked_energy * cost).sum()
    stored = most_flow(network) @ np.minimum(cost, 0).sum(axis=1)
    paid = problem.peak_cost @ problem.peak_paid
    return float(best @ customers.energy - booked - stored - paid)


@dataclass(frozen=True, eq=False)
class Relaxation:
    bound: float
    values: Floats  # [column], near an optimum of the linear relaxation


def relax(program: Program, deadline: Deadline) -> Relaxation:
    """Any prices on the rows give a Lagrangian bound, so it holds however early HiGHS stops."""
    values, prices = approach_relaxation(program, deadline)
    limit = np.where(prices > 0, program.row_upper, program.row_lower)
    binds = np.isfinite(limit) & np.isfinite(prices)
    prices = np.where(binds, prices, 0)
    gain = program.gain - prices @ program.matrix
    columns = gain @ np.where(gain > 0, program.upper, program.lower)
    return Relaxation(float(program.offset + columns + prices[binds] @ limit[binds]), values)
