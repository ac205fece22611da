"""A commented scenario file to start from."""

import datetime
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from agents.errors import InputError
from scenarios.scenario import Origin, Scenario
from scenarios.scenario_file import check_runs_no_code
from scenarios.settings.changes import changed
from scenarios.starter.template import TEMPLATE, rendered

_MADE_UP = {"stations": {"count": 12, "plugs": 4}, "demand": {"customers": 500}}


def write_starter(path: Path, changes: Mapping[str, Any]) -> tuple[Path, Scenario]:
    """Write the template with these dotted keys set, once it is known to load."""
    path = path / "scenario.toml" if os.path.isdir(path) or not path.suffix else path
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a scenario's name ends in .toml. A log goes after --log.")
    if os.path.lexists(path):
        raise _exists(path)
    given = _settings(changes, str(path))
    check_runs_no_code(path, given)
    scenario = Scenario(Origin(str(path), path.stem, Path.cwd()), given, {})
    given = scenario.given(path.parent)
    given.setdefault("start", datetime.date.fromisoformat(scenario.setting("start")))
    _create(path, rendered(given))
    return path, scenario


def _settings(changes: Mapping[str, Any], source: str) -> dict[str, Any]:
    given = tomllib.loads(TEMPLATE)
    if "demand.table" in changes:
        given["demand"] = {}
    elif "demand.log" not in changes:
        for section, keys in _MADE_UP.items():
            given[section] |= keys
    return changed(given, changes, source)


def _create(path: Path, text: str) -> None:
    try:
        data = text.encode()
    except UnicodeEncodeError:
        raise InputError(f"{path}: a file's name is not Unicode text. Rename that file.") from None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb", buffering=0) as file:
            try:
                file.write(data)
            except BaseException:
                path.unlink()
                raise
    except OSError as error:
        if os.path.lexists(path):
            raise _exists(path) from None
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None


def _exists(path: Path) -> InputError:
    return InputError(
        f"{path}: exists, and is left as it is. Give another name: dpev init NEW.toml"
    )
