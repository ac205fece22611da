"""The files that a scenario reads, held in memory so that it can travel without them."""

import hashlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from scenarios.notes import SettingError

Content = TypeVar("Content")


@dataclass(frozen=True)
class Held:
    content: Any
    digest: str


class DataFiles:
    """A file is read once, and again only for a variant that reads it in another way."""

    def __init__(self, folder: Path, earlier: Mapping[str, Held]) -> None:
        self.folder = folder
        self.held: dict[str, Held] = {}
        self._earlier = earlier

    def read(self, key: str, name: str, reader: Callable[..., Content], **options: Any) -> Content:
        """`reader(path, **options)` for the file that this setting names."""
        if name in self._earlier:  # made in memory, and held under its name alone
            return self.held.setdefault(name, self._earlier[name]).content
        options = {option: value for option, value in options.items() if value not in (None, {})}
        way = repr((reader.__name__, name, sorted(options.items())))
        if way not in self.held:
            self.held[way] = self._earlier.get(way) or _read(self._find(key, name), reader, options)
        return self.held[way].content

    def _find(self, key: str, name: str) -> Path:
        path = self.folder / os.path.expanduser(name)
        for candidate in (path, Path(str(path).replace("\\", "/"))):  # as typed on Windows
            if os.path.isfile(candidate):
                return candidate
        fix = "Paths in a scenario file are relative to that file"
        if not name.isprintable():
            fix = "In double quotes a backslash begins an escape, so write / between folders"
        raise SettingError(f"{key} is {name!r}, but {str(path)!r} is not a file. {fix}.")


def _read(path: Path, reader: Callable[..., Any], options: Mapping[str, Any]) -> Held:
    content = reader(path, **options)
    with path.open("rb") as file:
        return Held(content, hashlib.file_digest(file, "sha256").hexdigest())
