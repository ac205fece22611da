"""A recommendation's folder: written whole, and never over a file that a user wrote or edited."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from agents.errors import InputError
from agents.files import read_bytes, read_json
from simulator.results.folders import check_folder, checksum, write_folder

FORMAT = "dpev-recommendation/1"
SUMMARY = "recommendation.json"
FILES = ("tariff.csv", "tariff.ocpi.json", "trial.csv", "report.html")


def check_destination(folder: str | os.PathLike[str]) -> None:
    check_folder(Path(folder), (SUMMARY, *FILES), _is_as_written)


def _is_as_written(path: Path) -> bool:
    try:
        summary = read_json(path.with_name(SUMMARY))
        if summary["format"] != FORMAT:
            return False
        return path.name == SUMMARY or summary["files"][path.name] == checksum(read_bytes(path))
    except (InputError, LookupError, TypeError):
        return False


def write(folder: Path, summary: Mapping[str, Any], texts: Mapping[str, str]) -> None:
    check_destination(folder)
    files = {name: texts[name].encode(errors="backslashreplace") for name in FILES}
    index = {"format": FORMAT, **summary, "files": {n: checksum(f) for n, f in files.items()}}
    text = json.dumps(index, indent=1, allow_nan=False)
    write_folder(folder, {SUMMARY: f"{text}\n".encode(), **files})
