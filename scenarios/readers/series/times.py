"""Find and read the time columns of a price or solar file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.readers.datetimes.columns import (
    NOT_A_DATETIME,
    DatetimeColumns,
    best_datetime_columns,
    fields_at,
    kind_of,
    named_datetime_columns,
    utc_by_companion,
)
from scenarios.readers.datetimes.date_order import Dates, settle_days
from scenarios.readers.datetimes.zones import DAY, HOUR, offset_of, zone_implied, zone_in_titles
from scenarios.readers.series.numbered import days_of_parts, is_numbered, numbered_times
from scenarios.readers.series.reshaping import with_cells_split
from scenarios.readers.tabular.headers import Vocabulary, not_found, plain, words_in
from scenarios.readers.tabular.table import Table
from scenarios.readers.wording import name_the_column

_CLOCK = (
    r"(date|time|stamp|datum|zeit(stempel|punkt)?|uhrzeit|tijd|dato|tid(spunkt)?|heure|horodate"
    r"|fecha|hora|data|aika|hour|day|unix|epoch|seconds|de|at|s|dk)"
)
_OF = r"(utc|gmt|local|delivery|interval|period|settlement|valid|trading|mtu|opr|levering)"
_START = "start|beginning|beginn?|from|von|van|fra|anfang|debut|inicio|inizio|alku"
_END = "end|ending|ended|to|till|until|bis|tot|til|ende|fin|fine|fim|einde?|slutt?|loppu|koniec"
HEADERS = {
    "start": [
        rf"{_OF}{{0,3}}{_CLOCK}{{0,3}}({_START}){_CLOCK}{{0,3}}",
        rf"{_OF}{{0,3}}{_CLOCK}{{1,3}}{_OF}?|mtu|{_OF}{{0,3}}(period|interval)",
    ],
    "end": [rf"{_OF}{{0,3}}{_CLOCK}{{0,3}}({_END}){_CLOCK}{{0,3}}"],
    "hour": [
        rf"{_OF}?(hours?(ending|beginning)?|hr|he|hb|ora|hora|heure|stunde|uur|godzina|hodina|tunti"
        r"|timme|time)",
        rf"{_OF}?(period[oe]?|interval|quarter(hour)?|ptu|isp|時刻コート)",
    ],
    "minute": [r"min(ute|uto)?s?"],
    "year": [r"year|yr|jahr|annee|ano|anno|jaar|ar|vuosi|rok"],
    "month": [r"month|mo|monat|mois|mes|mese|maand|maned"],
    "day": [r"day|dy|tag|jour|dia|giorno|dag"],
    "zone_name": [r"timezone|tz"],
}
_WORDS = Vocabulary(**HEADERS)
_ENDS_IN_TITLE = re.compile(
    r"(period|interval|hour)s?\W{1,2}ending|(stamp|time)s? .{0,30}\bend of (the |each )?"
    r"(\w+ )?(period|interval|hour)"
)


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
    has_year: bool = True
    is_numbered: bool = False


def read_row_times(
    table: Table,
    named: Mapping[str, str],
    home: str | None,
    order: str | None,
    usual: str | None,
    *,
    needs_year: bool = True,
) -> RowTimes:
    """`order` is the user's order of dates, and `usual` the publisher's."""
    width = len(table.columns)
    table, range_ends = with_cells_split(table)
    if "start" not in named and (times := _by_parts(table, needs_year)):
        return times
    ends = _ends(table, width)
    starts = [column for column in _WORDS.matches(table, "start") if column not in ends]
    source = _start(table, named, starts, ends, home)
    assert source.date is not None
    sources, fields = [source], [fields_at(table, source, home, order)]
    marks_end = any(column in ends for column in source.columns)
    others = [range_ends[c] for c in source.columns if c in range_ends] + ends * (not marks_end)
    end = best_datetime_columns(table, [c for c in others if c not in source.columns])
    if end is not None and end.zone(table) in (None, source.zone(table)):
        sources, fields = [source, end], [*fields, fields_at(table, end, home, order)]
    dated = [Dates(s.date, f) for s, f in zip(sources, fields, strict=True) if s.date is not None]
    days, first = settle_days(table, dated, order, usual=usual, continuous=True), fields[0]
    table.refuse(source.date, np.isnan(days[0]), NOT_A_DATETIME)
    table.refuse(source.columns[-1], np.isnan(first.clock), NOT_A_DATETIME)
    wall, length = days[0] * DAY + first.clock, np.full(len(table), np.nan)
    if len(fields) > 1:
        length = fields[1].clock - first.clock - np.nan_to_num(fields[1].offset - first.offset)
        length = length + (days[1] - days[0]) * DAY if len(days) > 1 else length % DAY
        marks_end = not length.any() and bool(first.clock.any())  # the time repeats the end
    elapsed, label = np.zeros(len(table)), source.label(table)
    numbers = _numbered_columns(table, source.columns)
    is_numbered = bool(numbers) and source.time is None and not first.clock.any()
    if is_numbered:
        on_clock, elapsed = numbered_times(table, numbers, days[0], on_the_clock=False)
        wall, label = wall + on_clock, " + ".join([label, *map(table.label, numbers.values())])
    offset = _with_zone_column(table, first.offset, home)
    zone = source.zone(table) or zone_implied(first.zone_names)
    if zone is None and np.isnan(offset).all() and "local" not in plain(label):
        companion = home and utc_by_companion(table, wall + elapsed, home, source.columns)
        zone = companion or zone_in_titles(table.preamble)
    used = {*source.columns, *ends, *numbers.values()}
    columns = frozenset(column for column in used if column < width)
    marks_end &= not is_numbered
    return RowTimes(
        source, label, wall, offset, elapsed, length, zone, marks_end, columns, True, is_numbered
    )


def with_ends_noticed(table: Table, times: RowTimes, named: Mapping[str, str]) -> RowTimes:
    """Under a header that does not say, the times may still show that they end their intervals."""
    is_start = any(re.fullmatch(_START, word) for word in words_in(times.label))
    is_settled = times.marks_end or times.is_numbered or np.isfinite(times.length).any()
    if is_start or is_settled or "start" in named or len(walls := np.unique(times.wall)) < 3:
        return times
    step = walls[1] - walls[0]
    fills_days = step <= HOUR and walls[0] % DAY == step and walls[-1] % DAY == 0
    # A day in UTC also runs from 01:00 to 00:00 on a clock that is an hour ahead.
    if fills_days and not (times.offset == step).any():
        why = "they run from just after midnight to midnight"
    elif any(_ENDS_IN_TITLE.search(line.lower()) for line in table.preamble):
        why = "a line beside the table says"
    else:
        return times
    table.warn(
        f"took its times to end their intervals, as {why}. If they are starts: "
        f"{name_the_column('start')}"
    )
    return replace(times, marks_end=True)


def _ends(table: Table, width: int) -> list[int]:
    """By a usual header, or by a word in any other, as in "RTC End Time Stamp"."""

    def says_end(column: int) -> bool:
        words = words_in(table.headers[column])
        has_end, has_start = (any(re.fullmatch(one, w) for w in words) for one in (_END, _START))
        return (has_end or "he" in words) and not has_start and bool(kind_of(table, column, False))

    usual = _WORDS.matches(table, "end")
    return usual + [column for column in range(width) if column not in usual and says_end(column)]


def _start(
    table: Table, named: Mapping[str, str], starts: list[int], ends: list[int], home: str | None
) -> DatetimeColumns:
    def doubt(column: int) -> int:
        """A column in UTC has no clock changes to puzzle over, and a local one leaves no doubt."""
        if DatetimeColumns(column, None).zone(table) == "UTC":
            return 0
        is_local = "local" in plain(table.headers[column])
        return 1 if is_local == (home is not None and not zone_in_titles(table.preamble)) else 2

    if "start" in named:
        source: DatetimeColumns | None = named_datetime_columns(
            table, named["start"], "start", starts
        )
    else:
        starts = sorted(starts, key=doubt)
        dated = [c for c in range(len(table.columns)) if kind_of(table, c, numbers=c == 0)]
        dated = sorted(dated, key=lambda column: (column in ends, doubt(column)))
        is_day = all(kind_of(table, column) in ("date", None) for column in starts)
        tries = (starts + ends * is_day if starts else [], starts + dated, ends)
        sources = (best_datetime_columns(table, candidates) for candidates in tries)
        source = next((one for one in sources if one and one.date is not None), None)
        if source is None and starts:
            source = DatetimeColumns(starts[0], None)  # reading it shows which cell is at fault
    if source is None or source.date is None:
        raise not_found(table, "start", "date and time")
    return source


def _numbered_columns(table: Table, taken: list[int]) -> dict[str, int]:
    """The hour or period, and then any minute or part of the hour."""
    hours, minutes = (
        [c for c in _WORDS.matches(table, role) if c not in taken and is_numbered(table, c)]
        for role in ("hour", "minute")
    )
    parts = [c for c in hours[1:] if _WORDS.rank("hour", table.headers[c]) == 1]
    # A period that counts through the whole day needs no hour beside it.
    if parts and len(set(table.sample(parts[0]))) > 12:
        return {"hour": parts[0]}
    found = {"hour": hours, "minute": minutes, "part": [] if minutes else parts}
    return {role: columns[0] for role, columns in found.items() if columns and hours}


def _by_parts(table: Table, needs_year: bool) -> RowTimes | None:
    """From columns for the month, the day and the hour, unless another has the whole date."""
    found = {part: _WORDS.matches(table, part) for part in ("year", "month", "day")}
    parts = {part: columns[0] for part, columns in found.items() if columns}
    numbers = _numbered_columns(table, list(parts.values())) if len(parts) > 1 else {}
    if not numbers or not {"month", "day", *["year"] * needs_year} <= parts.keys():
        return None
    if any(kind_of(table, c, False) in ("date", "datetime") for c in range(len(table.columns))):
        return None
    days = days_of_parts(table, parts)
    on_clock, elapsed = numbered_times(table, numbers, days, on_the_clock=True)
    used, unknown = [*parts.values(), *numbers.values()], np.full(len(table), np.nan)
    return RowTimes(
        source=DatetimeColumns(parts["day"], numbers["hour"]),
        label=" + ".join(map(table.label, used)),
        wall=days * DAY + on_clock,
        offset=unknown,
        elapsed=elapsed,
        length=unknown,
        zone=zone_in_titles(table.preamble),
        marks_end=False,
        columns=frozenset(used),
        has_year="year" in parts,
        is_numbered=True,
    )


def _with_zone_column(table: Table, offset: Floats, home: str | None) -> Floats:
    column = _WORDS.find(table, "zone_name")
    if column is None:
        return offset
    codes, names = table.labels(column)
    stated = np.array([offset_of(name, home) for name in names])[codes]
    return np.where(np.isnan(offset), stated, offset)
