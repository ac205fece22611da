"""The compiled loops of the search."""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import compiled, inlined
from agents.pricing.search.battery import shift_energy
from agents.pricing.search.costs import SLACK
from agents.pricing.search.moves import choose, finish, propose, reprice, respond
from agents.pricing.search.random_numbers import accepts, between
from agents.pricing.search.state import State


@compiled
def sweep(s: State, shifts: int) -> None:
    """Try some moves at each offer, and `shifts` at each battery."""
    c = s.control[0]
    for index in range(len(s.offers)):
        offer = s.offers[index]
        for _ in range(offer.visits):
            entry = s.listers[between(s, offer.first, offer.last)]
            propose(s, index, entry)
            customer = s.entries[entry].customer
            # With no price changed, settle the customer's tie again, if they have one.
            gain = respond(s) if c.repriced else choose(s, customer, entry)
            finish(s, accepts(s, gain, offer.weight))
    for index in range(len(s.batteries)):
        for _ in range(shifts):
            shift_energy(s, s.batteries[index])


@inlined
def _bought_at(s: State, slot: int) -> float:
    return max(s.slots[slot].drawn + s.sites[slot].flow - s.sites[slot].solar, 0.0)


@compiled
def seat_everyone(s: State) -> None:
    """From empty slots, let every customer answer the current prices."""
    for customer in range(len(s.customers)):
        choose(s, customer, -1)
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
                    reprice(s, s.entries[u.choice].offer, len(s.menu) - 1)
                    respond(s)
                    finish(s, True)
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
