"""Improve a plan by solving a few related offers exactly, while the others keep their prices."""

import time

import numpy as np

from agents.pricing.core.arrays import Bools, Ints, starts_of
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Attempt, Problem
from agents.pricing.exact.incumbent import Incumbent
from agents.pricing.milp.reduction import all_prices
from agents.pricing.milp.restricted import best_within

_PROMISING, _ALL = 0, 1  # the kinds of neighbourhood
_FIRST_SECONDS = 0.3  # what a neighbourhood should take; their size follows from it
_FRUITLESS_VISITS = 4  # to each offer, after which neighbourhoods may take twice as long
_SAME_PERIOD = 0.15  # how often to grow by an offer that competes for the peak


class Neighbourhoods:
    """Many offers with their promising prices, or fewer with all; a failure switches kinds."""

    def __init__(self, problem: Problem, seed: int, promising: Bools) -> None:
        """`promising` is by [offer, price], in the form of `all_prices`."""
        self._problem = problem
        self._random = np.random.default_rng(seed)
        self._choices = promising, all_prices(problem)
        self._sizes = [30.0, 16.0]  # offers, for each of the `_choices`
        self._seconds, self._fruitless = _FIRST_SECONDS, 0
        self._listers = _groups(problem.list_offer, problem.offers)
        self._in_period = _groups(problem.offer_period, problem.network.periods)
        self._coupled = problem.peak_cost.any() or problem.network.supply.is_limited

    def improve(self, best: Incumbent, deadline: Deadline) -> None:
        """Until the deadline, or until a neighbourhood has held every offer at every price."""
        offers, kind, failed = self._problem.offers, _PROMISING, 0
        while best.plan is not None and not (best.proven or deadline.passed):
            began, size = time.perf_counter(), min(round(self._sizes[kind]), offers)
            allowed = self._choices[kind] & self._region(size)[:, None]
            allowance = deadline.within(4 * self._seconds)
            improved = best.consider(
                Attempt(best_within(self._problem, best.plan, allowed, allowance))
            )
            if kind == _ALL and size == offers:
                return
            self._resize(kind, time.perf_counter() - began, size, improved)
            failed = 0 if improved else failed + size * (kind == _PROMISING)
            if not improved:  # once the promising prices have failed everywhere, leave them
                kind = _PROMISING if kind == _ALL and failed < offers else _ALL

    def _resize(self, kind: int, seconds: float, size: int, improved: bool) -> None:
        offers = self._problem.offers
        self._fruitless = 0 if improved else self._fruitless + size
        if self._fruitless > _FRUITLESS_VISITS * offers:
            self._seconds, self._fruitless = 2 * self._seconds, 0
        growth = np.clip((self._seconds / seconds) ** 0.3, 0.7, 1.5)
        self._sizes[kind] = max(3.0, min(self._sizes[kind] * growth, offers))

    def _region(self, size: int) -> Bools:
        """[offer]: a set that grows along customers' lists."""
        problem, customers, random = self._problem, self._problem.customers, self._random
        free = np.zeros(problem.offers, bool)
        region: list[int] = []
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
                if len(region) == size:
                    break
        return free

    def _any(self, groups: tuple[Ints, Ints], group: int | np.integer) -> int:
        members, start = groups
        return int(members[self._random.integers(start[group], start[group + 1])])


def _groups(key: Ints, count: int) -> tuple[Ints, Ints]:
    """The indices in order of their key, and where each key begins among them."""
    return np.argsort(key, kind="stable"), starts_of(np.bincount(key, minlength=count))
