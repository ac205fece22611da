"""Periods, and the local time at which they fall."""

import datetime
import math
from dataclasses import dataclass
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats, Ints

DAY_MINUTES = 1440
DEFAULT_START = datetime.date(2025, 6, 2)  # a Monday


@dataclass(frozen=True)
class Clock:
    """Time without dates, as an instance file has it: period 0 begins at midnight."""

    periods: int  # those of the simulated days
    period_minutes: float

    @property
    def days(self) -> int:
        return math.ceil(self.periods * self.period_minutes / DAY_MINUTES)

    @property
    def periods_per_day(self) -> int:
        return math.ceil(DAY_MINUTES / self.period_minutes)

    def minute(self, day: int, hour: float = 0) -> float:
        """When the local clock shows this hour, in minutes from the start of the run."""
        return day * DAY_MINUTES + hour * 60

    def first_period(self, day: int) -> int:
        return math.ceil(self.minute(day) / self.period_minutes)

    def hours(self, periods: int) -> Floats:
        """The local time of day at the start of each period."""
        return np.arange(periods) * self.period_minutes % DAY_MINUTES / 60

    def by_hour(self, values: list[float], periods: int) -> Floats:
        return np.array(values, float)[self.hours(periods).astype(int)]

    def day_numbers(self, periods: int) -> Ints:
        return (np.arange(periods) * self.period_minutes // DAY_MINUTES).astype(np.int64)

    def billing(self, every: str, periods: int) -> Ints:
        """Each period's billing period. Those after the last day count towards the last."""
        labels = self._billing_labels(every)
        numbers = np.concatenate(([0], np.cumsum(labels[1:] != labels[:-1])))
        return np.pad(numbers, (0, periods - self.periods), mode="edge")

    def _billing_labels(self, every: str) -> Ints:
        return self.day_numbers(self.periods) * (every == "day")


@dataclass(frozen=True)
class Calendar(Clock):
    """Periods keep their length when the clocks change, so a day may have 23 or 25 hours."""

    start: datetime.date
    zone: str

    @classmethod
    def of(cls, start: datetime.date, days: int, zone: str, period_minutes: float) -> Self:
        periods = cls(0, period_minutes, start, zone).first_period(days)
        return cls(periods, period_minutes, start, zone)

    @property
    def days(self) -> int:
        return round(self.periods * self.period_minutes / DAY_MINUTES)

    @property
    def origin(self) -> int:
        """When period 0 begins, in seconds from 1970 UTC."""
        return round(self._second(0, 0))

    def date(self, day: int) -> datetime.date:
        return self.start + datetime.timedelta(days=day)

    def is_weekend(self, day: int) -> bool:
        return self.date(day).weekday() >= 5

    def minute(self, day: int, hour: float = 0) -> float:
        return (self._second(day, hour) - self.origin) / 60

    def standard_noon(self, day: int) -> float:
        """When it is 12:00 without summer time, in minutes from the start of the run."""
        date, zone = self.date(day), ZoneInfo(self.zone)
        noons = (
            datetime.datetime.combine(date + datetime.timedelta(days), datetime.time(12), zone)
            for days in (0, -182, 182)
        )
        # Ireland and Morocco call their later clock standard, and set it back for a while.
        now, *others = ((noon.dst() or datetime.timedelta()).total_seconds() / 60 for noon in noons)
        return self.minute(day, 12) + now - min(now, *others, 0)

    def starts(self, periods: int) -> pd.DatetimeIndex:
        seconds = self.origin + np.arange(periods) * round(self.period_minutes * 60)
        return pd.to_datetime(seconds, unit="s", utc=True).tz_convert(self.zone)

    def hours(self, periods: int) -> Floats:
        starts = self.starts(periods)
        return (starts.hour + starts.minute / 60).to_numpy(float)

    def day_numbers(self, periods: int) -> Ints:
        dates = self.starts(periods).tz_localize(None).to_numpy("datetime64[D]")
        return np.maximum.accumulate((dates - dates[0]).astype(np.int64))

    def _billing_labels(self, every: str) -> Ints:
        if every == "month":
            dates = np.datetime64(self.start) + self.day_numbers(self.periods)
            return dates.astype("datetime64[M]").astype(np.int64)
        return super()._billing_labels(every)

    def _second(self, day: int, hour: float) -> float:
        midnight = datetime.datetime.combine(self.date(day), datetime.time(), ZoneInfo(self.zone))
        return (midnight + datetime.timedelta(hours=hour)).timestamp()  # added on the wall clock
