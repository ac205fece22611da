"""Check settings against their declarations, and say what is wrong in a user's terms."""

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from agents.errors import InputError, suggest
from agents.files import plain

Model = TypeVar("Model", bound=BaseModel)

_FIXES = {
    "float_type": "Give a number, without quotes",
    "finite_number": "Give a finite number",
    "int_type": "Give a whole number, without quotes",
    "bool_type": "Give true or false",
    "string_type": "Give text, in quotes",
    "string_too_short": "Give some text",
    "string_too_long": "Give at most {max_length:,} characters",
    "list_type": "Give a list, in square brackets",
    "dict_type": "Give a table of keys and values",
    "model_type": "Give a table of keys and values",
    "literal_error": "Give {expected}",
    "greater_than": "Give a number above {gt:,.15g}",
    "greater_than_equal": "Give at least {ge:,.15g}",
    "less_than": "Give a number below {lt:,.15g}",
    "less_than_equal": "Give at most {le:,.15g}",
    "too_short": "List at least {min_length}",
    "too_long": "List at most {max_length:,}",
    "value_error": "{error}",
}


def checked(model: type[Model], given: Mapping[str, Any], source: str) -> Model:
    try:
        return model.model_validate(plain(given, source))
    except ValidationError as error:
        # A misspelt key often causes the other faults, so it is named first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(f"{source}: {_explained(model, faults[0])}") from None


def declared_keys(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key with its declaration. `N` and `NAME` stand for an item of a list or table."""
    for name, field in model.model_fields.items():
        if field.description:
            yield prefix + name, field
        if inner := _section_in(field.annotation):
            yield from declared_keys(inner[0], f"{prefix}{name}.{inner[1]}")


def unknown_key(model: type[BaseModel], path: Sequence[str | int]) -> str:
    """The message for a path that leaves the declarations at some point."""
    section, at = model, 0
    while at < len(path) - 1 and (field := section.model_fields.get(str(path[at]))):
        inner = _section_in(field.annotation)
        if inner is None or at + bool(inner[1]) >= len(path) - 1:
            break
        section, at = inner[0], at + 1 + bool(inner[1])
    dotted, word = _dotted(path), str(path[at])
    everywhere = [name for name, _ in declared_keys(model) if name != dotted]
    misplaced = [name for name in everywhere if name.rpartition(".")[2] == word]
    hint = suggest(word, section.model_fields)
    if word in section.model_fields:
        hint = f"Set {_dotted(path[: at + 1])} itself, or one of the keys that it has."
    elif misplaced:
        hint = f"Did you mean {min(misplaced, key=len)!r}?"
    elif hint.startswith("Did") and at:
        hint = hint.replace("'", f"'{_dotted(path[:at])}.", 1)
    elif not hint.startswith("Did") and (far := suggest(dotted, everywhere)).startswith("Did"):
        hint = far
    return f"the key {dotted!r} is unknown. {hint}"


def _section_in(annotation: Any) -> tuple[type[BaseModel], str] | None:
    """The section that a field holds, and the placeholder for its items if it holds several."""
    if get_origin(annotation) is None:
        is_section = isinstance(annotation, type) and issubclass(annotation, BaseModel)
        return (annotation, "") if is_section else None
    for argument in get_args(annotation):
        if inner := _section_in(argument):
            return inner[0], {list: "N.", dict: "NAME."}.get(get_origin(annotation), inner[1])
    return None


def _dotted(path: Sequence[str | int]) -> str:
    return ".".join(str(part)[:100] for part in path if part != "[key]")


def _explained(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    place, kind, value = _dotted(fault["loc"]), fault["type"], fault["input"]
    if kind == "extra_forbidden":
        return unknown_key(model, fault["loc"])
    if kind == "missing":
        return f"{place} is missing. Add it."
    fix = _FIXES[kind].format(**fault.get("ctx", {})) if kind in _FIXES else fault["msg"]
    if kind == "value_error" and isinstance(value, dict):  # a rule that spans several keys
        return f"{place}: {fix}." if place else f"{fix}."
    shown = value.isoformat() if hasattr(value, "isoformat") else reprlib.repr(value)
    return f"{place} is {shown}. {fix.rstrip('.')}{'' if fix.endswith('?') else '.'}"
