"""Find the table among a sheet's rows: titles above, the header, and totals and notes below."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from agents.pricing.core.arrays import Bools
from scenarios.notes import counted
from scenarios.readers.tabular.across import period_columns
from scenarios.readers.tabular.table import MISSING, POOL, Table, tidy

HEAD_ROWS = 200  # the header must be among these

Known = Callable[[str], bool]  # whether a text is a header that the importer looks for
Row = Sequence[str]

_VALUE = re.compile(
    r"[-+\u2212(]?[$€£]? ?\d[\d.,' ]*(e[-+]?\d+)?[-)]? ?(k?wh?|[$€£%])?"
    r"|\d\d?:\d\d[^,;|]{0,20}",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"(\w{2,9},? )?(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{8}[:T]\d{4}|\d\d?\.?[- ]\w{3,9}[- ]\d{2,4}"
    r"|\w{3,9} \d\d?, \d{4})(,? ?[^,;|]{0,50})?"
)
_UNIT = re.compile(r"[(\[]?(-|[km]?w[hp]?|\S{1,5} ?/ ?[km]wh|h|min|s|hours|minutes)[)\]]?", re.I)
TOTAL = re.compile(
    r"(grand |sub)?(totals?|totaal|totalt|totale|totaux|sum|summe|suma|summa|gesamt(summe)?"
    r"|average|mean)( general| général)?:?",
    re.IGNORECASE,
)
_FOOT_ROWS = 30


@dataclass(frozen=True)
class Layout:
    headers: list[str] | None
    body: int  # the index of the first row after the header
    preamble: list[str]
    fit: tuple[int, int]  # known headers, and values in a usual row: higher is more like a table


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    return len(cell) < 100 and bool(_VALUE.fullmatch(cell) or _DATE.fullmatch(cell))


def find_layout(head: Sequence[Row], known: Known) -> Layout:
    rows = [[] if _is_comment(row) else [tidy(cell) for cell in row] for row in head]
    values = [sum(map(is_value, row)) for row in rows]
    usual = Counter(count for count in reversed(values) if count).most_common(1)
    usual_values = usual[0][0] if usual else 0
    hits = [
        sum(map(known, set(row) - {""})) if 2 * count < sum(map(bool, row)) else 0
        for row, count in zip(rows, values, strict=True)
    ]
    at: int | None
    if (at := _header_of_times(rows)) is not None:
        hits = [len(rows[at]) * (number == at) for number in range(len(rows))]
    if max(hits, default=0) >= 2:
        at = body = hits.index(max(hits))
    else:
        at, body = _header_above_values(rows, values, usual_values)
    lines = (" ".join(tidy(cell) for cell in row).strip() for row in head[:body])
    preamble = [line for line in lines if line]
    if at is None:
        return Layout(None, body, preamble, (0, usual_values))
    headers, body = _with_groups(rows[at], rows[at - 1] if at else []), at + 1
    if body < len(rows) and not values[body] and _continues_header(rows[body], headers, known):
        units = [*rows[body], *[""] * len(headers)]
        pairs = zip(headers, units, strict=False)
        headers = [f"{name} ({unit})" if unit.strip("-") else name for name, unit in pairs]
        body += 1
    return Layout(headers, body, preamble, (hits[at], usual_values))


def _is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith(("# ", "```")) and not any(map(is_value, row[1:]))


def _header_of_times(rows: list[list[str]]) -> int | None:
    """A row of a day's hours, or of dates, which would otherwise pass for values."""
    for at, (row, below) in enumerate(zip(rows, rows[1:], strict=False)):
        if not any(map(is_value, below)):
            continue
        dates = sum(bool(_DATE.fullmatch(cell)) for cell in row)
        if dates <= 1 and period_columns(row):
            return at
        is_dates = dates > 1 and dates == sum(map(bool, row[1:])) and not is_value(row[0])
        if is_dates and not any(map(_DATE.fullmatch, below)):
            return at
        if any(map(is_value, row)) and any(map(_DATE.fullmatch, below)):
            return None  # the rows of an ordinary table have begun
    return None


