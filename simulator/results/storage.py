"""A run's folder: written whole or not at all, and never over someone's other files."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from agents.errors import InputError
from agents.files import read_bytes, read_json
from simulator.results.csv_text import from_csv, to_csv

FORMAT = "dpev-run/1"
SUMMARY, REPORT = "summary.json", "report.html"
TABLES = ("customers", "prices", "occupancy", "periods", "segments")
_FILES = (SUMMARY, *(f"{name}.csv" for name in TABLES), REPORT)
_MAX_TABLE_BYTES = 1 << 34


def check_destination(folder: str | os.PathLike[str]) -> None:
    """Refuse a folder that a run could not be saved in. An earlier run there is replaced."""
    folder = Path(folder)
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):
        raise InputError(f"{nearest}: is not a folder. Give a folder for the results.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: cannot be written (permission denied). Choose another place.")
    taken = [folder / name for name in _FILES if os.path.lexists(folder / name)]
    if taken and _holds_a_run(folder):
        taken = [path for path in taken if not path.is_file()]
    if taken:
        raise InputError(
            f"{taken[0]}: is not from a run of this version of dpev, and would be written over. "
            "Choose another folder."
        )


def _holds_a_run(folder: Path) -> bool:
    try:
        return (folder / SUMMARY).is_file() and bool(_read_summary(folder))
    except InputError:
        return False


def write_run(
    folder: Path, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], report: str
) -> None:
    fresh = not os.path.lexists(folder)
    draft = (folder.parent if fresh else folder) / f".run.{uuid.uuid4().hex[:8]}.part"
    try:
        draft.mkdir(parents=True)
        index = {}
        for name, table in tables.items():
            data = to_csv(table).encode()
            (draft / f"{name}.csv").write_bytes(data)
            types = {column: str(kind) for column, kind in table.dtypes.items()}
            index[name] = {"sha256": _checksum(data), "columns": types}
        text = json.dumps({**summary, "tables": index}, indent=1, allow_nan=False)
        (draft / SUMMARY).write_bytes(f"{text}\n".encode())
        (draft / REPORT).write_bytes(report.encode())
        if fresh:
            draft.rename(folder)
        else:
            _move_in(draft, folder)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Choose another place."
        ) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _move_in(draft: Path, folder: Path) -> None:
    """Into a folder that may hold other files. After a failure the earlier run is put back.

    The summary goes first: if the process is killed, its checksums give the mixture away.
    """
    begun = []
    try:
        for name in _FILES:
            begun.append(name)
            if os.path.lexists(folder / name):
                os.replace(folder / name, draft / f"{name}.old")
            os.replace(draft / name, folder / name)
    except BaseException:
        for name in reversed(begun):
            if os.path.lexists(draft / f"{name}.old"):
                os.replace(draft / f"{name}.old", folder / name)
            elif not (draft / name).exists():
                (folder / name).unlink()
        raise


def read_run(folder: Path) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    summary = _read_summary(folder)
    index, tables = summary.pop("tables", None), {}
    for name in TABLES:
        path = folder / f"{name}.csv"
        data = read_bytes(path, _MAX_TABLE_BYTES)
        try:
            intact = _checksum(data) == index[name]["sha256"]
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
    if found != FORMAT:
        later = isinstance(found, str) and found.startswith("dpev-run/")
        fix = "Upgrade dpev to open it." if later else "Give a folder that dpev run --out wrote."
        raise InputError(f"{folder / SUMMARY}: has the format {found!r}, not {FORMAT!r}. {fix}")
    return summary


def _checksum(data: bytes) -> str:
    """Blind to line ends, which version control may change."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()
