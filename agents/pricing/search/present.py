"""The prices that count in a re-solve: those of the customers who are really there.

A present customer weighs as much as several forecast ones, so under one penalty a single move
can hardly displace them. Here the forecast stands still and is replaced by the values that it
has given to plugs and load. Only present customers can then overfill a slot or raise the peak.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from agents.pricing.core.arrays import add_up, spread
from agents.pricing.search.state import State

RESERVE = 0.6  # standard deviations of a slot's forecast use, taken as Poisson
VISITS = 15  # moves at each present offer in a sweep


@contextmanager
def present_only(state: State, rows: Any) -> Iterator[None]:
    """Inside, sweeps by these rows move present offers only. Afterwards they move the others."""
    slots, sites, periods, offers = state.slots, state.sites, state.periods, state.offers
    customers = state.customers
    coming = customers[(customers["weight"] < 1) & (customers["choice"] >= 0)]
    first = state.entries["slot"][coming["choice"]].astype(np.int64)
    charge, slot = spread(first, coming["duration"].astype(np.int64))
    plugs = add_up(slot, coming["weight"][charge], len(slots))
    drawn = add_up(slot, coming["draw"][charge], len(slots))
    load = drawn.reshape(-1, len(periods)).sum(axis=0)

    target = state.billings["target"][periods["billing"]]
    # A slot that the mean forecast just fits in overflows on some days, so it is not free.
    reserve = np.maximum(slots["value"] / rows["plug_stiffness"][0], RESERVE * np.sqrt(plugs))
    plug_edge = slots["spots"] - reserve
    load_edge = np.minimum(periods["limit"], target) - periods["value"] / rows["load_stiffness"][0]
    slots["edge"] = np.where(plugs > 0, plug_edge, np.inf)
    periods["edge"] = np.where(load > 0, load_edge, np.inf)
    periods["peak"] = target + load

    widened = (
        (slots["spots"], plugs),
        (periods["limit"], load),
        (sites["limit"], drawn[: len(sites)]),
    )
    limits, visits = [limit.copy() for limit, _ in widened], offers["visits"].copy()
    for limit, forecast_use in widened:
        limit += forecast_use
    present = (offers["weight"] == 1) & (visits > 0)
    offers["visits"] = np.where(present, VISITS, 0)
    yield
    for (limit, _), true_limit in zip(widened, limits, strict=True):
        limit[:] = true_limit
    offers["visits"] = np.where(present, 0, visits)
