"""Put settings into the commented template."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.scenario_file import toml_key, toml_value

TEMPLATE = Path(__file__).with_name("template.txt").read_text("utf-8")

_SETTING = re.compile(r"(?P<off># )?(?P<key>\w+) = (?P<value>.*?)(?P<comment>  # .*)?")
_HEADING = re.compile(r"^(?=(?:# )?\[)", re.MULTILINE)


def rendered(given: Mapping[str, Any]) -> str:
    """The template, whose active lines are then exactly these settings."""
    tables = {name: dict(keys) for name, keys in given.items() if isinstance(keys, Mapping)}
    top, *sections = _HEADING.split(TEMPLATE)
    parts = [_filled(top, {key: given[key] for key in given if key not in tables})]
    for text in sections:
        name = text[1 : text.index("]")]
        parts.append(text if text.startswith("#") else _filled(text, tables.pop(name, {})))
    parts += ["\n" + _filled(f"[{name}]\n", keys) for name, keys in tables.items()]
    return "".join(parts)


def _filled(text: str, keys: dict[str, Any]) -> str:
    body = text.rstrip("\n")
    lines = [_line(line, keys) for line in body.split("\n")]
    lines += [f"{toml_key(key)} = {toml_value(value)}" for key, value in keys.items()]
    return "\n".join(lines) + text[len(body) :]


def _line(line: str, keys: dict[str, Any]) -> str:
    """Takes its key out of `keys`."""
    found = _SETTING.fullmatch(line)
    if found is None:
        return line
    key, text = found["key"], found["value"]
    if key not in keys:
        return line if found["off"] else f"# {line}"
    value = keys.pop(key)
    if value != tomllib.loads(f"value = {text}")["value"]:
        text = toml_value(value)
    return f"{key} = {text}{found['comment'] or ''}"
