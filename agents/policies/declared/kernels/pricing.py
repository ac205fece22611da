"""Anneal the prices of the customers present. Each move is aimed at one customer."""

from typing import Any

import numpy as np

from agents.policies.declared.kernels.sales import MOST_REPRICED, Sales, is_overloading, occupy
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.compiled import compiled, inlined
from agents.pricing.search.kernels.random_numbers import accepts, between, uniform

NOBODY = -2  # in place of an entry, or of the competitor's -1
SEAT, REPAIR = -1.0, -2.0


@compiled
def anneal(s: Sales, movers: Ints, schedule: Floats, ties: Ints) -> None:
    """One move for each of the `movers` in each row (temperature, wall) of the schedule.

    At the temperature SEAT they answer the prices as they stand instead, with the entry in `ties`
    where they are indifferent. At REPAIR, offers close until none of them overloads anything.
    """
    control, row = s.control[0], 0
    while row < len(schedule):
        heat, control.wall = schedule[row, 0], schedule[row, 1]
        control.overloaded = closed = False
        for customer in movers:
            u = s.customers[customer]
            if heat == SEAT:
                meant = ties[customer]
            elif heat == REPAIR:
                if not is_overloading(s, u):
                    continue
                _set_price(s, s.entries[u.choice].offer, control.highest)
                meant, control.overloaded, closed = -1, True, closed or control.repriced > 0
            else:
                meant = _propose(s, customer)
                if not control.repriced and (meant == NOBODY or meant == u.choice):
                    continue
            gain = _answer(s, customer, meant)
            if heat > 0 and not accepts(control, gain, heat):
                _undo(s)
            else:
                control.objective += gain
            control.changes = control.repriced = 0
        row += not closed  # those whom a closure sends on may overload something else


@inlined
def _utility(s: Sales, entry: int) -> int:
    return s.utility[entry, s.offers[s.entries[entry].offer].price]


@inlined
def _set_price(s: Sales, offer: int, price: int) -> None:
    control, old = s.control[0], s.offers[offer].price
    price = min(max(price, 0), control.highest)
    if price != old and control.repriced < MOST_REPRICED:
        s.repriced[control.repriced, 0], s.repriced[control.repriced, 1] = offer, old
        s.offers[offer].price = price
        control.repriced += 1


@inlined
def _dearest(s: Sales, entry: int, least: int) -> int:
    """The highest price that leaves an entry this much utility, or -1."""
    price = s.entries[entry].dearest
    while price >= 0 and s.utility[entry, price] < least:
        price -= 1
    return price


@inlined
def _propose(s: Sales, customer: int) -> int:
    """Change some prices, and return the entry that they are meant to give the customer."""
    u, kind = s.customers[customer], uniform(s.control[0])
    entry = between(s.control[0], u.first, u.last)
    offer = s.entries[entry].offer
    price = s.offers[offer].price
    if kind < 0.15:
        _set_price(s, offer, price + 1 if kind < 0.09 else price - 1)
        return NOBODY
    if kind < 0.25:
        entry, utility = -1, 0
    else:
        if kind < 0.6:  # all that they will pay
            price = s.entries[entry].dearest
        elif kind < 0.85:  # what others pay there, or one step more
            price = min(price + (u.choice == entry), s.entries[entry].dearest)
        else:  # just enough to win them without touching other prices
            price = max(_dearest(s, entry, u.utility), 0)
        if price < 0:
            return NOBODY
        _set_price(s, offer, price)
        utility = max(s.utility[entry, price], 0)
    if u.choice >= 0 and u.choice != entry:
        _raise_for_the_rest(s, u.choice)
    for other in range(u.first, u.last):
        if other != entry and _utility(s, other) > utility:
            _set_price(s, s.entries[other].offer, _dearest(s, other, utility + 1) + 1)
    return entry


@inlined
def _raise_for_the_rest(s: Sales, leaving: int) -> None:
    """Raise the offer that a customer leaves, as far as its other buyers would stay."""
    offer, price = s.offers[s.entries[leaving].offer], s.control[0].highest
    for position in range(offer.first, offer.last):
        entry = s.listers[position]
        u = s.customers[s.entries[entry].customer]
        if entry != leaving and u.choice == entry:
            rival = 0
            for other in range(u.first, u.last):
                if other != entry:
                    rival = max(rival, _utility(s, other))
            price = min(price, _dearest(s, entry, rival))
    if price > offer.price:
        _set_price(s, s.entries[leaving].offer, price)


@inlined
def _answer(s: Sales, customer: int, meant: int) -> float:
    """Let a customer, and all whom the new prices concern, choose again. Returns the gain."""
    gain = _choose(s, customer, meant)
    for move in range(s.control[0].repriced):
        offer = s.offers[s.repriced[move, 0]]
        for position in range(offer.first, offer.last):
            entry = s.listers[position]
            other = s.entries[entry].customer
            u = s.customers[other]
            utility = s.utility[entry, offer.price]
            if other != customer and (u.choice == entry or utility > u.utility):
                gain += _choose(s, other, NOBODY)
    return gain


@inlined
def _choose(s: Sales, customer: int, meant: int) -> float:
    """A tie goes to the `meant` entry, then to the current one, then to the likely best."""
    u, control = s.customers[customer], s.control[0]
    choice, most, merit = -1, 0, _merit(s, u, -1, meant)
    for entry in range(u.first, u.last):
        utility = _utility(s, entry)
        if utility >= most:
            its_merit = _merit(s, u, entry, meant)
            if utility > most or its_merit > merit:
                choice, most, merit = entry, utility, its_merit
    change = s.changes[control.changes]
    change.customer, change.choice = customer, u.choice
    change.utility, change.bill = u.utility, u.bill
    control.changes += 1
    u.utility, u.bill = most, 0.0 if choice < 0 else _bill(s, u, choice)
    return u.bill - change.bill - (0.0 if choice == u.choice else _move(s, u, choice))


@inlined
def _bill(s: Sales, u: Any, entry: int) -> float:
    return u.energy * s.menu[s.offers[s.entries[entry].offer].price]


@inlined
def _merit(s: Sales, u: Any, entry: int, meant: int) -> float:
    if entry == meant:
        return np.inf
    if entry == u.choice:
        return 1e300
    if entry < 0:
        return 0.0
    listing = s.entries[entry]
    slot = listing.station, listing.period
    is_full = s.use[slot].plugs >= s.capacity.slots[slot].free
    return _bill(s, u, entry) - listing.cost - is_full * s.control[0].wall


@inlined
def _move(s: Sales, u: Any, choice: int) -> float:
    cost = 0.0
    for sign in range(-1, 2, 2):
        cost += occupy(s, u, choice if sign > 0 else u.choice, sign)
    u.choice = choice
    return cost


@inlined
def _undo(s: Sales) -> None:
    control = s.control[0]
    for index in range(control.changes - 1, -1, -1):
        change = s.changes[index]
        u = s.customers[change.customer]
        if u.choice != change.choice:
            _move(s, u, change.choice)
        u.utility, u.bill = change.utility, change.bill
    for move in range(control.repriced - 1, -1, -1):
        s.offers[s.repriced[move, 0]].price = s.repriced[move, 1]
