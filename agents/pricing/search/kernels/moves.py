"""Moves on prices: propose one, let the customers concerned answer, then keep or undo it."""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import inlined
from agents.pricing.search.kernels.costs import occupy
from agents.pricing.search.kernels.random_numbers import between, uniform
from agents.pricing.search.kernels.state import MOST_REPRICED, State

REACH = 4  # a move is about a lister who can afford the price, or one of the next few


@inlined
def utility_of(s: State, entry: int) -> int:
    return s.utility[entry, s.price[s.entries[entry].offer]]


@inlined
def bill_of(s: State, u: Any, entry: int) -> float:
    return u.energy * s.menu[s.price[s.entries[entry].offer]] if entry >= 0 else 0.0


@inlined
def ask(s: State, customer: int) -> None:
    """Have a customer choose again in `respond`."""
    c, u = s.control[0], s.customers[customer]
    if not u.logged:
        change = s.changes[c.changes]
        change.customer, change.choice = customer, u.choice
        change.utility, change.bill = u.utility, u.bill
        u.logged = 1
        c.changes += 1


@inlined
def reprice(s: State, offer: int, price: int) -> None:
    c = s.control[0]
    if price != s.price[offer] and 0 <= price <= c.highest and c.repriced < MOST_REPRICED:
        s.repriced[c.repriced, 0], s.repriced[c.repriced, 1] = offer, s.price[offer]
        s.price[offer] = price
        c.repriced += 1


@inlined
def respond(s: State, favoured: int) -> float:
    """Give a best answer to all whom the new prices concern, and return the gain.

    A tie goes to the entry `favoured` if that is in it, and otherwise to what gains most.
    """
    c, gain = s.control[0], 0.0
    for move in range(c.repriced):
        offer = s.repriced[move, 0]
        price = s.price[offer]
        lower = min(price, s.repriced[move, 1])
        for position in range(s.offers[offer].first, s.offers[offer].last):
            lister = s.listers[position]
            if lister.dearest < lower:
                break
            u = s.customers[lister.customer]
            if u.choice == lister.entry or s.utility[lister.entry, price] >= u.utility:
                ask(s, lister.customer)
    for index in range(c.changes):
        change = s.changes[index]
        u = s.customers[change.customer]
        u.utility, choice, change.tied = 0, -1, 0
        for entry in range(u.first, u.last):
            utility = utility_of(s, entry)
            if utility > u.utility:
                u.utility, choice, change.tied = utility, entry, 0
            elif utility == u.utility:
                change.tied = 1
        if change.tied:
            choice = -1
        gain += seat(s, u, choice)
    # Ties come last, when it is known which plugs the others leave free.
    for index in range(c.changes):
        if s.changes[index].tied:
            u = s.customers[s.changes[index].customer]
            gain += seat(s, u, _best_of_tie(s, u, favoured))
    return gain


@inlined
def seat(s: State, u: Any, entry: int) -> float:
    """Move a customer to an entry or to the competitor, and return the gain."""
    before, u.bill = u.bill, bill_of(s, u, entry)
    gain = u.bill - before
    if entry != u.choice:
        gain -= occupy(s, u, u.choice, -1.0) + occupy(s, u, entry, 1.0)
        u.choice = entry
    return gain


@inlined
def _best_of_tie(s: State, u: Any, favoured: int) -> int:
    if u.first <= favoured < u.last and utility_of(s, favoured) == u.utility:
        return favoured
    choice, most = -1, 0.0 if u.utility == 0 else -np.inf
    for entry in range(u.first, u.last):
        if utility_of(s, entry) == u.utility:
            worth = bill_of(s, u, entry) - occupy(s, u, entry, 1.0)
            occupy(s, u, entry, -1.0)
            if worth > most:
                most, choice = worth, entry
    return choice


@inlined
def finish(s: State, keep: bool) -> None:
    """Keep the move, or undo it."""
    c = s.control[0]
    if not keep:
        for move in range(c.repriced - 1, -1, -1):
            s.price[s.repriced[move, 0]] = s.repriced[move, 1]
    for index in range(c.changes):
        change = s.changes[index]
        u = s.customers[change.customer]
        u.logged = 0
        if not keep:
            seat(s, u, change.choice)
            u.utility = change.utility
    c.changes = c.repriced = 0


@inlined
def _dearest(s: State, entry: int, least: int) -> int:
    """The highest price at which an entry has this much utility, or -1."""
    price = len(s.menu) - 2
    while price >= 0 and s.utility[entry, price] < least:
        price -= 1
    return price


@inlined
def propose(s: State, offer: int) -> int:
    """Change some prices round an offer and one who lists it. Returns an entry to favour, or -1."""
    c, price, first = s.control[0], s.price[offer], s.offers[offer].first
    reach = min(first + REACH, s.offers[offer].last)
    while reach < s.offers[offer].last and s.listers[reach - REACH].dearest >= price:
        reach += 1
    lister = s.listers[between(c, first, reach)]
    entry, u = lister.entry, s.customers[lister.customer]
    kind, step = uniform(c), 1 if uniform(c) < 0.5 else -1
    kept, most = entry, np.iinfo(np.int64).max  # no other entry may keep more utility than `most`
    if kind < 0.6:
        price += step
        other = between(c, u.first, u.last)
        if kind > 0.35 and other != entry:  # one that competes for the customer, mostly alike
            rival = s.entries[other].offer
            reprice(s, rival, s.price[rival] + (step if uniform(c) < 0.7 else -step))
    elif kind < 0.7 and u.choice == entry:  # just lose the customer
        kept, most = -1, -1 if step < 0 else u.utility - 1
    elif kind < 0.7:  # just win them
        price = max(_dearest(s, entry, u.utility + (step > 0)), 0)
    else:  # sell here for about all that they will pay, and keep them from going elsewhere
        price = min(lister.dearest, price + (u.choice == entry)) if kind > 0.85 else lister.dearest
        most = s.utility[entry, price]
    reprice(s, offer, price)
    if kind >= 0.6:
        for other in range(u.first, u.last):
            if other != kept and utility_of(s, other) > most:
                reprice(s, s.entries[other].offer, min(_dearest(s, other, most + 1) + 1, c.highest))
    if c.repriced:
        return -1
    ask(s, lister.customer)  # with no price changed, settle the customer's tie again
    return entry
