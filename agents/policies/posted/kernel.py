"""The compiled booking loop of a rollout. Its rule is that of `agents.pricing.core.choice`."""

from typing import Any

from agents.pricing.core.compiled import compiled, inlined

TIE = 1e-11  # of the budget: closer bills are equal, as they are in decimal
SLACK = 1e-9


@compiled
def book(
    customers: Any, prices: Any, start: Any, limits: Any, groups: Any, scratch: Any, results: Any
) -> None:
    """Each sample begins at `start`. Loads are in energy per period."""
    first_customer, first_entry, duration, energy, budget, station, period, detour, by_rank = (
        customers
    )
    table, row, running = prices
    spots, cost, first_net, first_load = start
    first_group, group, row_group, row_period, row_charge = groups
    free, net, load = scratch
    margin, highest, served, sold = results
    limited = limits[2]
    for sample in range(len(served)):
        _copy(spots, free)
        _copy(first_net, net)
        _copy(first_load, load)
        for u in range(first_customer[sample], first_customer[sample + 1]):
            length, tie = duration[u], TIE * budget[u]
            draw, to_beat, choice, bill = energy[u] / length, budget[u] + tie, -1, 0.0
            for entry in range(first_entry[u], first_entry[u + 1]):
                s, first = station[entry], period[entry]
                asked = table[row[s], first] * energy[u]
                if running:
                    asked = 0.0
                    for t in range(first, first + length):
                        asked += table[row[s], t] * draw
                if asked + detour[entry] > to_beat or not _has_plug(free, s, first, length):
                    continue
                if limited and not _fits(limits, groups, net, load, s, first, length, draw):
                    continue
                to_beat, choice, bill = asked + detour[entry] - tie - 1e-300, entry, asked
                if by_rank:
                    break
            if choice < 0:
                continue
            s, first = station[choice], period[choice]
            for t in range(first, first + length):
                bought = _bought(net[s, t], draw)
                free[s, t] -= 1
                net[s, t] += draw
                sold[s, t] += draw
                bill -= bought * cost[s, t]
                for g in range(first_group[s], first_group[s + 1]):
                    load[group[g], t] += bought
            margin[sample, s] += bill
            served[sample] += 1
        for r in range(len(row_charge)):
            here = load[row_group[r], row_period[r]]
            highest[sample, row_charge[r]] = max(highest[sample, row_charge[r]], here)


@inlined
def _copy(source: Any, target: Any) -> None:
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@inlined
def _bought(net: float, draw: float) -> float:
    """The part of a further draw that spare supply does not cover."""
    return min(max(net + draw, 0.0), draw)


@inlined
def _has_plug(free: Any, s: int, first: int, length: int) -> bool:
    fewest = 1
    for t in range(first, first + length):
        fewest = min(fewest, free[s, t])
    return fewest > 0


@inlined
def _fits(
    limits: Any, groups: Any, net: Any, load: Any, s: int, first: int, length: int, draw: float
) -> bool:
    station_room, group_room, _ = limits
    first_group, group = groups[0], groups[1]
    for t in range(first, first + length):
        bought = _bought(net[s, t], draw)
        if bought <= SLACK:
            continue
        if net[s, t] + draw > station_room[s, t] + SLACK:
            return False
        for g in range(first_group[s], first_group[s + 1]):
            if load[group[g], t] + bought > group_room[group[g], t] + SLACK:
                return False
    return True
