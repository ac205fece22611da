"""Customers as the provider values them: by the most that they would pay at each listed slot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from agents.policies.declared.kernels.layout import CUSTOMER, ENTRY, Demand
from agents.policies.view import View
from agents.pricing.core.arrays import Bools, Floats, Ints, starts_of
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network

TASTE = 0.04  # of the menu's range
# Several samples together weigh TRUST - SPREAD / sqrt(1 + customers in a period). Shared prices
# never collect every budget, and customers even out chance among slots that are valued one by one.
# Equal charges do that best, because each fits wherever another does.
TRUST, SPREAD, SPREAD_OF_EQUALS = 0.875, 0.12, 0.45


def dearest_prices(network: Network, customers: Customers) -> Ints:
    """[entry]: the highest price on the menu that its customer would pay, or -1."""
    owner = customers.list_owner
    most = customers.budget[owner]
    if network.choice_rule == "cost":
        most = most - customers.list_rank * customers.inconvenience[owner]
    per_unit = most / np.maximum(customers.energy[owner], 1e-300)
    return network.menu.searchsorted(per_unit + 1e-12 * np.abs(per_unit), "right") - 1


def demand_of(
    network: Network,
    customers: Customers,
    price: Ints,
    now: int,
    rng: np.random.Generator,
) -> tuple[Demand, Bools]:
    """Those who can afford a `price` [entry], and which they are. Their period 0 is `now`."""
    (usable,) = np.nonzero(price >= 0)
    owner, menu = customers.list_owner[usable], network.menu
    entries, energy = np.empty(len(usable), ENTRY), customers.energy[owner]
    entries["station"] = customers.list_station[usable]
    entries["period"] = period = customers.list_period[usable] + now
    entries["bill"] = menu[price[usable]] * energy
    spread = TASTE * max(menu[-1] - menu[0], 0.1 * abs(menu[-1]))
    entries["taste"] = spread * energy * rng.standard_normal(len(usable))

    lengths = np.bincount(owner, minlength=len(customers))
    buys = lengths > 0
    bounds, duration = starts_of(lengths[buys]), customers.duration[buys]
    buyers = np.empty(len(duration), CUSTOMER)
    buyers["first"], buyers["last"], buyers["weight"] = bounds[:-1], bounds[1:], 1.0
    buyers["duration"], buyers["draw"] = duration, customers.energy[buys] / duration
    buyers["start"] = np.minimum.reduceat(period, bounds[:-1])
    buyers["end"] = np.maximum.reduceat(period, bounds[:-1]) + duration
    return Demand(buyers, entries), buys


@dataclass(frozen=True, eq=False)
class Pool:
    """Samples of the forecast together, in order of arrival, each at a part of the weight.

    Samples that are all alike are one, which is then taken for certain.
    """

    demand: Demand
    sample: NDArray[np.int16]  # [customer]
    turn: Ints  # [customer], twice their arrival, and one more for a walk-in
    samples: int
    end: int  # the run's period up to which it holds all arrivals
    weight: float
    draw: float  # a typical customer's energy in a period
    duration: float  # and their number of periods
    grain: float  # the draw, if all have the same, else 0

    @classmethod
    def of(cls, view: View, samples: int, periods: int, rng: np.random.Generator) -> Self:
        """Those who arrive within this many periods."""
        drawn = [_sample(view, sample, periods, rng) for sample in range(samples)]
        if all(_are_alike(drawn[0], other) for other in drawn[1:]):
            drawn, samples = drawn[:1], 1
        parts, turns = zip(*(part for sample in drawn for part in sample), strict=True)
        sizes = [sum(len(turn) for _, turn in sample) for sample in drawn]
        turn = np.concatenate(turns)
        order = np.argsort(turn, kind="stable")
        demand = _joined(parts, order)
        crowd = len(turn) / samples / max(len(np.flatnonzero(np.diff(turn[order] // 2))), 1)
        draws, durations = demand.customers["draw"], demand.customers["duration"]
        draw = float(np.average(draws, weights=durations)) if len(draws) else 0.0
        are_equal = draw > 0 and np.ptp(draws) <= 1e-9 * draw
        trust = TRUST - (SPREAD_OF_EQUALS if are_equal else SPREAD) / math.sqrt(1 + crowd)
        demand.customers["weight"] = weight = trust / samples if samples > 1 else 1.0
        return cls(
            demand,
            np.repeat(np.arange(samples, dtype=np.int16), sizes)[order],
            turn[order],
            samples,
            view.period + periods,
            weight,
            draw,
            float(durations.mean()) if len(draws) else 1.0,
            draw if are_equal else 0.0,
        )

    def coming(self, view: View) -> Demand:
        """Those who come in view after this period's bookings."""
        turns = 2 * view.period + 1, 2 * (view.period + view.network.periods)
        first, last = self.turn.searchsorted(turns)
        return Demand(self.demand.customers[first:last], self.demand.entries)


def _sample(
    view: View, sample: int, periods: int, rng: np.random.Generator
) -> list[tuple[Demand, Ints]]:
    """Its bookers and its walk-ins, each with their turns."""
    parts = []
    for customers, price, walks_in in _sources(view, sample, periods):
        part, buys = demand_of(view.network, customers, price, view.period, rng)
        parts.append((part, 2 * (customers.arrival[buys] + view.period) + walks_in))
    return parts


def _are_alike(one: list[tuple[Demand, Ints]], other: list[tuple[Demand, Ints]]) -> bool:
    return all(
        np.array_equal(part.entries[field], twin.entries[field])
        for (part, _), (twin, _) in zip(one, other, strict=True)
        for field in ("period", "station", "bill")
    )


def _sources(view: View, sample: int, periods: int) -> list[tuple[Customers, Ints, int]]:
    """A sample's bookers and walk-ins, with the price that each entry would be sold at."""
    sources = []
    if view.forecast_size and view.forecast_ahead:
        bookers = view.forecast_ahead(sample % view.forecast_size, periods)
        sources.append((bookers, dearest_prices(view.network, bookers), 0))
    if view.walk_in_forecast is not None:
        walk_ins = view.walk_in_forecast(sample, periods)
        # They are not seen before they buy, so all pay the one price that earns most.
        dearest, network = dearest_prices(view.network, walk_ins), view.network
        sold = energy_sold(dearest, walk_ins.energy[walk_ins.list_owner], len(network.menu))
        board = int(((network.menu - network.slot_cost.mean()) * sold).argmax())
        sources.append((walk_ins, np.where(dearest >= board, board, -1), 1))
    return sources


def energy_sold(dearest: Ints, energy: Floats, prices: int) -> Floats:
    """[menu price], to customers who would each pay up to their `dearest`."""
    return np.bincount(dearest + 1, energy, prices + 1)[:0:-1].cumsum()[::-1]


def _joined(parts: Sequence[Demand], order: Ints) -> Demand:
    offsets = starts_of(np.array([len(part.entries) for part in parts]))
    for part, offset in zip(parts, offsets[:-1], strict=True):
        part.customers["first"] += offset
        part.customers["last"] += offset
    customers = np.concatenate([part.customers for part in parts])
    return Demand(customers[order], np.concatenate([part.entries for part in parts]))