def _header_above_values(
    rows: list[list[str]], values: list[int], usual: int
) -> tuple[int | None, int]:
    """The header, if there is one, and the row at which the table begins."""
    filled = [at for at, row in enumerate(rows) if any(row)]
    if not usual:
        return (filled[0], filled[0]) if filled else (None, 0)
    first = values.index(usual)
    for at in reversed([at for at in filled if at < first]):
        row, cells = rows[at], sum(map(bool, rows[at]))
        dated = any(_DATE.fullmatch(cell) for cell in row)
        if not dated and len(row) > 1 and (not row[0] and cells == len(row) - 1):
            return at, at  # as pandas writes an index: no name, and perhaps numbers for names
        if not values[at]:
            is_title = cells == 1 and sum(map(bool, rows[first])) > 1
            return (None, first) if is_title else (at, at)
        if cells < sum(map(bool, rows[first])) - 1:
            break
        first = at
    return None, first


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """The row above tells repeated names apart, such as Date and Time under Start and End."""
    repeats = {name for name, count in Counter(names).items() if name and count > 1}
    if not repeats or sum(map(bool, above)) < 2:
        return names
    group, joined = "", []
    for name, over in zip(names, [*above, *[""] * len(names)], strict=False):
        group = over or group
        joined.append(f"{group} {name}".strip() if name in repeats else name or over)
    return joined


def _continues_header(row: Row, headers: list[str], known: Known) -> bool:
    """A row of units, or of further names under some of the columns."""
    cells = [cell for cell in row if cell]
    has_amount = any(re.search(r"(?<![^\W_]|\^)\d", cell) for cell in cells)  # such as 35p
    if not cells or has_amount or any(cell.lower() in MISSING - {"-"} for cell in cells):
        return False
    units = sum(bool(_UNIT.fullmatch(cell)) for cell in cells)
    are_names = bool(headers[0] and not row[0]) and (len(cells) > 1 or known(cells[0]))
    return 2 * units >= len(cells) or are_names


def without_clutter(table: Table, totals: bool) -> Table:
    """Without empty rows, repeats of the header, and the totals and notes at the foot."""
    blank = _rows_equal_to(table, [""] * len(table.columns))
    repeats = np.zeros(len(table), np.bool_)
    if table.has_header:
        repeats = _rows_equal_to(table, table.headers) & ~blank
    if repeats.any():
        first = table.rows[repeats.argmax()]
        table.warn(
            f"skipped {counted(int(repeats.sum()), 'repeat')} of the header, from row {first}."
        )
    keep = ~(blank | repeats)
    keep[_foot(table, np.flatnonzero(keep)[-_FOOT_ROWS:].tolist(), totals)] = False
    return table.where(keep)


def _rows_equal_to(table: Table, cells: Row) -> Bools:
    rows = None
    for column, cell in zip(table.columns, cells, strict=True):
        texts = column if rows is None else column.take(rows)
        texts = pc.ascii_trim(texts, " \t\r\x1a", memory_pool=POOL)
        same = np.flatnonzero(pc.equal(texts, cell).to_numpy(zero_copy_only=False))
        rows = same if rows is None else rows[same]
    equal = np.zeros(len(table), np.bool_)
    equal[rows] = True
    return equal & ~table.overfull


def _foot(table: Table, last_rows: list[int], totals: bool) -> list[int]:
    foot, notes = [], []
    width = len(table.columns)
    for index in reversed(last_rows[1:]):
        cells = [cell for column in range(width) if (cell := table.cell(column, index))]
        words = [cell for cell in cells if not is_value(cell)]
        is_total = totals and len(words) == 1 and TOTAL.fullmatch(words[0])
        if is_total and not any(map(_DATE.fullmatch, cells)):
            table.warn(f"skipped row {table.rows[index]}, a totals row.")
        elif _is_note(cells, words, width):
            notes.append(index)
            table.preamble.append(" ".join(cells))
        else:
            break
        foot.append(index)
    if notes:
        first = table.rows[notes[-1]]
        table.warn(f"skipped {counted(len(notes), 'line')} of notes, from row {first}.")
    return foot


def _is_note(cells: list[str], words: list[str], width: int) -> bool:
    is_prose = bool(cells) and (cells[0].count(" ") >= 2 or cells[0].startswith(("#", "```")))
    return is_prose and cells == words and 2 * len(cells) <= width
