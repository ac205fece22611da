"""Moves on prices: propose one, let the customers concerned answer, then keep or undo it."""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import inlined
from agents.pricing.search.costs import occupy
from agents.pricing.search.random_numbers import between, uniform
from agents.pricing.search.state import MOST_REPRICED, State


@inlined
def _utility(s: State, entry: int) -> int:
    return s.utility[entry, s.offers[s.entries[entry].offer].price]


@inlined
def _bill(s: State, u: Any, entry: int) -> float:
    return u.energy * s.menu[s.offers[s.entries[entry].offer].price] if entry >= 0 else 0.0


@inlined
def _log(s: State, customer: int) -> None:
    c, u = s.control[0], s.customers[customer]
    change = s.changes[c.changes]
    change.customer, change.choice, change.utility, change.bill = (
        customer,
        u.choice,
        u.utility,
        u.bill,
    )
    c.changes += 1


@inlined
def choose(s: State, customer: int, forced: int) -> float:
    """Give a customer a best answer, and return the gain.

    A tie goes to the entry `forced` if that is in it, and otherwise to what gains most now.
    """
    u = s.customers[customer]
    best, choice, ties = 0, -1, 1
    for entry in range(u.first, u.last):
        utility = _utility(s, entry)
        if utility > best:
            best, choice, ties = utility, entry, 1
        elif utility == best:
            ties += 1
    if ties > 1 and u.first <= forced < u.last and _utility(s, forced) == best:
        choice, ties = forced, 1
    _log(s, customer)
    gain = -u.bill
    if ties > 1 or choice != u.choice:
        gain -= occupy(s, u, u.choice, -1.0)
        if ties > 1:
            most = 0.0 if best == 0 else -np.inf
            for entry in range(u.first, u.last):
                if _utility(s, entry) == best:
                    worth = _bill(s, u, entry) - occupy(s, u, entry, 1.0)
                    occupy(s, u, entry, -1.0)
                    if worth > most:
                        most, choice = worth, entry
        gain -= occupy(s, u, choice, 1.0)
    u.choice, u.utility, u.bill = choice, best, _bill(s, u, choice)
    return gain + u.bill


@inlined
def reprice(s: State, offer: int, price: int) -> None:
    c = s.control[0]
    if price != s.offers[offer].price and c.repriced < MOST_REPRICED:
        s.repriced[c.repriced, 0], s.repriced[c.repriced, 1] = offer, s.offers[offer].price
        s.offers[offer].price = price
        c.repriced += 1


@inlined
def respond(s: State) -> float:
    """Let those whom the new prices concern choose again, and return the gain."""
    gain = 0.0
    for move in range(s.control[0].repriced):
        offer = s.offers[s.repriced[move, 0]]
        for position in range(offer.first, offer.last):
            entry = s.listers[position]
            customer = s.entries[entry].customer
            u = s.customers[customer]
            if u.choice == entry or s.utility[entry, offer.price] >= u.utility:
                gain += choose(s, customer, -1)
    return gain


@inlined
def finish(s: State, keep: bool) -> None:
    """Keep the move, or undo it."""
    c = s.control[0]
    if not keep:
        for index in range(c.changes - 1, -1, -1):
            change = s.changes[index]
            u = s.customers[change.customer]
            if u.choice != change.choice:
                occupy(s, u, u.choice, -1.0)
                occupy(s, u, change.choice, 1.0)
            u.choice, u.utility, u.bill = change.choice, change.utility, change.bill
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
        reprice(s, offer, price)


@inlined
def _dearest(s: State, entry: int, least: int) -> int:
    """The highest price at which an entry has this much utility, or -1."""
    price = len(s.menu) - 2
    while price >= 0 and s.utility[entry, price] < least:
        price -= 1
    return price


@inlined
def _push_away(s: State, u: Any, entry: int, utility: int) -> None:
    """Raise a customer's other prices until none has more utility than this."""
    for other in range(u.first, u.last):
        if other != entry and _utility(s, other) > utility:
            reprice(
                s, s.entries[other].offer, min(_dearest(s, other, utility + 1) + 1, _highest(s))
            )


@inlined
def propose(s: State, offer: int, entry: int) -> None:
    """Change some prices round an offer and one customer who lists it."""
    u, kind = s.customers[s.entries[entry].customer], uniform(s)
    step = 1 if uniform(s) < 0.5 else -1
    if kind < 0.35:
        _nudge(s, offer, step)
    elif kind < 0.6:  # two offers that compete for the customer, mostly the same way
        _nudge(s, offer, step)
        other = between(s, u.first, u.last)
        if other != entry:
            _nudge(s, s.entries[other].offer, step if uniform(s) < 0.7 else -step)
    elif kind < 0.7:  # just win the customer, or just lose them
        if u.choice == entry:
            _push_away(s, u, -1, -1 if step < 0 else u.utility - 1)
        else:
            reprice(s, offer, max(_dearest(s, entry, u.utility + (step > 0)), 0))
    else:  # sell here for about all that they will pay, and keep them from going elsewhere
        price = _dearest(s, entry, 0)
        if kind > 0.85:
            price = min(price, s.offers[offer].price + (u.choice == entry))
        reprice(s, offer, price)
        _push_away(s, u, entry, s.utility[entry, price])
