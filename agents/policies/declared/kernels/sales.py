"""The customers present, their prices and choices, and what each sale costs the provider."""

from typing import Any, NamedTuple

from agents.policies.declared.kernels.layout import (
    SLACK,
    Capacity,
    Worths,
    groups_of,
    interpolated,
    record,
    room_under,
)
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.compiled import inlined

# `utility` and `bill` are those of the current `choice`.
BUYER = record(i8="utility", f8="bill energy draw", i4="first last duration choice")
# `dearest` is the highest price that they can afford, and `cost` a guess for settling ties.
LISTING = record(f8="cost", i4="customer offer station period dearest")
OFFER = record(i4="first last price")
USE = record(f8="drawn", i8="plugs")
# The energy `bought` counts against caps. What is `claimed` is lost to later customers.
LOAD_USE = record(f8="bought claimed")
CHANGE = record(i8="utility", f8="bill", i4="customer choice")
# Each plug too many costs a `wall`, as does each typical `draw` over a limit.
CONTROL = record(
    i8="random",
    f8="wall draw objective",
    i4="changes repriced highest periods overloaded",
)
MOST_REPRICED = 12


class Sales(NamedTuple):
    """The price after the menu's last means closed."""

    control: Any
    menu: Floats
    utility: Ints  # [entry, price]
    customers: Any
    entries: Any
    offers: Any
    listers: Any  # entries by offer
    use: Any  # [station, period]
    load_use: Any  # [group, period]
    excess: Floats  # [charge], by how much its planned peak is exceeded
    crowding: Floats  # [group], how many times a change of load counts
    changes: Any  # the undo log of choices
    repriced: Any  # the undo log of prices: [move, (offer, old price)]
    capacity: Capacity
    ahead: Worths
    raising: Floats  # [charge, excess / cell], its net cost


@inlined
def occupy(s: Sales, u: Any, entry: int, sign: int) -> float:
    """Add (1) or take away (-1) a customer's charge, and return the cost."""
    if entry < 0:
        return 0.0
    capacity, station, start = s.capacity, s.entries[entry].station, s.entries[entry].period
    cost = 0.0
    for t in range(start, start + u.duration):
        slot, use = capacity.slots[station, t], s.use[station, t]
        left = slot.free - use.plugs - (sign > 0)
        if left < 0:
            cost += sign * s.control[0].wall
            left = 0
        cost += sign * s.ahead.plugs[station, t, left if slot.batch == 1 else left // slot.batch]
        use.plugs += sign
        before, after = use.drawn, use.drawn + sign * u.draw
        use.drawn = after
        paid_for = bought = claimed = sign * u.draw
        if slot.spare > 0:
            paid_for = _growth(before, after, slot.costless)
            bought = _growth(before, after, slot.spare)
            claimed = _growth(before, after, slot.unclaimed)
        cost += slot.cost * paid_for
        for member in groups_of(capacity, station):
            cost += _load(s, capacity.membership[member], t, bought, claimed)
    return cost


@inlined
def _growth(before: float, after: float, edge: float) -> float:
    """How much further past an edge a use goes."""
    return max(after - edge, 0.0) - max(before - edge, 0.0)


@inlined
def _load(s: Sales, g: int, t: int, bought: float, claimed: float) -> float:
    load, use, group = s.capacity.loads[g, t], s.load_use[g, t], s.capacity.groups[g]
    crowding, worth = s.crowding[g], s.ahead.loads[g, t]
    room, per_cell = room_under(load, load.cap) - use.claimed, 1 / group.cell
    cost = _worth(worth, group, room * per_cell)
    cost -= _worth(worth, group, (room - crowding * claimed) * per_cell)
    before, after = use.bought, use.bought + crowding * bought
    use.claimed += crowding * claimed
    use.bought = after
    if max(before, after) > load.cap - load.base + SLACK:
        control = s.control[0]
        over = _growth(before, after, load.limit - load.base + SLACK)
        cost += control.wall * over / control.draw + _raise_peaks(s, g, t)
    return cost / crowding


@inlined
def _worth(worth: Floats, group: Any, cells: float) -> float:
    """Room that only a higher peak gives is as dear as the last under the planned one."""
    return interpolated(worth, group.cells, cells) if cells >= 0 else cells * worth[1]


@inlined
def _raise_peaks(s: Sales, g: int, t: int) -> float:
    """Find the excess again for each charge of this group and period, and return the cost."""
    capacity, group, cost = s.capacity, s.capacity.groups[g], 0.0
    for c in range(group.first_charge, group.last_charge):
        if capacity.covers[c, t]:
            charge, excess = capacity.charges[c], 0.0
            for each in range(s.control[0].periods):
                if capacity.covers[c, each]:
                    load = capacity.loads[g, each].base + s.load_use[g, each].bought
                    excess = max(excess, load - charge.level - SLACK)
            if excess != s.excess[c]:
                cost += _raising_cost(s, c, excess) - _raising_cost(s, c, s.excess[c])
                s.excess[c] = excess
    return cost


@inlined
def _raising_cost(s: Sales, c: int, excess: float) -> float:
    charge = s.capacity.charges[c]
    group = s.capacity.groups[charge.group]
    beyond = max(excess - group.cells * group.cell, 0.0)
    return interpolated(s.raising[c], group.cells, excess / group.cell) + charge.price * beyond


@inlined
def is_overloading(s: Sales, u: Any) -> bool:
    """Whether a customer's charge is in a slot that is overfull, or under a broken limit."""
    if u.choice < 0:
        return False
    capacity, station, start = s.capacity, s.entries[u.choice].station, s.entries[u.choice].period
    for t in range(start, start + u.duration):
        if s.use[station, t].plugs > capacity.slots[station, t].free:
            return True
        if s.use[station, t].drawn > capacity.slots[station, t].spare + SLACK:
            for member in groups_of(capacity, station):
                g = capacity.membership[member]
                load = capacity.loads[g, t]
                if load.base + s.load_use[g, t].bought > load.limit + 2 * SLACK:
                    return True
    return False
