"""The loop of the annealing: sweeps over the offers, with the values learnt in between."""

from typing import Any

from agents.pricing.core.compiled import compiled, inlined
from agents.pricing.search.kernels.battery import shift_energy
from agents.pricing.search.kernels.costs import SLACK, is_limit, remember, set_walls
from agents.pricing.search.kernels.moves import ask, finish, propose, reprice, respond
from agents.pricing.search.kernels.random_numbers import accepts
from agents.pricing.search.kernels.state import State

# What a sweep does at each offer: try moves, let its listers choose, or close it if it overloads.
MOVE, CHOOSE, CLOSE = 0, 1, 2
SHIFTS = 2  # moves on a battery in a sweep, for each period


@compiled
def anneal(s: State, schedule: Any) -> None:
    """One sweep for each row of the schedule. One that closes is repeated until it closes none."""
    c, done = s.control[0], 0
    while done < len(schedule):
        sweep, closed = schedule[done], False
        c.temperature = sweep.temperature
        _revalue(s, sweep)
        set_walls(s, sweep.wall, sweep.at_peaks != 0)
        for offer in range(len(s.offers)):
            for _ in range(s.offers[offer].visits if sweep.task == MOVE else 1):
                favoured = -1
                if sweep.task == MOVE:
                    favoured = propose(s, offer)
                else:
                    closed |= _repair(s, offer, sweep.task)
                gain = respond(s, favoured)
                finish(s, sweep.task != MOVE or accepts(c, gain, c.temperature))
        for battery in s.batteries:
            for _ in range(SHIFTS * (battery.last - battery.first)):
                shift_energy(c, battery, s.sites, s.slots, s.links, s.rows)
        remember(s)
        done += not closed


@inlined
def _repair(s: State, offer: int, task: int) -> bool:
    """Whether it closed the offer."""
    for position in range(s.offers[offer].first, s.offers[offer].last):
        lister = s.listers[position]
        u = s.customers[lister.customer]
        if task == CHOOSE:
            if lister.entry == u.first:
                ask(s, lister.customer)
        elif u.choice == lister.entry and _overloads(s, u):
            reprice(s, offer, len(s.menu) - 1)
    return s.control[0].repriced > 0


@inlined
def _overloads(s: State, u: Any) -> bool:
    first = s.entries[u.choice].slot
    for index in range(first, first + u.duration):
        slot = s.slots[index]
        if slot.plugs > slot.spots + 2 * SLACK:
            return True
        for link in range(slot.first, slot.last):
            row = s.rows[s.links[link]]
            # Only a limit, or a peak that no sale could pay for, is as steep as the wall.
            if row.slope == s.control[0].wall and row.load > row.level + 2 * SLACK:
                return True
    return False


@inlined
def _revalue(s: State, sweep: Any) -> None:
    """Raise the value of what is overused, lower that of what is not, and set the edges."""
    stiffness = s.control[0].plug_stiffness = sweep.plug_stiffness
    if stiffness > 0:
        for slot in s.slots:
            slot.value = max(slot.value + sweep.rate * stiffness * (slot.plugs - slot.spots), 0.0)
            slot.edge = slot.spots - slot.value / stiffness
    for ceiling in s.ceilings:
        stiffness = sweep.load_stiffness / ceiling.crowd**sweep.crowding
        pace = sweep.rate * stiffness
        if pace > 0 and not (ceiling.fixed or is_limit(ceiling)):
            ceiling.target = _balanced_target(ceiling, s.rows, pace)
        for index in range(ceiling.first, ceiling.last):
            row = s.rows[index]
            row.stiffness = stiffness
            if stiffness > 0:
                level = row.level if is_limit(ceiling) else ceiling.target
                row.value = max(row.value + pace * (row.load - level), 0.0)
                row.edge = level - row.value / stiffness


@inlined
def _balanced_target(ceiling: Any, rows: Any, pace: float) -> float:
    """The peak at which the rows' next values add up to the price, or what is paid for already."""
    target = ceiling.paid
    while True:  # Newton's method on a convex broken line: it rises to the root and stops
        excess, count = -ceiling.price / pace, 0
        for index in range(ceiling.first, ceiling.last):
            above = rows[index].load + rows[index].value / pace - target
            if above > 0:
                excess, count = excess + above, count + 1
        if count == 0 or excess <= 1e-6 * (1 + abs(target)):
            return target
        target += excess / count
