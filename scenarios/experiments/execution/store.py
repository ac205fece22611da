"""Where finished jobs are kept: memory, or the folder of a sweep or a study."""

import itertools
import json
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from agents.errors import InputError
from agents.files import read_bytes, read_json, write_whole
from scenarios.experiments.execution.keys import checksum, digest
from scenarios.experiments.execution.worker import Result

VERSION = 2
_INDEXES = {"sweep": "sweep.json", "study": "jobs.json"}
_RECORD = "run.json"
_FILE_NAME = re.compile(r"\w+\.\w+")


class Store:
    """In memory."""

    def __init__(self) -> None:
        self._results: dict[str, Result] = {}

    def has(self, key: str) -> bool:
        return key in self._results

    def get(self, key: str) -> Result | None:
        return self._results.get(key)

    def put(self, key: str, result: Result) -> None:
        self._results[key] = result

    def records(self, keys: Iterable[str]) -> dict[str, dict[str, Any]]:
        """Of those results that are there, and whole."""
        return {key: result.record for key in keys if (result := self.get(key))}


class Folder(Store):
    """An index, a folder in `runs` for each result, and outputs: tables and reports for people.

    The index lists the outputs with their checksums, and no other file is removed or replaced.
    """

    def __init__(self, path: str | os.PathLike[str], kind: Literal["sweep", "study"]) -> None:
        self.path, self.kind = Path(path).absolute(), kind
        self.index_path, self._format = self.path / _INDEXES[kind], f"dpev-{kind}/{VERSION}"

    def read_index(self) -> dict[str, Any]:
        index = self._index_if_whole()
        if index is None:
            raise InputError(
                f"{self.index_path}: is damaged. Run the {self.kind} again; saved runs are reused."
            )
        return index

    def earlier_index(self) -> dict[str, Any]:
        """What the last start wrote here, as far as that is known."""
        return (self._index_if_whole() or {}) if os.path.lexists(self.index_path) else {}

    def claim(self, index: Mapping[str, Any], outputs: Iterable[str]) -> None:
        """Begin here, unless these outputs would replace someone's own files."""
        if os.path.exists(self.path) and not self.path.is_dir():
            raise InputError(f"{self.path}: is a file. Give a folder for the results.")
        self._make_room(list(outputs))
        self._write_index(index, {})

    def publish(self, index: Mapping[str, Any], outputs: Mapping[str, str]) -> None:
        self._make_room(list(outputs))
        contents = {name: text.encode() for name, text in outputs.items()}
        self._write_index(index, {name: _text_checksum(data) for name, data in contents.items()})
        for name, data in contents.items():
            write_whole(self.path / name, data)

    def has(self, key: str) -> bool:
        return self._place(key).exists()

    def get(self, key: str) -> Result | None:
        """None if anything is missing or is not as it was written."""
        place = self._place(key)
        try:
            record = json.loads(read_bytes(place / _RECORD))
            if not self._unsealed(record, key):
                return None
            sums = record.pop("sha256")
            files = {name: read_bytes(place / name) for name in sums if _FILE_NAME.fullmatch(name)}
            del record["format"]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return None
        return Result(record, files) if _checksums(files) == sums else None

    def put(self, key: str, result: Result) -> None:
        """The result's folder appears by one rename, with everything in it."""
        record = self._sealed({**result.record, "sha256": _checksums(result.files)}, key)
        files, place = {**result.files, _RECORD: record.encode()}, self._place(key)
        draft = place.with_name(f".{key}.{uuid.uuid4().hex[:8]}.part")
        try:
            draft.mkdir(parents=True)
            for name, data in files.items():
                (draft / name).write_bytes(data)
            if not place.exists():
                draft.rename(place)
            elif self.get(key) is None:
                for name in files:
                    os.replace(draft / name, place / name)
        except OSError as error:
            if self.get(key) is None:  # otherwise another process has just saved the same job
                raise InputError(
                    f"{place}: cannot be written ({error.strerror}). "
                    "Mend that and run the same command again."
                ) from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _place(self, key: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{24}", key):
            raise InputError(f"{self.index_path}: {key!r} is not a run's key. Run it again.")
        return self.path / "runs" / key

    def _sealed(self, content: Mapping[str, Any], name: str) -> str:
        """The name is part of the digest, so that one run's files cannot pass for another's."""
        content = {"format": self._format, **content}
        return json.dumps({**content, "digest": digest([name, content])}, indent=1)

    def _unsealed(self, content: dict[str, Any], name: str) -> bool:
        """Take the digest off, and say whether it held. Version 1 had none."""
        seal = content.pop("digest", None)
        return seal == digest([name, content]) if seal else self._is_version_1(content)

    def _is_version_1(self, content: Mapping[str, Any]) -> bool:
        return content.get("format") == f"dpev-{self.kind}/1"

    def _write_index(self, index: Mapping[str, Any], outputs: Mapping[str, str]) -> None:
        own = {name: value for name, value in index.items() if name != "format"}
        write_whole(self.index_path, self._sealed({**own, "outputs": outputs}, "index"))

    def _index_if_whole(self) -> dict[str, Any] | None:
        try:
            index = read_json(self.index_path)
        except InputError:
            if self.index_path.is_file() and any(self.path.glob(f"runs/*/{_RECORD}")):
                return None
            raise
        found = str(index.get("format")) if isinstance(index, dict) else ""
        if not found.startswith(f"dpev-{self.kind}/"):
            raise self._foreign(self.index_path)
        if found != self._format and not self._is_version_1(index):
            raise InputError(
                f"{self.index_path}: the format {found!r} is newer than {self._format!r}. "
                "Upgrade dpev."
            )
        return index if self._unsealed(index, "index") else None

    def _make_room(self, wanted: list[str]) -> None:
        """Remove the last outputs. One that was edited since is kept, under another name."""
        ours: dict[str, Any]
        if not os.path.lexists(self.index_path):
            ours, wanted = {}, [*wanted, "runs"]
        elif (index := self._index_if_whole()) is None:
            ours = dict.fromkeys(wanted, "unknown")
        else:
            ours = index["outputs"] if "outputs" in index else self._version_1_outputs(index)
        for path in (self.path / name for name in wanted):
            if os.path.lexists(path) and not (path.name in ours and path.is_file()):
                raise self._foreign(path)
        try:
            for name, written in ours.items():
                if _FILE_NAME.fullmatch(name) and (path := self.path / name).is_file():
                    if written in (None, _text_checksum(path.read_bytes())):
                        path.unlink()
                    elif name in wanted:
                        _set_aside(path)
        except OSError as error:
            raise InputError(
                f"{error.filename}: cannot be replaced ({error.strerror}). Close it, or choose "
                "another folder."
            ) from None

    def _version_1_outputs(self, index: Mapping[str, Any]) -> dict[str, Any]:
        """It did not list them, nor their checksums."""
        if self.kind == "study":
            tables = ("methods", "large", "peak", "method_runs", "peak_runs")
            return dict.fromkeys(["study.json", "study.md", *(f"{name}.csv" for name in tables)])
        compared = ["differences.csv"] if index.get("baseline") else []
        return dict.fromkeys(["runs.csv", "means.csv", "report.html", *compared])

    def _foreign(self, path: Path) -> InputError:
        return InputError(
            f"{path}: is not from a {self.kind}, and would be written over. "
            "Move it, or choose another folder."
        )


def _set_aside(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}-kept-{number}") for number in itertools.count(1))
    kept = path.rename(next(name for name in names if not os.path.lexists(name)))
    print(f"{path} may hold your edits, so it is kept as {kept.name}.", file=sys.stderr)


def _checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: checksum(data) for name, data in files.items()}


def _text_checksum(data: bytes) -> str:
    """Blind to line ends, which version control may change."""
    return checksum(data.replace(b"\r\n", b"\n"))
