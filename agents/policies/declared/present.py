"""DPEV_k for the customers present, with the worth of plugs and load among its costs."""

import math
from functools import lru_cache

import numpy as np

from agents.policies.declared.districts import Phase, phases_of
from agents.policies.declared.kernels import sales
from agents.policies.declared.kernels.layout import COST, HIGH, LOAD_DUAL, PLUG, SLACK
from agents.policies.declared.kernels.pricing import NOBODY, REPAIR, SEAT, anneal
from agents.policies.declared.valuation import Valuation
from agents.pricing.core.arrays import Floats, Ints, starts_of
from agents.pricing.core.problem import CLOSED, Plan, Problem
from agents.pricing.core.threads import in_threads

SWEEPS = 50  # at effort 1
MOST_VISITS = 8  # moves at one customer in a sweep
STAGES = 6  # of a large problem's schedule, between which its districts learn of each other
# In typical margins of a sale, from the first sweep to the last.
TEMPERATURES, WALLS = (0.2, 0.025), (0.35, 2.0)
FIRM_WALL = 1e6


class PresentCustomers:
    def __init__(self, problem: Problem, valuation: Valuation, seed: int) -> None:
        self._problem, self._seed = problem, seed
        self.sales = state = _lay_out(problem, valuation)
        entries = state.entries[state.entries["dearest"] >= 0]
        self._movers = np.flatnonzero(np.bincount(entries["customer"]))
        listers = np.bincount(entries["offer"])[entries["offer"]]
        self._visits = np.minimum(
            np.ceil(np.bincount(entries["customer"], listers) / 2), MOST_VISITS
        ).astype(np.int64)
        self._ties = np.full(len(state.customers), NOBODY)
        cost = valuation.capacity.slots["cost"][entries["station"], entries["period"]]
        energy = state.customers["energy"][entries["customer"]]
        # Not `@`: BLAS rounds long sums by its number of threads, and then keeps a core busy.
        margins = (np.abs(state.menu[entries["dearest"]] - cost) * energy).sum()
        self._margin = float(margins) / max(len(entries), 1) or 1.0
        state.control["random"] = _random_bits(seed, 0)

    def solve(self, effort: float, threads: int) -> Plan | None:
        """None if no prices were found that keep the plugs and limits."""
        cooling, ending = (self._margin * rows for rows in _schedule(effort))
        self._row(SEAT, cooling[0, 1])
        phases = phases_of(self._problem, self._movers)
        if phases is None:
            anneal(self.sales, self._visited(self._movers), cooling, self._ties)
        else:
            for stage, rows in enumerate(np.array_split(cooling, min(STAGES, len(cooling)))):
                for number, phase in enumerate(phases):
                    self._side_by_side(phase, rows, stage * len(phases) + number, threads)
        self._row(REPAIR, ending[0, 1])
        anneal(self.sales, self._visited(self._movers), ending, self._ties)
        self._row(REPAIR, ending[0, 1])
        if self.sales.control["overloaded"][0]:
            return None
        price = self.sales.offers["price"].astype(np.int64)
        price[price == len(self.sales.menu) - 1] = CLOSED
        return Plan(price, self.sales.customers["choice"].astype(np.int64))

    def worth_of(self, plan: Plan) -> float:
        """A valid plan's revenue less its costs and the worths that it uses up. Call it once."""
        state = self.sales
        state.offers["price"] = np.where(plan.price == CLOSED, len(state.menu) - 1, plan.price)
        self._ties = plan.choice
        self._row(SEAT, FIRM_WALL * self._margin)
        return float(state.control["objective"][0])

    def _visited(self, customers: Ints) -> Ints:
        """Each several times in a row, and more often the more others list their offers."""
        return customers.repeat(self._visits[customers])

    def _row(self, kind: float, wall: float) -> None:
        anneal(self.sales, self._movers, np.array([[kind, wall]]), self._ties)

    def _side_by_side(self, phase: Phase, rows: Floats, number: int, threads: int) -> None:
        """Each district takes the others to change a shared load as it does itself."""
        state, capacity = self.sales, self.sales.capacity
        sizes = np.bincount(capacity.membership, minlength=len(capacity.groups))
        crowding = np.maximum(len(phase) * sizes / len(capacity.slots), 1.0)

        def cool(district: int) -> np.ndarray:
            private = ("control", "load_use", "excess", "changes", "repriced")
            own = state._replace(**{name: getattr(state, name).copy() for name in private})
            own.control["random"] = _random_bits(self._seed, 1 + 64 * number + district)
            movers = self._visited(phase[district])
            anneal(own._replace(crowding=crowding), movers, rows, self._ties)
            return own.load_use

        uses = in_threads(cool, range(len(phase)), threads)
        for field in ("bought", "claimed"):
            change = sum(use[field] - state.load_use[field] for use in uses)
            state.load_use[field] += change / crowding[:, None]
        load = (capacity.loads["base"] + state.load_use["bought"])[capacity.charges["group"]]
        peak = (load * capacity.covers).max(axis=1, initial=0)
        state.excess[:] = np.maximum(peak - capacity.charges["level"] - SLACK, 0)


