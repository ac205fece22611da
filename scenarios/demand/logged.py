"""Customers from a charging log: its real days replayed, or a model fitted to it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from agents.policies.forecast import Forecast
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from scenarios.demand.charge_log import ChargeLog, date_of, day_of, on_weekend
from scenarios.demand.daily import DailyDemand, id_prefix
from scenarios.demand.drivers import Charges, periods_of
from scenarios.notes import counted

ENOUGH_DAYS = 3  # of weekdays or of weekend days, to keep that kind apart
JITTER_HOURS = 0.5  # the standard deviation by which a fit moves each real start


@dataclass(frozen=True, eq=False)
class Pool:
    """Days of a log that stand for a weekday, and for a day of a weekend. The latest is first."""

    days: tuple[Ints, Ints]
    apart: bool

    @classmethod
    def of(cls, days: Ints, most: int) -> Self:
        days = days[::-1]
        kinds = days[~on_weekend(days)], days[on_weekend(days)]
        weekdays, weekends = (kind if len(kind) >= ENOUGH_DAYS else days for kind in kinds)
        return cls((weekdays[:most], weekends[:most]), min(map(len, kinds)) >= ENOUGH_DAYS)

    def described(self, kinds: set[bool]) -> str:
        days = np.unique(np.concatenate([self.days[kind] for kind in kinds]))
        apart = ", weekdays and weekends apart" if self.apart else ""
        dates = f"{date_of(days[0])} to {date_of(days[-1])}"
        return f"{counted(len(days), 'day')} of the log ({dates}{apart})"


@dataclass(frozen=True, eq=False)
class LoggedDemand(DailyDemand):
    log: ChargeLog
    pool: Pool
    samples: int
    scale: float
    replays: bool  # the real days; otherwise the run is drawn from the fit
    forecasts_by_fit: bool

    @property
    def kinds(self) -> set[bool]:
        return {self.calendar.is_weekend(day) for day in range(self.calendar.days)}

    @property
    def total(self) -> float:
        if self.replays:
            return len(self._real_rows(0, self.calendar.days))
        mean = [len(self._rows(days)) / len(days) for days in self.pool.days]
        days = range(self.calendar.days)
        return self.scale * sum(mean[self.calendar.is_weekend(day)] for day in days)

    @property
    def last_end(self) -> int:
        """Late enough for what the other days show, so that it tells nothing of a usual day."""
        calendar, log = self.calendar, self.log
        others = self._rows(np.concatenate(self.pool.days))
        longest = int(self._durations(others).max(initial=1))
        if not self.replays:
            return calendar.periods - 1 + longest
        real = self._real_rows(0, calendar.days)
        latest = np.minimum(log.periods(real, calendar) + self.drivers.reach, calendar.periods - 1)
        needed = int((latest + self._durations(real)).max(initial=0))
        return max(needed, calendar.periods - 1 + min(longest, calendar.periods_per_day))

    def customers(self, seed: int) -> Customers:
        return self.whole_run(self._real_day if self.replays else self._fitted_day, seed, "demand")

    def forecast(self, seed: int) -> Forecast:
        size = max(len(self.pool.days[kind]) for kind in self.kinds)
        if not size:
            return Forecast.none()
        days = self.pool.described(self.kinds)
        if self.forecasts_by_fit:
            return self.independent_draws(self._fitted_day, seed, self.samples, f"a fit to {days}")

        def sample(i: int) -> Customers:
            return self.whole_run(lambda rng, day: self._past_day(rng, day, i), seed, "forecast", i)

        return Forecast(size, sample, days)

    def _real_day(self, rng: np.random.Generator, day: int) -> Customers:
        rows = self._real_rows(day, day + 1)
        period = np.maximum(self.log.periods(rows, self.calendar), 0)
        return self._completed(rng, day, rows, period)

    def _past_day(self, rng: np.random.Generator, day: int, sample: int) -> Customers:
        days = self.pool.days[self.calendar.is_weekend(day)]
        past = days[(sample + day) % len(days)]
        rows = self.log.rows_of(past, past + 1)
        return self._completed(rng, day, rows, self._period_at(day, self.log.hour[rows]))

    def _fitted_day(self, rng: np.random.Generator, day: int) -> Customers:
        """Real charges drawn again, which keeps the links between site, hour, energy and length."""
        days = self.pool.days[self.calendar.is_weekend(day)]
        first, end = np.searchsorted(self.log.day, (days, days + 1))
        total = np.cumsum(end - first)
        drawn = rng.integers(
            max(total[-1], 1), size=rng.poisson(self.scale * total[-1] / len(days))
        )
        rows = drawn + (end - total)[np.searchsorted(total, drawn, side="right")]
        hour = (self.log.hour[rows] + rng.normal(0, JITTER_HOURS, len(rows))) % 24
        return self._completed(rng, day, rows, self._period_at(day, hour))

    def _completed(self, rng: np.random.Generator, day: int, rows: Ints, period: Ints) -> Customers:
        weekend = self.calendar.is_weekend(day)
        charges = Charges(
            ids=np.array([f"{id_prefix(day)}{u}" for u in range(len(rows))], object),
            segment=self.drivers.segments_at(rng, self.log.hour[rows].astype(int), weekend),
            station=self.log.site[rows],
            period=period,
            energy=self.log.energy[rows],
            duration=self._durations(rows),
        )
        return self.drivers.complete(rng, charges, self.days[day])

    def _period_at(self, day: int, hour: Floats) -> Ints:
        """By the local clock, so that a day before a clock change forecasts one after it."""
        starts = np.maximum.accumulate(self.days[day].hour)
        return self.days[day].first + np.searchsorted(starts[1:], hour, side="right")

    def _durations(self, rows: Ints) -> Ints:
        return periods_of(self.log.minutes[rows], self.calendar.period_minutes)

    def _real_rows(self, first: int, end: int) -> Ints:
        start = day_of(self.calendar.start)
        return self.log.rows_of(start + first, start + end)

    def _rows(self, days: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.log.day, days))
