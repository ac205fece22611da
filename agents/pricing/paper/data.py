"""A problem as the sets and coefficients that the paper's formulations are written in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.errors import InputError
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Problem

MAX_PURCHASES = 1_000_000
_LARGEST_PLAIN_COST = 10_000  # times a solver's tolerance, still far below a difference of 1

Key = tuple[int, int, int]  # customer, rank, price
Slot = tuple[int, int]  # station, period
_Costs = tuple[list[list[int]], int]  # a customer's costs by entry and price, and their budget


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
    """A customer. Their costs and budget are whole numbers, so no tolerance blurs a near tie.

    Small whole money, as in the paper, is kept as it is. Otherwise each amount is replaced by its
    place in order, from 1: a choice depends only on how the amounts compare. The places come from
    exact arithmetic, and express the rank rule as well as the cost rule.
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
    """A problem as the sets and coefficients that a formulation is written in.

    Args:
        problem: From `instance.problem(k)`. It may have no battery or solar panels.
        deadline: Once it passes, building this or a model from it raises TimeoutError.

    Attributes:
        problem: The problem, with its `peak_charges`; `X[c]` is the peak of number `c`, in kW.
        network: Its stations, `spots`, `menu` and `slot_cost` (money per kWh).
        offers: The first index of `theta`: the things that have a price.
        prices: Its second index: places on the menu, and then `closing` if slots may close.
        closing: The index of the closing price.
        buyers: One for each customer, with `index`, `purchases`, `budget`, `energy` (kWh), `plugs`
            and `duration` (periods). A purchase has `key`, `offer`, `price` and `cost`. Costs and
            budgets are whole numbers that compare as the customer's real ones do.
    """

    def __init__(self, problem: Problem, deadline: Deadline | None = None) -> None:
        self.problem, self.network = problem, problem.network
        self.deadline = deadline or Deadline()
        self.offers = range(problem.offers)
        self.closing = len(self.network.menu)
        self.prices = range(self.closing + self.network.closure)
        _require_supported(problem, len(self.prices))
        self._plain_prices = _plain_prices(problem)
        self.buyers = [self._buyer(u) for u in range(len(problem.customers))]

    def check_time(self) -> None:
        """Raise TimeoutError if the deadline has passed."""
        if self.deadline.passed:
            raise TimeoutError

    def purchases(self) -> Iterator[tuple[Buyer, Purchase]]:
        """Each buyer with each of their purchases, in the order of `keys`."""
        return ((buyer, purchase) for buyer in self.buyers for purchase in buyer.purchases)

    @cached_property
    def keys(self) -> list[Key]:
        """The indices of `y`: customer, rank and price."""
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
        """The purchases whose charge would draw power in each period."""
        sales: dict[int, list[tuple[Buyer, Key]]] = defaultdict(list)
        for (_, t), in_slot in self.sales.items():
            sales[t] += in_slot
        return dict(sorted(sales.items()))

    @property
    def unit_charges(self) -> bool:
        """Whether everyone wants one unit of energy in one period, as in the paper."""
        return all(buyer.energy == buyer.duration == 1 for buyer in self.buyers)

    def _buyer(self, u: int) -> Buyer:
        self.check_time()
        problem, customers = self.problem, self.problem.customers
        entries = range(*customers.list_start[u : u + 2].tolist())
        costs, budget = (self._money if self._plain_prices else self._places)(u, entries)
        purchases = []
        for entry, row in zip(entries, costs, strict=True):
            rank, offer = int(customers.list_rank[entry]), int(problem.list_offer[entry])
            purchases += [Purchase((u, rank, p), entry, offer, p, row[p]) for p in self.prices]
        energy = float(customers.energy[u])
        return Buyer(u, purchases, budget, 1.0, energy, int(customers.duration[u]))

    def _money(self, u: int, entries: range) -> _Costs:
        customers = self.problem.customers
        energy, step = int(customers.energy[u]), int(customers.inconvenience[u])
        ranks = customers.list_rank[entries.start : entries.stop].tolist()
        costs = [[price * energy + rank * step for price in self._plain_prices] for rank in ranks]
        return costs, int(customers.budget[u])

    def _places(self, _: int, entries: range) -> _Costs:
        utilities = self.problem.utility[entries.start : entries.stop].tolist()
        order = sorted({0}.union(*utilities), reverse=True)
        place = {utility: n for n, utility in enumerate(order, start=1)}
        return [[*(place[utility] for utility in row), len(order) + 1] for row in utilities], place[
            0
        ]


def _plain_prices(problem: Problem) -> list[int]:
    """The menu and the closing price if every cost is small, whole and above 0; else nothing."""
    menu, customers = problem.network.menu, problem.customers
    amounts = (menu, customers.energy, customers.budget, customers.inconvenience)
    if problem.network.choice_rule != "cost" or menu[0] <= 0 or any((x % 1).any() for x in amounts):
        return []
    closing = (customers.budget // customers.energy).max(initial=menu[-1]) + 1
    detour = customers.inconvenience.max(initial=0) * customers.list_rank.max(initial=0)
    if closing * customers.energy.max(initial=1) + detour > _LARGEST_PLAIN_COST:
        return []
    return [int(price) for price in (*menu, closing)]


def _require_supported(problem: Problem, prices: int) -> None:
    supply = problem.network.supply
    if supply.needs_dispatch:
        equipped = supply.solar.any(axis=1) | (supply.battery_energy > 0)
        station = problem.network.stations[int(np.argmax(equipped))]
        raise InputError(
            f"station {station!r} has a battery or solar panels, which the paper's formulations "
            "(sl, kkt-bigm, kkt-sos1, bilevel) and their variants do not cover. "
            "Use the method exact or search."
        )
    customers = problem.customers
    size = int(customers.duration @ customers.list_length) * prices
    if len(customers.list_rank) * prices > MAX_PURCHASES or size > 50 * MAX_PURCHASES:
        raise InputError(
            f"{len(customers.list_rank):,} listed slots at {prices:,} prices, which cover "
            f"{size:,} periods of charging, are too many for the paper's formulations (at most "
            f"{MAX_PURCHASES:,} pairs and {50 * MAX_PURCHASES:,} periods). Use the method search."
        )
