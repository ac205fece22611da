"""Which plugs are still free to be booked: by whole periods, or by the minute in a replay."""

import math
from typing import NamedTuple

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints, add_up, spread
from simulator.market.offers import Offers, Sale


class Stays(NamedTuple):
    """[car]: when plugs are expected to be held, in minutes from the start of the run."""

    station: Ints
    start: Floats
    end: Floats

    def most_at_once(self, now: int, period_minutes: float, shape: tuple[int, ...]) -> Ints:
        """[station, period from now]"""
        start, end = self.start / period_minutes - now, self.end / period_minutes - now
        first, last = (
            np.minimum(np.ceil(each), shape[1]).astype(np.int64) for each in (start, end)
        )
        rows, size = self.station * (shape[1] + 1), shape[0] * (shape[1] + 1)
        steps = np.bincount(rows + np.maximum(first, 0), minlength=size)
        steps -= np.bincount(rows + last, minlength=size)
        held = steps.reshape(shape[0], -1)[:, :-1].cumsum(axis=1)  # as each period begins
        midway = (start > 0) & (start < first)
        if midway.any():
            change = np.repeat((1, -1), len(start))
            order = np.lexsort((change, np.concatenate((start, end)), np.tile(self.station, 2)))
            level = np.empty_like(change)
            level[order] = np.cumsum(change[order])
            slots = self.station[midway], start[midway].astype(np.int64)
            np.maximum.at(held, slots, level[: len(start)][midway])
        return held


class ByPeriod:
    """A charge holds its plug for whole periods."""

    def __init__(self, free: Ints) -> None:
        """`free` is by [station, period from now]."""
        self._width, self._free = free.shape[1], free.flatten()
        self._cells = self._free.data  # far quicker than the array for one cell at a time

    def has_room(self, sale: Sale) -> bool:
        first = sale.station * self._width + sale.lead
        return min(self._cells[first : first + sale.duration]) > 0

    def take(self, sale: Sale) -> None:
        first = sale.station * self._width + sale.lead
        for slot in range(first, first + sale.duration):
            self._cells[slot] -= 1

    def take_together(self, offers: Offers, entries: Ints) -> bool:
        """Take all of them if they fit, or else none."""
        wanted = np.bincount(self._slots(offers, entries)[1], minlength=len(self._free))
        if fit := bool((wanted <= self._free).all()):
            self._free -= wanted
        return fit

    def room_for(self, offers: Offers, entries: Ints) -> Bools:
        charge, slot = self._slots(offers, entries)
        return add_up(charge, (self._free[slot] <= 0).astype(np.float64), len(entries)) == 0

    def _slots(self, offers: Offers, entries: Ints) -> tuple[Ints, Ints]:
        customers = offers.customers
        first = customers.list_station[entries] * self._width + customers.list_period[entries]
        return spread(first, customers.duration[customers.list_owner[entries]])


class ByMinute:
    """A charge holds its plug for its own minutes, so that two may share one in a period."""

    def __init__(self, in_service: Ints, stays: Stays, now: int, period_minutes: float) -> None:
        self._in_service, self._now, self._minutes = in_service, now, period_minutes
        order = np.argsort(stays.station, kind="stable")
        self._first = np.searchsorted(stays.station[order], np.arange(len(in_service) + 1))
        self._earlier = np.column_stack((stays.start, stays.end))[order]
        self._stays: dict[int, list[list[float]]] = {}

    def has_room(self, sale: Sale) -> bool:
        start, end = sale.start, sale.start + sale.stay_minutes
        last = math.ceil(end / self._minutes) - self._now
        plugs = self._in_service[sale.station, sale.lead : last].min()
        others = [(a, b) for a, b in self._at(sale.station) if a < end and start < b]
        if len(others) < plugs:
            return True
        changes = sorted([(a, 1) for a, _ in others] + [(b, -1) for _, b in others])
        return bool(np.cumsum([change for _, change in changes]).max(initial=0) < plugs)

    def take(self, sale: Sale) -> None:
        self._at(sale.station).append([sale.start, sale.start + sale.stay_minutes])

    def room_for(self, offers: Offers, entries: Ints) -> Bools:
        return np.fromiter(map(self.has_room, offers.sales(entries)), bool, len(entries))

    def _at(self, station: int) -> list[list[float]]:
        if station not in self._stays:
            rows = slice(self._first[station], self._first[station + 1])
            self._stays[station] = self._earlier[rows].tolist()
        return self._stays[station]


Vacancies = ByPeriod | ByMinute
