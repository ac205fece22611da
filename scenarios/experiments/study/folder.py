"""A study's folder: the finished jobs, from which a stopped study resumes, and the tables."""

import csv
import io
import json
import os
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

from agents.errors import InputError
from agents.files import read_json, write_whole
from scenarios.experiments.study.jobs import Finished, Row
from scenarios.experiments.study.results import FORMAT, Study, versions

_JOBS = "jobs.json"
_TABLES = ("methods", "large", "peak", "method_runs", "peak_runs")
_RESULTS = ("study.json", "study.md", *(f"{name}.csv" for name in _TABLES))


class StudyFolder:
    """Opening one refuses a place where the files would replace someone's own."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.finished: dict[str, Finished] = {}
        self.notes: list[str] = []
        if os.path.exists(path / _JOBS):
            self._resume(path / _JOBS)
        elif taken := [name for name in _RESULTS if os.path.exists(path / name)]:
            raise _foreign(path / taken[0])
        self._write_jobs()  # now, so that a place that cannot be written costs no solving

    def add(self, name: str, job: Finished) -> None:
        self.finished[name] = job
        self._write_jobs()

    def save(self, study: Study) -> None:
        summary = study.summary
        tables = {**summary, "method_runs": study.method_runs, "peak_runs": study.peak_runs}
        contents = [json.dumps(summary, indent=1) + "\n", study.markdown]
        contents += [_as_csv(tables[name]) for name in _TABLES]
        for name, content in zip(_RESULTS, contents, strict=True):
            write_whole(self.path / name, content)

    def _resume(self, file: Path) -> None:
        content = read_json(file)
        name = str(content.get("format")) if isinstance(content, dict) else ""
        if not name.startswith("dpev-study/"):
            raise _foreign(file)
        if name != FORMAT:
            raise InputError(f"{file}: format {name!r} is newer than {FORMAT!r}. Upgrade dpev.")
        if content.get("checksum") != _checksum(content.get("jobs")):
            raise InputError(f"{file}: its jobs were edited or damaged. Choose another folder.")
        if content.get("versions") == versions():
            self.finished = {name: Finished(*job) for name, job in content["jobs"].items()}
        else:
            self.notes.append(
                "The saved jobs were from other package versions, and were run again."
            )

    def _write_jobs(self) -> None:
        jobs = self.finished
        content = {"format": FORMAT, "versions": versions(), "checksum": _checksum(jobs)}
        write_whole(self.path / _JOBS, json.dumps({**content, "jobs": jobs}) + "\n")


def _foreign(file: Path) -> InputError:
    return InputError(f"{file}: exists and is not from a dpev study. Choose another folder.")


def _checksum(jobs: Mapping[str, Any]) -> str:
    return sha256(json.dumps(jobs).encode()).hexdigest()


def _as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    if rows:
        writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return text.getvalue()
