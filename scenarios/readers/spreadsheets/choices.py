"""Customers' ranked lists, in the layouts that people give them in a spreadsheet."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from scenarios.readers.tabular.headers import Vocabulary, not_found, squashed
from scenarios.readers.tabular.table import MISSING, Table
from scenarios.readers.values.fields import read_texts

HEADERS = {
    "choices": [r"choices?|(ranked|preference)?list|preferences|slots|options"],
    "station": [r"(station|site)(id|name)?"],
    "period": [r"period|slot|hour|time|start(time|period)?"],
    "numbered": [r"(choice|option|preference|pref|station|site|period|slot|hour|time)\d\d?.{0,7}"],
}
_WORDS = Vocabulary(**HEADERS)
_ORDINALS = ("first", "second", "third", "fourth", "fifth")
_NUMBERED = re.compile(
    r"(choice|option|preference|pref)?(station|site|period|slot|hour|time)?(\d\d?)(?:st|nd|rd|th)?"
    r"(choice)?(station|site|period|slot|hour|time)?"
)
_PERIOD = r"\d\d?:\d\d(?::00)?|\d{1,9}(?:[.,]0+(?!\d))?"
_SLOT = re.compile(rf"(?P<station>.+?) ?[@:,/ ] ?(?P<period>{_PERIOD})")
_BRACKETED = re.compile(r"[\[(] ?([\"']?)([^\[(]+?)\1 ?, ?(\d+) ?[\])]")
_LONGEST = 300


class Choice(NamedTuple):
    row: int  # its index in the table
    station: str
    period: int
    station_column: int
    period_column: int


def period_of(text: str, period_minutes: float) -> int | None:
    """A period's number, or the period in which a time since the run's first midnight falls."""
    if not re.fullmatch(_PERIOD, text):
        return None
    hours, colon, rest = text.partition(":")
    if colon:
        minutes = int(rest[:2])
        return int((int(hours) * 60 + minutes) // period_minutes) if minutes < 60 else None
    return int(re.split("[.,]", text)[0])


def list_columns(table: Table, named: Mapping[str, str]) -> list[tuple[int, int | None]]:
    """In order of rank: a column of slots, or one of stations with one of periods."""
    if "choices" in named or not named.keys() & {"station", "period"}:
        numbered = [] if "choices" in named else _numbered_columns(table)
        if numbered:
            return numbered
        column = _WORDS.find(table, "choices", named)
        if column is not None and ("choices" in named or _WORDS.find(table, "period") is None):
            return [(column, None)]
    if _WORDS.find(table, "station", named) is None:
        raise not_found(table, "choices")
    return [(_WORDS.require(table, "station", named), _WORDS.require(table, "period", named))]


def _numbered_columns(table: Table) -> list[tuple[int, int | None]]:
    stations: dict[int, int] = {}
    periods: dict[int, int] = {}
    for column, header in enumerate(table.headers):
        key = squashed(header)
        for number, word in enumerate(_ORDINALS, 1):
            key = key.replace(word, str(number))
        if (match := _NUMBERED.fullmatch(key)) and not key.isdecimal():
            is_period = (match[2] or match[5]) in ("period", "slot", "hour", "time")
            if (periods if is_period else stations).setdefault(int(match[3]), column) != column:
                raise table.error(f"has two columns like {table.name(column)}. Keep one.")
    if not stations:
        return [(periods[rank], None) for rank in sorted(periods)]
    for rank in periods.keys() - stations.keys():
        raise table.error(f"has {table.name(periods[rank])} but no station for it. Add the column.")
    return [(stations[rank], periods.get(rank)) for rank in sorted(stations)]


def read_choices(
    table: Table, columns: list[tuple[int, int | None]], period_minutes: float
) -> list[list[Choice]]:
    """Each row's choices, best first."""
    lists: list[list[Choice]] = [[] for _ in range(len(table))]
    for first, second in columns:
        cells = read_texts(table, first)
        times = None if second is None else read_texts(table, second)
        period_column = first if second is None else second
        for index, cell in enumerate(cells):
            if cell.lower() in MISSING and (times is None or times[index].lower() in MISSING):
                continue
            if not cell:
                raise table.fault(first, index, "is no station, yet it has a period. Give one.")
            slots = _slots(table, first, index, cell) if times is None else [(cell, times[index])]
            for station, time in slots:
                period = period_of(time, period_minutes)
                if period is None:
                    complaint = "is not a period. Give its number from 0, or a time like 08:30."
                    raise table.fault(period_column, index, complaint)
                lists[index].append(Choice(index, station, period, first, period_column))
    return lists


def _slots(table: Table, column: int, index: int, cell: str) -> Iterator[tuple[str, str]]:
    if cell[0] in "[(" and not _BRACKETED.sub("", cell).strip("[](),; "):
        yield from ((station, period) for _, station, period in _BRACKETED.findall(cell))
        return
    marked = re.search(r"[;|>]", cell)
    for item in re.split(
        r"[;|>]" if marked else r"(?<=[@:]\d)[, ]|(?<=[@:]\d\d)[, ]|(?<=\d), ", cell
    ):
        if not (item := item.strip()):
            continue
        slot = _SLOT.fullmatch(item) if len(item) <= _LONGEST else None
        if slot is None or "@" in slot["station"]:
            raise table.fault(
                column, index, "is not a list of slots. Write STATION@PERIOD, as in A@8; B@9."
            )
        yield slot["station"], slot["period"]
