"""A station's plugs, as a SimPy resource whose size follows opening hours and outages."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import simpy

from agents.pricing.core.arrays import Bools, Ints
from simulator.market.clock import Moment, Turn
from simulator.market.disturbances import Outages

BOOKED, WALK_IN = 0, 1  # priorities in the queue


class Plugs(simpy.PriorityResource):
    """Losing a plug never unplugs a car: the next plug to come free is the one that is lost."""

    def __init__(self, clock: simpy.Environment, in_service: float) -> None:
        super().__init__(clock)
        self.in_service = in_service  # below 0 when outages overlap
        self._walk_ins_turn = False

    @property
    def capacity(self) -> float:
        return max(self.in_service, 0)

    @property
    def has_free_plug(self) -> bool:
        return self.count < self.capacity

    def change(self, plugs: int) -> None:
        self.in_service += plugs
        self._trigger_put(None)

    def _do_put(self, event: Any) -> bool:  # type: ignore[override]
        """SimPy's hook for the head of the queue. True lets it go on to the next in line."""
        if not self.has_free_plug:
            return False
        if event.priority == WALK_IN and not self._walk_ins_turn:
            # Someone who booked this very minute may be about to come.
            turn = Moment(self._env, self._env.now, Turn.ADMIT_WALK_INS)
            turn.callbacks.append(self._admit_walk_ins)
            return False
        super()._do_put(event)
        return True

    def _admit_walk_ins(self, _: simpy.Event) -> None:
        self._walk_ins_turn = True
        self._trigger_put(None)
        self._walk_ins_turn = False


def open_stations(
    clock: simpy.Environment,
    spots: Ints,
    which: Bools,
    outages: Outages,
    period: float,
    managed: bool,
) -> dict[int, Plugs]:
    """Unmanaged stations have room for everyone, so that overfull slots can be counted."""
    numbers = np.flatnonzero(which).tolist()
    if not managed:
        return {station: Plugs(clock, math.inf) for station in numbers}
    stations = {station: Plugs(clock, int(spots[station, 0])) for station in numbers}
    steps = np.diff(spots, axis=1) * which[:, None]
    changed, before = np.nonzero(steps)
    minute = np.concatenate(((before + 1) * period, outages.start, outages.end))
    station = np.concatenate((changed, outages.station, outages.station))
    plugs = np.concatenate((steps[changed, before], -outages.plugs, outages.plugs))
    order = np.lexsort((plugs, minute))  # losses first, or a plug would exist for an instant

    def follow_changes() -> Iterator[simpy.Event]:
        for change in order:
            yield Moment(clock, float(minute[change]), Turn.CHANGE_PLUGS)
            stations[station[change]].change(int(plugs[change]))

    clock.process(follow_changes())  # type: ignore[arg-type]
    return stations
