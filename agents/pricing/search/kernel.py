"""The compiled moves of the search. They share a file because numba's cache requires it.

Plugs, limits and the peak are soft: use beyond an edge costs a quadratic penalty, and each edge
is moved by the value that its constraint has shown so far (an augmented Lagrangian). A `wall`
adds a linear penalty at the true limits, and k for load above a period's `peak`.
"""

import math
from typing import Any

import numpy as np

from agents.pricing.compiled import compiled, inlined
from agents.pricing.search.state import MOST_REPRICED, State

SLACK = 1e-7  # below the verifier's tolerance


@inlined
def _random(s: State) -> float:
    """Uniform on [0, 1), from a 64-bit linear congruential generator's high bits."""
    c = s.control[0]
    c.random = c.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(c.random >> np.uint64(11)) * (1.0 / (1 << 53))


@inlined
def _between(s: State, first: int, last: int) -> int:
    return first + int(_random(s) * (last - first))


@inlined
def _accepts(s: State, gain: float, weight: float) -> bool:
    heat = s.control[0].temperature * weight
    return gain >= 0 or (gain > -12 * heat and _random(s) < math.exp(gain / heat))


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
def _draw_at_site(s: State, slot: int, period: int, drawn: float, flow: float) -> float:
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
def _occupy(s: State, u: Any, entry: int, sign: float) -> float:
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
                cost += _draw_at_site(s, e.slot + step, period, sign * u.draw, 0.0)
            else:
                cost += sign * u.draw * s.periods[period].cost + _buy(s, period, sign * u.draw)
    return cost


@inlined
def _appeal(s: State, entry: int) -> int:
    return s.appeal[entry, s.offers[s.entries[entry].offer].price]


@inlined
def _bill(s: State, u: Any, entry: int) -> float:
    return u.energy * s.menu[s.offers[s.entries[entry].offer].price] if entry >= 0 else 0.0


@inlined
def _log(s: State, customer: int) -> None:
    c, u = s.control[0], s.customers[customer]
    change = s.changes[c.changes]
    change.customer, change.choice, change.appeal, change.bill = (
        customer,
        u.choice,
        u.appeal,
        u.bill,
    )
    c.changes += 1


@inlined
def _choose(s: State, customer: int, forced: int) -> float:
    """Give a customer a best answer, and return the gain.

    A tie goes to the entry `forced` if that is in it, and otherwise to what gains most now.
    """
    u = s.customers[customer]
    best, choice, ties = 0, -1, 1
    for entry in range(u.first, u.last):
        appeal = _appeal(s, entry)
        if appeal > best:
            best, choice, ties = appeal, entry, 1
        elif appeal == best:
            ties += 1
    if ties > 1 and u.first <= forced < u.last and _appeal(s, forced) == best:
        choice, ties = forced, 1
    _log(s, customer)
    gain = -u.bill
    if ties > 1 or choice != u.choice:
        gain -= _occupy(s, u, u.choice, -1.0)
        if ties > 1:
            most = 0.0 if best == 0 else -np.inf
            for entry in range(u.first, u.last):
                if _appeal(s, entry) == best:
                    worth = _bill(s, u, entry) - _occupy(s, u, entry, 1.0)
                    _occupy(s, u, entry, -1.0)
                    if worth > most:
                        most, choice = worth, entry
        gain -= _occupy(s, u, choice, 1.0)
    u.choice, u.appeal, u.bill = choice, best, _bill(s, u, choice)
    return gain + u.bill


@inlined
def _reprice(s: State, offer: int, price: int) -> None:
    c = s.control[0]
    if price != s.offers[offer].price and c.repriced < MOST_REPRICED:
        s.repriced[c.repriced, 0], s.repriced[c.repriced, 1] = offer, s.offers[offer].price
        s.offers[offer].price = price
        c.repriced += 1


@inlined
def _respond(s: State, forced: int) -> float:
    """Let those whom the new prices concern choose again, and return the gain."""
    gain = 0.0
    for move in range(s.control[0].repriced):
        offer = s.offers[s.repriced[move, 0]]
        for position in range(offer.first, offer.last):
            entry = s.listers[position]
            customer = s.entries[entry].customer
            u = s.customers[customer]
            if u.choice == entry or s.appeal[entry, offer.price] >= u.appeal:
                gain += _choose(s, customer, forced)
    return gain


@inlined
def _finish(s: State, keep: bool) -> None:
    """Keep the move, or undo it."""
    c = s.control[0]
    if not keep:
        for index in range(c.changes - 1, -1, -1):
            change = s.changes[index]
            u = s.customers[change.customer]
            if u.choice != change.choice:
                _occupy(s, u, u.choice, -1.0)
                _occupy(s, u, change.choice, 1.0)
            u.choice, u.appeal, u.bill = change.choice, change.appeal, change.bill
        for move in range(c.repriced - 1, -1, -1):
            s.offers[s.repriced[move, 0]].price = s.repriced[move, 1]
    c.changes = c.repriced = 0


