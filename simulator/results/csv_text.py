"""Tables as CSV text that is safe in a spreadsheet and reads back exactly."""

import csv
import io
from collections.abc import Mapping

import pandas as pd
import pyarrow as pa
import pyarrow.csv

# A spreadsheet runs a cell that starts like this. The apostrophe that stops it needs one as well,
# or reading could not tell whose it is.
_NEEDS_APOSTROPHE = r"^(?:\s*[=+\-@]|['\t\r\n])"
_NEEDS_QUOTES = r'[",;\t\r\n]'
_ARROW_TYPES = {
    "str": pa.string(),
    "bool": pa.bool_(),
    "int32": pa.int32(),
    "int64": pa.int64(),
    "Int64": pa.int64(),
    "float64": pa.float64(),
}


def to_csv(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    columns, quoting = [], "none"
    for _, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            column = _as_text(column)
            if column.str.contains(_NEEDS_QUOTES).any():
                quoting = "needed"
        columns.append(pa.array(column, from_pandas=True))
    header, body = io.StringIO(), io.BytesIO()
    csv.writer(header).writerow(_as_text(table.columns.to_series()))
    pyarrow.csv.write_csv(
        pa.table(columns, names=[str(name) for name in table.columns]),
        body,
        pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting),
    )
    return header.getvalue().removesuffix("\r\n") + "\n" + body.getvalue().decode()


def from_csv(data: bytes, types: Mapping[str, str]) -> pd.DataFrame:
    """The table that `to_csv` was given, with these columns and the names of their types."""
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        read_options=pyarrow.csv.ReadOptions(use_threads=False),
        parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True),
        convert_options=pyarrow.csv.ConvertOptions(
            column_types={name: _ARROW_TYPES[kind] for name, kind in types.items()},
            include_columns=list(types),
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    frame = table.to_pandas().astype(dict(types))
    texts = [name for name, kind in types.items() if kind == "str"]
    return frame.assign(**{name: frame[name].str.removeprefix("'") for name in texts})


def _as_text(column: pd.Series) -> pd.Series:
    text = column.astype("str")
    risky = text.str.contains(_NEEDS_APOSTROPHE)
    return text.mask(risky, "'" + text) if risky.any() else text
