"""Where finished runs are kept: a sweep's folder, or memory."""

import hashlib
import io
import json
import os
import re
import shutil
import uuid
from pathlib import Path
from typing import Any

import pandas as pd

from agents.errors import InputError
from agents.files import read_bytes, read_json, write_whole
from simulator.results.storage import TABLES
from simulator.run import Run

FORMAT = "dpev-sweep/1"
INDEX = "sweep.json"
RECORD = "run.json"
DERIVED = ("runs.csv", "means.csv", "differences.csv", "report.html")

Files = dict[str, bytes]  # one run, by file name


def encode(run: Run, demand: str) -> Files:
    files = {f"{name}.parquet": getattr(run, name).to_parquet(index=False) for name in TABLES}
    checksums = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    record = {"format": FORMAT, "summary": run.summary, "demand": demand, "sha256": checksums}
    return {**files, RECORD: json.dumps(record, indent=1).encode()}


def decode(files: Files) -> Run:
    tables = {name: pd.read_parquet(io.BytesIO(files[f"{name}.parquet"])) for name in TABLES}
    return Run(summary=json.loads(files[RECORD])["summary"], **tables)


class Memory:
    def __init__(self) -> None:
        self._runs: dict[str, Files] = {}

    def has(self, key: str) -> bool:
        return key in self._runs

    def get(self, key: str) -> Files | None:
        return self._runs.get(key)

    def put(self, key: str, files: Files) -> None:
        self._runs[key] = files


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()

    def claim(self, index: dict[str, Any]) -> None:
        """Begin a sweep here, unless that would write over files that are not a sweep's."""
        if os.path.exists(self.path) and not self.path.is_dir():
            raise InputError(f"{self.path}: is a file. Give a folder for the results.")
        if os.path.lexists(self.path / INDEX):
            self.read_index()
            for name in DERIVED:  # they describe the sweep before this one
                if (self.path / name).is_file():
                    (self.path / name).unlink()
        else:
            for name in (*DERIVED, "runs"):
                if os.path.lexists(self.path / name):
                    raise InputError(
                        f"{self.path / name}: is not from a sweep, and would be written over. "
                        "Choose another folder."
                    )
        self.write_index(index)

    def write_index(self, index: dict[str, Any]) -> None:
        write_whole(self.path / INDEX, json.dumps({"format": FORMAT, **index}, indent=1))

    def read_index(self) -> dict[str, Any]:
        path = self.path / INDEX
        index = read_json(path)
        found = index.get("format") if isinstance(index, dict) else None
        if found != FORMAT:
            raise InputError(
                f"{path}: has the format {found!r}, not {FORMAT!r}. Choose another folder, "
                "or upgrade dpev if a later version wrote this one."
            )
        return index

    def has(self, key: str) -> bool:
        return self._place(key).exists()

    def get(self, key: str) -> Files | None:
        """The run's files, or None if any is missing or is not as it was written."""
        try:
            files = {RECORD: read_bytes(self._place(key) / RECORD)}
            record = json.loads(files[RECORD])
            for name in (f"{table}.parquet" for table in TABLES):
                files[name] = read_bytes(self._place(key) / name)
                if hashlib.sha256(files[name]).hexdigest() != record["sha256"][name]:
                    return None
            return files if "objective" in record["summary"] and record["demand"] else None
        except (ValueError, KeyError, TypeError, RecursionError):
            return None

    def put(self, key: str, files: Files) -> None:
        """The run's folder appears by one rename, with everything in it."""
        place = self._place(key)
        draft = place.with_name(f".{key}.{uuid.uuid4().hex[:8]}.part")
        try:
            draft.mkdir(parents=True)
            for name, data in files.items():
                (draft / name).write_bytes(data)
            if not place.exists():
                draft.rename(place)
            elif self.get(key) is None:
                for name in files:
                    os.replace(draft / name, place / name)
        except OSError as error:
            if self.get(key) is None:  # otherwise another sweep has just saved the same run
                raise InputError(
                    f"{place}: cannot be written ({error.strerror}). "
                    "Mend that and run the same command again."
                ) from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _place(self, key: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{24}", key):
            raise InputError(f"{self.path / INDEX}: {key!r} is not a run's key. Sweep again.")
        return self.path / "runs" / key


Store = Memory | Folder
