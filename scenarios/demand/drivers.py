"""The demand model: who wants a charge, and what else they would accept at what price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, Names, starts_of
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import ChoiceRule
from scenarios.demand.budgets import Budgets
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


def numbered_ids(prefix: str, count: int) -> Names:
    return np.array([f"{prefix}{u}" for u in range(count)], object)


def periods_of(minutes: Floats, period_minutes: float) -> Ints:
    """Rounded up, and at least 1."""
    return np.maximum(np.ceil(minutes / period_minutes - 1e-9), 1).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Segment:
    """A kind of customer. Each pair is the lowest and the highest value of an even draw."""

    name: str
    share: float
    hours: Floats  # [local hour], adding up to 1
    budget: Budgets  # per unit of energy
    inconvenience: Sequence[float]
    energy: Sequence[float]
    duration: Sequence[float]  # in periods, before rounding up
    lead: Sequence[int]  # in periods
    list_length: Sequence[int]
    weekend_factor: float = 1.0


class Charges(NamedTuple):
    """What a log would show of some customers: their slot, energy and duration."""

    segment: Ints
    station: Ints
    period: Ints
    energy: Floats
    duration: Ints

    def take(self, which: Ints) -> "Charges":
        return Charges._make(column[which] for column in self)


class Preferences(NamedTuple):
    lists: Lists
    arrival: Ints
    inconvenience: Floats

    def take(self, which: Ints) -> "Preferences":
        lists = Lists._make(column[which] for column in self.lists)
        return Preferences(lists, self.arrival[which], self.inconvenience[which])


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
    flexible: tuple[float, float] = (1, 1)  # the shares who would list another time, and station
    choice_rule: ChoiceRule = "cost"

    @cached_property
    def shifts(self) -> Ints:
        longest = max(segment.list_length[1] for segment in self.segments)
        steps = shifts_needed(longest, self.layout.neighbours)
        return np.arange(-steps, steps + 1) * self.shift

    @property
    def reach(self) -> int:
        """How many periods after its first choice a list may go, at most."""
        return _NEVER // 2 if self.family == "scatter" else int(self.shifts[-1])

    def draw(self, rng: np.random.Generator, segment: Ints, day: Day, ids: Names) -> Customers:
        """One day's customers, one for each item of `segment`."""
        size = rng.random(len(segment))  # a larger charge also takes longer
        duration = periods_of(self._between("duration", segment, size), 1)
        energy = rounded(self._between("energy", segment, size), 0.001)
        station, period = self._slots(rng, segment, duration, day)
        charges = Charges(segment, station, period, energy, duration)
        return self.customers(ids, charges, *self.unseen(rng, charges, day))

    def unseen(
        self, rng: np.random.Generator, charges: Charges, day: Day
    ) -> tuple[Preferences, Floats]:
        """Preferences and budgets, drawn without regard to any price."""
        budget = self.budgets(charges, rng.random(len(charges.segment)))
        return self.preferences(rng, charges, day), budget

    def preferences(self, rng: np.random.Generator, charges: Charges, day: Day) -> Preferences:
        """With each charge's slot as the first choice. Customers may arrive before period 0."""
        segment = charges.segment
        inconvenience, lead, length = rng.random((3, len(segment)))
        lead = self._between("lead", segment, lead, step=1).astype(np.int64)
        length = self._between("list_length", segment, length, step=1).astype(np.int64)
        inconvenience = self._between("inconvenience", segment, inconvenience)
        lists, arrival = self._lists(rng, charges, length, lead, day)
        return Preferences(lists, arrival, rounded(inconvenience, self.money_step))

    def budgets(self, charges: Charges, quantile: Floats) -> Floats:
        """For the whole charge."""
        per_kwh = self._by_segment("quantile", charges.segment, quantile)
        return rounded(per_kwh * charges.energy, self.money_step)

    def share_paying(self, segment: Ints, price: Floats) -> Floats:
        return self._by_segment("share_paying", segment, price)

    def customers(
        self, ids: Names, charges: Charges, preferences: Preferences, budget: Floats
    ) -> Customers:
        lists = preferences.lists
        entries = np.flatnonzero(lists.listed)
        return Customers(
            ids=ids,
            segment=np.array([each.name for each in self.segments], object)[charges.segment],
            arrival=preferences.arrival,
            budget=budget,
            inconvenience=preferences.inconvenience,
            energy=charges.energy,
            duration=charges.duration,
            list_start=starts_of(lists.listed.sum(axis=1)),
            list_station=lists.station.take(entries),
            list_period=lists.period.take(entries),
            list_rank=entries % lists.listed.shape[1],
        )

    def segment_odds(self, weekend: bool) -> Floats:
        """[local hour, segment]: each one's part of the would-be customers."""
        odds = self.shares(weekend) * np.column_stack([each.hours for each in self.segments])
        odds[odds.sum(axis=1) == 0] = [each.share for each in self.segments]
        return odds / odds.sum(axis=1, keepdims=True)

    def shares(self, weekend: bool) -> Floats:
        """Each segment's customers, as a part of a weekday's total."""
        share = np.array([each.share for each in self.segments])
        factor = [each.weekend_factor if weekend else 1 for each in self.segments]
        return share / share.sum() * factor

    def _by_segment(self, method: str, segment: Ints, values: Floats) -> Floats:
        result = np.empty(len(values))
        for number, each in enumerate(self.segments):
            mine = segment == number if len(self.segments) > 1 else slice(None)
            result[mine] = getattr(each.budget, method)(values[mine])
        return result

    def _between(self, trait: str, segment: Ints, quantile: Floats, step: int = 0) -> Floats:
        low, high = np.array([getattr(each, trait) for each in self.segments], float).T
        offset = quantile * (high - low + step)[segment]
        return low[segment] + (np.floor(offset) if step else offset)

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
        near = self.layout.neighbours
        return nearby_lists(rng, first, length, allowed, near, self.shifts, self.flexible), arrival


def from_period_zero(customers: Customers) -> Customers:
    """As a run meets them: those who came before it began arrive at once."""
    if customers.list_period.min(initial=0) < 0:
        customers = customers.listing(customers.list_period >= 0)
    return replace(customers, arrival=np.maximum(customers.arrival, 0))
