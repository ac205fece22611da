"""Make a table from cells, writing typed values as text that has one reading only."""

import datetime
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agents.pricing.core.arrays import Ints
from scenarios.readers.tabular.layout import Layout, Row
from scenarios.readers.tabular.table import TEXT, Table

_HALF_SECOND = datetime.timedelta(milliseconds=500)
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, list | dict):
        return ""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 is not 1234
    if isinstance(value, datetime.datetime):
        if value.year == 1900:  # how a workbook holds a clock time past 24:00
            return cell_text(value - _EXCEL_DAY_ZERO)
        rounded = value + _HALF_SECOND if value.year < datetime.MAXYEAR else value
        return rounded.isoformat(" ", "seconds")
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        minutes, second = divmod(abs(seconds), 60)
        return f"{'-' * (seconds < 0)}{minutes // 60}:{minutes % 60:02}:{second:02}"
    return str(value)


def text_array(texts: Sequence[str]) -> pa.Array:
    try:
        return pa.array(texts, TEXT)
    except UnicodeEncodeError:  # half of a surrogate pair, which JSON can spell
        return pa.array([text.encode(errors="replace").decode() for text in texts], TEXT)


def text_columns(rows: Sequence[Row], width: int) -> list[pa.Array]:
    return [text_array([row[c] if c < len(row) else "" for row in rows]) for c in range(width)]


def table_of(
    path: Path, layout: Layout, columns: list[pa.Array], rows: Ints | None = None
) -> Table:
    """`columns` begin at the first row after the header. `rows` number them if they skip some."""
    count = len(columns[0])
    overfull = np.zeros(count, np.bool_)
    headers = layout.headers or [""] * len(columns)
    for beyond in columns[len(headers) :]:
        overfull |= pc.binary_length(pc.ascii_trim_whitespace(beyond)).to_numpy() > 0
    return Table(
        path,
        headers=list(headers),
        columns=columns[: len(headers)],
        rows=np.arange(count) + layout.body + 1 if rows is None else rows,
        overfull=overfull,
        has_header=layout.headers is not None,
        preamble=list(layout.preamble),
    )
