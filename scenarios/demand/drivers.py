"""The demand model: who wants a charge, and what else they would accept at what price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, Names, starts_of
from agents.pricing.core.customers import Customers
from scenarios.demand.lists import Lists, nearby_lists, scattered_lists, shifts_needed
from scenarios.geography import Layout

_NEVER = np.iinfo(np.int64).max


def hump(hour: Floats, centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((hour - centre) / width) ** 2)


def two_humps() -> Floats:
    """Weights by hour, with a morning and an evening rush."""
    hour = np.arange(24.0)
    return 0.2 + hump(hour, 8, 1.5) + 1.1 * hump(hour, 17.5, 1.9)


def rounded(amounts: Floats, step: float) -> Floats:
    """To multiples of a decimal step, as the floats that those decimals are read as."""
    return np.round(np.round(amounts / step) * step, 6)


def periods_of(minutes: Floats, period_minutes: float) -> Ints:
    """Rounded up, and at least 1."""
    return np.maximum(np.ceil(minutes / period_minutes - 1e-9), 1).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Segment:
    """A kind of customer. Each pair is the lowest and the highest value of an even draw."""

    name: str
    share: float
    hours: Floats  # [local hour], adding up to 1
    budget: Sequence[float]  # per unit of energy
    inconvenience: Sequence[float]
    energy: Sequence[float]
    duration: Sequence[float]  # in periods, before rounding up
    lead: Sequence[int]  # in periods
    list_length: Sequence[int]
    weekend_factor: float = 1.0


@dataclass(frozen=True, eq=False)
class Charges:
    """What a log would show of some customers: their first choice, energy and duration."""

    ids: Names
    segment: Ints
    station: Ints
    period: Ints
    energy: Floats
    duration: Ints


@dataclass(frozen=True, eq=False)
class Day:
    first: int  # the number of its first period
    hour: Floats  # [period of the day], the local time at its start
    earliest: int = -_NEVER  # no list starts before this period
    last_start: int = _NEVER  # or after this one
    last_end: int = _NEVER  # and no charge goes past this one


@dataclass(frozen=True, eq=False)
class Drivers:
    segments: tuple[Segment, ...]
    layout: Layout
    family: str = "city"
    shift: int = 1  # periods between one listed time and the next
    money_step: float = 0.01

    @cached_property
    def shifts(self) -> Ints:
        longest = max(segment.list_length[1] for segment in self.segments)
        steps = shifts_needed(longest, self.layout.neighbours)
        return np.arange(-steps, steps + 1) * self.shift

    @property
    def reach(self) -> int:
        """How many periods after its first choice a list may go, at most."""
        return _NEVER // 2 if self.family == "scatter" else int(self.shifts[-1])

    def draw(self, rng: np.random.Generator, segment: Ints, day: Day, label: str) -> Customers:
        """One day's customers, one for each item of `segment`."""
        size = rng.random(len(segment))  # a larger charge also takes longer
        duration = periods_of(self._between("duration", segment, size), 1)
        energy = rounded(self._between("energy", segment, size), 0.001)
        station, period = self._slots(rng, segment, duration, day)
        ids = np.array([f"{label}{u}" for u in range(len(segment))], object)
        return self.complete(rng, Charges(ids, segment, station, period, energy, duration), day)

    def complete(self, rng: np.random.Generator, charges: Charges, day: Day) -> Customers:
        """Draw what a log does not show. Customers may arrive before period 0."""
        segment = charges.segment
        budget, inconvenience, lead, length = rng.random((4, len(segment)))
        lead = self._between("lead", segment, lead, step=1).astype(np.int64)
        length = self._between("list_length", segment, length, step=1).astype(np.int64)
        lists, arrival = self._lists(rng, charges, length, lead, day)
        budget = self._between("budget", segment, budget) * charges.energy
        return Customers(
            ids=charges.ids,
            segment=np.array([each.name for each in self.segments], object)[segment],
            arrival=arrival,
            budget=rounded(budget, self.money_step),
            inconvenience=rounded(
                self._between("inconvenience", segment, inconvenience), self.money_step
            ),
            energy=charges.energy,
            duration=charges.duration,
            list_start=starts_of(lists.listed.sum(axis=1)),
            list_station=lists.station[lists.listed],
            list_period=lists.period[lists.listed],
            list_rank=np.nonzero(lists.listed)[1],
        )

    def segments_at(self, rng: np.random.Generator, hour: Ints, weekend: bool) -> Ints:
        """A segment for each real charge, likelier the more of that hour's demand it makes."""
        odds = self.shares(weekend) * np.column_stack([each.hours for each in self.segments])
        odds[odds.sum(axis=1) == 0] = [each.share for each in self.segments]
        edges = np.cumsum(odds / odds.sum(axis=1, keepdims=True), axis=1)[:, :-1]
        return (rng.random((len(hour), 1)) >= edges[hour]).sum(axis=1)

    def shares(self, weekend: bool) -> Floats:
        """Each segment's customers, as a part of a weekday's total."""
        share = np.array([each.share for each in self.segments])
        factor = [each.weekend_factor if weekend else 1 for each in self.segments]
        return share / share.sum() * factor

    def _between(self, trait: str, segment: Ints, quantile: Floats, step: int = 0) -> Floats:
        low, high = np.array([getattr(each, trait) for each in self.segments], float)[segment].T
        offset = quantile * (high - low + step)
        return low + (np.floor(offset) if step else offset)

    def _slots(
        self, rng: np.random.Generator, segment: Ints, duration: Ints, day: Day
    ) -> tuple[Ints, Ints]:
        station = rng.choice(len(self.layout.names), len(segment), p=self.layout.popularity)
        quantile, period = rng.random(len(segment)), np.zeros(len(segment), np.int64)
        for number, each in enumerate(self.segments):
            weight = each.hours[day.hour.astype(int)]
            edges = np.cumsum(weight if weight.any() else weight + 1)  # the clock may skip an hour
            mine = segment == number
            period[mine] = np.searchsorted(edges[:-1], quantile[mine] * edges[-1], side="right")
        return station, np.minimum(day.first + period, day.last_end - (duration - 1))

    def _lists(
        self, rng: np.random.Generator, charges: Charges, length: Ints, lead: Ints, day: Day
    ) -> tuple[Lists, Ints]:
        first = charges.station, charges.period
        if self.family == "scatter":
            segment, duration = charges.segment, charges.duration
            lists = scattered_lists(
                first, length, lambda who: self._slots(rng, segment[who], duration[who], day)
            )
            return lists, np.where(lists.listed, lists.period, _NEVER).min(axis=1) - lead
        arrival = charges.period - lead
        latest = np.minimum(day.last_start, day.last_end - (charges.duration - 1))
        allowed = np.maximum(arrival, day.earliest), latest
        lists = nearby_lists(rng, first, length, allowed, self.layout.neighbours, self.shifts)
        return lists, arrival


def from_period_zero(customers: Customers) -> Customers:
    """As a run meets them: those who came before it began arrive at once."""
    customers = customers.listing(customers.list_period >= 0)
    return replace(customers, arrival=np.maximum(customers.arrival, 0))
