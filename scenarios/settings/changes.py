"""Read and change settings by their dotted keys."""

from collections.abc import Iterator, Mapping
from typing import Any

from agents.errors import InputError, suggest
from agents.files import plain
from scenarios.settings.checking import declared_keys, unknown_key
from scenarios.settings.schema import RIVALS, Settings

_PATH_KEYS = [
    dotted.split(".")
    for dotted, field in declared_keys(Settings)
    if field.json_schema_extra["unit"] in ("path", "paths")
]


def changed(given: Mapping[str, Any], changes: Mapping[str, Any], source: str) -> dict[str, Any]:
    """A copy with these values. None unsets a key, and setting a key unsets its rivals."""
    result = plain(given, source)
    for dotted, value in changes.items():
        path = str(dotted).split(".")
        table = result
        for depth, part in enumerate(path[:-1]):
            place = _place(table, part, path[:depth], source)
            table = table.setdefault(place, {}) if isinstance(table, dict) else table[place]
        place = _place(table, path[-1], path[:-1], source)
        if value is None:
            _unset(table, place, path, source)
            continue
        table[place] = plain(value, source)
        for section, names in RIVALS:
            if path[:-1] == [section] and place in names:
                for rival in names:
                    if rival != place and changes.get(f"{section}.{rival}") is None:
                        table.pop(rival, None)
    return result


def file_names(given: Any) -> Iterator[tuple[Any, Any]]:
    """Each table or list that holds a file's name, and the name's place in it."""

    def found(holder: Any, parts: list[str]) -> Iterator[tuple[Any, Any]]:
        if isinstance(holder, list):
            places: Any = range(len(holder)) if parts[0] == "N" else ()
        else:
            places = parts[:1] if isinstance(holder, dict) and parts[0] in holder else ()
        for place in places:
            if isinstance(holder[place], str) and holder[place] and len(parts) == 1:
                yield holder, place
            elif len(parts) > 1 or parts != ["N"]:
                yield from found(holder[place], parts[1:] or ["N"])

    for parts in _PATH_KEYS:
        yield from found(given, parts)


def value_at(resolved: Mapping[str, Any], dotted: str, source: str) -> Any:
    path = dotted.split(".")
    value: Any = resolved
    for depth, part in enumerate(path):
        place = _place(value, part, path[:depth], source)
        if isinstance(value, dict) and place not in value:
            if depth == 2 and path[1] in ("segments", "columns"):
                raise InputError(f"{source}: {dotted!r} is not set. {suggest(part, value)}")
            raise InputError(f"{source}: {unknown_key(Settings, path)}")
        value = value[place]
    return value


def _unset(table: Any, place: Any, path: list[str], source: str) -> None:
    if isinstance(table, list) or place in table:
        del table[place]
    elif len(path) <= 2:
        value_at(
            Settings.model_validate({}).model_dump(), ".".join(path), source
        )  # a misspelt key is still wrong


def _place(holder: Any, part: str, above: list[str], source: str) -> Any:
    """The key or the index that `part` names."""
    if isinstance(holder, dict):
        return part
    name = ".".join(above)
    if not isinstance(holder, list):
        raise InputError(f"{source}: {name} has no key {part!r}. Set {name} itself.")
    if not (part.isdecimal() and len(part) < 10 and int(part) < len(holder)):
        raise InputError(
            f"{source}: {name} has no item {part!r}. It has {len(holder)}, numbered from 0."
        )
    return int(part)
