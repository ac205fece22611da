"""Bring a price or solar table into one shape: a row for each time, and a column for each part."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.readers.datetimes.columns import kind_of
from scenarios.readers.datetimes.parsing import parse_datetimes
from scenarios.readers.tabular.across import period_columns, period_number
from scenarios.readers.tabular.cells import text_array
from scenarios.readers.tabular.table import TEXT, Table
from scenarios.readers.values.numbers import is_numeric

_RANGE = r"^(?P<start>.*\d:\d\d.*?)(?:[ \xa0]-[ \xa0]| ?– ?| to | bis )(?P<end>\d.*)$"
_HOUR_RANGE = r"^(?P<start>\d\d?(?::\d\d)?)[\s\xa0]*[-–][\s\xa0]*(?P<end>\d\d?(?::\d\d)?)$"
_DATE_AND_HOUR = r"^(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{2,4}) (?P<hour>\d\d?\*?)$"
_LONE_DATE = re.compile(r"\b\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b(?!\W{1,3}\d\d?:\d\d)")


def with_a_row_for_each_time(table: Table, what: str) -> Table:
    """From hours or dates across the columns, whose cells then stand under the header `what`."""
    hours = period_columns(table.headers)
    across = hours or _date_columns(table)
    if not across:
        return table
    beside = [c for c in range(len(table.columns)) if c not in across and table.sample(c)]
    beside = [c for c in beside if not hours or not _is_summary(table, c)]
    cells = pa.concat_arrays([table.text(column) for column in across])
    grid = np.arange(len(cells)).reshape(len(across), len(table))
    place = (grid.T if hours else grid).ravel()  # in order of time
    place = place[pc.binary_length(cells).to_numpy()[place] > 0]
    if not len(place):
        raise table.error(f"has no {what.lower()} in any row. Check that the export worked.")
    column, row = np.divmod(place, len(table))
    labels = [table.headers[c] for c in across]
    is_numbered = period_number(labels[0]) is not None
    parts = {
        ("Hour" if is_numbered else "Time") if hours else "Date": text_array(labels).take(column)
    }
    if hours and not any(_holds_dates(table, c) for c in beside):
        parts["Date"] = pa.repeat(pa.scalar(_date_in_titles(table), TEXT), len(place))
    parts[what] = cells.take(place)
    unnamed = "Name" if hours else "Hour"
    return replace(
        table,
        headers=[*(table.headers[c] or unnamed for c in beside), *parts],
        columns=[*(table.columns[c].take(row) for c in beside), *parts.values()],
        rows=table.rows[row],
        overfull=table.overfull[row],
    )


def _date_columns(table: Table) -> list[int]:
    dated = np.flatnonzero(parse_datetimes(text_array(table.headers)).year > 1900).tolist()
    dated = [column for column in dated if not table.headers[column].isdigit()]
    return dated if len(dated) > 1 else []


def _holds_dates(table: Table, column: int) -> bool:
    return kind_of(table, column, numbers=column == 0) in ("date", "datetime")


def _is_summary(table: Table, column: int) -> bool:
    """Such as a day's mean, which must not be taken for the values."""
    is_part = re.fullmatch("year|month|day", table.headers[column].lower())
    return is_numeric(table, column) and not is_part and not _holds_dates(table, column)


def _date_in_titles(table: Table) -> str:
    dates = set(_LONE_DATE.findall(" | ".join([*table.preamble, *table.headers])))
    if len(dates) != 1:
        raise table.error(
            "has its hours across the columns, but does not say which date they are of. "
            "Add a column of dates, or give one row for each time."
        )
    return dates.pop()


def with_cells_split(table: Table) -> tuple[Table, dict[int, int]]:
    """Cells like `00:00 - 01:00` or `05/14/2024 01` keep their first half; the rest gets a column.

    Also returns the column of ends for each column of starts.
    """
    columns, headers, ends = list(table.columns), list(table.headers), {}
    for column in range(len(table.columns)):
        sample = table.sample(column)
        for pattern in (_HOUR_RANGE, _RANGE, _DATE_AND_HOUR):
            if 2 * sum(bool(re.match(pattern, text[:100])) for text in sample) <= len(sample):
                continue
            texts = table.text(column)
            parts = pc.extract_regex(texts, pattern).flatten()
            halves = [pc.coalesce(part.cast(TEXT), texts) for part in parts]
            if pattern == _DATE_AND_HOUR:
                headers.append("Hour ending" if "(he)" in headers[column].lower() else "Hour")
                headers[column] = "Date"
            else:
                halves = [pc.replace_substring_regex(c, r"^\d\d?$", r"\0:00") for c in halves]
                ends[column] = len(columns)
                headers.append(headers[column])
            columns[column] = halves[0]
            columns.append(halves[1])
            break
    return replace(table, columns=columns, headers=headers), ends
