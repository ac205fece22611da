"""A charging log as arrays, by local day."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats, Ints
from scenarios.clock import Calendar
from scenarios.demand.drivers import periods_of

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
    minutes: Floats
    energy: Floats
    warnings: tuple[str, ...]

    @property
    def first_day(self) -> datetime.date:
        return date_of(self.day[0])

    @property
    def last_day(self) -> datetime.date:
        return date_of(self.day[-1])

    def rows_of(self, first: int, end: int) -> Ints:
        """The charges that start from day `first` up to day `end`."""
        return np.arange(*np.searchsorted(self.day, (first, end)))

    def recorded_days(self) -> Ints:
        """The days that say something about demand: a quiet day does, a gap does not."""
        active = self.day[np.diff(self.day, prepend=self.day[0] - 1) > 0]
        days = np.arange(active[0], active[-1] + 1)
        after = np.searchsorted(active, days)
        lull = active[after] - active[np.maximum(after - 1, 0)] - 1
        return days[(active[after] == days) | (lull <= LONGEST_LULL)]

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
        """[site], over the whole log, after rounding to periods."""
        start = self.periods(slice(None), calendar)
        start -= start.min()
        end = start + periods_of(self.minutes, calendar.period_minutes)
        span = int(end.max()) + 1
        starts, ends = np.sort(self.site * span + start), np.sort(self.site * span + end)
        at_once = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")
        most = np.zeros(len(self.sites), np.int64)
        np.maximum.at(most, starts // span, at_once)
        return most


def date_of(day: int) -> datetime.date:
    return EPOCH + datetime.timedelta(days=int(day))


def day_of(date: datetime.date) -> int:
    return (date - EPOCH).days


def on_weekend(days: Ints) -> Any:
    return (days + EPOCH.weekday()) % 7 >= 5


def read_charge_log(path: Path, local_zone: str | None = None, **options: Any) -> ChargeLog:
    """Only sites, times and energy are kept, so that no personal column can reach a result."""
    from scenarios.readers import read_log

    log = read_log(path, **options)
    charges, zone = log.charges, local_zone or log.timezone
    start = _seconds(charges["start"].dt.tz_convert("UTC"))
    minutes = (_seconds(charges["end"].dt.tz_convert("UTC")) - start) / 60
    day, second = np.divmod(_seconds(charges["start"].dt.tz_convert(zone)), DAY_SECONDS)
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
        energy=np.maximum(np.round(charges["energy"].to_numpy(float)[order], 6), 1e-6),
        warnings=log.warnings,
    )


def _seconds(times: pd.Series) -> Floats:
    """From 1970, on the clock of their own zone."""
    return times.dt.tz_localize(None).to_numpy("datetime64[ms]").astype(np.int64) / 1000
