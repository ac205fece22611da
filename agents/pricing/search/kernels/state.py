"""The arrays that the kernels work on.

Energy is measured in a typical charge's draw in one period, and money in what it earns. So
temperatures, penalties and tolerances are plain numbers, whatever the problem's units.

A ceiling is a peak charge, the grid limit or a station's limit. It has a row for each of its
periods, which holds the load of its stations.
"""

from typing import Any, NamedTuple

import numpy as np


def _record(integers: str = "", floats: str = "", wide: str = "") -> np.dtype:
    kinds = ((wide, "i8"), (floats, "f8"), (integers, "i4"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# `utility` and `bill` are those of the current choice.
CUSTOMER = _record("first last duration choice logged", "bill energy draw", "utility")
ENTRY = _record("offer slot")
OFFER = _record("first last visits")
LISTER = _record("entry customer dearest")
# Use beyond an `edge` is penalised. It lies below the true limit by `value / stiffness`.
SLOT = _record("first last", "plugs edge spots value cost")
SITE = _record("", "drawn flow stored solar")
ROW = _record("", "load edge stiffness level slope value")
CEILING = _record("first last fixed", "price paid target crowd")  # a limit's price is infinite
BATTERY = _record("first last", "energy step efficiency final")
CHANGE = _record("customer choice tied", "bill", "utility")
CONTROL = _record(  # `energy_cost` and `best` count from where the state began
    "changes repriced highest", "temperature plug_stiffness wall energy_cost best", "random"
)
SWEEP = _record("task at_peaks", "temperature plug_stiffness load_stiffness crowding wall rate")
# Customers, offers and slots, in that order. Those of one region form a ring through `next`.
NODE = _record("parent next", "joining")
MOST_REPRICED = 8


class State(NamedTuple):
    """The price after the menu's last means closed."""

    control: Any
    menu: Any
    utility: Any  # [entry, price]
    customers: Any
    entries: Any
    offers: Any
    price: Any  # [offer]
    listers: Any  # by offer, and then from the dearest price that they can afford
    slots: Any
    sites: Any  # by slot; empty without panels and batteries
    links: Any  # the rows that each slot's load counts in
    rows: Any
    ceilings: Any
    batteries: Any
    changes: Any  # the undo log of choices
    repriced: Any  # the undo log of prices: [move, (offer, old price)]
    best_price: Any
    best_choice: Any


_CONSTANT = ("menu", "utility", "entries", "offers", "listers", "links", "batteries")


def copied(state: State) -> State:
    """A state that another thread can work on."""
    changing = (name for name in State._fields if name not in _CONSTANT)
    return state._replace(**{name: getattr(state, name).copy() for name in changing})
