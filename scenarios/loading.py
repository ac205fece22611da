"""Open a scenario file, an instance file or a bundled name."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from agents.errors import InputError
from scenarios.bundled import locate
from scenarios.scenario import Origin, Scenario
from scenarios.scenario_file import read_scenario_file

PathLike = str | os.PathLike[str]

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".parquet")


def load(source: PathLike = "city", history: Iterable[PathLike] | PathLike = ()) -> Scenario:
    """Open a scenario, check it, and read its data.

    Args:
        source: A scenario file (.toml), an instance file (.json) or a bundled name.
        history: For an instance, other instance files that serve as its forecast.

    Returns:
        The scenario.

    Raises:
        InputError: With the file, the place, the value and the fix.
    """
    return load_with(source, history, {})


def load_with(
    source: PathLike, history: Iterable[PathLike] | PathLike, changes: Mapping[str, Any]
) -> Scenario:
    """The changes come before any check, so they can mend a file that would be refused."""
    path = locate(source)
    days = [history] if isinstance(history, str | os.PathLike) else history
    past = tuple(os.fspath(day) for day in days)
    label = os.fspath(source)
    if path.suffix.lower() in _TABLES:
        raise InputError(
            f"{label}: is a table, not a scenario. For a charging log, "
            f"`dpev init --log {label}` writes the scenario."
        )
    if _is_instance(path):
        origin = Origin(label, path.stem, Path.cwd(), instance=str(path), history=past)
        return Scenario(origin, {}, changes)
    if past:
        raise InputError(
            f"{label}: history ({past[0]}) is only for an instance file. "
            "Leave it out: a scenario has its own forecast, set under [forecast]."
        )
    origin = Origin(label, path.stem, path.absolute().parent)
    return Scenario(origin, read_scenario_file(path), changes)


def _is_instance(path: Path) -> bool:
    if path.suffix.lower() in (".json", ".toml") or not os.path.isfile(path):
        return path.suffix.lower() == ".json"
    try:
        with path.open("rb") as file:
            return file.read(256).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    except OSError:
        return False  # reading it will say what is wrong
