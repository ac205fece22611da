"""From the worths to the peaks that are worth buying, and to new duals."""

from typing import Any

import numpy as np

from agents.policies.declared.kernels.layout import (
    COST,
    FULL,
    HIGH,
    LOAD_DUAL,
    LOW,
    PLUG,
    SLACK,
    Capacity,
    Duals,
    Worths,
    groups_of,
    interpolated,
    room_under,
)
from agents.pricing.core.arrays import Floats
from agents.pricing.core.compiled import called, compiled, inlined

DEVIATIONS = 3.0  # above the mean demand, beyond which room is worth nothing
MARGIN = 0.2  # of the planned room, by which the next worths look past it


@compiled
def settle(
    capacity: Capacity,
    duals: Duals,
    worths: Worths,
    ahead: Worths,
    rate: float,
    raising: Floats,
    others: Floats,
) -> None:
    """Plan the peaks and move the duals by `rate` towards the worths. At rate 0, only sum them.

    `ahead` leaves out the customers present. `raising` [charge, cells] becomes the net cost of
    exceeding each planned peak.
    """
    if rate > 0:
        for g in range(len(capacity.groups)):
            _plan_peaks(capacity, worths.loads[g], g, others)
            _revalue_loads(capacity, duals.loads[g], worths.loads[g], g, rate)
        for c in range(len(capacity.charges)):
            _cost_of_raising(capacity, ahead, c, raising[c], others)
    stations, periods = capacity.slots.shape
    for s in range(stations):
        for t in range(periods):
            slot, dual = capacity.slots[s, t], duals.plugs[s, t]
            if slot.free > 0:
                last = (slot.free - 1) // slot.batch
                dual[HIGH] += rate * (worths.plugs[s, t, last] - dual[HIGH])
                dual[LOW] += rate * (worths.plugs[s, t, last + 1] - dual[LOW])
            high = low = 0.0
            for member in groups_of(capacity, s):
                high += duals.loads[capacity.membership[member], t, HIGH]
                low += duals.loads[capacity.membership[member], t, LOW]
            before, after = duals.sums[s, t], duals.sums[s, t + 1]
            after[PLUG + HIGH] = before[PLUG + HIGH] + dual[HIGH]
            after[PLUG + LOW] = before[PLUG + LOW] + dual[LOW]
            after[LOAD_DUAL + HIGH] = before[LOAD_DUAL + HIGH] + high
            after[LOAD_DUAL + LOW] = before[LOAD_DUAL + LOW] + low
            after[COST] = before[COST] + slot.cost * slot.bought_share
            after[FULL] = before[FULL] + (slot.free <= 0)


@inlined
def _net_cost(capacity: Capacity, c: int, level: float) -> float:
    charge, later = capacity.charges[c], capacity.later[c]
    return charge.price * level - interpolated(later, len(later) - 1, level / charge.later_step)


@called
def _caps_without(capacity: Capacity, g: int, c: int, caps: Floats) -> None:
    """[period]: the group's limit and the levels of its charges other than `c`."""
    group = capacity.groups[g]
    for t in range(len(caps)):
        caps[t] = capacity.loads[g, t].limit
        for other in range(group.first_charge, group.last_charge):
            if other != c and capacity.covers[other, t]:
                caps[t] = min(caps[t], capacity.charges[other].level)


@called
def _profit_at(capacity: Capacity, worth: Floats, c: int, level: float, caps: Floats) -> float:
    """What a charge's periods earn under this peak and these other caps, less the peak's cost."""
    g = capacity.charges[c].group
    group, profit = capacity.groups[g], -_net_cost(capacity, c, level)
    per_cell = 1 / group.cell
    for t in range(len(caps)):
        if capacity.covers[c, t]:
            room = room_under(capacity.loads[g, t], min(level, caps[t]))
            profit += interpolated(worth[t], group.cells, room * per_cell)
    return profit


@called
def _overlap(capacity: Capacity, c: int, other: int) -> bool:
    for t in range(capacity.covers.shape[1]):
        if c != other and capacity.covers[c, t] and capacity.covers[other, t]:
            return True
    return False


@called
def _plan_peaks(capacity: Capacity, worth: Floats, g: int, caps: Floats) -> None:
    """Raise each charge in turn: alone, and then with those that would hold it down."""
    group, charges = capacity.groups[g], capacity.charges
    members, overlapping = range(group.first_charge, group.last_charge), False
    for c in members:
        charges[c].level = charges[c].floor
        for other in members:
            overlapping |= _overlap(capacity, c, other)
    for turn in range(3 if overlapping else 1):
        for c in members:
            charge, together = charges[c], turn == 1
            _caps_without(capacity, g, c, caps)
            most = _profit_at(capacity, worth, c, charge.level, caps)
            for other in members:
                charges[other].overlaps = together and _overlap(capacity, c, other)
            if together:
                for t in range(len(caps)):
                    caps[t] = capacity.loads[g, t].limit
            best = -1.0
            for cells in range(group.cells + 1):
                level = charge.floor + cells * group.cell
                profit = _profit_at(capacity, worth, c, level, caps)
                for other in members:
                    if charges[other].overlaps and charges[other].level < level:
                        profit += _net_cost(capacity, other, charges[other].level)
                        profit -= _net_cost(capacity, other, level)
                if profit > most + SLACK * abs(most):
                    most, best = profit, level
            if best >= 0:
                charge.level = best
                for other in members:
                    if charges[other].overlaps:
                        charges[other].level = max(charges[other].level, best)
    _caps_without(capacity, g, -1, caps)
    for t in range(len(caps)):
        capacity.loads[g, t].cap = caps[t]


@called
def _revalue_loads(capacity: Capacity, duals: Floats, worth: Floats, g: int, rate: float) -> None:
    group = capacity.groups[g]
    step, reach = max(group.draw, group.cell), 0.0
    for t in range(len(duals)):
        load = capacity.loads[g, t]
        room = max(room_under(load, load.cap), 0.0)
        if room == np.inf:
            duals[t, HIGH] = duals[t, LOW] = 0.0
            continue
        for side, top in ((HIGH, max(room, step)), (LOW, room + step)):
            rise = interpolated(worth[t], group.cells, top / group.cell)
            rise -= interpolated(worth[t], group.cells, (top - step) / group.cell)
            duals[t, side] += rate * (rise / step - duals[t, side])
        useful = load.wanted + DEVIATIONS * np.sqrt(load.variance)
        useful = max(useful, load.largest) + group.draw
        reach = max(reach, min(useful, room + max(MARGIN * room, load.largest + group.draw)))
    group.reach = reach


@called
def _cost_of_raising(capacity: Capacity, ahead: Worths, c: int, cost: Any, caps: Floats) -> None:
    charge = capacity.charges[c]
    group, worth = capacity.groups[charge.group], ahead.loads[charge.group]
    _caps_without(capacity, charge.group, c, caps)
    planned = _profit_at(capacity, worth, c, charge.level, caps)
    cost[0] = 0.0
    for cells in range(1, group.cells + 1):
        raised = _profit_at(capacity, worth, c, charge.level + cells * group.cell, caps)
        cost[cells] = max(planned - raised, cost[cells - 1])
