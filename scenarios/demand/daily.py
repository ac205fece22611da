"""Customers that are drawn day by day."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.policies.forecast import Forecast
from agents.pricing.core.arrays import Ints
from agents.pricing.core.customers import Customers
from scenarios.clock import Calendar
from scenarios.demand.drivers import Day, Drivers, from_period_zero, periods_of
from scenarios.notes import counted
from simulator.market.inputs import random_stream

DrawDay = Callable[[np.random.Generator, int], Customers]


@dataclass(frozen=True, eq=False)
class DailyDemand:
    calendar: Calendar
    drivers: Drivers

    @cached_property
    def days(self) -> list[Day]:
        calendar = self.calendar
        hours = calendar.hours(calendar.periods)
        firsts = [calendar.first_period(day) for day in range(calendar.days + 1)]
        return [
            Day(first, hours[first:end], earliest=0, last_start=calendar.periods - 1)
            for first, end in zip(firsts, firsts[1:], strict=False)
        ]

    def whole_run(self, draw: DrawDay, seed: int, purpose: str, *keys: int) -> Customers:
        """Each day has its own stream, so a longer run begins with the same customers."""
        days = range(len(self.days))
        drawn = [draw(random_stream(seed, purpose, *keys, day), day) for day in days]
        customers = from_period_zero(Customers.join(drawn))
        return customers.take(np.argsort(customers.arrival, kind="stable"))

    def independent_draws(self, draw: DrawDay, seed: int, size: int, model: str) -> Forecast:
        source = f"{counted(size, 'independent draw')} of {model}"
        return Forecast(size, lambda i: self.whole_run(draw, seed, "forecast", i), source)


def id_prefix(day: int) -> str:
    return f"d{day + 1}-"


@dataclass(frozen=True, eq=False)
class ModelledDemand(DailyDemand):
    per_weekday: float
    samples: int

    @property
    def last_end(self) -> int:
        longest = np.array([segment.duration[1] for segment in self.drivers.segments])
        return self.calendar.periods - 1 + int(periods_of(longest, 1).max())

    @property
    def total(self) -> float:
        weekends = map(self.calendar.is_weekend, range(self.calendar.days))
        return self.per_weekday * sum(self.drivers.shares(kind).sum() for kind in weekends)

    def customers(self, seed: int) -> Customers:
        return self.whole_run(self._day, seed, "demand")

    def forecast(self, seed: int) -> Forecast:
        return self.independent_draws(self._day, seed, self.samples, "the demand model")

    def _day(self, rng: np.random.Generator, day: int) -> Customers:
        segment = rng.permutation(self._segments(self.calendar.is_weekend(day)))
        return self.drivers.draw(rng, segment, self.days[day], id_prefix(day))

    def _segments(self, weekend: bool) -> Ints:
        edges = np.round(np.cumsum(self.drivers.shares(weekend)) * self.per_weekday).astype(int)
        return np.repeat(np.arange(len(edges)), np.diff(edges, prepend=0))
