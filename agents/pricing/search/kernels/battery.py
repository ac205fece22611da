"""The search's move on a battery."""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import called, inlined
from agents.pricing.search.kernels.costs import SLACK, add_load, take_at_site
from agents.pricing.search.kernels.random_numbers import accepts, between, uniform

HEAT = 0.05  # of the prices' temperature, as any share of a charge can be shifted


@called
def shift_energy(c: Any, battery: Any, sites: Any, slots: Any, links: Any, rows: Any) -> None:
    """Store more in one period and less in another, or end with more or less."""
    end = battery.last
    more, less = between(c, battery.first, end + 1), between(c, battery.first, end + 1)
    room, natural = np.inf, np.inf
    for t in range(min(more, less), max(more, less)):
        stored, least = sites[t].stored, battery.final if t == end - 1 else 0.0
        room = min(room, battery.energy - stored if more < less else stored - least)
    for t, direction in ((more, 1.0), (less, -1.0)):
        if t < end:
            site = sites[t]
            gain = _gain(battery, site.flow)
            edge = battery.step if direction > 0 else -min(battery.step, max(site.drawn, 0.0))
            room = min(room, direction * (_gain(battery, edge) - gain))
            # The best amount often idles the battery, or leaves the station buying nothing.
            for kink in (0.0, site.solar - site.drawn):
                if SLACK < direction * (_gain(battery, kink) - gain) < natural:
                    natural = direction * (_gain(battery, kink) - gain)
    if more == less or room <= SLACK:
        return
    amount = min(room, natural) * (1.0 if uniform(c) < 0.4 else uniform(c) ** 2)
    for attempt in (amount, -amount):  # the second undoes the first
        cost = 0.0
        for t, change in ((more, attempt), (less, -attempt)):
            if t < end:
                gain = _gain(battery, sites[t].flow) + change
                flow = gain / battery.efficiency if gain > 0 else gain
                bought, money = take_at_site(sites[t], slots[t].cost, 0.0, flow - sites[t].flow)
                c.energy_cost += money
                cost += money + add_load(c, links, rows, slots[t], bought)
        if attempt > 0 and accepts(c, -cost, HEAT * c.temperature):
            for t in range(min(more, less), max(more, less)):
                sites[t].stored += amount if more < less else -amount
            return


@inlined
def _gain(battery: Any, flow: float) -> float:
    """What a flow adds to the stored energy."""
    return flow * battery.efficiency if flow > 0 else flow
