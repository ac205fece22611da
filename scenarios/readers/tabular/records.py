"""JSON and Parquet: find the records, and give each nested field a column."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agents.errors import InputError
from scenarios.readers.tabular.cells import cell_text, text_array
from scenarios.readers.tabular.layout import Known
from scenarios.readers.tabular.limits import MAX_COLUMNS, MAX_NESTING, check_size, check_unpacked
from scenarios.readers.tabular.table import TEXT, Table

Records = list[dict[str, Any]]

_SPACE = re.compile(r"\s*")
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[-+][\d:]+)")
_ENVELOPE_DEPTH = 4  # how far down the records are looked for
_ENVELOPE_KEYS = 100
_SAMPLE = 20


def read_json_table(path: Path, text: str, known: Known) -> Table:
    document = _parsed(path, text)

    def fit(records: Records) -> tuple[int, int]:
        fields = islice(_fields(path, records[:_SAMPLE], len(text)).items(), MAX_COLUMNS)
        hits = sum(known(name) for name, values in fields if any(map(_field_text, values)))
        return hits * min(len(records), 2), len(records)

    candidates = list(_candidates(document, _ENVELOPE_DEPTH))
    if not candidates:
        raise InputError(f"{path}: holds no records. Give a list of objects, one for each row.")
    # A record's own lists, such as the periods of one charge, have far fewer known fields.
    records = max(candidates, key=fit)
    fields = _fields(path, records, len(text))
    check_size(path, len(records), len(fields), len(text))
    columns = [text_array([_field_text(value) for value in values]) for values in fields.values()]
    table = _table(path, list(fields), columns)
    if isinstance(document, dict):
        around = _fields(path, [document], len(text)).items()
        table.preamble = [f"{name}: {text}" for name, (one,) in around if (text := cell_text(one))]
    return table


def _field_text(value: Any) -> str:
    """A list of pairs is kept, as an instance file's `choices` are written so."""
    if isinstance(value, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        return "; ".join(f"{cell_text(first)}@{cell_text(second)}" for first, second in value)
    return cell_text(value)


def _parsed(path: Path, text: str) -> Any:
    """One document, or a list of those that follow one another, as in JSON Lines."""
    decoder, documents, at = json.JSONDecoder(), [], 0
    try:
        while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            "Mend the text there, or download the file again if it was cut short."
        ) from None
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError:
        raise InputError(f"{path}: holds a number with thousands of digits. Shorten it.") from None
    return documents[0] if len(documents) == 1 else documents


def _too_deep(path: Path) -> InputError:
    return InputError(
        f"{path}: is nested deeper than the limit of {MAX_NESTING}. Export it as a flat table."
    )


def _candidates(value: Any, depth: int) -> Iterator[Records]:
    """Each way in which a part of the document can be seen as rows."""
    if isinstance(value, list):
        if value and all(isinstance(item, dict) for item in value):
            yield value
            for key in list(value[0])[: _ENVELOPE_KEYS if depth == _ENVELOPE_DEPTH else 0]:
                if all(isinstance(page.get(key), list) for page in value):  # pages of a response
                    yield from _candidates([row for page in value for row in page[key]], 0)
        elif value and depth == _ENVELOPE_DEPTH and all(isinstance(row, list) for row in value):
            yield [{f"column {n}": cell for n, cell in enumerate(row, 1)} for row in value]
    elif isinstance(value, dict) and value:
        yield from _by_columns(value)
        for inner in list(value.values())[: _ENVELOPE_KEYS if depth else 0]:
            yield from _candidates(inner, depth - 1)
        yield [value]


