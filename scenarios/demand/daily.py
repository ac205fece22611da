"""Customers that are drawn day by day."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.policies.forecast import Forecast
from agents.pricing.core.arrays import Floats, Ints, Names
from agents.pricing.core.customers import Customers
from scenarios.clock import Calendar
from scenarios.demand.drivers import Day, Drivers, from_period_zero, numbered_ids, periods_of
from scenarios.demand.sources import Demand, Drawn
from scenarios.notes import counted
from simulator.market.inputs import Timing, random_stream

# Gives a day's customers, and their timing as [offset, charge or stay, customer] if it is known.
DrawDay = Callable[[np.random.Generator, int, "DayIds"], tuple[Customers, Floats | None]]


class DayIds:
    """The samples of a forecast share their ids, which take more memory than any other column."""

    def __init__(self) -> None:
        self._made: dict[int, Names] = {}

    def __call__(self, day: int, count: int) -> Names:
        if day not in self._made or len(self._made[day]) < count:
            self._made[day] = numbered_ids(f"d{day + 1}-", count)
        return self._made[day][:count]


@dataclass(frozen=True, eq=False)
class DailyDemand(Demand):
    calendar: Calendar
    drivers: Drivers
    samples: int
    day_spread: float

    @cached_property
    def days(self) -> list[Day]:
        calendar = self.calendar
        hours = calendar.hours(calendar.periods)
        firsts = [calendar.first_period(day) for day in range(calendar.days + 1)]
        return [
            Day(first, hours[first:end], earliest=0, last_start=calendar.periods - 1)
            for first, end in zip(firsts, firsts[1:], strict=False)
        ]

    def whole_run(self, draw: DrawDay, ids: DayIds, seed: int, purpose: str, *keys: int) -> Drawn:
        """Each day has its own stream, so a longer run begins with the same customers."""
        days = range(len(self.days))
        groups, minutes = zip(
            *(draw(random_stream(seed, purpose, *keys, day), day, ids) for day in days), strict=True
        )
        customers = from_period_zero(groups[0] if len(groups) == 1 else Customers.join(groups))
        # NumPy sorts small integers by radix, several times as fast.
        arrival = customers.arrival.astype(np.min_scalar_type(self.calendar.periods * 2))
        order = np.argsort(arrival, kind="stable")
        timing = None if minutes[0] is None else Timing(*np.hstack(minutes)[:, order])
        return customers.take(order), timing

    def samples_of(
        self, draw: Callable[[int], DrawDay], seed: int, size: int, source: str
    ) -> Forecast:
        """`draw(i)` draws the days of sample `i`."""
        ids = DayIds()
        return Forecast(
            size, lambda i: self.whole_run(draw(i), ids, seed, "forecast", i)[0], source
        )

    def independent_draws(self, draw: DrawDay, seed: int, model: str) -> Forecast:
        source = f"{counted(self.samples, 'independent draw')} of {model}"
        return self.samples_of(lambda _: draw, seed, self.samples, source)

    def day_level(self, rng: np.random.Generator) -> float:
        """What a day's volume is multiplied by: 1 on average."""
        spread = self.day_spread
        return rng.lognormal(-(spread**2) / 2, spread) if spread else 1


@dataclass(frozen=True, eq=False)
class ModelledDemand(DailyDemand):
    per_weekday: float

    @property
    def last_end(self) -> int:
        longest = np.array([segment.duration[1] for segment in self.drivers.segments])
        return self.calendar.periods - 1 + int(periods_of(longest, 1).max())

    @property
    def total(self) -> float:
        weekends = map(self.calendar.is_weekend, range(self.calendar.days))
        return self.per_weekday * sum(self.drivers.shares(kind).sum() for kind in weekends)

    def draw(self, seed: int) -> Drawn:
        return self.whole_run(self._day, DayIds(), seed, "demand")

    def forecast(self, seed: int) -> Forecast:
        return self.independent_draws(self._day, seed, "the demand model")

    def _day(self, rng: np.random.Generator, day: int, ids: DayIds) -> tuple[Customers, None]:
        count = self.per_weekday * self.day_level(rng)
        segment = rng.permutation(self._segments(self.calendar.is_weekend(day), count))
        return self.drivers.draw(rng, segment, self.days[day], ids(day, len(segment))), None

    def _segments(self, weekend: bool, per_weekday: float) -> Ints:
        edges = np.round(np.cumsum(self.drivers.shares(weekend)) * per_weekday).astype(int)
        return np.repeat(np.arange(len(edges)), np.diff(edges, prepend=0))
