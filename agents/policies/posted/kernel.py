"""The compiled booking loop of a rollout. Its rule is that of `agents.pricing.core.choice`.

Arrays by station and period are flat, so that a slot is one number. Indices are unsigned, which
spares each look-up a test for counting from the end.
"""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import compiled, inlined

TIE = 1e-11  # of the budget: closer bills are equal, as they are in decimal
SLACK = 1e-9
NOBODY = np.uint32(2**32 - 1)


@compiled
def book(
    customers: Any, prices: Any, start: Any, limits: Any, groups: Any, scratch: Any, results: Any
) -> None:
    """Each sample's range of customers books from `start`. Loads are in energy per period."""
    booking, first_entry, duration, energy, most, slot, station, period, by_rank = customers
    spots, cost, first_net, first_load = start
    first_group, group_start, row_cell, row_charge = groups
    free, net, load = scratch
    margin, highest, served, sold = results
    for sample in range(len(served)):
        _copy(spots, free)
        _copy(first_net, net)
        _copy(first_load, load)
        for u in range(booking[sample, 0], booking[sample, 1]):
            first, end, length = first_entry[u], first_entry[u + np.uint64(1)], duration[u]
            draw, tie = energy[u] / length, TIE * abs(most[first]) + 1e-300
            # Most get their favourite, and finding that needs no look at plugs or limits.
            choice, to_beat = NOBODY, -tie
            for entry in range(first, end):
                surplus = most[entry] - _price(prices, slot[entry], length)
                is_better = surplus >= to_beat
                choice = np.uint32(entry) if is_better else choice
                to_beat = (np.inf if by_rank else surplus + tie) if is_better else to_beat
            if choice == NOBODY:
                continue
            if not _fits(customers, limits, groups, scratch, choice, length, draw):
                refused, choice, to_beat = choice, NOBODY, -tie
                for entry in range(first, end):
                    surplus = most[entry] - _price(prices, slot[entry], length)
                    if surplus < to_beat or entry == refused:
                        continue
                    if _fits(customers, limits, groups, scratch, entry, length, draw):
                        choice, to_beat = np.uint32(entry), np.inf if by_rank else surplus + tie
                if choice == NOBODY:
                    continue
            s, earned = station[choice], _price(prices, slot[choice], length) * energy[u]
            for step in range(length):
                here = slot[choice] + step
                bought = _bought(net[here], draw)
                free[here] -= 1
                net[here] += draw
                sold[here] += draw
                earned -= bought * cost[here]
                for g in range(first_group[s], first_group[s + np.uint64(1)]):
                    load[group_start[g] + period[choice] + step] += bought
            margin[sample, s] += earned
            served[sample] += 1
        for row in range(len(row_charge)):
            charge = row_charge[row]
            highest[sample, charge] = max(highest[sample, charge], load[row_cell[row]])


@inlined
def _copy(source: Any, target: Any) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def _price(prices: Any, slot: Any, length: Any) -> float:
    """Per kWh of the whole charge."""
    price, running = prices
    if not running:
        return price[slot]
    total = 0.0
    for step in range(length):
        total += price[slot + step]
    return total / length


@inlined
def _bought(net: float, draw: float) -> float:
    """The part of a further draw that spare supply does not cover."""
    return min(max(net + draw, 0.0), draw)


@inlined
def _fits(
    customers: Any, limits: Any, groups: Any, scratch: Any, entry: Any, length: Any, draw: float
) -> bool:
    slot, s, period = customers[5][entry], customers[6][entry], customers[7][entry]
    station_room, group_room, limited = limits
    first_group, group_start = groups[0], groups[1]
    free, net, load = scratch
    for step in range(length):
        here = slot + step
        fits = free[here] > 0
        if limited:
            bought = _bought(net[here], draw)
            within = net[here] + draw <= station_room[here] + SLACK
            for g in range(first_group[s], first_group[s + np.uint64(1)]):
                cell = group_start[g] + period + step
                within &= load[cell] + bought <= group_room[cell] + SLACK
            fits &= within | (bought <= SLACK)
        if not fits:
            return False
    return True
