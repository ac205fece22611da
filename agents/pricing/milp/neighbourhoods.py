"""Improve a plan by solving a few related offers exactly, while the others keep their prices."""

import time
from dataclasses import replace

import numpy as np

from agents.pricing.arrays import Bools, Ints, starts_of
from agents.pricing.choice import COMPETITOR
from agents.pricing.deadline import Deadline
from agents.pricing.milp.highs import FROM_A_START, run_highs
from agents.pricing.milp.reduction import all_prices, find_candidates
from agents.pricing.milp.tight import build_matrix
from agents.pricing.problem import Plan, Problem

_SETTINGS = {**FROM_A_START, "mip_max_nodes": 100}
_SECONDS_EACH = 0.2  # what a neighbourhood should take; their size follows from it
_SAME_PERIOD = 0.15  # how often to grow by an offer that competes for the peak


class Neighbourhoods:
    def __init__(self, problem: Problem, seed: int, promising: Bools | None = None) -> None:
        """`promising` marks by [offer, price] those that the linear relaxation uses."""
        self._problem = problem
        self._random = np.random.default_rng(seed)
        self._choices = [all_prices(problem)] + ([] if promising is None else [promising])
        self._sizes = [6.0, 16.0]  # offers, for each of the `_choices`
        self._turn = 0
        self._listers = _groups(problem.list_offer, problem.offers)
        self._in_period = _groups(problem.offer_period, problem.network.periods)
        self._coupled = problem.peak_cost.any() or problem.network.supply.is_limited
        self.visited = 0  # offers, counted each time

    def improve(self, plan: Plan, deadline: Deadline) -> Plan:
        """The best plan found in the next neighbourhood."""
        began, kind = time.perf_counter(), self._turn % len(self._choices)
        free = self._region(round(self._sizes[kind]))
        allowed = self._choices[kind] & free[:, None]
        allowed[np.arange(len(free)), plan.price] = True
        found = best_within(self._problem, plan, allowed, deadline.within(10 * _SECONDS_EACH))
        growth = np.clip((_SECONDS_EACH / (time.perf_counter() - began)) ** 0.2, 0.7, 1.2)
        self._sizes[kind] = np.clip(self._sizes[kind] * growth, 3, max(3, len(free)))
        self._turn += 1
        self.visited += int(free.sum())
        return found

    def _region(self, size: int) -> Bools:
        """[offer]: a set that grows along customers' lists."""
        problem, customers, random = self._problem, self._problem.customers, self._random
        free, region = np.zeros(problem.offers, bool), []
        for attempt in range(20 * size):
            if not region or attempt > 10 * size:
                offer = int(random.integers(problem.offers))
            elif self._coupled and random.random() < _SAME_PERIOD:
                offer = self._any(self._in_period, problem.offer_period[random.choice(region)])
            else:
                u = customers.list_owner[self._any(self._listers, random.choice(region))]
                offer = problem.list_offer[random.integers(*customers.list_start[u : u + 2])]
            if not free[offer]:
                free[offer] = True
                region.append(offer)
                if len(region) == min(size, problem.offers):
                    break
        return free

    def _any(self, groups: tuple[Ints, Ints], group: int) -> int:
        members, start = groups
        return int(members[self._random.integers(start[group], start[group + 1])])


def _groups(key: Ints, count: int) -> tuple[Ints, Ints]:
    """The indices in order of their key, and where each key begins among them."""
    return np.argsort(key, kind="stable"), starts_of(np.bincount(key, minlength=count))


def best_within(problem: Problem, plan: Plan, allowed: Bools, deadline: Deadline) -> Plan:
    """Customers who list no offer with a choice of prices become bookings; HiGHS does the rest."""
    customers = problem.customers
    moves = np.zeros(len(customers), bool)
    moves[customers.list_owner[(allowed.sum(axis=1) > 1)[problem.list_offer]]] = True
    entries = np.flatnonzero(moves[customers.list_owner])
    offers, list_offer = np.unique(problem.list_offer[entries], return_inverse=True)
    plugs, booked = problem.usage(np.where(moves, COMPETITOR, plan.choice))
    part = replace(
        problem,
        network=replace(problem.network, spots=np.maximum(problem.network.spots - plugs, 0)),
        customers=customers.take(moves),
        weight=problem.weight[moves],
        list_offer=list_offer,
        offer_station=problem.offer_station[offers],
        offer_period=problem.offer_period[offers],
        booked_energy=booked,
    )
    model = build_matrix(find_candidates(part, allowed[offers]))
    chosen = np.where(plan.choice[moves] < 0, COMPETITOR, entries.searchsorted(plan.choice[moves]))
    start = model.values_of(Plan(plan.price[offers], chosen, plan.dispatch))
    values = run_highs(model.program, deadline, start, _SETTINGS).values
    if values is None:
        return plan
    found, price, choice = model.plan_of(values), plan.price.copy(), plan.choice.copy()
    price[offers], choice[moves] = found.price, np.append(entries, COMPETITOR)[found.choice]
    return Plan(price, choice, found.dispatch)
