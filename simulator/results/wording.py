"""What printed summaries and reports both say about a run."""

import itertools
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from pathlib import PurePath
from typing import Any

Summary = Mapping[str, Any]

# Assumptions that begin with these words are said before any result.
MADE_UP_BUDGETS = "The budgets are made up"
DEFAULT_COSTS = "The costs are defaults"
NO_CURRENCY = "Money has the unit of the scenario's prices, which units.money can name."


def foremost(assumptions: Iterable[str]) -> str:
    """The assumptions that every figure rests on, as one paragraph, or nothing."""
    lines = list(assumptions)
    openings = (MADE_UP_BUDGETS, DEFAULT_COSTS)
    firsts = (next((line for line in lines if line.startswith(each)), "") for each in openings)
    return " ".join(filter(None, firsts))


def counted(count: float, thing: str) -> str:
    return f"{count:,.10g} {thing}{'' if count == 1 else 's'}"


def title(summary: Summary) -> str:
    """Such as "dundee, 15 Aug 2018". A scenario that is only called that goes by its log."""
    name, log = summary["scenario"], summary["settings"].get("demand", {}).get("log")
    if name == "scenario" and log:
        name = PurePath(log if isinstance(log, str) else log[0]).stem
    elif name == "scenario":
        name = counted(summary["stations"], "station")
    if summary["start"] is None:
        return name
    first = datetime.fromisoformat(summary["start"])
    last = first + timedelta(days=_days(summary) - 1)
    since = f"{first.day} {first:%b}{f' {first.year}' * (first.year != last.year)} to "
    return f"{name}, {since if last > first else ''}{last.day} {last:%b %Y}"


def setting(summary: Summary) -> str:
    """What was run, in one line."""
    k = f", k = {summary['k']:,.12g}" if summary["k"] or not summary["peak_cost"] else ""
    drivers = f", drivers {summary['customer']}" if summary.get("customer") else ""
    return (
        f"{counted(summary['stations'], 'station')}, {_span(summary)}; "
        f"policy {summary['policy']} ({summary['information']}){drivers}{k}, seed {summary['seed']}"
    )


def _span(summary: Summary) -> str:
    """Such as "24 periods of 60 minutes", without those in which the last charges end."""
    periods = counted(summary["regular_periods"], "period")
    periods += f" of {summary['period_minutes']:g} minutes"
    return f"{_days(summary):,} days in {periods}" if _days(summary) > 1 else periods


def _days(summary: Summary) -> int:
    return max(1, round(summary["regular_periods"] * summary["period_minutes"] / 1440))


def lost(summary: Summary) -> int:
    """How many customers went to the competitor."""
    return summary["customers"] - summary["outcomes"]["served"] - summary["outcomes"]["no_show"]


def price_unit(units: Mapping[str, str]) -> str:
    return f"{units.get('money', '')} per {units.get('energy') or 'unit'}".strip()


def tariff(summary: Summary) -> str:
    """What a fixed policy asked, or nothing for any other."""
    posted, unit = summary.get("tariff") or {}, price_unit(summary["units"])
    if "flat_price" in posted:
        return f"{price(posted['flat_price'])} {unit}"
    if "lowest_price" in posted:
        prices = dict.fromkeys(price(posted[end]) for end in ("lowest_price", "highest_price"))
        return f"{' to '.join(prices)} {unit}"
    if "hourly_prices" not in posted:
        return ", ".join(f"{name} = {value}" for name, value in posted.items())
    hours: dict[str, list[str]] = {}
    for asked, band in itertools.groupby(range(24), lambda h: price(posted["hourly_prices"][h])):
        within = list(band)
        hours.setdefault(asked, []).append(f"{within[0]:02}:00-{within[-1] + 1:02}:00")
    listed = "; ".join(f"{asked} at {', '.join(bands)}" for asked, bands in hours.items())
    return f"{listed} ({unit})"


def price(amount: float | None) -> str:
    if amount is None:
        return "closed"
    is_round = amount < 10 and round(amount, 2) == round(amount, 9)
    return f"{amount:.2f}" if is_round else f"{amount:,.6g}"
