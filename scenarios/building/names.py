"""Find the stations that a setting names."""

import unicodedata
from collections.abc import Sequence
from functools import cached_property

from agents.errors import suggest
from scenarios.notes import SettingError


def spelling(name: str) -> str:
    """One form for names that differ in case, or in how an editor stored an accent."""
    return unicodedata.normalize("NFC", name).strip().casefold()


class StationNumbers:
    def __init__(self, stations: Sequence[str]) -> None:
        self._stations = stations

    @cached_property
    def _numbers(self) -> dict[str, int]:
        exact = {name: s for s, name in enumerate(self._stations)}
        return {spelling(name): s for name, s in exact.items()} | exact

    def get(self, name: str) -> int | None:
        return self._numbers.get(name, self._numbers.get(spelling(name)))

    def one(self, name: str, key: str) -> int:
        if (number := self.get(name)) is None:
            hint = suggest(name, self._stations)
            raise SettingError(f"{key} has the unknown station {name!r}. {hint}")
        return number

    def some(self, names: Sequence[str] | None, key: str) -> list[int]:
        """None stands for all."""
        if names is None:
            return list(range(len(self._stations)))
        return sorted({self.one(name, key) for name in names})
