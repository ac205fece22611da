"""A folder of results: written whole or not at all, and never over someone's other files."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from agents.errors import InputError


def check_folder(folder: Path, names: Iterable[str], is_ours: Callable[[Path], bool]) -> None:
    """Refuse a folder in which these files cannot be written. Those that are ours are replaced."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):
        raise InputError(f"{nearest}: is not a folder. Give a folder for the results.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: cannot be written (permission denied). Choose another place.")
    for path in (folder / name for name in names):
        if os.path.lexists(path) and not (path.is_file() and is_ours(path)):
            raise InputError(
                f"{path}: is not from a run of this version of dpev, and would be written over. "
                "Choose another folder."
            )


def write_folder(folder: Path, files: Mapping[str, bytes | None]) -> None:
    """None removes a file. Put first the one whose checksums would give a mixture away."""
    fresh = not os.path.lexists(folder)
    draft = (folder.parent if fresh else folder) / f".run.{uuid.uuid4().hex[:8]}.part"
    try:
        draft.mkdir(parents=True)
        for name, data in files.items():
            if data is not None:
                (draft / name).write_bytes(data)
        if fresh:
            draft.rename(folder)
        else:
            _move_in(draft, folder, files)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Choose another place."
        ) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _move_in(draft: Path, folder: Path, files: Mapping[str, bytes | None]) -> None:
    """Into a folder that may hold other files. After a failure the earlier ones are put back."""
    begun = []
    try:
        for name, data in files.items():
            begun.append(name)
            if os.path.lexists(folder / name):
                os.replace(folder / name, draft / f"{name}.old")
            if data is not None:
                os.replace(draft / name, folder / name)
    except BaseException:
        for name in reversed(begun):
            if os.path.lexists(draft / f"{name}.old"):
                os.replace(draft / f"{name}.old", folder / name)
            elif files[name] is not None and not (draft / name).exists():
                (folder / name).unlink()
        raise


def checksum(data: bytes) -> str:
    """Blind to line ends, which version control may change."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()