@inlined
def _highest(s: State) -> int:
    return len(s.menu) - 2 + s.control[0].closure


@inlined
def _nudge(s: State, offer: int, step: int) -> None:
    price = s.offers[offer].price + step
    if 0 <= price <= _highest(s):
        _reprice(s, offer, price)


@inlined
def _dearest(s: State, entry: int, least: int) -> int:
    """The highest price at which an entry has this much appeal, or -1."""
    price = len(s.menu) - 2
    while price >= 0 and s.appeal[entry, price] < least:
        price -= 1
    return price


@inlined
def _push_away(s: State, u: Any, entry: int, appeal: int) -> None:
    """Raise a customer's other prices until none has more appeal than this."""
    for other in range(u.first, u.last):
        if other != entry and _appeal(s, other) > appeal:
            _reprice(
                s, s.entries[other].offer, min(_dearest(s, other, appeal + 1) + 1, _highest(s))
            )


@inlined
def _propose(s: State, offer: int, entry: int) -> None:
    """Change some prices round an offer and one customer who lists it."""
    u, kind = s.customers[s.entries[entry].customer], _random(s)
    step = 1 if _random(s) < 0.5 else -1
    if kind < 0.35:
        _nudge(s, offer, step)
    elif kind < 0.6:  # two offers that compete for the customer, mostly the same way
        _nudge(s, offer, step)
        other = _between(s, u.first, u.last)
        if other != entry:
            _nudge(s, s.entries[other].offer, step if _random(s) < 0.7 else -step)
    elif kind < 0.7:  # just win the customer, or just lose them
        if u.choice == entry:
            _push_away(s, u, -1, -1 if step < 0 else u.appeal - 1)
        else:
            _reprice(s, offer, max(_dearest(s, entry, u.appeal + (step > 0)), 0))
    else:  # sell here for about all that they will pay, and keep them from going elsewhere
        price = _dearest(s, entry, 0)
        if kind > 0.85:
            price = min(price, s.offers[offer].price + (u.choice == entry))
        _reprice(s, offer, price)
        _push_away(s, u, entry, s.appeal[entry, price])


@inlined
def _shift_energy(s: State, battery: Any) -> None:
    """Store more in one period and less in another, or end with more or less."""
    periods = len(s.periods)
    more, less = _between(s, 0, periods + 1), _between(s, 0, periods + 1)
    base, sign = battery.station * periods, 1.0 if more < less else -1.0
    room, natural = np.inf, np.inf
    for t in range(min(more, less), max(more, less)):
        charge, least = s.sites[base + t].charge, battery.final if t == periods - 1 else 0.0
        room = min(room, battery.energy - charge if more < less else charge - least)
    for t, direction in ((more, 1.0), (less, -1.0)):
        if t < periods:
            site = s.sites[base + t]
            stored = _stored(battery, site.flow)
            lowest = -min(battery.step, max(s.slots[base + t].drawn, 0.0))
            edge = battery.step if direction > 0 else lowest
            room = min(room, direction * (_stored(battery, edge) - stored))
            # The best amount often idles the battery, or leaves the station buying nothing.
            for kink in (0.0, site.solar - s.slots[base + t].drawn):
                if SLACK < direction * (_stored(battery, kink) - stored) < natural:
                    natural = direction * (_stored(battery, kink) - stored)
    if more == less or room <= SLACK:
        return
    amount = min(room, natural) * (1.0 if _random(s) < 0.4 else _random(s) ** 2)
    for attempt in (amount, -amount):  # the second undoes the first
        cost = 0.0
        for t, change in ((more, attempt), (less, -attempt)):
            if t < periods:
                flow = s.sites[base + t].flow
                stored = _stored(battery, flow) + change
                wanted = stored / battery.efficiency if stored > 0 else stored
                cost += _draw_at_site(s, base + t, t, 0.0, wanted - flow)
        if attempt > 0 and _accepts(s, -cost, 0.05):
            for t in range(min(more, less), max(more, less)):
                s.sites[base + t].charge += sign * amount
            return


@inlined
def _stored(battery: Any, flow: float) -> float:
    return flow * battery.efficiency if flow > 0 else flow


