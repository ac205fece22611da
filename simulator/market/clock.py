"""The SimPy clock, in minutes, and the order of things that happen in the same instant."""

from enum import IntEnum
from typing import Any

import numpy as np
import simpy
from simpy.events import EventPriority

from agents.pricing.core.arrays import Floats, Ints, add_up, spread

TICK = 2.0**-20  # minutes. Sums of whole ticks are exact, so equal times stay equal.


class Turn(IntEnum):
    """SimPy's own events have the priorities 0 and 1, so each turn plays out before the next."""

    CHANGE_PLUGS = 2
    LEAVE = 3
    POST_PRICES = 4
    COME = 5
    ADMIT_WALK_INS = 6
    GIVE_UP = 7


class Moment(simpy.Event):
    """A timeout that waits for its turn within the minute."""

    def __init__(self, clock: simpy.Environment, minute: float, turn: Turn) -> None:
        super().__init__(clock)
        self._ok, self._value = True, None
        clock.schedule(self, EventPriority(turn), minute - clock.now)


def in_ticks(minutes: Any) -> Any:
    return np.rint(np.divide(minutes, TICK)) * TICK


def period_length(period_minutes: float) -> float:
    return max(float(in_ticks(period_minutes)), TICK)


def by_slot(
    station: Ints, start: Floats, end: Floats, shape: tuple[int, ...], rate: Any = 1.0
) -> Floats:
    """[station, period]: spans, given in periods, that each add `rate` for a whole period."""
    stations, periods = shape
    start, end = np.minimum(np.maximum(start, 0), periods), np.minimum(end, periods)
    first = start.astype(np.int64)
    span, period = spread(first, (np.ceil(end).astype(np.int64) - first) * (end > start))
    share = np.minimum(end[span], period + 1) - np.maximum(start[span], period)
    amounts = share * (rate[span] if isinstance(rate, np.ndarray) else rate)
    return add_up(station[span] * periods + period, amounts, stations * periods).reshape(shape)
