"""The days of a log that stand for days to come, and the weight of their charges in a fit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.demand.charge_log import ChargeLog, date_of, on_weekend
from scenarios.demand.closures import open_days
from scenarios.notes import counted

ENOUGH_DAYS = 3  # of weekdays or of weekend days, to keep that kind apart
LEVEL_DAYS = 14  # the fewest that set a fit's level
LEVEL_CHARGES = 1000  # a small log needs more weeks, until they hold so many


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

    @property
    def every_day(self) -> Ints:
        return np.unique(np.concatenate(self.days))

    def described(self, kinds: set[bool]) -> str:
        days = np.unique(np.concatenate([self.days[kind] for kind in kinds]))
        apart = ", weekdays and weekends apart" if self.apart else ""
        dates = f"{date_of(days[0])} to {date_of(days[-1])}"
        return f"{counted(len(days), 'day')} of the log ({dates}{apart})"


def level_days(charges: Floats) -> int:
    """How many of these daily counts, from the first, give a level that chance hardly moves."""
    enough = int(np.searchsorted(np.cumsum(charges), LEVEL_CHARGES)) + 1
    return max(LEVEL_DAYS, -(-enough // 7) * 7)


def site_factors(log: ChargeLog, pool: Pool, drivers: Floats, today: int) -> tuple[Floats, Bools]:
    """From the pool's mean day to its level nearest `today`, with every working site open.

    `drivers` is how many would-be drivers each charge of the pool stands for. Returns factors by
    [weekday or weekend, site], and the sites that have been closed for too long to count.
    """
    days = pool.every_day
    rows = log.rows_on(days)
    shape = len(log.sites), len(days)
    cell = np.ravel_multi_index((log.site[rows], np.searchsorted(days, log.day[rows])), shape)
    charges, weighted = (
        np.bincount(cell, weights, np.prod(shape)).reshape(shape) for weights in (None, drivers)
    )
    weekend = on_weekend(days)
    is_open = open_days(charges, weekend)
    kinds = np.array([np.isin(days, each) for each in pool.days], float)
    days_open = np.maximum(kinds @ is_open.T, 1)
    usual = (kinds @ weighted.T / days_open)[weekend.astype(int)].T * is_open
    nearest = np.argsort(np.abs(days - today), kind="stable")
    recent = nearest[: level_days(charges.sum(axis=0)[nearest])]
    level = weighted[:, recent].sum() / max(usual[:, recent].sum(), 1e-9)
    gone = ~is_open[:, nearest[:LEVEL_DAYS]].any(axis=1)
    factors = level * kinds.sum(axis=1, keepdims=True) / days_open * ~gone
    return factors, gone & (charges.sum(axis=1) > 0)