def _random_bits(seed: int, stream: int) -> int:
    """Well mixed however small the numbers are."""
    return pow(0x5DEECE66D, (seed << 20) + stream + 3, 2**63 - 25)


@lru_cache(maxsize=8)
def _schedule(effort: float) -> tuple[Floats, Floats]:
    """Rows of (temperature, wall): to cool, and to descend among valid prices afterwards."""
    sweeps = max(math.ceil(effort * SWEEPS), 3)
    first, last = zip(TEMPERATURES, WALLS, strict=True)
    cooling = np.geomspace(first, last, sweeps)
    return np.ascontiguousarray(cooling), np.tile((1e-9, FIRM_WALL), (2 + sweeps // 30, 1))


def _lay_out(problem: Problem, valuation: Valuation) -> sales.Sales:
    """With every offer at its highest price, and nobody buying."""
    network, listed, capacity = problem.network, problem.customers, valuation.capacity
    customers = np.zeros(len(listed), sales.BUYER)
    customers["first"], customers["last"] = listed.list_start[:-1], listed.list_start[1:]
    customers["duration"], customers["choice"] = listed.duration, -1
    customers["energy"], customers["draw"] = listed.energy, listed.energy / listed.duration

    utility = np.full((len(problem.list_offer), len(network.menu) + 1), -1, np.int64)
    utility[:, :-1] = problem.utility
    entries = np.zeros(len(utility), sales.LISTING)
    entries["customer"], entries["offer"] = listed.list_owner, problem.list_offer
    entries["station"], entries["period"] = listed.list_station, listed.list_period
    entries["dearest"] = (utility >= 0).sum(axis=1) - 1
    entries["cost"] = _cost_at_duals(valuation, problem, customers["draw"])

    offers, highest = np.zeros(problem.offers, sales.OFFER), len(network.menu) - 1 + network.closure
    listers = np.bincount(problem.list_offer, minlength=problem.offers)
    bounds: Ints = starts_of(listers)
    offers["first"], offers["last"], offers["price"] = bounds[:-1], bounds[1:], highest
    control = np.zeros(1, sales.CONTROL)
    control["highest"], control["periods"] = highest, listed.list_end.max(initial=0)
    control["draw"] = customers["draw"].sum() / max(len(listed), 1) or 1.0
    return sales.Sales(
        control,
        np.append(network.menu, 0.0),
        utility,
        customers,
        entries,
        offers,
        np.argsort(problem.list_offer, kind="stable"),
        np.zeros(capacity.slots.shape, sales.USE),
        np.zeros(capacity.loads.shape, sales.LOAD_USE),
        np.zeros(len(capacity.charges)),
        np.ones(len(capacity.groups)),
        np.zeros(sales.MOST_REPRICED * int(listers.max(initial=0)) + 2, sales.CHANGE),
        np.zeros((sales.MOST_REPRICED, 2), np.int32),
        capacity,
        valuation.ahead,
        valuation.raising,
    )


def _cost_at_duals(valuation: Valuation, problem: Problem, draw: Floats) -> Floats:
    listed, sums = problem.customers, valuation.duals.sums
    own = sums[listed.list_station, listed.list_end] - sums[listed.list_station, listed.list_period]
    per_unit = own[:, COST] + own[:, LOAD_DUAL + HIGH]
    return np.asarray(own[:, PLUG + HIGH] + draw[listed.list_owner] * per_unit)