@compiled
def sweep(s: State, shifts: int) -> None:
    """Try some moves at each offer, and `shifts` at each battery."""
    c = s.control[0]
    for index in range(len(s.offers)):
        offer = s.offers[index]
        for _ in range(offer.visits):
            entry = s.listers[_between(s, offer.first, offer.last)]
            _propose(s, index, entry)
            customer = s.entries[entry].customer
            if c.repriced == 0:  # settle the customer's tie again, if they have one
                gain = _choose(s, customer, entry)
            else:
                gain = _respond(s, -1)
            _finish(s, _accepts(s, gain, offer.weight))
    for index in range(len(s.batteries)):
        for _ in range(shifts):
            _shift_energy(s, s.batteries[index])


@inlined
def _bought_at(s: State, slot: int) -> float:
    return max(s.slots[slot].drawn + s.sites[slot].flow - s.sites[slot].solar, 0.0)


@compiled
def seat_everyone(s: State) -> None:
    """From empty slots, let every customer answer the current prices."""
    for customer in range(len(s.customers)):
        _choose(s, customer, -1)
        s.control[0].changes = 0


@inlined
def _balanced_target(s: State, billing: Any, pace: float) -> float:
    """The peak at which the periods' next values add up to k, or what is paid for already."""
    if billing.k == 0:
        return np.inf
    low = high = billing.paid
    for t in range(billing.first, billing.last):
        high = max(high, s.periods[t].bought + s.periods[t].value / pace)
    for _ in range(24):
        middle, total = 0.5 * (low + high), 0.0
        for t in range(billing.first, billing.last):
            p = s.periods[t]
            if middle < p.limit:
                total += max(p.value + pace * (p.bought - middle), 0.0)
        low, high = (middle, high) if total > billing.k else (low, middle)
    return low


@compiled
def revalue(s: State, rate: float, moves_target: bool) -> None:
    """Raise the value of what is overused, lower that of what is not, and set the edges."""
    c = s.control[0]
    for index in s.live_slots:
        slot = s.slots[index]
        slot.value = max(slot.value + rate * c.plug_stiffness * (slot.plugs - slot.spots), 0.0)
        slot.edge = slot.spots - slot.value / c.plug_stiffness
        if c.has_sites:
            site, stiffness = s.sites[index], 4 * c.load_stiffness
            excess = _bought_at(s, index) - site.limit
            site.value = max(site.value + rate * stiffness * excess, 0.0)
            site.edge = site.limit - site.value / stiffness
    for billing in s.billings:
        if moves_target:
            billing.target = _balanced_target(s, billing, rate * c.load_stiffness)
        for t in range(billing.first, billing.last):
            p = s.periods[t]
            limit = min(p.limit, billing.target)
            p.value = max(p.value + rate * c.load_stiffness * (p.bought - limit), 0.0)
            p.edge = limit - p.value / c.load_stiffness


@inlined
def _is_overloaded(s: State, slot: int) -> bool:
    period = s.periods[slot % len(s.periods)]
    return (
        s.slots[slot].plugs > s.slots[slot].spots + 2 * SLACK
        or period.bought > period.limit + 2 * SLACK
        or (s.control[0].has_sites and _bought_at(s, slot) > s.sites[slot].limit + 2 * SLACK)
    )


@compiled
def close_overloaded(s: State, heaviest: float) -> None:
    """Close offers until no buyer up to this weight is in an overloaded slot."""
    closing = s.control[0].closure != 0
    while closing:
        closing = False
        for u in s.customers:
            for step in range(u.duration if u.weight <= heaviest else 0):
                if u.choice >= 0 and _is_overloaded(s, s.entries[u.choice].slot + step):
                    _reprice(s, s.entries[u.choice].offer, len(s.menu) - 1)
                    _respond(s, -1)
                    _finish(s, True)
                    closing = True


@compiled
def remember(s: State) -> None:
    """Keep the state if it is feasible and the best so far."""
    c, objective = s.control[0], 0.0
    for slot in s.live_slots:
        if _is_overloaded(s, slot):
            return
    for u in s.customers:
        objective += u.bill
    for billing in s.billings:
        peak = billing.paid
        for t in range(billing.first, billing.last):
            objective -= s.periods[t].cost * s.periods[t].bought
            peak = max(peak, s.periods[t].bought)
        objective -= billing.k * peak
    if objective > c.best:
        c.best = objective
        for offer in range(len(s.offers)):
            s.best_price[offer] = s.offers[offer].price
        for customer in range(len(s.customers)):
            s.best_choice[customer] = s.customers[customer].choice


@compiled
def anneal(s: State, schedule: Any, shifts: int) -> None:
    """One sweep for each row of the schedule."""
    c = s.control[0]
    for row in schedule:
        c.temperature, c.plug_stiffness = row.temperature, row.plug_stiffness
        c.load_stiffness, c.wall = row.load_stiffness, row.wall
        if row.rate > 0:
            revalue(s, row.rate, row.moves_target != 0)
        sweep(s, shifts)
        if row.remembers:
            remember(s)
