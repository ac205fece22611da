"""Hypothesis strategies for problems that are small enough to enumerate.

Money comes from a few round values, so that ties are common.
"""

from dataclasses import replace
from decimal import Decimal

import numpy as np
from hypothesis import strategies as st

from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network, Supply
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.core.problem import Problem

MOST_OFFERS = 6


def _table(draw, values, *shape):
    size = int(np.prod(shape))
    cells = draw(st.lists(st.sampled_from(values), min_size=size, max_size=size))
    return np.array(cells).reshape(shape)


def _money(amounts, unit):
    """Exact decimals, as a file would give them."""
    return np.array([float(Decimal(str(amount)) * Decimal(unit)) for amount in amounts])


@st.composite
def supplies(draw, stations, periods):
    """Solar, batteries, limits and a background load. Only the first battery has losses."""
    supply = Supply.grid_only(stations, periods)
    for s in range(stations):
        if draw(st.booleans()):
            supply.solar[s] = _table(draw, [0, 0.5, 1, 3], periods)
        if draw(st.integers(0, 3)) < (3 if s == 0 else 1):
            size = supply.battery_energy[s] = draw(st.sampled_from([1, 2, 3.5]))
            supply.battery_power[s] = draw(st.sampled_from([1, 0.5, 4]))
            supply.battery_efficiency[s] = draw(st.sampled_from([0.8, 1, 0.5])) if s == 0 else 1
            supply.battery_initial[s] = size * draw(st.sampled_from([0, 0.5, 1]))
            supply.battery_final[s] = size * draw(st.sampled_from([0, 0, 0.5]))
    if draw(st.booleans()):
        supply.grid_limit[:] = _table(draw, [np.inf, 4, 2, 1], periods)
    if draw(st.booleans()):
        supply.station_limit[:] = _table(draw, [np.inf, np.inf, 2.5, 1], stations, periods)
    if draw(st.booleans()):
        supply.background[:] = _table(draw, [0, 0.5, 1], periods)
    return supply


@st.composite
def _customers(draw, stations, periods, unit, plain):
    slots = [(f"S{s}", t) for s in range(stations) for t in range(periods)]
    records = []
    for u in range(draw(st.sampled_from([5, 4, 3, 6, 5, 4, 6, 2, 1, 0]))):
        energy = 1 if plain else draw(st.sampled_from([1, 2, 0.5, 1.5]))
        duration = 1 if plain else draw(st.integers(1, min(2, periods)))
        fitting = st.sampled_from([slot for slot in slots if slot[1] + duration <= periods])
        length = draw(st.sampled_from([2, 3, 1, 2, 3, 2, 0]))
        budget = draw(st.sampled_from([7, 5, 6, 4, 8, 9, 2])) * energy
        budget, step = _money([budget, draw(st.sampled_from([1, 0, 2]))], unit)
        choices = list(dict.fromkeys(draw(fitting) for _ in range(length)))
        records.append(
            {"id": f"u{u}", "budget": budget, "inconvenience": step, "energy": energy}
            | {"duration": duration, "choices": choices}
        )
    return Customers.from_records(records, [f"S{s}" for s in range(stations)])


@st.composite
def _metered(draw, network, unit):
    """With meters, peak charges that overlap, and perhaps energy costs by station."""
    stations, periods = network.spots.shape

    def some(count):
        return np.array(sorted(draw(st.sets(st.integers(0, count - 1), min_size=1))))

    charges = tuple(
        PeakCharge(some(stations), some(periods), price, paid, background=draw(st.booleans()))
        for price in _money(_table(draw, [1, 2.5, 4], draw(st.integers(0, 2))), unit)
        for paid in [draw(st.sampled_from([0, 0, 1, 1.5]))]
    )
    costs = _money(_table(draw, [1, 0, 3, -1], stations * periods), unit).reshape(stations, -1)
    return replace(
        network,
        meters=tuple(_table(draw, ["a", "b", ""], stations).tolist()),
        peak_charges=charges,
        station_energy_cost=costs if draw(st.booleans()) else None,
    )


@st.composite
def problems(draw, supply=False, rolling=True, units=("1", "0.1", "25"), meters=False):
    """Both choice rules, energy, duration, negative costs, no plugs, and closure on or off.

    `rolling` adds shared slots, earlier bookings, a paid peak and several billing periods.
    `units` are the sizes that a step of money may have.
    """
    stations, periods = draw(st.sampled_from([(2, 2), (1, 3), (2, 3), (1, 2), (3, 1), (1, 1)]))
    unit, plain = draw(st.sampled_from(units)), draw(st.booleans())
    size = draw(st.sampled_from([3, 2, 3, 1]))
    menu = sorted(draw(st.sets(st.sampled_from([4, 6, 5, 3, 7, 1]), min_size=size, max_size=size)))
    billing = np.zeros(periods, np.int64)
    if rolling:
        billing[1:] = np.cumsum(_table(draw, [0, 0, 1], periods - 1))
    network = Network(
        stations=tuple(f"S{s}" for s in range(stations)),
        spots=_table(draw, [2, 1, 1, 2, 3, 0], stations, periods),
        menu=_money(menu, unit),
        energy_cost=_money(_table(draw, [1, 0, 2, 4, -1], periods), unit),
        billing=billing,
        supply=draw(supplies(stations, periods)) if supply else Supply.grid_only(stations, periods),
        period_minutes=60 if plain else draw(st.sampled_from([60, 30])),
        closure=draw(st.sampled_from([True, True, False])),
        choice_rule=draw(st.sampled_from(["cost", "cost", "rank"])),
    )
    if meters:
        network = draw(_metered(network, unit))
    customers = draw(_customers(stations, periods, unit, plain))
    k = _money(_table(draw, [1, 0, 2.5, 6], network.billing_periods), unit)
    extras = {}
    if rolling and draw(st.booleans()):
        extras["booked_energy"] = _table(draw, [0, 0, 1, 0.5], stations, periods).astype(float)
        first, *others = network.all_peak_charges(k)
        extras["peak_charges"] = replace(first, paid=draw(st.sampled_from([0, 1, 2.5]))), *others
    problem = Problem.build(network, customers, k if rolling else k[0], **extras)
    if rolling and draw(st.booleans()):
        audience = _table(draw, [0, 1], len(customers)).astype(np.int64)
        split = Problem.build(network, customers, audience=audience, **extras)
        if split.offers <= MOST_OFFERS:
            return replace(split, peak_charges=problem.peak_charges)
    return problem
