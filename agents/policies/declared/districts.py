"""Cut a large period's customers into districts that can be priced at the same time."""

import numpy as np

from agents.pricing.core.arrays import Ints
from agents.pricing.core.problem import Problem

DISTRICT_CUSTOMERS = 250  # at least
MOST_DISTRICTS = 16

Phase = list[Ints]  # the customers of each district; no two districts touch the same station


def phases_of(problem: Problem, customers: Ints) -> list[Phase] | None:
    """The districts, those across their borders, and the rest. None for a small problem.

    The cut depends on the problem alone, so that the number of threads changes no result.
    """
    pairs = len(customers) // (2 * DISTRICT_CUSTOMERS)
    if not pairs:
        return None
    districts = min(1 << pairs.bit_length(), MOST_DISTRICTS)
    low, high = (edge[customers] for edge in _reach(problem))
    order = np.argsort(low, kind="stable")
    customers, low, high = customers[order], low[order], high[order]
    halves = low[np.arange(1, 2 * districts) * len(low) // (2 * districts)]
    phases = []
    for cuts in (halves[1::2], halves[::2], halves[:0]):
        district = cuts.searchsorted(low, "right")
        inside = district == cuts.searchsorted(high, "right")
        members = (customers[inside & (district == each)] for each in range(len(cuts) + 1))
        phases.append([each for each in members if len(each)])
        customers, low, high = customers[~inside], low[~inside], high[~inside]
    return [phase for phase in phases if phase]


def _reach(problem: Problem) -> tuple[Ints, Ints]:
    """[customer]: the first and the last station that a move at them can touch, along a line.

    A move changes the customer's offers, and all who list those may go anywhere on their lists.
    """
    listed, offer = problem.customers, problem.list_offer
    place, owner = _along_a_line(problem)[listed.list_station], listed.list_owner
    edges = []
    for extreme, start in ((np.minimum, len(problem.network.stations)), (np.maximum, -1)):
        of_customer, of_offer = np.full(len(listed), start), np.full(problem.offers, start)
        extreme.at(of_customer, owner, place)
        extreme.at(of_offer, offer, of_customer[owner])
        extreme.at(of_customer, owner, of_offer[offer])
        edges.append(of_customer)
    return edges[0], edges[1]


def _along_a_line(problem: Problem) -> Ints:
    """[station]: its place in an order that keeps those on one list close together."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    listed, stations = problem.customers, len(problem.network.stations)
    first = listed.list_station[listed.list_start[listed.list_owner]]
    links = csr_array((np.ones(len(first)), (first, listed.list_station)), (stations, stations))
    return np.argsort(reverse_cuthill_mckee(links))
