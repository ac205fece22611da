"""A dynamic programme for each slot's plugs and each period's load, over the customers to come.

Each resource is valued on its own. A customer gains for it what they would earn with it, less what
they would earn without it, when all other resources cost their duals.
"""

import math
from typing import Any

import numpy as np

from agents.policies.declared.kernels.layout import (
    SLACK,
    Capacity,
    Demand,
    Duals,
    Worths,
    between_duals,
    groups_of,
    record,
    surplus_of,
)
from agents.pricing.core.arrays import Floats
from agents.pricing.core.compiled import compiled, inlined

OPTION = record(f8="surplus taste", i4="station start end")
MOST_OPTIONS = 4  # of a customer's list; worse ones say little about any resource


@compiled
def add_customers(
    capacity: Capacity,
    duals: Duals,
    worths: Worths,
    demand: Demand,
    now: int,
    periods: tuple[int, int],
    overlap: float,
    options: Any,
    scratch: Floats,
) -> None:
    """Put these customers ahead of those in the worths already, for a range of periods.

    A long charge's surplus is shared among its periods. Another charge that meets it in one
    period displaces all of it, so each plug gets `overlap` of the other periods' shares too.
    """
    begin, end = periods
    for index in range(len(demand.customers) - 1, -1, -1):
        u = demand.customers[index]
        if u.end - now <= begin or u.start - now >= end:
            continue
        count = _rank_options(duals, demand, u, now, options)
        for place in range(count):
            option = options[place]
            share, station = 1 / (option.end - option.start), option.station
            for t in range(max(option.start, begin), min(option.end, end)):
                rival = _best_without(capacity, options, count, place, t, -1)
                gain = between_duals(duals.plugs[station, t], 0, u.weight)
                gain += (share + overlap * (1 - share)) * (option.surplus - rival)
                if gain > 0:
                    slot = capacity.slots[station, t]
                    _add_to_plugs(worths.plugs[station, t], slot, gain, u.weight)
                for member in groups_of(capacity, station):
                    g = capacity.membership[member]
                    load = capacity.loads[g, t]
                    rival = _best_without(capacity, options, count, place, t, g)
                    gain = u.draw * between_duals(duals.loads[g, t], 0, u.weight)
                    gain += share * (option.surplus - rival)
                    if gain > 0:
                        load.wanted += u.weight * u.draw
                        load.variance += u.weight * (1 - u.weight) * u.draw**2
                        load.largest = max(load.largest, u.draw)
                        _add_to_load(worths.loads[g, t], capacity.groups[g], gain, u, scratch)


@inlined
def _rank_options(duals: Duals, demand: Demand, u: Any, now: int, options: Any) -> int:
    """Fill in a customer's best entries, best first, and return their number."""
    count = 0
    for index in range(u.first, u.last):
        entry = demand.entries[index]
        surplus = surplus_of(duals.sums, u, entry, now, 1.0)
        if surplus == -np.inf:
            continue
        place = count
        while place and options[place - 1].surplus + options[place - 1].taste < (
            surplus + entry.taste
        ):
            options[place] = options[place - 1]
            place -= 1
        option = options[place]
        option.surplus, option.taste, option.station = surplus, entry.taste, entry.station
        option.start = entry.period - now
        option.end = min(option.start + u.duration, duals.sums.shape[1] - 1)
        count = min(count + 1, MOST_OPTIONS)
    return count


@inlined
def _best_without(
    capacity: Capacity, options: Any, count: int, place: int, t: int, group: int
) -> float:
    """The surplus left without an option's plug (group -1) or its group's load in period `t`.

    It is infinite if a better option uses that too, so that the customer counts only once.
    """
    own = options[place]
    best = -1.0
    for other in range(count):
        option = options[other]
        if other == place:
            continue
        if option.start <= t < option.end and (
            option.station == own.station or _is_member(capacity, option.station, group)
        ):
            if other < place:
                return np.inf
        elif best < 0:
            best = max(option.surplus + option.taste - own.taste, 0.0)
    return max(best, 0.0)


@inlined
def _is_member(capacity: Capacity, station: int, group: int) -> bool:
    if group >= 0:
        for member in groups_of(capacity, station):
            if capacity.membership[member] == group:
                return True
    return False


@inlined
def _add_to_plugs(worth: Floats, slot: Any, gain: float, weight: float) -> None:
    """With n free, the customer is served if they gain more than the nth is worth."""
    batches, chance = slot.free, weight
    if slot.batch > 1:
        batches, chance = (slot.free + slot.batch - 1) // slot.batch, weight / slot.batch
    with_fewer = 0.0
    for n in range(batches + 1):
        with_these = max(gain - worth[n], 0.0)
        worth[n] += chance * (with_these - with_fewer)
        with_fewer = with_these


@inlined
def _add_to_load(worth: Floats, group: Any, gain: float, u: Any, scratch: Floats) -> None:
    """With some room, the customer is served if they gain more than what they take is worth."""
    size = max(u.draw / group.cell, 2 * SLACK)
    if size > group.cells + SLACK:
        return
    whole, chance = int(math.ceil(size - SLACK)), u.weight
    short = whole - size
    # Slices from 0 let the compiler use vector instructions.
    fitting, lower, upper = worth[whole : group.cells + 1], worth[:], worth[1:]
    for n in range(len(fitting)):
        left = lower[n] + short * (upper[n] - lower[n])
        rise = gain - fitting[n] + left
        scratch[n] = chance * rise if rise > 0 else 0.0
    for n in range(len(fitting)):
        fitting[n] += scratch[n]
