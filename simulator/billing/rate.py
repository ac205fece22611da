"""A utility's rate: prices for energy and for peaks, by month, day of the week and time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Bools, Floats, Ints

QUARTER = 15  # minutes
SCHEDULE = (12, 7, 96)  # month, day from Monday, quarter of an hour


@dataclass(frozen=True)
class Tier:
    """A price that holds until the month's amount, counted from zero, reaches `limit`.

    Attributes:
        price: Money per kWh, or per kW in a demand charge.
        limit: In kWh, or in kW. The last tier's price also holds beyond its limit.
        per_kw: Whether the limit is multiplied by the month's peak.
        per_day: Whether the limit is multiplied by the month's days.
    """

    price: float
    limit: float = math.inf
    per_kw: bool = False
    per_day: bool = False


@dataclass(frozen=True, eq=False)
class DemandCharge:
    """A price on each month's highest load at some times.

    Attributes:
        name: Tells a rate's charges apart.
        when: [month, day from Monday, quarter of an hour], true while it applies.
        tiers: Its prices per kW.
    """

    name: str
    when: Bools
    tiers: tuple[Tier, ...]


@dataclass(frozen=True, eq=False)
class Rate:
    """What one meter is billed by.

    Attributes:
        name: For people.
        energy_tiers: The prices per kWh in each time-of-use period. Empty if energy is bought
            apart from this rate.
        energy_period: [month, day from Monday, quarter of an hour], a place in `energy_tiers`.
        demand_charges: All of them add up.
        demand_minutes: The window over which power is averaged for a peak.
        fixed_per_month: Money, whatever the load.
        fixed_per_day: Likewise.
        minimum_per_month: The least that a month's whole bill comes to.
        minimum_per_day: Likewise, times the month's days.
        minimum_per_year: Likewise, for twelve months together.
        prorated: Whether a part of a month pays that share of the monthly charges, or all.
        currency: A label, such as `USD`; empty if unknown.
        warnings: What its source says about a bill that is not applied here.
    """

    name: str = ""
    energy_tiers: tuple[tuple[Tier, ...], ...] = ()
    energy_period: Ints | None = None
    demand_charges: tuple[DemandCharge, ...] = ()
    demand_minutes: int = QUARTER
    fixed_per_month: float = 0.0
    fixed_per_day: float = 0.0
    minimum_per_month: float = 0.0
    minimum_per_day: float = 0.0
    minimum_per_year: float = 0.0
    prorated: bool = False
    currency: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def has_tiers(self) -> bool:
        """Whether any price depends on the amount."""
        every = (*self.energy_tiers, *(charge.tiers for charge in self.demand_charges))
        return any(len(tiers) > 1 for tiers in every)

    def share_of(self, month: "Month") -> float:
        """The part of a month's charges that is paid."""
        return month.covered if self.prorated else 1.0

    def with_peaks_scaled(self, factor: float) -> Self:
        """A copy with every price per kW multiplied by `factor`."""
        charges = (
            replace(charge, tiers=tuple(replace(t, price=t.price * factor) for t in charge.tiers))
            for charge in self.demand_charges
        )
        return replace(self, demand_charges=tuple(charges))


def tier_limits(tiers: Sequence[Tier], peak: Floats, days: int) -> Floats:
    """[tier, meter]: where each tier ends, in a month with these peaks."""
    limits = np.full((len(tiers), len(peak)), np.inf)
    for limit, tier in zip(limits, tiers[:-1], strict=False):
        if math.isfinite(tier.limit):
            limit[:] = tier.limit * (peak if tier.per_kw else 1) * (days if tier.per_day else 1)
    return np.maximum.accumulate(limits)


def tiered_cost(tiers: Sequence[Tier], amount: Floats, peak: Floats, days: int) -> Floats:
    """What each meter's amount costs in a month."""
    within = np.diff(np.minimum(tier_limits(tiers, peak, days), amount), axis=0, prepend=0)
    return np.array([tier.price for tier in tiers]) @ within


def marginal_price(tiers: Sequence[Tier], amount: Floats, peak: Floats, days: int) -> Floats:
    """What one more unit would cost each meter."""
    reached = (tier_limits(tiers, peak, days) < amount).sum(axis=0)
    return np.array([tier.price for tier in tiers])[reached]


@dataclass(frozen=True, eq=False)
class Month:
    """The intervals of a load curve that one bill covers."""

    label: str  # 2018-07
    intervals: slice
    days: int
    covered: float  # the share of the month
    place: tuple[int, Ints, Ints]  # of each interval in a schedule


def months_of(starts: pd.DatetimeIndex, step_minutes: float, regular: int | None) -> list[Month]:
    """By the local clock. Intervals after the first `regular` count towards the last month."""
    regular = len(starts) if regular is None else min(regular, len(starts))
    wall = starts.tz_localize(None)
    months = np.maximum.accumulate(wall[:regular].to_numpy().astype("datetime64[M]"))
    weekday = np.asarray(wall.day_of_week, np.int64)
    quarter = np.asarray((wall.hour * 60 + wall.minute) // QUARTER, np.int64)
    labels, firsts = np.unique(months, return_index=True)
    found = []
    for label, first, end in zip(labels, firsts, [*firsts[1:], len(starts)], strict=True):
        bounds = pd.DatetimeIndex(np.array([label, label + 1]).astype("datetime64[s]"))
        begins, ends = bounds.tz_localize(starts.tz, [True, True], "shift_forward")
        covered = (min(end, regular) - first) * step_minutes * 60 / (ends - begins).total_seconds()
        place = bounds[0].month - 1, weekday[first:end], quarter[first:end]
        days = bounds[0].days_in_month
        found.append(Month(str(label), slice(first, end), days, min(covered, 1.0), place))
    return found
