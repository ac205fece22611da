"""Read and write a scenario file's TOML."""

import datetime
import json
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from agents.errors import InputError
from agents.files import read_text
from scenarios.settings.schema import FORMAT

MAX_BYTES = 16 << 20

_PLACE = re.compile(r"(.*) \(at line (\d+), column (\d+)\)", re.DOTALL)
_DEEP_KEY = re.compile(r"^[ \t\[]*(?:[\w-]+\.){50}", re.MULTILINE)  # takes TOML quadratic time
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_LIKELY_CAUSES = (
    (r"^```", "Remove the Markdown fence."),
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
    for part in ("policy", "method"):
        if isinstance(provider, dict) and ":" in (name := str(provider.get(part))):
            raise InputError(
                f"{path}: provider.{part} is {name[:100]!r}, but a scenario file never runs code. "
                f"Pass your own {part} with --{part}, or as {part}= in Python."
            )


def scenario_text(
    given: Mapping[str, Any], heading: str = "", comments: Mapping[str, str] | None = None
) -> str:
    """Settings as TOML, under a heading, with comments above some dotted keys or sections."""

    def remarks(text: str) -> list[str]:
        lines = [textwrap.wrap(_CONTROL.sub(" ", line), 98) or [""] for line in text.splitlines()]
        return [f"# {line}".rstrip() for wrapped in lines for line in wrapped]

    def remarks_on(*path: str) -> list[str]:
        return remarks((comments or {}).get(".".join(path), ""))

    def table(keys: Mapping[str, Any], *path: str) -> Iterator[str]:
        below = {key: value for key, value in keys.items() if _is_section(value, len(path))}
        for key, value in keys.items():
            if key not in below:
                yield from (*remarks_on(*path, key), f"{toml_key(key)} = {toml_value(value)}")
        for key, value in below.items():
            name = ".".join(map(toml_key, (*path, key)))
            yield from ("", *remarks_on(*path, key))
            for item in value if isinstance(value, list) else [value]:
                yield f"[[{name}]]" if isinstance(value, list) else f"[{name}]"
                yield from table(item, *path, key)

    return "\n".join([*remarks(heading), *table({"format": FORMAT, **given}), ""])


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{toml_key(key)} = {toml_value(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _is_section(value: Any, depth: int) -> bool:
    """Whether it reads better under a heading of its own than on one line."""
    if isinstance(value, Mapping) and depth == 0:
        return True
    items = value if isinstance(value, list) else [value]
    return all(isinstance(item, Mapping) for item in items) and len(toml_value(value)) > 80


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
