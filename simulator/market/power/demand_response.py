"""Demand-response events: which are known, and whether each was kept."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agents.policies.view import DemandResponse
from agents.pricing.core.arrays import Floats
from simulator.market.power.energy import exceeds


def event_limits(events: Sequence[DemandResponse], periods: int) -> Floats:
    """The lowest limit in each period; infinite where there is no event."""
    limits = np.full(periods, np.inf)
    for event in events:
        during = limits[event.start : event.end]
        np.minimum(during, event.limit, out=during)
    return limits


class Events:
    def __init__(self, events: Sequence[DemandResponse], periods: int) -> None:
        """An event that outlasts the run is judged on the part within it."""
        within = (replace(e, start=max(e.start, 0), end=min(e.end, periods)) for e in events)
        self.all = tuple(event for event in within if event.start < event.end)
        self.kept: dict[int, bool] = {}  # by position in `all`, once settled
        self._ahead = sorted(range(len(self.all)), key=self._known_from, reverse=True)
        self._open: list[int] = []

    def _known_from(self, number: int) -> int:
        return min(self.all[number].announced, self.all[number].start)

    def announced(self, period: int) -> tuple[DemandResponse, ...]:
        """Those known and not yet settled, with `period` as period 0."""
        return tuple(
            replace(
                event,
                start=max(event.start - period, 0),
                end=event.end - period,
                announced=event.announced - period,
            )
            for event in (self.all[number] for number in self._unsettled(period))
        )

    def settle(self, period: int, load: float) -> float:
        """Payments less penalties for the period just closed. The first breach ends an event."""
        money = 0.0
        for number in self._unsettled(period):
            event = self.all[number]
            if period >= event.start and exceeds(load, event.limit):
                self.kept[number] = False
                money -= event.penalty
            elif period == event.end - 1:
                self.kept[number] = True
                money += event.payment
        return money

    def _unsettled(self, period: int) -> list[int]:
        while self._ahead and self._known_from(self._ahead[-1]) <= period:
            self._open.append(self._ahead.pop())
        self._open = sorted(number for number in self._open if number not in self.kept)
        return self._open
