"""The search's move on a battery."""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import inlined
from agents.pricing.search.costs import SLACK, draw_at_site
from agents.pricing.search.random_numbers import accepts, between, uniform
from agents.pricing.search.state import State


@inlined
def shift_energy(s: State, battery: Any) -> None:
    """Store more in one period and less in another, or end with more or less."""
    periods = len(s.periods)
    more, less = between(s, 0, periods + 1), between(s, 0, periods + 1)
    base, sign = battery.station * periods, 1.0 if more < less else -1.0
    room, natural = np.inf, np.inf
    for t in range(min(more, less), max(more, less)):
        charge, least = s.sites[base + t].charge, battery.final if t == periods - 1 else 0.0
        room = min(room, battery.energy - charge if more < less else charge - least)
    for t, direction in ((more, 1.0), (less, -1.0)):
        if t < periods:
            site = s.sites[base + t]
            stored = _stored(battery, site.flow)
            lowest = -min(battery.step, max(s.slots[base + t].drawn, 0.0))
            edge = battery.step if direction > 0 else lowest
            room = min(room, direction * (_stored(battery, edge) - stored))
            # The best amount often idles the battery, or leaves the station buying nothing.
            for kink in (0.0, site.solar - s.slots[base + t].drawn):
                if SLACK < direction * (_stored(battery, kink) - stored) < natural:
                    natural = direction * (_stored(battery, kink) - stored)
    if more == less or room <= SLACK:
        return
    amount = min(room, natural) * (1.0 if uniform(s) < 0.4 else uniform(s) ** 2)
    for attempt in (amount, -amount):  # the second undoes the first
        cost = 0.0
        for t, change in ((more, attempt), (less, -attempt)):
            if t < periods:
                flow = s.sites[base + t].flow
                stored = _stored(battery, flow) + change
                wanted = stored / battery.efficiency if stored > 0 else stored
                cost += draw_at_site(s, base + t, t, 0.0, wanted - flow)
        if attempt > 0 and accepts(s, -cost, 0.05):
            for t in range(min(more, less), max(more, less)):
                s.sites[base + t].charge += sign * amount
            return


@inlined
def _stored(battery: Any, flow: float) -> float:
    return flow * battery.efficiency if flow > 0 else flow
