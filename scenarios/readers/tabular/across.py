"""Recognise a header whose columns are the hours of a day, or dates."""

import re
from collections.abc import Sequence

_NUMBERED = re.compile(
    r"(?:he|h|hr|hour(?: ending)?|hora|ora|heure|stunde|periodo?|sp|p|q|v|value)?[ _.]?"
    r"(?P<number>\d{1,3})(?:q(?P<quarter>[1-4]))?(?:h|[abx*])?",
    re.IGNORECASE,
)
_TIMED = re.compile(
    r"\d\d?(:\d\d(:00)?)? ?[-–] ?\d\d?(:\d\d(:00)?)?|\d\d?:\d\d(:00)?( ?[ap]m)?", re.I
)
_LEAST = 20  # columns, which no other table has


def period_number(label: str) -> int | None:
    """Of labels such as 7, HE07, Hour 3B, 02X, or H1Q4 for the day's fourth quarter-hour."""
    found = _NUMBERED.fullmatch(label)
    if found is None:
        return None
    number = int(found["number"])
    return (number - 1) * 4 + int(found["quarter"]) if found["quarter"] else number


def period_columns(row: Sequence[str]) -> list[int]:
    """The columns that count up through a day's periods or name its times, if there are such."""
    if len(row) < _LEAST:
        return []
    timed = [column for column, cell in enumerate(row) if _TIMED.fullmatch(cell)]
    if len({row[column] for column in timed}) >= _LEAST:
        return timed
    numbers = {
        c: number for c, cell in enumerate(row) if (number := period_number(cell)) is not None
    }
    counts = list(numbers.values())
    steps = {later - earlier for earlier, later in zip(counts, counts[1:], strict=False)}
    is_count = len(set(counts)) >= _LEAST and counts[0] <= 1 and steps <= {0, 1, 2}
    return list(numbers) if is_count else []
