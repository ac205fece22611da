"""The scenarios and instances that come with the package."""

import os
from pathlib import Path

from agents.errors import InputError, suggest


def bundled() -> dict[str, Path]:
    files = sorted(Path(__file__).parent.iterdir())
    return {path.stem: path for path in files if path.suffix in (".toml", ".json")}


def locate(name_or_path: str | os.PathLike[str]) -> Path:
    """A user's file, or else the bundled one of that name. A folder never hides a bundled name."""
    name, known = os.fspath(name_or_path), bundled()
    if name in known and not os.path.isfile(name):
        return known[name]
    path = Path(name)
    if not os.path.exists(name) and not path.suffix and path.name == name:
        raise InputError(f"{name!r} is neither a file nor a bundled name. {suggest(name, known)}")
    return path
