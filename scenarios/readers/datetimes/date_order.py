"""Decide the order of day and month from whole columns, and undo a spreadsheet's swap of them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Floats
from scenarios.notes import counted
from scenarios.readers.datetimes.parsing import DateFields
from scenarios.readers.tabular.table import Table
from scenarios.readers.wording import quoted, setting

_ORDERS = {
    "dmy": "dmy", "dayfirst": "dmy", "ddmmyyyy": "dmy",
    "mdy": "mdy", "monthfirst": "mdy", "mmddyyyy": "mdy",
    "ymd": "ymd", "yearfirst": "ymd", "yyyymmdd": "ymd",
}  # fmt: skip
_WORDS = {"dmy": "day first", "mdy": "month first"}
_SLIPS = 0.01  # the share of dates that may contradict the order, and are then unreadable
_LEAP_DAYS = 20  # exchanging day and month moves a date further than this
_ENOUGH = 3  # pieces of evidence for a repair


class Dates(NamedTuple):
    column: int
    fields: DateFields


def checked_order(source: object, order: str | None) -> str | None:
    if order is None:
        return None
    if found := _ORDERS.get(re.sub(r"[\W_]", "", order.lower())):
        return found
    raise InputError(f"{source}: date_order is {quoted(order)}. Give dmy, mdy or ymd.")


def settle_days(
    table: Table,
    dates: Sequence[Dates],
    order: str | None,
    *,
    usual: str | None = None,
    continuous: bool = False,
) -> list[Floats]:
    """Each column's days since 1970. The columns are a start and perhaps its end.

    `order` is the user's and `usual` the publisher's. A `continuous` series skips no days.
    """
    day_first = is_day_first(table, dates, order, usual=usual, continuous=continuous)
    days = [fields.days(fields.needs_order & day_first) for _, fields in dates]
    if order == "ymd" or (order and all(s.needs_order[s.year > 0].all() for _, s in dates)):
        return days  # the user has said how these dates are written
    return _repaired(table, dates, days, day_first)


def is_day_first(
    table: Table,
    dates: Sequence[Dates],
    given: str | None,
    *,
    usual: str | None = None,
    continuous: bool = False,
    guess: bool = True,
) -> bool:
    """Without `guess`, it does not count against an order that dates would leap by months."""
    if not any(fields.needs_order.any() for _, fields in dates):
        return False
    proofs = {
        "dmy": [s.needs_order & (s.month > 12) & (s.month <= 31) & (s.day <= 12) for _, s in dates],
        "mdy": [s.needs_order & (s.day > 12) & (s.day <= 31) & (s.month <= 12) for _, s in dates],
    }
    votes = {order: sum(int(rows.sum()) for rows in found) for order, found in proofs.items()}
    if given is None and any("short year" in fields.forms for _, fields in dates):
        table.warn(f"took the last two digits of a date as its year. See {setting('date_order')}.")
    if given not in _WORDS and not any(votes.values()):
        return _order_without_proof(table, dates, usual, continuous, guess) == "dmy"
    order = given if given in _WORDS else max(votes, key=lambda order: votes[order])
    other = "mdy" if order == "dmy" else "dmy"
    if votes[other] > _SLIPS * votes[order]:
        why = "date_order is" if given else "other dates are"
        for (column, _), rows in zip(dates, proofs[other], strict=True):
            table.refuse(
                column,
                rows,
                f"is {_WORDS[other]}, but {why} {_WORDS[order]}. "
                f"Write all dates one way, and check {setting('date_order')}.",
            )
    return order == "dmy"


def _order_without_proof(
    table: Table, dates: Sequence[Dates], usual: str | None, continuous: bool, guess: bool
) -> str:
    column, fields = next((d for d in dates if _two_ways(d.fields).any()), dates[0])
    header = table.headers[column].lower()
    if stated := re.search(r"(dd|tt|jj)\W?mm|(mm)\W?dd", header):
        return "mdy" if stated[2] else "dmy"
    if usual or "slashes" not in fields.forms or not _two_ways(fields).any():
        return usual or "dmy"  # nobody writes the month first with dots
    leaps = {}
    for order in _WORDS:
        days = [s.days(s.needs_order & (order == "dmy")) for _, s in dates]
        is_dense = continuous and len(np.unique(days[0])) < len(table)
        leaps[order] = _long_stays(days) + (_leaps(np.unique(days[0])) if is_dense else 0)
    best, worst = sorted(leaps, key=lambda order: leaps[order])
    if guess and leaps[worst] and not leaps[best]:
        table.warn(
            f"read dates {_WORDS[best]}, as the other way they would leap by months. "
            f"If that is wrong, set {setting('date_order')}."
        )
        return best
    raise table.fault(
        column,
        int(_two_ways(fields).argmax()),
        "is ambiguous: it may be day first or month first, and no date in the file settles it. "
        f"Set {setting('date_order')} to dmy or mdy, or write dates like 2024-05-31.",
    )


def _two_ways(fields: DateFields) -> np.ndarray:
    return fields.needs_order & (fields.day != fields.month)


def _leaps(days: Floats) -> int:
    return int((np.abs(np.diff(days)) > _LEAP_DAYS).sum())


def _long_stays(days: Sequence[Floats]) -> int:
    return int((np.abs(days[-1] - days[0]) > _LEAP_DAYS).sum())


def _repaired(
    table: Table, dates: Sequence[Dates], days: list[Floats], day_first: bool
) -> list[Floats]:
    """A spreadsheet set to the other order converts the dates that it can, and gets them wrong.

    The dates after the 12th are then the only sure ones, and the others are judged by them.
    """
    fields = dates[0].fields
    doubtful = [(np.maximum(s.day, s.month) <= 12) & (s.day != s.month) for _, s in dates]
    sure = days[0][np.maximum(fields.day, fields.month) > 12]
    if not doubtful[0].any():
        return days
    as_written = _oddities(days, doubtful[0], sure)
    if max(as_written) < _ENOUGH:
        return days
    swapped = [
        s.days((s.needs_order & day_first) ^ rows)
        for (_, s), rows in zip(dates, doubtful, strict=True)
    ]
    pairs = list(zip(as_written, _oddities(swapped, doubtful[0], sure), strict=True))
    is_better = any(old >= _ENOUGH and 4 * new <= old for old, new in pairs)
    if not is_better or any(new > 1.5 * old + 1 for old, new in pairs):
        return days
    index = int(doubtful[0].argmax())
    table.warn(
        f"day and month are swapped wherever the day is 12 or less, as when a spreadsheet reads "
        f"dates in the wrong order. Repaired {counted(int(doubtful[0].sum()), 'row')}: "
        f"{quoted(table.cell(dates[0].column, index))} in row {table.rows[index]} is read as "
        f"{np.datetime64(int(np.nan_to_num(swapped[0][index])), 'D')}. "
        f"To keep dates as written, give their order with {setting('date_order')}."
    )
    return swapped


def _oddities(days: Sequence[Floats], doubtful: np.ndarray, sure: Floats) -> tuple[int, int, int]:
    """Days outside the span of the sure ones, leaps from row to row, and stays of weeks."""
    if _distinct(sure) < _ENOUGH:
        return 0, 0, _long_stays(days)
    starts = days[0][doubtful]
    outside = (starts < np.nanmin(sure) - _LEAP_DAYS) | (starts > np.nanmax(sure) + _LEAP_DAYS)
    return _distinct(starts[outside]), _leaps(days[0]), _long_stays(days)


def _distinct(days: Floats) -> int:
    return int(np.count_nonzero(np.bincount(days[~np.isnan(days)].astype(np.int64))))
