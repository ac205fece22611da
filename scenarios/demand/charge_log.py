"""A charging log as arrays, by local day."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints, spread
from scenarios.clock import Calendar
from scenarios.demand.closures import MISSED_CHARGES
from scenarios.demand.drivers import periods_of

if TYPE_CHECKING:
    from scenarios.readers import AskedPrices, Tariff

EPOCH = datetime.date(1970, 1, 1)
DAY_SECONDS = 86_400
LONGEST_LULL = 7  # days; a longer time without charges is a gap in the log
DAYS_OF_HISTORY = 14  # that the default first day has before it, if the log is long enough


@dataclass(frozen=True, eq=False)
class ChargeLog:
    """Charges are in order of local day, then of start."""

    zone: str
    sites: tuple[str, ...]
    coordinates: Floats  # [site, latitude and longitude]; NaN where unknown
    site: Ints
    start: Floats  # seconds from 1970 UTC
    day: Ints  # local days from 1970
    hour: Floats  # local
    minutes: Floats  # holding the plug
    charging_minutes: Floats  # drawing power; NaN where unknown
    energy: Floats
    warnings: tuple[str, ...]
    currency: str | None
    inferred: "AskedPrices | InputError | None"  # from its costs, or why they cannot be used
    asked: "Tariff | None" = None
    price: Floats | None = None  # asked for each charge
    timed: bool = False  # whether runs keep its minutes, or round them to periods

    @property
    def first_day(self) -> datetime.date:
        return date_of(self.day[0])

    @property
    def last_day(self) -> datetime.date:
        return date_of(self.day[-1])

    @property
    def seems_free(self) -> bool:
        """Whether its costs are all 0, as they also are in a column that nobody filled."""
        if self.inferred is None or isinstance(self.inferred, InputError):
            return False
        return not any(rule.price for rule in self.inferred.tariff.rules)

    def rows_of(self, first: int, end: int) -> Ints:
        """The charges that start from day `first` up to day `end`."""
        return np.arange(*np.searchsorted(self.day, (first, end)))

    def rows_on(self, days: Ints) -> Ints:
        first, end = np.searchsorted(self.day, (days, days + 1))
        return spread(first, end - first)[1]

    def asking(self, tariff: "Tariff") -> "ChargeLog":
        sites = pd.Series(pd.Categorical.from_codes(self.site, pd.Index(self.sites)))
        return replace(self, asked=tariff, price=tariff.prices_at(sites, self._local(self.start)))

    def asked_at(self, seconds: Ints) -> Floats:
        """[site, time]. Before and after the log's days, prices are as at their ends."""
        assert self.asked is not None
        first, end = (np.datetime64(int(day), "D") for day in (self.day[0], self.day[-1] + 1))
        local = self._local(seconds).to_numpy()
        return self.asked.grid(self.sites, np.clip(local, first, end - np.timedelta64(1, "m")))

    def last_weeks_tariff(self) -> "Tariff | None":
        """Without dates: each weekday asks what it did in the last seven days."""
        if self.asked is None:
            return None
        week = [date_of(day) for day in range(self.day[-1] - 6, self.day[-1] + 1)]
        rules = []
        for rule in self.asked.rules:
            first, last = rule.first or EPOCH, rule.last or datetime.date.max
            # In a log of under a week, the first day stands in for those before it.
            held = {day.weekday() for day in week if first <= max(day, self.first_day) <= last}
            if days := rule.days & held:
                rules.append(rule._replace(first=None, last=None, days=days))
        return replace(self.asked, rules=tuple(rules))

    def timing(self, rows: Ints, calendar: Calendar) -> Floats:
        """In minutes: from the start of its period, drawing power, and holding the plug."""
        offset = (self.start[rows] - calendar.origin) / 60 % calendar.period_minutes
        stay = self.minutes[rows]
        return np.array([offset, np.fmin(self.charging_minutes[rows], stay), stay])

    def recorded_days(self) -> Ints:
        """The days that say something about demand: a quiet day does, a gap does not."""
        active = self.day[np.diff(self.day, prepend=self.day[0] - 1) > 0]
        days = np.arange(active[0], active[-1] + 1)
        after = np.searchsorted(active, days)
        lull = active[after] - active[np.maximum(after - 1, 0)] - 1
        return days[(active[after] == days) | (lull <= LONGEST_LULL)]

    def is_cut_short(self, day: int) -> bool:
        """Whether an export began or ended in mid-day, which would pass for a fall in demand."""
        hours, others = self.hour[self.day == day], self.hour[self.rows_of(day - 14, day + 15)]
        missed = others < hours.min() if day == self.day[0] else others > hours.max()
        return bool(missed.mean() > 0.15 and missed.sum() / 14 > MISSED_CHARGES)

    def busy_start(self, days: int) -> datetime.date:
        """The first of the busiest `days` days in a row that leave some history before them."""
        total = np.cumsum(np.bincount(self.day - self.day[0] + 1))
        if days >= len(total):
            return self.first_day
        charges = total[days:] - total[:-days]
        active = np.flatnonzero(np.diff(total))
        earliest = min(active[min(DAYS_OF_HISTORY, len(active) - 1)], len(charges) - 1)
        return date_of(self.day[0] + earliest + charges[earliest:].argmax())

    def periods(self, rows: Ints | slice, calendar: Calendar) -> Ints:
        """Starts, rounded down to the run's periods."""
        seconds = self.start[rows] - calendar.origin
        return np.floor(seconds / (calendar.period_minutes * 60)).astype(np.int64)

    def most_at_once(self, calendar: Calendar) -> Ints:
        """[site], over the whole log, after rounding to periods and, if it is timed, before."""
        start = self.periods(slice(None), calendar)
        most = self._most_at_once(start, periods_of(self.minutes, calendar.period_minutes))
        if not self.timed:
            return most
        start, length = np.round([self.start * 1000, self.minutes * 60_000]).astype(np.int64)
        return np.maximum(most, self._most_at_once(start, length))

    def _most_at_once(self, start: Ints, length: Ints) -> Ints:
        start = start - start.min()
        end = start + length
        span = int(end.max()) + 1
        starts, ends = np.sort(self.site * span + start), np.sort(self.site * span + end)
        at_once = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")
        most = np.zeros(len(self.sites), np.int64)
        np.maximum.at(most, starts // span, at_once)
        return most

    def _local(self, seconds: Floats | Ints) -> pd.DatetimeIndex:
        utc = pd.DatetimeIndex(np.floor(seconds).astype(np.int64).astype("datetime64[s]"), tz="UTC")
        return utc.tz_convert(self.zone).tz_localize(None)


def date_of(day: int) -> datetime.date:
    return EPOCH + datetime.timedelta(days=int(day))


def day_of(date: datetime.date) -> int:
    return (date - EPOCH).days


def on_weekend(days: Ints) -> Any:
    return (days + EPOCH.weekday()) % 7 >= 5


def read_charge_log(path: Path, local_zone: str | None = None, **options: Any) -> ChargeLog:
    """Only sites, times, energy and prices are kept, so no personal column can reach a result."""
    from scenarios.readers import asked_prices, read_log

    log = read_log(path, **options)
    zone = local_zone or log.timezone
    charges = log.charges.assign(
        **{t: log.charges[t].dt.tz_convert(zone) for t in ("start", "end")}
    )
    inferred: AskedPrices | InputError | None
    try:
        inferred = asked_prices(replace(log, charges=charges, timezone=zone))
    except InputError as error:  # which matters only if no prices are stated
        inferred = error.with_traceback(None)
    start = _seconds(charges["start"].dt.tz_convert("UTC"))
    minutes = (_seconds(charges["end"].dt.tz_convert("UTC")) - start) / 60
    day, second = np.divmod(_seconds(charges["start"]), DAY_SECONDS)
    site, sites = charges["station"].cat.codes.to_numpy(np.int64), charges["station"].cat.categories
    order = np.argsort(day, kind="stable")
    return ChargeLog(
        zone=zone,
        sites=tuple(sites),
        coordinates=log.sites.loc[sites, ["latitude", "longitude"]].to_numpy(float),
        site=site[order],
        start=start[order],
        day=day[order].astype(np.int64),
        hour=second[order] / 3600,
        minutes=minutes[order],
        charging_minutes=charges.reindex(columns=["charging_minutes"]).to_numpy(float)[order, 0],
        energy=np.maximum(np.round(charges["energy"].to_numpy(float)[order], 6), 1e-6),
        warnings=log.warnings,
        currency=log.currency,
        inferred=inferred,
    )


def _seconds(times: pd.Series) -> Floats:
    """From 1970, on the clock of their own zone."""
    return times.dt.tz_localize(None).to_numpy("datetime64[ms]").astype(np.int64) / 1000
