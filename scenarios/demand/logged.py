"""Customers from a charging log: its real days replayed, or a model fitted to it."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from agents.policies.forecast import Forecast
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from scenarios.demand.charge_log import ChargeLog, day_of, on_weekend
from scenarios.demand.daily import DailyDemand, DayIds
from scenarios.demand.drivers import Charges, Day, periods_of
from scenarios.demand.pool import Pool, site_factors
from scenarios.demand.selection import LEAST_SHARE, Selection
from scenarios.demand.sources import Drawn

if TYPE_CHECKING:
    from scenarios.readers import Tariff

JITTER_HOURS = 0.5  # the standard deviation by which a fit moves each real start
_TRACED, _TRACINGS = 2500, 3

DrawnDay = tuple[Customers, Floats | None]


class Fit(NamedTuple):
    """Pairs are for a weekday, and for a day of a weekend."""

    rows: list[Ints]
    weight_so_far: list[Floats]  # [row]; the last is the mean number of customers in a day
    closed_sites: list[str]


@dataclass(frozen=True, eq=False)
class LoggedDemand(DailyDemand):
    log: ChargeLog
    pool: Pool
    scale: float
    replays: bool  # the real days; otherwise the run is drawn from the fit
    forecasts_by_fit: bool
    start_is_stated: bool

    @property
    def asked(self) -> "Tariff | None":
        return self.log.asked

    @property
    def today(self) -> "Tariff | None":
        return self.log.last_weeks_tariff()

    @property
    def kinds(self) -> set[bool]:
        return {self.calendar.is_weekend(day) for day in range(self.calendar.days)}

    @property
    def total(self) -> float:
        if self.replays:
            return self._stands_for(self._real_rows(0, self.calendar.days)).sum()
        mean = [weight.max(initial=0) for weight in self.fit.weight_so_far]
        days = range(self.calendar.days)
        return self.scale * sum(mean[self.calendar.is_weekend(day)] for day in days)

    @property
    def foreseen_end(self) -> int:
        """Late enough for what the other days show, so that it tells nothing of a usual day."""
        longest = int(self._reaches(self.log.rows_on(self.pool.every_day)).max(initial=1))
        if self.replays:
            longest = min(longest, self.calendar.periods_per_day)
        return self.calendar.periods - 1 + longest

    @property
    def last_end(self) -> int:
        if not self.replays:
            return self.foreseen_end
        calendar, real = self.calendar, self._real_rows(0, self.calendar.days)
        # One who moved to an earlier slot may list others as far after their first choice.
        reach = min(self.drivers.reach, calendar.periods) * (1 if self.asked is None else 2)
        latest = np.minimum(self.log.periods(real, calendar) + reach, calendar.periods - 1)
        return max(int((latest + self._reaches(real)).max(initial=0)), self.foreseen_end)

    @cached_property
    def fit(self) -> Fit:
        log, pool = self.log, self.pool
        factor, gone = np.ones((2, len(log.sites))), np.zeros(len(log.sites), bool)
        if self.asked is not None:
            drivers = self._stands_for(log.rows_on(pool.every_day))
            middle = day_of(self.calendar.date(self.calendar.days // 2))
            factor, gone = site_factors(log, pool, drivers, middle)
        rows = [log.rows_on(days) for days in pool.days]
        weights = [
            np.cumsum(self._stands_for(each) * by_site[log.site[each]]) / len(days)
            for each, by_site, days in zip(rows, factor, pool.days, strict=True)
        ]
        return Fit(rows, weights, [log.sites[s] for s in np.flatnonzero(gone)])

    def paying(self, rows: Ints) -> Floats:
        """[charge, segment]: the share of that hour's would-be drivers who are of it, and pay."""
        log, drivers = self.log, self.drivers
        odds = np.array([drivers.segment_odds(weekend) for weekend in (False, True)])
        odds = odds[on_weekend(log.day[rows]).astype(int), log.hour[rows].astype(int)]
        if log.price is None:
            return odds
        shares = [each.budget.share_paying(log.price[rows]) for each in drivers.segments]
        return odds * np.maximum(np.column_stack(shares), 1e-9)

    def draw(self, seed: int) -> Drawn:
        one_day = self._real_day if self.replays else self._fitted_day
        return self.whole_run(one_day, DayIds(), seed, "demand")

    def forecast(self, seed: int) -> Forecast:
        size = max(len(self.pool.days[kind]) for kind in self.kinds)
        if not size:
            return Forecast.none()
        days = self.pool.described(self.kinds)
        if self.forecasts_by_fit:
            return self.independent_draws(self._fitted_day, seed, f"a fit to {days}")
        return self.samples_of(lambda sample: partial(self._past_day, sample), seed, size, days)

    def _real_day(self, rng: np.random.Generator, day: int, ids: DayIds) -> DrawnDay:
        rows = self._real_rows(day, day + 1)
        period = np.maximum(self.log.periods(rows, self.calendar), 0)
        return self._completed(rng, day, ids, rows, period)

    def _past_day(self, sample: int, rng: np.random.Generator, day: int, ids: DayIds) -> DrawnDay:
        days = self.pool.days[self.calendar.is_weekend(day)]
        past = days[(sample + day) % len(days)]
        rows = self.log.rows_of(past, past + 1)
        return self._completed(rng, day, ids, rows, self._period_at(day, self.log.hour[rows]))

    def _fitted_day(self, rng: np.random.Generator, day: int, ids: DayIds) -> DrawnDay:
        """Real charges drawn again, which keeps the links between site, hour, energy and length."""
        weekend = self.calendar.is_weekend(day)
        rows, weight = self.fit.rows[weekend], self.fit.weight_so_far[weekend]
        mean = weight.max(initial=0)
        count = rng.poisson(self.scale * mean * self.day_level(rng))
        if self.asked is None:
            rows = rows[rng.integers(max(len(rows), 1), size=count)]
            hour = (self.log.hour[rows] + rng.normal(0, JITTER_HOURS, len(rows))) % 24
        else:  # without jitter, which would carry charges over the edges of a tariff's bands
            rows = rows[np.searchsorted(weight, rng.random(count) * mean, side="right")]
            hour = self.log.hour[rows]
        return self._completed(rng, day, ids, rows, self._period_at(day, hour), fitted=True)

    def _completed(
        self,
        rng: np.random.Generator,
        day: int,
        ids: DayIds,
        rows: Ints,
        period: Ints,
        fitted: bool = False,
    ) -> DrawnDay:
        """Draw what a log does not show."""
        log, drivers = self.log, self.drivers
        if fitted or self.asked is None:
            odds = drivers.segment_odds(self.calendar.is_weekend(day))[log.hour[rows].astype(int)]
        else:
            odds = self.paying(rows)
        charges = self._charges(rng, rows, period, odds)
        if self.asked is None:
            who = np.arange(len(rows))
            preferences, budget = drivers.unseen(rng, charges, self.days[day])
        else:
            selection = self._selection(rows, charges, self.days[day], self._first_choices)
            draw = selection.would_be if fitted else selection.with_leavers
            who, preferences, budget = draw(rng)
        customers = drivers.customers(ids(day, len(who)), charges.take(who), preferences, budget)
        return customers, log.timing(rows[who], self.calendar) if log.timed else None

    def _charges(self, rng: np.random.Generator, rows: Ints, period: Ints, odds: Floats) -> Charges:
        """With a segment drawn by these odds, [charge, segment]."""
        log = self.log
        edges = np.cumsum(odds / odds.sum(axis=1, keepdims=True), axis=1)[:, :-1]
        segment = (rng.random((len(rows), 1)) >= edges).sum(axis=1)
        duration = periods_of(log.minutes[rows], self.calendar.period_minutes)
        return Charges(segment, log.site[rows], period, log.energy[rows], duration)

    def _selection(
        self, rows: Ints, charges: Charges, day: Day, first_choices: list[Floats]
    ) -> Selection:
        periods, prices = self._seen_prices
        period, (by_station, by_hour) = self.log.periods(rows, self.calendar), first_choices

        def price(who: Ints, station: Ints, later: Ints) -> Floats:
            return prices[station, np.searchsorted(periods[:-1], period[who, None] + later)]

        def popularity(who: Ints, station: Ints, later: Ints) -> Floats:
            return by_station[station] * by_hour[self._hour(rows[who, None], later)]

        return Selection(self.drivers, charges, day, price, popularity)

    def _stands_for(self, rows: Ints) -> Floats:
        """About how many would-be drivers each charge does."""
        if self.asked is None:
            return np.ones(len(rows))
        return 1 / np.maximum(self.paying(rows).sum(axis=1), LEAST_SHARE)

    @cached_property
    def rows_in_use(self) -> Ints:
        real = self._real_rows(0, self.calendar.days if self.replays else 0)
        return np.concatenate((self.log.rows_on(self.pool.every_day), real))

    @cached_property
    def _seen_prices(self) -> tuple[Ints, Floats]:
        """The periods, counted from the run's first, that lists may hold, and [station, those]."""
        calendar, drivers = self.calendar, self.drivers
        reach = min(2 * drivers.reach, calendar.periods_per_day + 4)
        step = drivers.shift if drivers.family == "city" else 1
        used = np.unique(self.log.periods(self.rows_in_use, calendar))
        periods = np.unique(used[:, None] + np.arange(-(reach // step), reach // step + 1) * step)
        # A station that the log does not have was no choice then.
        prices = np.full((len(drivers.layout.names), len(periods)), np.inf)
        seconds = calendar.origin + periods * round(calendar.period_minutes * 60)
        prices[: len(self.log.sites)] = self.log.asked_at(seconds)
        return periods, prices

    @cached_property
    def _first_choices(self) -> list[Floats]:
        """Would-be drivers by station, and by local hour.

        Dear slots lost drivers to cheap ones, so a sample is traced back to its first choices,
        again and again, each time by the figures of the last.
        """
        log, rows, rng = self.log, self.rows_in_use, np.random.default_rng(0)
        sizes = len(self.drivers.layout.names), 24

        def totals(rows: Ints, station: Ints, later: Ints | int, drivers: Floats) -> list[Floats]:
            places = zip((station, self._hour(rows, later)), sizes, strict=True)
            return [np.bincount(at, drivers, n).astype(float) + 1 for at, n in places]

        first_choices = logged = totals(rows, log.site[rows], 0, self._stands_for(rows))
        prices = self._seen_prices[1][: len(log.sites)]
        if self.drivers.family != "city" or (prices == prices[:1, :1]).all():
            return logged
        rows = rng.permutation(rows)[: max(_TRACED, 50 * len(log.sites))]
        charges = self._charges(rng, rows, np.zeros_like(rows), self.paying(rows))
        before = totals(rows, charges.station, 0, self._stands_for(rows))
        for _ in range(_TRACINGS):
            selection = self._selection(rows, charges, Day(0, np.zeros(1)), first_choices)
            after = totals(rows, *selection.first_choices(rng))
            first_choices = [x * a / b for x, a, b in zip(logged, after, before, strict=True)]
        return first_choices

    def _hour(self, rows: Ints, later: Ints | int) -> Ints:
        """The local hour, so many periods after each charge."""
        hour = self.log.hour[rows] + later * self.calendar.period_minutes / 60
        return np.floor(hour).astype(int) % 24

    def _period_at(self, day: int, hour: Floats) -> Ints:
        """By the local clock, so that a day before a clock change forecasts one after it."""
        starts = np.maximum.accumulate(self.days[day].hour)
        return self.days[day].first + np.searchsorted(starts[1:], hour, side="right")

    def _reaches(self, rows: Ints) -> Ints:
        """How many periods each charge touches."""
        offset = self.log.timing(rows, self.calendar)[0] if self.log.timed else 0
        return periods_of(offset + self.log.minutes[rows], self.calendar.period_minutes)

    def _real_rows(self, first: int, end: int) -> Ints:
        start = day_of(self.calendar.start)
        return self.log.rows_of(start + first, start + end)
