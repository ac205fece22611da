"""Find and read the time columns of a price or solar file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from agents.pricing.core.arrays import Floats
from scenarios.readers.datetimes.columns import (
    NOT_A_DATETIME,
    DatetimeColumns,
    best_datetime_columns,
    fields_at,
    kind_of,
    named_datetime_columns,
)
from scenarios.readers.datetimes.date_order import Dates, settle_days
from scenarios.readers.datetimes.zones import DAY, HOUR, offset_of, zone_implied
from scenarios.readers.tabular.headers import Vocabulary, not_found, squashed
from scenarios.readers.tabular.table import TEXT, Table
from scenarios.readers.values.numbers import is_numeric, strict_numbers

_CLOCK = (
    r"(date|time|stamp|datum|zeit(stempel|punkt)?|uhrzeit|tijd|dato|tid(spunkt)?|heure|horodate"
    r"|fecha|hora|data|aika|hour|day|unix|epoch|seconds|de|at|s|dk)"
)
_OF = r"(utc|local|delivery|interval|period|settlement|valid|trading|mtu|opr|levering)"
HEADERS = {
    "start": [
        rf"{_OF}*{_CLOCK}*(start|beginning|beginn?|from|von|van|fra|anfang|debut|inicio){_CLOCK}*",
        rf"{_OF}*{_CLOCK}{{1,3}}{_OF}?|mtu|{_OF}*(period|interval)",
    ],
    "end": [rf"{_OF}*{_CLOCK}*(end|ending|to|till|until|bis|tot|til|ende|fin){_CLOCK}*"],
    "hour": [
        rf"{_OF}?(hours?(ending|beginning)?|hr|he|ora|hora|heure|stunde|uur|periodo?|time)",
    ],
    "zone_name": [r"timezone|tz"],
}
_WORDS = Vocabulary(**HEADERS)
_RANGE = r"^(?P<start>.*\d:\d\d.*?)(?:[ \xa0]-[ \xa0]| ?– ?)(?P<end>\d.*)$"
_HOUR_RANGE = r"^(?P<start>\d\d?(?::\d\d)?)[\s\xa0]*[-–][\s\xa0]*(?P<end>\d\d?(?::\d\d)?)$"


@dataclass(frozen=True)
class RowTimes:
    """Each row's time as the file's clock shows it, in seconds since 1970."""

    source: DatetimeColumns
    label: str
    wall: Floats
    offset: Floats  # NaN where the cell gives none
    elapsed: Floats  # seconds to add once the zone is applied, for periods numbered from midnight
    length: Floats  # NaN where the file gives no end
    zone: str | None  # as the file states it
    marks_end: bool
    columns: frozenset[int]


def read_row_times(
    table: Table, named: Mapping[str, str], home: str | None, order: str | None, usual: str | None
) -> RowTimes:
    """`order` is the user's order of dates, and `usual` the publisher's."""
    starts, ends = _WORDS.matches(table, "start"), _WORDS.matches(table, "end")
    width = len(table.columns)
    table, range_ends = _with_ranges_split(table)
    source = _start(table, named, starts, ends)
    assert source.date is not None
    fields = fields_at(table, source, home, order)
    sources, every = [source], [fields]
    marks_end = source.columns[-1] in ends
    others = [range_ends[c] for c in source.columns if c in range_ends] + ends
    end = (
        None
        if marks_end
        else best_datetime_columns(table, [c for c in others if c not in source.columns])
    )
    if end is not None and end.zone(table) in (None, source.zone(table)):
        sources, every = [source, end], [fields, fields_at(table, end, home, order)]
    dated = [Dates(w.date, s) for w, s in zip(sources, every, strict=True) if w.date is not None]
    days = settle_days(table, dated, order, usual=usual, continuous=True)
    table.refuse(source.date, np.isnan(days[0]), NOT_A_DATETIME)
    table.refuse(source.columns[-1], np.isnan(fields.clock), NOT_A_DATETIME)
    wall = days[0] * DAY + fields.clock
    length = np.full(len(table), np.nan)
    if len(every) > 1:
        length = every[1].clock - fields.clock - np.nan_to_num(every[1].offset - fields.offset)
        length = length + (days[1] - days[0]) * DAY if len(days) > 1 else length % DAY
    elapsed, label, used = np.zeros(len(table)), source.label(table), {*source.columns, *ends}
    hours = [c for c in _WORDS.matches(table, "hour") if c != source.date and is_numeric(table, c)]
    if hours and source.time is None and not fields.clock.any():
        clock, elapsed = _numbered_hours(table, hours[0], days[0])
        wall, label = wall + clock, DatetimeColumns(source.date, hours[0]).label(table)
    offset = _with_zone_column(table, fields.offset, home)
    zone = source.zone(table) or zone_implied(fields.zone_names)
    columns = frozenset(column for column in (*used, *hours) if column < width)
    return RowTimes(source, label, wall, offset, elapsed, length, zone, marks_end, columns)


def _with_ranges_split(table: Table) -> tuple[Table, dict[int, int]]:
    """A column of cells like `00:00 - 01:00` keeps the starts, and the ends get a new one."""
    columns, headers, ends = list(table.columns), list(table.headers), {}
    for column in range(len(table.columns)):
        sample = table.sample(column)
        for pattern in (_HOUR_RANGE, _RANGE):
            if 2 * sum(bool(re.match(pattern, text[:100])) for text in sample) > len(sample):
                texts = table.text(column)
                parts = pc.extract_regex(texts, pattern).flatten()
                start, end = (pc.coalesce(part.cast(TEXT), texts) for part in parts)

                start, end = (
                    pc.replace_substring_regex(c, r"^\d\d?$", r"\0:00") for c in (start, end)
                )
                columns[column], ends[column] = start, len(columns)
                columns.append(end)
                headers.append(headers[column])
                break
    return replace(table, columns=columns, headers=headers), ends


def _start(
    table: Table, named: Mapping[str, str], starts: list[int], ends: list[int]
) -> DatetimeColumns:
    if "start" in named:
        source: DatetimeColumns | None = named_datetime_columns(
            table, named["start"], "start", starts
        )
    else:
        # A column in UTC has no clock changes to puzzle over.
        starts = sorted(
            starts, key=lambda column: DatetimeColumns(column, None).zone(table) != "UTC"
        )
        dated = [c for c in range(len(table.columns)) if kind_of(table, c, numbers=c == 0)]
        tries = (starts + ends if _is_day(table, starts) else starts, starts + dated, ends)
        sources = (best_datetime_columns(table, candidates) for candidates in tries)
        source = next((one for one in sources if one and one.date is not None), None)
        if source is None and starts:
            source = DatetimeColumns(starts[0], None)  # reading it shows which cell is at fault
    if source is None or source.date is None:
        raise not_found(table, "start", "date and time")
    return source


def _is_day(table: Table, starts: list[int]) -> bool:
    return all(kind_of(table, column) in ("date", None) for column in starts)


def _numbered_hours(table: Table, column: int, days: Floats) -> tuple[Floats, Floats]:
    """Seconds on the clock if they are numbered from 0, or since midnight if from 1."""
    number = strict_numbers(table, column).values
    wrong = ~((number >= 0) & (number <= 100) & (number % 1 == 0))
    table.refuse(column, wrong, "is not the number of an hour or a period. Correct it.")
    header, none = squashed(table.headers[column]), np.zeros(len(table))
    if number.min() == 0 and number.max() <= 24:
        return number * HOUR, none
    if number.max() < 23 and not re.search("ending|^he$", header):
        raise table.fault(
            column, 0, "may count from 0 or from 1, as no day is whole. Give clock times instead."
        )
    step = HOUR if number.max() <= 25 else HOUR / 2 if number.max() <= 50 else HOUR / 4
    since_midnight = (number - min(number.min(), 1)) * step
    # Some markets number the hours that pass, 23 to 25 of them. Others follow the clock.
    same_day = np.diff(days) == 0
    follows_clock = (np.abs(np.diff(number))[same_day] != 1).any() and number.max() <= 24
    return (since_midnight, none) if follows_clock else (none, since_midnight)


def _with_zone_column(table: Table, offset: Floats, home: str | None) -> Floats:
    column = _WORDS.find(table, "zone_name")
    if column is None:
        return offset
    codes, names = table.labels(column)
    stated = np.array([offset_of(name, home) for name in names])[codes]
    return np.where(np.isnan(offset), stated, offset)
