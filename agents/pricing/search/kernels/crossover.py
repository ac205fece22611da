"""Take up a plan, and then from a second plan each region in which that does better.

Regions share no customer and no scarce slot, so any mix of them keeps choices and plugs valid.
"""

from typing import Any

from agents.pricing.core.compiled import compiled, inlined
from agents.pricing.search.kernels.costs import SLACK, WALL, remember, set_walls
from agents.pricing.search.kernels.moves import seat, utility_of
from agents.pricing.search.kernels.state import State


@compiled
def take_up(s: State, choice: Any) -> None:
    """Seat every customer as they choose at the current prices."""
    for customer in range(len(s.customers)):
        u = s.customers[customer]
        seat(s, u, choice[customer])
        u.utility = utility_of(s, u.choice) if u.choice >= 0 else 0
    remember(s)


@compiled
def cross(s: State, price: Any, choice: Any, nodes: Any) -> None:
    """Swap each region of the other plan in, and back out unless that gains."""
    _find_regions(s, price, choice, nodes)
    set_walls(s, WALL, True)
    for _ in range(2):  # one region can make room under a peak for another
        for root in range(len(s.customers) + len(s.offers)):
            if nodes[root].parent == root:
                for attempt in range(2):
                    if _swap(s, price, choice, nodes, root) > SLACK and attempt == 0:
                        nodes[root].parent = -1
                        break
    remember(s)


@inlined
def _swap(s: State, price: Any, choice: Any, nodes: Any, root: int) -> float:
    gain, node, first_offer = 0.0, root, len(s.customers)
    for seating in (False, True):  # all prices first, as the bills follow them
        while True:
            offer = node - first_offer
            if seating and offer < 0:
                entry, choice[node] = choice[node], s.customers[node].choice
                gain += seat(s, s.customers[node], entry)
            elif not seating and 0 <= offer < len(price):
                price[offer], s.price[offer] = s.price[offer], price[offer]
            node = nodes[node].next
            if node == root:
                break
    return gain


@inlined
def _find_regions(s: State, price: Any, choice: Any, nodes: Any) -> None:
    first_offer = len(s.customers)
    first_slot = first_offer + len(s.offers)
    for index in range(len(nodes)):
        nodes[index].parent, nodes[index].next, nodes[index].joining = index, index, 0.0
    for customer in range(len(s.customers)):
        u, other = s.customers[customer], choice[customer]
        least = min(u.utility, s.utility[other, price[s.entries[other].offer]] if other >= 0 else 0)
        # An entry ties its customer to its offer unless it is out of the running at both prices.
        for entry in range(u.first, u.last):
            offer = s.entries[entry].offer
            if price[offer] != s.price[offer]:
                utility = s.utility[entry, min(price[offer], s.price[offer])]
                if utility > least or entry == u.choice or entry == other:
                    _join(nodes, customer, first_offer + offer)
        if other >= 0 and other != u.choice:
            for step in range(u.duration):
                nodes[first_slot + s.entries[other].slot + step].joining += 1
    # A slot ties together those who come and go, unless it has room for all of them.
    for customer in range(len(s.customers)):
        u = s.customers[customer]
        for entry in (u.choice, choice[customer]):
            if entry >= 0 and u.choice != choice[customer]:
                for slot in range(s.entries[entry].slot, s.entries[entry].slot + u.duration):
                    wanted = s.slots[slot].plugs + nodes[first_slot + slot].joining
                    if wanted > s.slots[slot].spots + SLACK:
                        _join(nodes, customer, first_slot + slot)


@inlined
def _join(nodes: Any, one: int, other: int) -> None:
    one, other = _root(nodes, one), _root(nodes, other)
    if one != other:
        nodes[max(one, other)].parent = min(one, other)
        nodes[one].next, nodes[other].next = nodes[other].next, nodes[one].next


@inlined
def _root(nodes: Any, node: int) -> int:
    while nodes[node].parent != node:
        nodes[node].parent = nodes[nodes[node].parent].parent
        node = nodes[node].parent
    return node
