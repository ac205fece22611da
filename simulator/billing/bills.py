"""The exact bill of a load curve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints
from simulator.billing.load import Load
from simulator.billing.rate import Month, Rate, months_of, tiered_cost

MONEY = ("energy", "demand", "fixed", "minimum", "total")
PEAK_COLUMNS = ("meter", "month", "charge", "time", "peak", "cost")


@dataclass(frozen=True, eq=False)
class Bills:
    """Some meters' bills.

    Attributes:
        table: A row for each `meter` and `month`. In money: `energy`, `demand`, `fixed`,
            `minimum` (what is added to reach the rate's minimum) and `total`. Then `kwh`, the
            month's `peak` in kW, the `peak_time` at which its window began, and the share of
            the month that is `covered`.
        peaks: A row for each `meter`, `month` and demand `charge`: the `time` at which the
            window began that set its `peak`, in kW, and the `cost`.
        assumptions: How parts of months were counted.
        warnings: What of the rates is not applied.
    """

    table: pd.DataFrame
    peaks: pd.DataFrame
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Those of several groups of meters as one."""

        def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
            table = pd.concat([each for each in tables if len(each)] or tables[:1])
            return table.sort_values(["meter", "month"], kind="stable", ignore_index=True)

        return cls(
            stacked([part.table for part in parts]),
            stacked([part.peaks for part in parts]),
            tuple(dict.fromkeys(text for part in parts for text in part.assumptions)),
            tuple(dict.fromkeys(text for part in parts for text in part.warnings)),
        )


def bills_of(load: Load, rate: Rate, energy_cost: Floats | None = None) -> Bills:
    """Bill each meter of a load curve on its own.

    Args:
        load: Its steps must divide the rate's demand window.
        rate: The same for all these meters.
        energy_cost: [meter, interval], the money paid for energy if the rate has no such prices.
    """
    _check_step(load, rate)
    starts = load.starts
    months = months_of(starts, load.step_minutes, load.regular)
    rows, peaks = [], []
    for month in months:
        paid = 0.0 if energy_cost is None else energy_cost[:, month.intervals].sum(axis=1)
        row, of_charges = _month(load, starts[month.intervals], month, rate, paid)
        rows.append(row)
        peaks += of_charges
    warnings = (*rate.warnings, *_add_yearly_minimum(rows, months, rate))
    for row in rows:
        row["total"] = sum(row[part] for part in MONEY[:-1])
    return Bills.joined(
        [Bills(_table(rows), _table(peaks, PEAK_COLUMNS), _part_months(months, rate), warnings)]
    )


def _table(rows: list[dict[str, Any]], columns: Sequence[str] = ()) -> pd.DataFrame:
    """Each of `rows` has, by column, a value for each meter or one for all."""
    if not rows:
        return pd.DataFrame(columns=list(columns))

    def column(name: str) -> Any:
        first, *rest = parts = [row[name] for row in rows]
        if isinstance(first, pd.DatetimeIndex):
            return first.append(rest)
        return np.concatenate([np.broadcast_to(part, len(rows[0]["meter"])) for part in parts])

    return pd.DataFrame({name: column(name) for name in rows[0]})


def _check_step(load: Load, rate: Rate) -> None:
    by_peak = any(tier.per_kw for tiers in rate.energy_tiers for tier in tiers)
    if (rate.demand_charges or by_peak) and rate.demand_minutes * 60 % round(
        load.step_minutes * 60
    ):
        relation = (
            "is coarser than" if load.step_minutes > rate.demand_minutes else "does not divide"
        )
        raise InputError(
            f"a step of {load.step_minutes:g} minutes {relation} the rate's demand window of "
            f"{rate.demand_minutes} minutes, so the peaks cannot be known. Export readings every "
            f"{rate.demand_minutes} minutes, or set demandwindow in the rate if it is wrong."
        )
    if load.step_minutes > 60:
        raise InputError(
            f"a step of {load.step_minutes:g} minutes is coarser than the rate's hours. "
            "Export hourly readings, or finer ones."
        )


def _month(
    load: Load, starts: pd.DatetimeIndex, month: Month, rate: Rate, energy_cost: Floats | float
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The month's columns of both tables."""
    power = load.power[:, month.intervals]
    firsts, demand = _windows(power, starts, rate.demand_minutes)
    peak, share = demand.max(axis=1), rate.share_of(month)
    which = {"meter": np.array(load.meters, object), "month": month.label}
    peaks: list[dict[str, Any]] = []
    for charge in rate.demand_charges:
        if len(windows := np.flatnonzero(charge.when[month.place][firsts])):
            during = demand[:, windows]
            highest = during.max(axis=1)
            cost = share * tiered_cost(charge.tiers, highest, peak, month.days)
            time = starts[firsts[windows[during.argmax(axis=1)]]]
            peaks.append(
                which | {"charge": charge.name, "time": time, "peak": highest, "cost": cost}
            )
    hours = load.step_minutes / 60
    if rate.energy_period is not None:
        periods = np.eye(len(rate.energy_tiers))[rate.energy_period[month.place]]
        energy_cost = share * _energy_cost(power @ periods * hours / share, peak, month, rate)
    money: dict[str, Any] = {
        "energy": energy_cost,
        "demand": sum((each["cost"] for each in peaks), np.zeros(len(peak))),
        "fixed": share * (rate.fixed_per_month + rate.fixed_per_day * month.days),
    }
    least = share * max(rate.minimum_per_month, rate.minimum_per_day * month.days)
    minimum = np.maximum(least - sum(money.values()), 0) * (least > 0)
    return which | money | {
        "minimum": minimum,
        "total": 0.0,
        "kwh": power.sum(axis=1) * hours,
        "peak": peak,
        "peak_time": starts[firsts[demand.argmax(axis=1)]],
        "covered": month.covered,
    }, peaks  # fmt: skip


def _windows(power: Floats, starts: pd.DatetimeIndex, minutes: int) -> tuple[Ints, Floats]:
    """Each demand window's first interval, and its mean power. Windows follow the local clock."""
    since_midnight = starts[0].hour * 60 + starts[0].minute
    window = ((starts - starts[0]).total_seconds().to_numpy() / 60 + since_midnight) // minutes
    firsts = np.flatnonzero(np.diff(window, prepend=-1))
    if len(firsts) == len(starts):
        return firsts, power
    return firsts, np.add.reduceat(power, firsts, axis=1) / np.diff(firsts, append=len(starts))


def _energy_cost(kwh: Floats, peak: Floats, month: Month, rate: Rate) -> Floats:
    """Tiers fill with the month's whole energy, of which each period pays for its share."""
    total = kwh.sum(axis=1)
    shares = kwh / np.where(total > 0, total, 1)[:, None]
    costs = [tiered_cost(tiers, total, peak, month.days) for tiers in rate.energy_tiers]
    return (shares * np.transpose(costs)).sum(axis=1)


def _add_yearly_minimum(
    rows: list[dict[str, Any]], months: list[Month], rate: Rate
) -> Iterator[str]:
    """It falls due in every twelfth month. Yields a warning for months that make no year."""
    if not rate.minimum_per_year:
        return
    for end in range(12, len(rows) + 1, 12):
        paid = sum(row[part] for row in rows[end - 12 : end] for part in MONEY[:-1])
        rows[end - 1]["minimum"] += np.maximum(rate.minimum_per_year - paid, 0)
    if left := len(rows) % 12:
        yield (
            f"The rate's yearly minimum (mincharge, annualmincharge) of "
            f"{rate.minimum_per_year:,.2f} is not applied from {months[-left].label}: "
            "that is less than twelve months."
        )


def _part_months(months: list[Month], rate: Rate) -> tuple[str, ...]:
    how = "that share of" if rate.prorated else "in full"
    return tuple(
        f"Only {month.covered * month.days:.3g} of the {month.days} days of {month.label} are "
        f"billed. They pay {how} the month's demand, fixed and minimum charges, on their own peak."
        for month in months
        if month.covered < 1 - 1e-9
    )
