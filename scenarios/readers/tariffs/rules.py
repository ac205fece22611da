"""One row of a tariff: a price, and where and when it holds."""

import datetime
import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from agents.errors import InputError, suggest
from scenarios.clock import DAY_MINUTES
from scenarios.readers.tariffs.weekdays import WEEK, parse_weekdays, weekdays_text
from scenarios.readers.wording import quoted

COLUMNS = ("station", "from", "until", "days", "start", "end", "price")
MAX_PRICE = 1e9
MAX_ROWS = 200_000

_TIME = re.compile(r"(\d\d?):([0-5]\d)(?::00)?")


class Rule(NamedTuple):
    price: float  # per kWh
    station: str | None = None
    first: datetime.date | None = None
    last: datetime.date | None = None  # included
    days: frozenset[int] = WEEK
    start: int = 0  # minutes from midnight
    end: int = 0  # left out; it wraps past midnight unless it is after the start

    @property
    def windows(self) -> list[tuple[int, int]]:
        """The minutes of a day that it covers, as spans that do not wrap."""
        if self.start < self.end:
            return [(self.start, self.end)]
        if self.start == self.end:
            return [(0, DAY_MINUTES)]
        return [(0, self.end)] * (self.end > 0) + [(self.start, DAY_MINUTES)]

    def cells(self) -> tuple[Any, ...]:
        """In the order of `COLUMNS`, with None where it restricts nothing."""
        dates = (date and date.isoformat() for date in (self.first, self.last))
        times = (time_text(t) if self.start != self.end else None for t in (self.start, self.end))
        return (self.station, *dates, weekdays_text(self.days) or None, *times, self.price)


def time_text(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def rule_of(row: Mapping[str, Any], place: str, labels: Mapping[str, str] | None = None) -> Rule:
    """From a row's cells, as text or as Python's own types.

    Messages begin with `place`, and name a cell by its label if it has one.
    """
    for name in row:
        if name not in COLUMNS:
            raise InputError(f"{place}: {quoted(name)} is not a column. {suggest(name, COLUMNS)}")
    values = {}
    for name, (parse, complaint) in _CELLS.items():
        cell = row.get(name)
        if cell is None or cell is pd.NaT or cell is pd.NA or str(cell) in ("", "nan"):
            continue
        try:
            values[name] = parse(cell)
        except (TypeError, ValueError, OverflowError):
            label = (labels or {}).get(name, f"column {name!r}")
            raise InputError(f"{place}, {label}: {quoted(cell)} {complaint}") from None
    if "price" not in values:
        raise InputError(f"{place}: has no price. Give one per kWh, or 0 for free charging.")
    first, last = values.pop("from", None), values.pop("until", None)
    if first and last and last < first:
        raise InputError(f"{place}: until {last} is before from {first}. Exchange them.")
    return Rule(first=first, last=last, **values)


def _date(cell: Any) -> datetime.date:
    return datetime.datetime.fromisoformat(str(cell)).date()


def _days(cell: Any) -> frozenset[int]:
    days = parse_weekdays(cell) if isinstance(cell, str) else frozenset(map(int, cell))
    if not days or not days <= WEEK:
        raise ValueError
    return days


def _minute(cell: Any) -> int:
    if isinstance(cell, Real):
        minute = round(float(cell) * 60)
    elif time := _TIME.fullmatch(str(cell)):
        minute = int(time[1]) * 60 + int(time[2])
    else:
        raise ValueError
    if not 0 <= minute <= DAY_MINUTES:
        raise ValueError
    return minute % DAY_MINUTES


def _price(cell: Any) -> float:
    price = float(cell)
    if isinstance(cell, bool) or math.isnan(price) or not 0 <= price <= MAX_PRICE:
        raise ValueError
    return round(price, 12)


NOT_A_DATE = "is not a date. Write it like 2025-06-02."
NOT_A_TIME = "is not a time of day. Write it like 16:00."
_CELLS: dict[str, tuple[Any, str]] = {
    "station": (str, ""),
    "from": (_date, NOT_A_DATE),
    "until": (_date, NOT_A_DATE),
    "days": (_days, "is not a range or a list of days. Write it like Mon-Fri or Sat,Sun."),
    "start": (_minute, NOT_A_TIME),
    "end": (_minute, NOT_A_TIME),
    "price": (_price, f"is not a price. Give a number from 0 to {MAX_PRICE:,.0f}, per kWh."),
}
