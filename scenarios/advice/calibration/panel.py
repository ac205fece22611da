"""A log as counts by site and hour, beside the prices that were asked."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.demand.charge_log import ChargeLog, on_weekend
from scenarios.demand.closures import covered, open_days, silences
from scenarios.demand.pool import LEVEL_DAYS

MOST_PRICES = 40  # beyond so many different prices, near ones count as one
_SHORT_CLOSURE = 28  # days


@dataclass(frozen=True, eq=False)
class Panel:
    """Days make whole weeks, of which the last ends with the last day read. Hours are local."""

    days: Ints  # from 1970
    charges: Ints  # [site, day, hour]
    prices: Floats  # the different ones, rising
    price: Ints  # [site, day, hour], a position in `prices`
    neighbours: Ints  # [site, nearest first]; -1 where there are no more
    recorded: Bools  # [day]
    known_days: int  # the rest are to be forecast

    @classmethod
    def of(cls, log: ChargeLog, first: int, end: int, neighbours: Ints) -> "Panel":
        """Of the days from `first` up to `end`."""
        assert log.asked is not None
        days = np.arange(end - -(-(end - first) // 7) * 7, end)
        rows, shape = log.rows_of(first, end), (len(log.sites), len(days), 24)
        cell = log.site[rows], log.day[rows] - days[0], log.hour[rows].astype(int)
        charges = np.bincount(np.ravel_multi_index(cell, shape), minlength=np.prod(shape))
        hours = np.maximum(days, first).astype("datetime64[D]")[:, None] + np.arange(24).astype(
            "timedelta64[h]"
        )
        on_the_hour = all(rule.start % 60 == rule.end % 60 == 0 for rule in log.asked.rules)
        minutes = np.arange(0, 60, 60 if on_the_hour else 15).astype("timedelta64[m]")
        asked = sum(log.asked.grid(log.sites, hours.ravel() + each) for each in minutes)
        prices, price = _levels(np.divide(asked, len(minutes)))
        near = neighbours[: len(log.sites)]
        near = np.where(near < len(log.sites), near, -1)
        return cls(
            days,
            charges.reshape(shape),
            prices,
            price.reshape(shape),
            near,
            days >= first,
            len(days),
        )

    def without_last(self, days: int) -> "Panel":
        known = len(self.days) - days
        charges = self.charges * (np.arange(len(self.days)) < known)[:, None]
        return replace(self, charges=charges, known_days=known)

    @cached_property
    def is_open(self) -> Bools:
        """[site, day]. A site that is long closed when the known days end stays so."""
        known = slice(int(self.recorded.argmax()), self.known_days)
        is_open = np.zeros(self.charges.shape[:2], bool)
        is_open[:, known] = open_days(self.charges[:, known].sum(2), on_weekend(self.days[known]))
        is_open[:, known.stop :] = is_open[:, known][:, -LEVEL_DAYS:].any(axis=1, keepdims=True)
        return is_open

    @cached_property
    def counted(self) -> Bools:
        """[site, day]. The drivers of a site that closes for a while may swell its neighbours."""
        site, first, end = silences(~self.is_open)
        short = (end - first <= _SHORT_CLOSURE) & (first > self.recorded.argmax())
        closed = covered(self.is_open.shape, site[short], first[short], end[short])
        swollen = np.zeros_like(closed)
        listing, place = np.nonzero(self.neighbours >= 0)
        np.logical_or.at(swollen, self.neighbours[listing, place], closed[listing])
        # A neighbour that closes every week is part of the pattern.
        swollen &= swollen.sum(axis=1, keepdims=True) <= self.is_open.sum(axis=1, keepdims=True) / 4
        return self.is_open & ~swollen & (np.arange(len(self.days)) < self.known_days)

    @cached_property
    def prices_changed(self) -> bool:
        """Whether any site asked two prices in one hour of the week."""
        price, counted = by_week(self.price), by_week(self.counted)[..., None]
        lowest = np.where(counted, price, len(self.prices)).min(axis=1)
        return bool((np.where(counted, price, -1).max(axis=1) > lowest).any())


def by_week(values: np.ndarray) -> np.ndarray:
    """From [site, day, ...] to [site, week, day of the week, ...]."""
    return values.reshape(len(values), -1, 7, *values.shape[2:])


def _levels(asked: Floats) -> tuple[Floats, Ints]:
    prices, position = np.unique(np.round(asked.ravel(), 6), return_inverse=True)
    if len(prices) <= MOST_PRICES:
        return prices, position
    steps = np.round(np.sqrt(prices / prices[-1]) * 1000)  # finer among low prices
    steps = np.round((steps - steps[0]) / max(np.ptp(steps), 1) * (MOST_PRICES - 1))
    position = np.unique(steps, return_inverse=True)[1][position]
    return np.bincount(position, asked.ravel()) / np.bincount(position), position
