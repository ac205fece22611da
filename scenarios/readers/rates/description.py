"""A rate as a person would read it."""

import calendar
import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Bools
from scenarios.readers.tariffs.weekdays import weekdays_text
from simulator.billing.rate import QUARTER, Rate, Tier


def rate_summary(rate: Rate) -> dict[str, Any]:
    """What `dpev inspect rate --json` prints."""

    def part(name: str, when: Bools, tiers: Sequence[Tier], unit: str) -> dict[str, Any]:
        return {"name": name, "when": _when(when), "tiers": [_tier(tier, unit) for tier in tiers]}

    used = [] if rate.energy_period is None else np.unique(rate.energy_period).tolist()
    amounts = ("fixed_per", "minimum_per")
    return {
        "name": rate.name,
        "currency": rate.currency or None,
        "energy": [
            part(f"period {p}", rate.energy_period == p, rate.energy_tiers[p], "kWh") for p in used
        ],
        "demand": [part(each.name, each.when, each.tiers, "kW") for each in rate.demand_charges],
        "demand_minutes": rate.demand_minutes,
        **{name: value for name, value in vars(rate).items() if name.startswith(amounts)},
        "warnings": list(rate.warnings),
    }


def rate_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    """Labels and lines, for `dpev inspect rate`."""
    rows = [("Rate", summary["name"]), ("Money", summary["currency"] or "not stated")]
    for label, parts, unit in (("Energy", "energy", "kWh"), ("Demand charges", "demand", "kW")):
        lines = []
        for part in summary[parts]:
            prices = ", then ".join(_tier_text(tier) for tier in part["tiers"])
            lines += [f"per {unit}: {prices}", *(f"    {when}" for when in part["when"])]
        rows += [(label * (not n), line) for n, line in enumerate(lines or ["none"])]
    if summary["demand"]:
        rows.append(("Peak", f"each month's highest mean over {summary['demand_minutes']} minutes"))
    for kind in ("fixed", "minimum"):
        amounts = {per: summary.get(f"{kind}_per_{per}") for per in ("day", "month", "year")}
        texts = [f"{amount:,.2f} a {per}" for per, amount in amounts.items() if amount]
        rows.append((kind.title(), ", ".join(texts) or "none"))
    return rows


def _tier(tier: Tier, unit: str) -> dict[str, Any]:
    limit = tier.limit if math.isfinite(tier.limit) else None
    unit += " per kW of the peak" * tier.per_kw + " a day" * tier.per_day
    return {"price": tier.price, "up_to": limit, "unit": unit}


def _tier_text(tier: dict[str, Any]) -> str:
    limit = "" if tier["up_to"] is None else f" up to {tier['up_to']:,g} {tier['unit']}"
    return f"{tier['price']:,g}{limit}"


def _when(when: Bools) -> list[str]:
    """A line for each set of months and days that have the same hours."""
    months: dict[tuple[str, str], list[int]] = {}
    for month, week in enumerate(when):
        days: dict[str, list[int]] = {}
        for day, quarters in enumerate(week):
            if quarters.any():
                days.setdefault(_hours(quarters), []).append(day)
        for hours, alike in days.items():
            months.setdefault((weekdays_text(alike), hours), []).append(month)
    return [
        " ".join(filter(None, (_months(alike), *rest))) or "always"
        for rest, alike in months.items()
    ]


def _hours(quarters: Bools) -> str:
    def clock(quarter: int) -> str:
        return "{:02}:{:02}".format(*divmod(quarter * QUARTER, 60))

    runs = _runs(np.flatnonzero(quarters).tolist(), len(quarters))
    return ", ".join(f"{clock(first)}-{clock(last + 1)}" for first, last in runs)


def _months(months: Collection[int]) -> str:
    names = calendar.month_abbr[1:]
    return ", ".join(names[a] if a == b else f"{names[a]}-{names[b]}" for a, b in _runs(months, 12))


def _runs(members: Collection[int], cycle: int) -> list[tuple[int, int]]:
    """The first and last of each unbroken run, which may wrap. The whole cycle has none."""
    firsts = [m for m in members if (m - 1) % cycle not in members]
    lasts = [m for m in members if (m + 1) % cycle not in members]
    if lasts and lasts[0] < firsts[0]:
        lasts.append(lasts.pop(0))
    return list(zip(firsts, lasts, strict=True))
