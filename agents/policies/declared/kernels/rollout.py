"""Let customers book one by one, each where they leave the provider most at the duals."""

from typing import Any

from agents.policies.declared.kernels.layout import (
    SLACK,
    Capacity,
    Demand,
    Duals,
    groups_of,
    surplus_of,
)
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.compiled import compiled, inlined


@compiled
def book(
    capacity: Capacity,
    duals: Duals,
    demand: Demand,
    order: Ints,
    now: int,
    weight: float,
    load_share: float,
    room: Floats,
    left: tuple[Floats, Floats],
    sold: tuple[Floats, Floats],
) -> None:
    """Each booking counts `weight` times, and pays `load_share` of the load's duals.

    It must fit whole into the `room` [group, period], and with its weight into the plugs and
    the room that are `left`. `sold` gains the energy drawn and the bills [station, period].
    """
    (plugs_left, room_left), (drawn, bills), periods = left, sold, capacity.slots.shape[1]
    for index in order:
        u = demand.customers[index]
        best, most = -1, 0.0
        for listed in range(u.first, u.last):
            entry = demand.entries[listed]
            surplus = surplus_of(duals.sums, u, entry, now, load_share)
            is_better = surplus > 0 and (best < 0 or surplus + entry.taste > most)
            if is_better and _fits(capacity, u, entry, now, weight, room, left):
                best, most = listed, surplus + entry.taste
        if best < 0:
            continue
        entry = demand.entries[best]
        station, start = entry.station, entry.period - now
        for t in range(start, min(start + u.duration, periods)):
            plugs_left[station, t] -= weight
            drawn[station, t] += weight * u.draw
            bills[station, t] += weight * entry.bill / u.duration
            for member in groups_of(capacity, station):
                room_left[capacity.membership[member], t] -= weight * u.draw


@inlined
def _fits(
    capacity: Capacity, u: Any, entry: Any, now: int, weight: float, room: Floats, left: Any
) -> bool:
    (plugs_left, room_left), station, start = left, entry.station, entry.period - now
    for t in range(start, min(start + u.duration, capacity.slots.shape[1])):
        if plugs_left[station, t] < weight - SLACK:
            return False
        for member in groups_of(capacity, station):
            g = capacity.membership[member]
            if room[g, t] < u.draw - SLACK or room_left[g, t] < weight * u.draw - SLACK:
                return False
    return True
