"""A run's folder."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from agents.errors import InputError
from agents.files import read_bytes, read_json
from simulator.results.csv_text import from_csv, to_csv
from simulator.results.folders import check_folder, checksum, write_folder

FORMATS = ("dpev-run/1", "dpev-run/2")  # from the second on, prices.csv holds only changes
FORMAT = FORMATS[-1]
SUMMARY, REPORT = "summary.json", "report.html"
TABLES = ("customers", "prices", "occupancy", "periods", "segments")
BILL_TABLES = ("bills", "bill_peaks")  # only in a run with a rate
_MAX_TABLE_BYTES = 1 << 34


def check_destination(folder: str | os.PathLike[str], tables: Iterable[str] = TABLES) -> None:
    """Refuse a folder that a run could not be saved in. An earlier run there is replaced."""
    ours = _earlier_files(Path(folder))
    check_folder(Path(folder), _files(tables), lambda path: path.name in ours)


def _files(tables: Iterable[str]) -> list[str]:
    return [SUMMARY, *(f"{name}.csv" for name in tables), REPORT]


def _earlier_files(folder: Path) -> list[str]:
    try:
        if not os.path.isfile(folder / SUMMARY):
            return []
        return _files(_tables_in(_read_summary(folder)))
    except InputError:
        return []


def _tables_in(summary: Mapping[str, Any]) -> list[str]:
    index = summary.get("tables")
    return [*TABLES, *(name for name in BILL_TABLES if isinstance(index, dict) and name in index)]


def write_run(
    folder: Path, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], report: str
) -> None:
    data = {name: to_csv(table).encode() for name, table in tables.items()}
    index = {
        name: {
            "sha256": checksum(data[name]),
            "columns": {column: str(kind) for column, kind in table.dtypes.items()},
        }
        for name, table in tables.items()
    }
    text = json.dumps({**summary, "tables": index}, indent=1, allow_nan=False)
    contents = (f"{text}\n".encode(), *data.values(), report.encode())
    files = dict(zip(_files(tables), contents, strict=True))
    stale = [name for name in _earlier_files(folder) if name not in files]
    write_folder(folder, {**files, **{name: None for name in stale if (folder / name).is_file()}})


def read_run(folder: Path) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    summary = _read_summary(folder)
    names, index, tables = _tables_in(summary), summary.pop("tables", None), {}
    for name in names:
        path = folder / f"{name}.csv"
        data = read_bytes(path, _MAX_TABLE_BYTES)
        try:
            intact = checksum(data) == index[name]["sha256"]
            if intact:
                tables[name] = from_csv(data, index[name]["columns"])
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError(
                f"{folder / SUMMARY}: its 'tables' do not describe {path.name}. Save the run again."
            ) from None
        if not intact:
            raise InputError(
                f"{path}: has changed since the run was saved. Save the run again, "
                "or read this table with pandas.read_csv."
            )
    return summary, tables


def _read_summary(folder: Path) -> dict[str, Any]:
    summary = read_json(folder / SUMMARY)
    found = summary.get("format") if isinstance(summary, dict) else None
    if found not in FORMATS:
        later = isinstance(found, str) and found.startswith("dpev-run/")
        fix = "Upgrade dpev to open it." if later else "Give a folder that dpev run --out wrote."
        raise InputError(f"{folder / SUMMARY}: has the format {found!r}, not {FORMAT!r}. {fix}")
    return summary
