"""Checks on single fields of an instance file. The caller adds the file and the place."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from agents.errors import suggest

_LONGEST_NAME = 1000


class FieldError(Exception):
    """A field, its value and the fix."""


def shown(value: Any) -> str:
    """A value as the file spells it, cut short. Containers are described, as they may be huge."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        if len(value) > 4 or any(isinstance(item, list | tuple | Mapping) for item in value):
            return f"a list of {len(value):,}"
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    plain = value is None or isinstance(value, str | int | float)
    text = json.dumps(value, ensure_ascii=False) if plain else str(value)
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= 70 else f"{text[:67]}..."


def wrong(field: str, value: Any, fix: str) -> FieldError:
    return FieldError(f"{field} is {shown(value)}. {fix}")


@dataclass(frozen=True, slots=True)
class Number:
    low: float
    high: float
    whole: bool = False
    null: float | None = None  # what null stands for, where it is allowed

    def check(self, field: str, value: Any) -> Any:
        kind = type(value)
        numeric = kind is int or kind is float or (kind is not bool and isinstance(value, Real))
        # NaN fails every comparison, and so fails here.
        if numeric and self.low <= value <= self.high and not (self.whole and value % 1):
            return value
        if value is None and self.null is not None:
            return self.null
        quotes = ", without quotes" if kind is str else ""
        raise wrong(field, value, f"Give {self.rule}{quotes}.")

    def per_period(self, field: str, value: Any, periods: int) -> Any:
        """One number for all periods, or a list with one for each."""
        if not isinstance(value, list | tuple | np.ndarray):
            return self.check(field, value)
        if len(value) != periods:
            raise FieldError(
                f"{field} is a list of {len(value):,}, but periods is {periods:,}. "
                "Give one value for each period, or one number for all."
            )
        return self.each(field, value)

    def each(self, field: str, values: Any) -> list[Any]:
        checked = []
        try:
            for value in values:
                checked.append(self.check("", value))
        except FieldError as error:
            raise FieldError(f"{field}[{len(checked)}]{error}") from None
        return checked

    @property
    def rule(self) -> str:
        low, high = (f"{x:,.6f}".rstrip("0").rstrip(".") for x in (self.low, self.high))
        null = "" if self.null is None else ", or null for no limit"
        return f"a {'whole ' if self.whole else ''}number from {low} to {high}{null}"


class Keys:
    """The keys that one kind of object must have, and may have."""

    def __init__(self, required: Sequence[str], optional: Sequence[str] = ()) -> None:
        self._known = (*required, *optional)
        self._least, self._most = frozenset(required), frozenset(self._known)

    def check(self, field: str, value: Any) -> None:
        if type(value) is not dict and not isinstance(value, Mapping):
            needed = ", ".join(key for key in self._known if key in self._least)
            raise wrong(field, value, f"Give an object with the keys {needed}.")
        if self._least <= value.keys() <= self._most:
            return
        for key in value:
            if key not in self._most:
                hint = suggest(key, self._known)
                raise FieldError(f"{field} has an unknown key {shown(key)}. {hint}")
        missing = next(key for key in self._known if key not in value)
        raise FieldError(f"{field} lacks the key {shown(missing)}. Add it.")


def check_list(field: str, value: Any, of: str, most: int) -> Sequence[Any]:
    if not isinstance(value, (list, tuple)):
        if isinstance(value, np.ndarray):
            return check_list(field, value.tolist(), of, most)
        raise wrong(field, value, f"Give a list of {of}.")
    if len(value) > most:
        raise wrong(field, value, f"Give at most {most:,}.")
    return value


def check_name(field: str, value: Any) -> str:
    if not isinstance(value, str) or not 0 < len(value) <= _LONGEST_NAME:
        raise wrong(field, value, f"Give text in quotes, of 1 to {_LONGEST_NAME:,} characters.")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise wrong(field, value, "Remove the half of a Unicode character from it.")
    return value
