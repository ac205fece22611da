"""CSV and its relatives: find the separator, then let Arrow split the rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from agents.errors import InputError
from agents.pricing.core.arrays import Ints
from scenarios.readers.tabular.cells import table_of, text_columns
from scenarios.readers.tabular.layout import HEAD_ROWS, Known, Layout, Row, find_layout
from scenarios.readers.tabular.limits import check_size
from scenarios.readers.tabular.table import POOL, TEXT, Table

_SEPARATORS = "\t;,|"
_HEAD_BYTES = 1 << 20
_BLOCK_BYTES = 1 << 22
_HINT = re.compile(rb'"?sep=([\t;,|])"?[\t;,|]*(?=[\r\n])', re.IGNORECASE)
_CLOSE_THE_QUOTE = "Close the quotation mark, or remove it."


def read_delimited(path: Path, data: bytes, known: Known) -> Table:
    lines = (data.count(b"\n") or data.count(b"\r")) + 1
    check_size(path, lines - 2)
    separators = _SEPARATORS
    if hint := _HINT.match(data):
        separators, data = hint[1].decode(), data[hint.end() :]
    separator, head, layout = _best_split(path, data, separators, known)
    widths = Counter(len(row) for row in head[layout.body :] if len(row) > 1)
    usual = widths.most_common(1)[0][0] if widths else len(layout.headers or [""])
    width = max(len(layout.headers or ()), usual)
    check_size(path, lines - 2, width, len(data))
    padded_quote = re.compile(re.escape(separator.encode()) + b' +"')
    if padded_quote.search(data, 0, _HEAD_BYTES):
        data = padded_quote.sub(separator.encode() + b'"', data)
    columns, ragged = _split(path, data, separator, usual)
    columns += [pa.repeat(pa.scalar("", TEXT), len(columns[0]))] * (width - usual)
    columns = _with_ragged_rows(columns, ragged, layout.body)
    if len(columns[0]) + layout.body < lines - data.endswith((b"\n", b"\r")):
        _check_quotes(path, columns, separator, layout.body)
    table = table_of(path, layout, columns)
    table.separator = separator
    long_rows = [at for at, row in ragged.items() if "".join(row[width:]).strip()]
    table.overfull[[at - layout.body for at in long_rows if at >= layout.body]] = True
    return table


def _best_split(
    path: Path, data: bytes, separators: str, known: Known
) -> tuple[str, list[list[str]], Layout]:
    text = data[:_HEAD_BYTES].decode(errors="ignore")
    splits = []
    for separator in [mark for mark in separators if mark in text] or [","]:
        head = _head(text, separator)
        check_size(path, 1, min((len(row) for row in head if row), default=1))
        splits.append((separator, head, find_layout(head, known)))
    return max(splits, key=lambda split: (split[2].fit, len(split[2].headers or ())))


def _head(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):  # an endless cell, which the full reading reports
        rows.extend(islice(reader, HEAD_ROWS))
    return rows


def _split(
    path: Path, data: bytes, separator: str, width: int
) -> tuple[list[pa.Array], dict[int, Row]]:
    """The columns of the rows that are `width` wide, and the other rows by their index."""
    ragged: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        ragged[row.number - 1] = row.text
        return "skip"

    names = [str(column) for column in range(width)]
    try:
        split = arrow_csv.read_csv(
            pa.BufferReader(data),
            # Arrow numbers the rows that it sets aside only when it reads on one thread.
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
            memory_pool=POOL,
        )
    except pa.ArrowInvalid:
        raise InputError(
            f"{path}: has a row of over {_BLOCK_BYTES >> 20} MiB, as when a quotation mark is "
            f"never closed. {_CLOSE_THE_QUOTE}"
        ) from None
    rows: dict[int, Row] = {}
    for at, text in ragged.items():
        try:
            rows[at] = next(csv.reader([text], delimiter=separator), [])
        except csv.Error:
            raise InputError(
                f"{path}, row {at + 1}: has a cell that never ends. {_CLOSE_THE_QUOTE}"
            ) from None
    empty = pa.array([], TEXT)
    pieces = [[empty, *column.chunks] for column in split.columns]
    del split  # each column's pieces are then freed as it is joined, and their memory used again
    # Not `combine_chunks`, which ignores the pool that it is given.
    return [pa.concat_arrays(pieces.pop(0), POOL) for _ in names], rows


def _with_ragged_rows(columns: list[pa.Array], ragged: dict[int, Row], body: int) -> list[pa.Array]:
    """The rows from `body` on, in the file's order."""
    below = {at - body: row for at, row in ragged.items() if at >= body}
    columns = [column[body - (len(ragged) - len(below)) :] for column in columns]
    if not below:
        return columns
    regular = len(columns[0])
    is_ragged = np.zeros(regular + len(below), np.bool_)
    is_ragged[list(below)] = True
    order: Ints = np.where(is_ragged, regular + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    others = text_columns(list(below.values()), len(columns))
    return [pa.concat_arrays(pair).take(order) for pair in zip(columns, others, strict=True)]


def _check_quotes(path: Path, columns: Sequence[pa.Array], separator: str, body: int) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next."""
    for column in columns:
        swallows = pc.and_(
            pc.match_substring_regex(column, r"[\r\n]"),
            pc.greater_equal(pc.count_substring(column, separator), max(len(columns) - 1, 1)),
        )
        if (index := pc.index(swallows, True).as_py()) >= 0:
            raise InputError(
                f"{path}, row {body + index + 1}: a quotation mark opens a cell that takes in the "
                f"rows below it. {_CLOSE_THE_QUOTE}"
            )
