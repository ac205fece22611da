"""What a charge costs the search: its energy, and penalties on plugs, limits and the peak.

Use beyond an edge costs a quadratic penalty, and each edge is moved by the value that its
constraint has shown so far (an augmented Lagrangian). A `wall` adds a linear penalty at the true
limits, and k for load above a period's `peak`.
"""

from typing import Any

from agents.pricing.core.compiled import inlined
from agents.pricing.search.state import State

SLACK = 1e-7  # below the verifier's tolerance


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
def _buy(s: State, period: int, amount: float) -> float:
    """Add to a period's load, and return the penalty for it."""
    c, p = s.control[0], s.periods[period]
    before = p.bought
    p.bought += amount
    cost = _soft(before, p.bought, p.edge, c.load_stiffness)
    if c.wall > 0:
        cost += s.billings[p.billing].k * _beyond(before, p.bought, p.peak)
        cost += c.wall / c.draw * _beyond(before, p.bought, p.limit)
    return cost


@inlined
def draw_at_site(s: State, slot: int, period: int, drawn: float, flow: float) -> float:
    """Change what a station's cars and battery take, and return the cost and the penalties."""
    c, site, price = s.control[0], s.sites[slot], s.periods[period].cost
    before = s.slots[slot].drawn + site.flow
    after = before + drawn + flow
    s.slots[slot].drawn += drawn
    site.flow += flow
    was, now = max(before - site.solar, 0.0), max(after - site.solar, 0.0)
    # At a negative price the final dispatch will curtail the panels and buy instead.
    cost = price * (now - was if price >= 0 else max(after, 0.0) - max(before, 0.0))
    cost += _soft(was, now, site.edge, 4 * c.load_stiffness)
    cost += c.wall / c.draw * _beyond(was, now, site.limit)
    return cost + _buy(s, period, now - was)


@inlined
def occupy(s: State, u: Any, entry: int, sign: float) -> float:
    """Add (1) or take away (-1) a customer's charge, and return the cost and the penalties."""
    cost = 0.0
    if entry >= 0:
        c, e = s.control[0], s.entries[entry]
        for step in range(u.duration):
            slot, period = s.slots[e.slot + step], e.period + step
            before = slot.plugs
            slot.plugs += sign * u.weight
            cost += _soft(before, slot.plugs, slot.edge, c.plug_stiffness)
            if c.wall > 0:
                cost += c.wall * _beyond(before, slot.plugs, slot.spots)
            if c.has_sites:
                cost += draw_at_site(s, e.slot + step, period, sign * u.draw, 0.0)
            else:
                cost += sign * u.draw * s.periods[period].cost + _buy(s, period, sign * u.draw)
    return cost
