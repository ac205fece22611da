"""Describe the public surface of the installed dpev, so that later versions can be held to it.

At a release, in its checkout: `python -m tests.release.surface > tests/release/COMMIT.json`.
"""

import dataclasses
import importlib
import inspect
import json
import re
from pathlib import Path

import typer

DOCS = Path(__file__).parents[2] / "docs"


def parameters_of(function):
    """[name, kind, default], with the default as its repr, or None if there is none."""
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def members_of(cls):
    fields = (
        [field.name for field in dataclasses.fields(cls)]
        if hasattr(cls, "__dataclass_fields__")
        else []
    )
    names = {*fields, *dir(cls), *getattr(cls, "__annotations__", ())}
    return {name for name in names if not name.startswith("_")}


def describe(thing, documented):
    if inspect.isfunction(thing):
        return {"parameters": parameters_of(thing)}
    if not inspect.isclass(thing) or issubclass(thing, Exception):
        return {}
    members = sorted(members_of(thing) & documented)
    described = {name: describe(getattr(thing, name, None), documented) for name in members}
    return {"parameters": parameters_of(thing.__init__), "members": described}


def public_names():
    manual = "".join(page.read_text("utf-8") for page in DOCS.rglob("*.md"))
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"(?s)```.*?```|`[^`]*`", manual))))
    rows = re.findall(r"(?m)^\| `([\w.]+)` \| (.*?) \|", (DOCS / "api.md").read_text("utf-8"))
    return {
        f"{module}:{name}": describe(getattr(importlib.import_module(module), name), documented)
        for module, names in rows
        for name in re.findall(r"`(\w+)`", names)
    }


def command_options():
    from scenarios.cli import app

    return {
        name: {
            "arguments": sum(each.param_type_name == "argument" for each in command.params),
            "flags": sorted(
                flag for each in command.params for flag in each.opts if flag[0] == "-"
            ),
            "required": sorted(each.opts[0] for each in command.params if each.required),
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def scenario_keys():
    from scenarios.settings.checking import declared_keys
    from scenarios.settings.schema import Settings

    return sorted(key for key, _ in declared_keys(Settings))


if __name__ == "__main__":
    surface = {"names": public_names(), "commands": command_options(), "keys": scenario_keys()}
    parts = (
        f'"{part}": ' + json.dumps(content).replace('}, "', '},\n "')
        for part, content in surface.items()
    )
    print("{" + ",\n".join(parts) + "}")
