"""Find the parts that users write themselves: a policy, a driver or a formulation."""

import importlib
import os
import sys
from typing import Any

from agents.errors import InputError, suggest


def imported(kind: str, name: str) -> Any:
    """What `module:attribute` names. `kind` is the setting: policy, customer or method."""
    module_name, _, attribute = name.rpartition(":")
    sort = "function" if kind == "method" else "Class"
    # An installed command does not look in the current folder, where users keep their module.
    folder = os.getcwd()
    sys.path.insert(0, folder)
    try:
        importlib.invalidate_caches()
        module = importlib.import_module(module_name.removesuffix(".py"))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{kind} {name!r}: importing {module_name!r} failed with {error!r}. "
            f"Give module:{sort}, for a file module.py in the current folder or on PYTHONPATH."
        ) from error
    finally:
        sys.path.remove(folder)
    if not hasattr(module, attribute):
        defined = [
            key
            for key, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", None) == module.__name__
        ]
        hint = suggest(attribute, defined) if defined else f"Add a {sort.lower()} of that name."
        raise InputError(f"{kind} {name!r}: the module has no {attribute!r}. {hint}")
    return getattr(module, attribute)


def part_name(part: Any) -> str:
    """`module:name` for a function or a class, as the command line would give it."""
    if isinstance(part, str):
        return part
    part = getattr(part, "func", part)  # a functools.partial
    named = part if hasattr(part, "__qualname__") else type(part)
    return f"{named.__module__}:{named.__qualname__}"
