"""A commented scenario file to start from."""

import datetime
import math
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError
from scenarios.scenario import Origin, Scenario
from scenarios.scenario_file import check_runs_no_code
from scenarios.settings.changes import changed
from scenarios.settings.schema import DEFAULT_MENU
from scenarios.starter.template import TEMPLATE, rendered

_MADE_UP = {"stations": {"count": 12, "plugs": 4}, "demand": {"customers": 500}}
_TO_FILL_IN = {
    "demand.asked": "What you asked per kWh while the log was recorded: `asked` under [demand].",
    "energy.price": "What a kWh costs you: `price` or `prices` under [energy].",
    "provider.k": "What the peak costs you: `peak_charges` or `rate` under [utility].",
}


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
    if "provider.menu" not in changes and (menu := _menu_around_today(scenario)):
        scenario = scenario.with_settings({"provider.menu": menu})
    given = scenario.given(path.parent)
    given.setdefault("start", datetime.date.fromisoformat(scenario.setting("start")))
    _create(path, _opening(scenario) + rendered(given))
    return path, scenario


def to_fill_in(scenario: Scenario) -> list[str]:
    """What an operator knows and the scenario does not."""
    return [text for key, text in _TO_FILL_IN.items() if key in scenario.unfilled]


def _opening(scenario: Scenario) -> str:
    if scenario.setting("demand.log") is None:
        return ""
    lines = ["FILL IN what only you know. A result that rests on a default for it says so first."]
    for key, text in _TO_FILL_IN.items():
        lines.append(f"  [{' ' if key in scenario.unfilled else 'x'}] {text}")
    if scenario.setting("demand.asked") is None and "demand.asked" not in scenario.unfilled:
        lines.insert(2, "      It is worked out from the log's costs. See `dpev inspect log`.")
    return "".join(f"# {line}\n" for line in lines) + "\n"


def _settings(changes: Mapping[str, Any], source: str) -> dict[str, Any]:
    """For real customers or a real rate, the template's examples are left unset."""
    given = tomllib.loads(TEMPLATE)
    if {"demand.log", "demand.table"} & changes.keys():
        given["demand"] = {}
    else:
        for section, keys in _MADE_UP.items():
            given[section] |= keys
    if {"demand.log", "utility.rate"} & changes.keys():
        del given["energy"]["price"], given["provider"]["k"], given["provider"]["billing"]
    return changed(given, changes, source)


def _menu_around_today(scenario: Scenario) -> list[float]:
    """Round prices from well under today's to over twice that, or none if it is free or unknown."""
    today = scenario.blueprint.today_prices
    if today is None or not today.any():
        return []
    usual = float(np.median(today[today > 0]))
    highest = max(2.25 * usual, today.max(), DEFAULT_MENU[-1])
    steps = (digit * 10.0**power for power in range(-2, 10) for digit in (1, 2, 5))
    step = next(step for step in steps if highest / step <= 24)
    numbers = range(max(round(0.6 * usual / step), 1), math.ceil(highest / step - 1e-9) + 1)
    return [round(number * step, 2) for number in numbers]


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
