"""Read a scenario file's TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from agents.errors import InputError
from agents.files import read_text
from scenarios.settings.schema import FORMAT

MAX_BYTES = 16 << 20

_PLACE = re.compile(r"(.*) \(at line (\d+), column (\d+)\)", re.DOTALL)
_DEEP_KEY = re.compile(r"^[ \t\[]*(?:[\w-]+\.){50}", re.MULTILINE)  # takes TOML quadratic time
_LIKELY_CAUSES = (
    (r"[“”‘’]", 'Use straight quotes, as in "text".'),
    (r"[\u00a0\u2000-\u200b\u202f\ufeff]", "It holds an invisible or no-break space. Retype it."),
    (r'"[^"]*\\', "Write / between folders, or put the path in single quotes."),
    (r"=\s*-?\d+,\d", "Write decimals with a point, as in 0.5."),
    (r"[=\[,]\s*-?\.\d", "Write a digit before the point, as in 0.5."),
    (r"=\s*\d+[-/.]\d+[-/.]\d+", "Write a date that exists as year-month-day, as in 2025-06-02."),
    (r"(?i)=\s*(true|false|yes|no)\s*(#|$)", "Write true or false, in lower case."),
    (r"=\s*[^\W\d]", 'Put text in quotes, as in "text".'),
)


def read_scenario_file(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_BYTES)
    too_deep = InputError(f"{path}: is nested too deeply. Check that it is the right file.")
    if _DEEP_KEY.search(text):
        raise too_deep
    try:
        given = tomllib.loads(f"{text}\n")  # so that a fault in the last line has a place
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(path, text, str(error))) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(f"{path}: holds a number with thousands of digits. Shorten it.") from None
    _check_format(path, given)
    check_runs_no_code(path, given)
    return given


def _check_format(path: Path, given: dict[str, Any]) -> None:
    """Before the keys, which another version would not share."""
    if not given:
        raise InputError(f"{path}: has no settings. `dpev init` writes a scenario to start from.")
    if given.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path}: format is {str(given['format'])[:100]!r}, and this version reads "
            f"{FORMAT!r}. Upgrade dpev to read a newer format."
        )


def check_runs_no_code(path: Path, given: dict[str, Any]) -> None:
    provider = given.get("provider")
    if isinstance(provider, dict) and ":" in (policy := str(provider.get("policy"))):
        raise InputError(
            f"{path}: provider.policy is {policy[:100]!r}, but a scenario file never runs code. "
            "Pass your own policy with --policy, or as policy= in Python."
        )


def _explained(path: Path, text: str, fault: str) -> str:
    found = _PLACE.fullmatch(fault)
    if found is None:
        return f"{path}: not valid TOML ({fault}). Close the last list or text."
    line = text.split("\n")[int(found[2]) - 1].strip()[:200]
    causes = (fix for pattern, fix in _LIKELY_CAUSES if re.search(pattern, line))
    fix = next(causes, "Write `key = value` or `[section]`.")
    if "overwrite" in found[1] or "twice" in found[1]:
        fix = "Give each key and section once."
    return (
        f"{path}, line {found[2]}, column {found[3]}: {line!r} is not valid TOML "
        f"({found[1]}). {fix}"
    )