def _by_columns(value: dict[str, Any]) -> Iterator[Records]:
    """Lists side by side, a mapping of mappings, or pandas' `columns` beside `data`."""
    names, rows = value.get("columns"), value.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        if rows and all(isinstance(row, list) for row in rows):
            yield [dict(zip(map(str, names), row, strict=False)) for row in rows]
        return
    lists = {name: item for name, item in value.items() if isinstance(item, list) and item}
    is_flat = not any(isinstance(item[0], dict | list) for item in lists.values())
    if is_flat and len(lists) > 1 and len({len(item) for item in lists.values()}) == 1:
        yield [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    first = next(iter(value.values()))
    alike = (isinstance(item, dict) and item.keys() == first.keys() for item in value.values())
    if len(value) > 1 and isinstance(first, dict) and first and all(alike):
        yield [{name: item[row] for name, item in value.items()} for row in first]
        yield list(value.values())


def _fields(path: Path, records: Records, size: int, depth: int = 1) -> dict[str, list[Any]]:
    """Each dotted name's value in every record."""
    if depth > MAX_NESTING:
        raise _too_deep(path)
    names = dict.fromkeys(name for record in records for name in record)
    fields: dict[str, list[Any]] = {}
    for name in names:
        if len(records) > _SAMPLE:  # rows times columns can far exceed the file's size
            check_size(path, len(records), max(len(names), len(fields)), size)
        values = [record.get(name) for record in records]
        if dict in set(map(type, values)):
            inner = [value if isinstance(value, dict) else {} for value in values]
            fields |= {
                f"{name}.{key}": v for key, v in _fields(path, inner, size, depth + 1).items()
            }
        else:
            fields[name] = values
            fields |= _first_time(name, values)
    return fields


def _first_time(name: str, values: list[Any]) -> dict[str, list[Any]]:
    """A record's own list, such as its readings, may give with a zone a time that it does not."""
    lists = (one for one in values[:_SAMPLE] if isinstance(one, list) and one)
    first = next((one[0] for one in lists if isinstance(one[0], dict)), {})
    key = next((key for key, text in first.items() if _ZONED.fullmatch(cell_text(text))), None)
    if key is None:
        return {}
    items = (one[0] if isinstance(one, list) and one else None for one in values)
    return {
        f"first of {name}": [item.get(key) if isinstance(item, dict) else None for item in items]
    }


def read_parquet(path: Path, data: bytes) -> Table:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        check_size(path, about.num_rows, about.num_columns, len(data))
        groups = map(about.row_group, range(about.num_row_groups))
        check_unpacked(path, sum(group.total_byte_size for group in groups), len(data))
        # A text is stored once, however many rows hold it.
        leaves = [about.schema.column(n) for n in range(about.num_columns)]
        texts = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"]
        typed = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read()
        typed.validate(full=True)
        for _ in range(MAX_NESTING):
            typed = typed.flatten()
        check_unpacked(path, sum(map(_letters, typed.columns)), len(data))
        names = [re.sub(r"^__index_level_\d+__$", "", name) for name in typed.column_names]
        return _table(path, names, [_as_text(one.combine_chunks()) for one in typed.columns])
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise InputError(f"{path}: is not a readable Parquet file. Export it again.") from None


def _letters(column: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(column.type):
        return 0
    words = (chunk for chunk in column.chunks if not pa.types.is_primitive(chunk.dictionary.type))
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in words)
    return sum(pc.sum(one).as_py() or 0 for one in lengths)


def _as_text(column: pa.Array) -> pa.Array:
    column = column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
    kind = column.type
    if pa.types.is_nested(kind) or pa.types.is_binary(kind):
        return text_array([""] * len(column))
    if pa.types.is_duration(kind):
        return text_array([cell_text(value) for value in column.to_pylist()])
    if pa.types.is_timestamp(kind) and kind.tz:
        naive = column.cast(pa.timestamp(kind.unit)).cast(TEXT)
        text = pc.binary_join_element_wise(naive, pa.scalar("Z", TEXT), pa.scalar("", TEXT))
    elif pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        text = pc.replace_substring_regex(column.cast(TEXT), r"\.\d{3}$", r"\00")  # see cell_text
    else:
        text = column.cast(TEXT)
    return text.fill_null("")


def _table(path: Path, names: list[str], columns: list[pa.Array]) -> Table:
    if not columns:
        raise InputError(f"{path}: its records have no fields. Check that it is the right file.")
    count = len(columns[0])
    check_size(path, count, len(columns))
    names = text_array(names).to_pylist()
    return Table(path, names, columns, np.arange(count) + 1, np.zeros(count, np.bool_))
