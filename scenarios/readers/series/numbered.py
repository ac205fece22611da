"""Times given as numbers: of the month and day, of the hour or period, and of a part of it."""

import re
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from scenarios.readers.datetimes.zones import DAY, HOUR
from scenarios.readers.tabular.across import period_number
from scenarios.readers.tabular.headers import squashed
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import is_numeric, read_numbers

TYPICAL_YEAR = 2001  # stands in for a year that a file does not give; it has no leap day

_RANGES = {"year": (1990, 2099), "month": (1, 12), "day": (1, 31), "minute": (0, 59)}
_STEPS = {25: HOUR, 50: HOUR // 2, 100: HOUR // 4, 300: HOUR // 12}  # by the most in a long day


def is_numbered(table: Table, column: int) -> bool:
    sample = table.sample(column)
    labelled = sum(period_number(text) is not None for text in sample)
    return 2 * labelled > len(sample) or is_numeric(table, column)


def whole_numbers(table: Table, column: int, low: int, high: int) -> Floats:
    codes, labels = table.labels(column)
    numbers = np.array([period_number(label) for label in labels], np.float64)[codes]
    if np.isnan(numbers).any():
        numbers = np.where(np.isnan(numbers), read_numbers(table, column).values, numbers)
    wrong = ~((numbers >= low) & (numbers <= high) & (numbers % 1 == 0))
    table.refuse(column, wrong, f"is not a whole number from {low} to {high}. Correct it.")
    return numbers


def days_of_parts(table: Table, columns: dict[str, int]) -> Floats:
    """Since 1970, from the columns of the month, the day and perhaps the year."""
    parts: dict[str, Any] = {"year": TYPICAL_YEAR}
    parts |= {part: whole_numbers(table, c, *_RANGES[part]) for part, c in columns.items()}
    days = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
    table.refuse(columns["day"], days.isna(), "is not a day of that month. Correct or remove it.")
    return (days.as_unit("s").asi8 // DAY).astype(np.float64)


def numbered_times(
    table: Table, columns: dict[str, int], days: Floats, on_the_clock: bool
) -> tuple[Floats, Floats]:
    """Seconds on the clock if hours count from 0, and seconds since midnight if from 1.

    `columns` has the hour, and perhaps the minute or the part of the hour. `on_the_clock` says
    what to make of numbers that fill no whole day.
    """
    column = columns["hour"]
    number = whole_numbers(table, column, 0, max(_STEPS))
    within, none = _within_hour(table, columns), np.zeros(len(table))
    header = squashed(table.headers[column])
    says_end, is_half_hourly = re.search("ending|^he$", header), "settlementperiod" in header
    is_whole = number.min() == 1 and number.max() >= 23
    says_start = re.search("beginning|^hb$", header) or (
        on_the_clock and number.max() < 24 and not is_whole
    )
    if number.max() <= 24 and (number.min() == 0 or (says_start and not says_end)):
        return number * HOUR + within, none
    if number.max() < 23 and not (says_end or is_half_hourly or "part" in columns):
        raise table.fault(
            column, 0, "may count from 0 or from 1, as no day is whole. Give clock times instead."
        )
    most = max(number.max(), 48 * is_half_hourly)
    step = next(seconds for count, seconds in _STEPS.items() if most <= count)
    since_midnight = (number - min(number.min(), 1)) * step + within
    # Some markets number the hours that pass, 23 to 25 of them. Others follow the clock.
    shortest = np.diff(np.unique(since_midnight)).min(initial=step)
    jumps = np.abs(np.diff(since_midnight))[np.diff(days) == 0] != shortest
    follows_clock = jumps.any() and since_midnight.max() < DAY
    return (since_midnight, none) if follows_clock else (none, since_midnight)


def _within_hour(table: Table, columns: dict[str, int]) -> Floats:
    if "minute" in columns:
        return whole_numbers(table, columns["minute"], *_RANGES["minute"]) * 60
    if "part" not in columns:
        return np.zeros(len(table))
    part = whole_numbers(table, columns["part"], 0, 12)
    part -= min(part.min(), 1)
    return part * HOUR / next(count for count in (2, 4, 6, 12, 13) if part.max() < count)
