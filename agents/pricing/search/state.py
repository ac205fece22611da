"""A problem laid out for the compiled search, with the prices and choices that it is at."""

from typing import Any, NamedTuple

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, spread, starts_of
from agents.pricing.core.problem import Problem


def _record(integers: str, floats: str = "") -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


# `utility` and `bill` are those of the current choice; `energy` and `draw` are weighted.
CUSTOMER = np.dtype(
    [("utility", "i8"), *_record("first last duration choice", "bill weight energy draw").descr],
    align=True,
)
ENTRY = _record("customer offer slot period")
OFFER = _record("first last price visits", "weight")
# Use beyond an `edge` is penalised. It lies below the true limit by `value / stiffness`.
SLOT = _record("", "plugs edge drawn spots value")
SITE = _record("", "flow charge solar limit edge value")
PERIOD = _record("billing", "bought edge cost value peak limit base")
BILLING = _record("first last", "k paid target")
BATTERY = _record("station", "energy step efficiency initial final")
CHANGE = np.dtype([("utility", "i8"), *_record("customer choice", "bill").descr], align=True)
CONTROL = np.dtype(
    [
        ("random", "u8"),
        *_record(
            "changes repriced has_sites closure",
            "temperature plug_stiffness load_stiffness wall draw best",
        ).descr,
    ],
    align=True,
)
MOST_REPRICED = 8


class State(NamedTuple):
    """Loads are in energy per period. The price after the menu's last means closed."""

    control: Any
    menu: Floats
    utility: Ints  # [entry, price]
    customers: Any
    entries: Any
    offers: Any
    listers: Any  # entries by offer
    slots: Any
    sites: Any  # by slot; empty unless there are panels, batteries or station limits
    live_slots: Any  # those whose use can change
    periods: Any
    billings: Any
    batteries: Any
    changes: Any  # the undo log of choices
    repriced: Any  # the undo log of prices: [move, (offer, old price)]
    best_price: Any
    best_choice: Any


def lay_out(problem: Problem) -> tuple[State, Ints]:
    """The state with nobody buying, and the problem's entry behind each of the state's."""
    network, listed = problem.network, problem.customers
    # An entry that is too dear at every price is never chosen.
    (usable,) = np.nonzero(problem.utility[:, 0] >= 0)
    lengths = np.bincount(listed.list_owner[usable], minlength=len(listed))
    first = starts_of(lengths)[:-1]
    # Customers who share offers lie together, which keeps large problems in the cache.
    (order,) = np.nonzero(lengths)
    order = order[np.argsort(problem.list_offer[usable[first[order]]], kind="stable")]
    owner, position = spread(first[order], lengths[order])
    source = usable[position]

    customers = np.zeros(len(order), CUSTOMER)
    bounds = starts_of(lengths[order])
    customers["first"], customers["last"], customers["choice"] = bounds[:-1], bounds[1:], -1
    customers["duration"], customers["weight"] = listed.duration[order], problem.weight[order]
    customers["energy"] = customers["weight"] * listed.energy[order]
    customers["draw"] = customers["energy"] / customers["duration"]

    entries = np.zeros(len(source), ENTRY)
    entries["customer"], entries["offer"] = owner, problem.list_offer[source]
    entries["period"] = listed.list_period[source]
    entries["slot"] = listed.list_station[source] * network.periods + entries["period"]
    utility = np.full((len(source), len(network.menu) + 1), -1, np.int64)
    utility[:, :-1] = problem.utility[source]

    offers = np.zeros(problem.offers, OFFER)
    bounds = starts_of(np.bincount(entries["offer"], minlength=problem.offers))
    offers["first"], offers["last"] = bounds[:-1], bounds[1:]
    offers["weight"][entries["offer"]] = customers["weight"][owner]

    slots = np.zeros(network.spots.size, SLOT)
    slots["spots"] = network.spots.ravel()
    sites, batteries = _sites(problem)
    live = np.full(len(slots), len(sites) > 0)
    live[spread(entries["slot"].astype(np.int64), listed.duration[order][owner])[1]] = True
    control = np.zeros(1, CONTROL)
    control["has_sites"], control["closure"] = len(sites) > 0, network.closure
    most_listers = int(np.diff(bounds).max(initial=0))
    state = State(
        control,
        np.append(network.menu, 0.0),
        utility,
        customers,
        entries,
        offers,
        np.argsort(entries["offer"], kind="stable").astype(np.int32),
        slots,
        sites,
        np.nonzero(live)[0].astype(np.int32),
        *_periods(problem),
        batteries,
        np.zeros(MOST_REPRICED * most_listers + 2, CHANGE),
        np.zeros((MOST_REPRICED, 2), np.int32),
        np.zeros(problem.offers, np.int32),
        np.zeros(len(customers), np.int32),
    )
    return state, source


def _periods(problem: Problem) -> tuple[Any, Any]:
    network, hours = problem.network, problem.network.period_hours
    periods = np.zeros(network.periods, PERIOD)
    periods["billing"], periods["cost"] = network.billing, network.energy_cost
    periods["limit"] = network.supply.grid_limit * hours
    periods["base"] = network.supply.background * hours
    billings = np.zeros(network.billing_periods, BILLING)
    bounds = starts_of(np.bincount(network.billing))
    billings["first"], billings["last"] = bounds[:-1], bounds[1:]
    billings["k"], billings["paid"] = problem.peak_cost / hours, problem.peak_paid * hours
    return periods, billings


def _sites(problem: Problem) -> tuple[Any, Any]:
    supply, hours = problem.network.supply, problem.network.period_hours
    if not (supply.needs_dispatch or np.isfinite(supply.station_limit).any()):
        return np.zeros(0, SITE), np.zeros(0, BATTERY)
    sites = np.zeros(supply.solar.size, SITE)
    sites["solar"], sites["limit"] = supply.solar.ravel(), supply.station_limit.ravel() * hours
    (stations,) = np.nonzero(supply.battery_energy)
    batteries = np.zeros(len(stations), BATTERY)
    batteries["station"], batteries["step"] = stations, supply.battery_power[stations] * hours
    for field in ("energy", "efficiency", "initial", "final"):
        batteries[field] = getattr(supply, f"battery_{field}")[stations]
    return sites, batteries
