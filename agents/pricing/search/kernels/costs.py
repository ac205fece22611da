"""What a charge costs the search: its energy, and penalties on plugs, limits and peaks.

Use beyond an edge costs a quadratic penalty, and each edge is moved by the value that its
constraint has shown so far (an augmented Lagrangian). A `wall` adds a linear penalty at the true
limits and the peaks' targets.
"""

import math
from typing import Any

from agents.pricing.core.compiled import inlined
from agents.pricing.search.kernels.state import State

SLACK = 1e-9
WALL = 1e7  # higher than any move can gain


@inlined
def _soft(before: float, after: float, edge: float, stiffness: float) -> float:
    """How much the quadratic penalty grows when a use goes from `before` to `after`."""
    was, now = max(before - edge, 0.0), max(after - edge, 0.0)
    return 0.5 * stiffness * (now - was) * (now + was)


@inlined
def _beyond(before: float, after: float, limit: float) -> float:
    """How much further past its limit that use goes."""
    return max(after - limit - SLACK, 0.0) - max(before - limit - SLACK, 0.0)


@inlined
def take_at_site(site: Any, price: float, drawn: float, flow: float) -> tuple[float, float]:
    """Change what a station's cars and battery take. Returns the more bought, and its cost."""
    before = site.drawn + site.flow
    after = before + drawn + flow
    site.drawn += drawn
    site.flow += flow
    bought = max(after - site.solar, 0.0) - max(before - site.solar, 0.0)
    # At a negative price the final dispatch will curtail the panels and buy instead.
    return bought, price * (bought if price >= 0 else max(after, 0.0) - max(before, 0.0))


@inlined
def add_load(c: Any, links: Any, rows: Any, slot: Any, amount: float) -> float:
    """Add to every row that a slot counts in, and return the penalties."""
    cost = 0.0
    for link in range(slot.first, slot.last):
        row = rows[links[link]]
        before = row.load
        row.load += amount
        cost += _soft(before, row.load, row.edge, row.stiffness)
        if c.wall > 0:
            cost += row.slope * _beyond(before, row.load, row.level)
    return cost


@inlined
def occupy(s: State, u: Any, entry: int, sign: float) -> float:
    """Add (1) or take away (-1) a customer's charge, and return the cost and the penalties."""
    cost = 0.0
    if entry >= 0:
        c, first = s.control[0], s.entries[entry].slot
        for index in range(first, first + u.duration):
            slot = s.slots[index]
            before = slot.plugs
            slot.plugs += sign
            cost += _soft(before, slot.plugs, slot.edge, c.plug_stiffness)
            if c.wall > 0:
                cost += c.wall * _beyond(before, slot.plugs, slot.spots)
            bought, money = sign * u.draw, sign * u.draw * slot.cost
            if len(s.sites):
                bought, money = take_at_site(s.sites[index], slot.cost, bought, 0.0)
            c.energy_cost += money
            cost += money + add_load(c, s.links, s.rows, slot, bought)
    return cost


@inlined
def set_walls(s: State, wall: float, at_peaks: bool) -> None:
    """Put each peak charge's wall at its target or, with `at_peaks`, at its present peak."""
    s.control[0].wall = wall
    for ceiling in s.ceilings:
        if at_peaks:
            ceiling.target = peak_of(ceiling, s.rows)
        for index in range(ceiling.first, ceiling.last):
            s.rows[index].slope = min(wall, ceiling.price)
            if not is_limit(ceiling):
                s.rows[index].level = ceiling.target


@inlined
def is_limit(ceiling: Any) -> bool:
    return ceiling.price == math.inf


@inlined
def peak_of(ceiling: Any, rows: Any) -> float:
    peak = ceiling.paid
    for index in range(ceiling.first, ceiling.last):
        peak = max(peak, rows[index].load)
    return peak


@inlined
def remember(s: State) -> None:
    """Keep the state if it is valid and the best so far."""
    c = s.control[0]
    objective = -c.energy_cost
    for slot in s.slots:
        if slot.plugs > slot.spots + 2 * SLACK:
            return
    for ceiling in s.ceilings:
        if not is_limit(ceiling):
            objective -= ceiling.price * max(peak_of(ceiling, s.rows) - ceiling.paid - SLACK, 0.0)
            continue
        for index in range(ceiling.first, ceiling.last):
            if s.rows[index].load > s.rows[index].level + 2 * SLACK:
                return
    for u in s.customers:
        objective += u.bill
    if objective > c.best:
        c.best = objective
        for offer in range(len(s.price)):
            s.best_price[offer] = s.price[offer]
        for customer in range(len(s.customers)):
            s.best_choice[customer] = s.customers[customer].choice
