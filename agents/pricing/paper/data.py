"""A problem as the sets and coefficients that the paper's formulations are written in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.errors import InputError
from agents.pricing.deadline import Deadline
from agents.pricing.problem import Problem

MAX_PURCHASES = 1_000_000

Key = tuple[int, int, int]  # customer, rank, price
Slot = tuple[int, int]  # station, period


class OutOfTime(Exception):
    """The time limit passed while a model was being built."""


@dataclass(frozen=True, slots=True)
class Purchase:
    """One `y[u, rank, p]`: a customer buys one entry of their list at one price."""

    key: Key
    entry: int
    offer: int
    price: int  # an index into the menu; the closing price comes after its end
    cost: int


@dataclass(frozen=True, slots=True)
class Buyer:
    """A customer, with their costs and budget replaced by their places in order, from 1.

    A choice depends only on how those numbers compare. The places come from exact arithmetic, so
    equal costs stay equal, and unequal ones differ by at least 1, which no solver's tolerance
    blurs. They express the rank rule as well as the cost rule.
    """

    index: int
    purchases: list[Purchase]
    budget: int
    plugs: float
    energy: float
    duration: int

    @property
    def cheapest(self) -> int:
        return min([self.budget, *(purchase.cost for purchase in self.purchases)])


class Data:
    def __init__(self, problem: Problem, deadline: Deadline | None = None) -> None:
        self.problem, self.network = problem, problem.network
        self.deadline = deadline or Deadline()
        self.offers = range(problem.offers)
        self.closing = len(self.network.menu)
        self.prices = range(self.closing + self.network.closure)
        _require_supported(problem, len(self.prices))
        self.buyers = [self._buyer(u) for u in range(len(problem.customers))]

    def check_time(self) -> None:
        if self.deadline.passed:
            raise OutOfTime

    def purchases(self) -> Iterator[tuple[Buyer, Purchase]]:
        return ((buyer, purchase) for buyer in self.buyers for purchase in buyer.purchases)

    @cached_property
    def keys(self) -> list[Key]:
        return [purchase.key for _, purchase in self.purchases()]

    @cached_property
    def sales(self) -> dict[Slot, list[tuple[Buyer, Key]]]:
        """The purchases whose charge would hold a plug in each slot."""
        station, start = self.problem.offer_station.tolist(), self.problem.offer_period.tolist()
        sales = defaultdict(list)
        for buyer, purchase in self.purchases():
            self.check_time()
            s, first = station[purchase.offer], start[purchase.offer]
            for t in range(first, first + buyer.duration):
                sales[s, t].append((buyer, purchase.key))
        return dict(sorted(sales.items()))

    @cached_property
    def sales_in_period(self) -> dict[int, list[tuple[Buyer, Key]]]:
        sales = defaultdict(list)
        for (_, t), in_slot in self.sales.items():
            sales[t] += in_slot
        return dict(sorted(sales.items()))

    @property
    def unit_charges(self) -> bool:
        return all(buyer.energy == buyer.duration == 1 for buyer in self.buyers)

    def _buyer(self, u: int) -> Buyer:
        self.check_time()
        problem, customers = self.problem, self.problem.customers
        first, end = customers.list_start[u : u + 2].tolist()
        appeals = problem.appeal[first:end].tolist()
        order = sorted({0}.union(*appeals), reverse=True)
        place = {appeal: n for n, appeal in enumerate(order, start=1)}
        purchases = []
        for entry, row in enumerate(appeals, start=first):
            rank, offer = int(customers.list_rank[entry]), int(problem.list_offer[entry])
            costs = [*(place[appeal] for appeal in row), len(order) + 1]
            purchases += [Purchase((u, rank, p), entry, offer, p, costs[p]) for p in self.prices]
        weight = float(problem.weight[u])
        energy = weight * float(customers.energy[u])
        return Buyer(u, purchases, place[0], weight, energy, int(customers.duration[u]))


def _require_supported(problem: Problem, prices: int) -> None:
    supply = problem.network.supply
    if supply.needs_dispatch:
        equipped = supply.solar.any(axis=1) | (supply.battery_energy > 0)
        station = problem.network.stations[int(np.argmax(equipped))]
        raise InputError(
            f"station {station!r} has a battery or solar panels, which the paper's formulations "
            "(sl, kkt-bigm, kkt-sos1, bilevel) do not cover. Use the method exact or search."
        )
    customers = problem.customers
    size = int(customers.duration @ customers.list_length) * prices
    if len(customers.list_rank) * prices > MAX_PURCHASES or size > 50 * MAX_PURCHASES:
        raise InputError(
            f"{len(customers.list_rank):,} listed slots at {prices:,} prices, which cover "
            f"{size:,} periods of charging, are too many for the paper's formulations (at most "
            f"{MAX_PURCHASES:,} pairs and {50 * MAX_PURCHASES:,} periods). Use the method search."
        )
