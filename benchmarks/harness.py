"""Run jobs in processes of their own, alone or beside the release, and print Markdown tables."""

import multiprocessing
import os
import platform
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.release import called_in, peak_mib, release_python

CASES = Path(__file__).parent / "cases"

Result = dict[str, Any]


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{os.cpu_count()} cores ({processor}), Python {platform.python_version()}"


def _measured(job: tuple[Callable[..., Result], Sequence[Any]]) -> Result:
    function, arguments = job
    return {**function(*arguments), "mib": peak_mib()}


@dataclass
class Bench:
    workers: int
    largest: int  # customers; larger cases are left out
    log: Path | None = None  # Dundee's, which does not come with dpev

    def run(
        self, function: Callable[..., Result], jobs: Iterable[Sequence[Any]], *, apart: bool = True
    ) -> list[Result]:
        """`apart` gives each job a new process, so that `mib` is its own peak memory."""
        context = multiprocessing.get_context("spawn")
        with context.Pool(self.workers, maxtasksperchild=1 if apart else None) as pool:
            return pool.map(_measured, [(function, job) for job in jobs], chunksize=1)

    def beside_release(
        self, function: Callable[..., Result], jobs: Iterable[Sequence[Any]], *, repeats: int = 1
    ) -> list[tuple[Result, Result]]:
        """Each job's results from the release and from the working tree, run in turn.

        Each run has a new process. Of the repeats, the one with the fewest `seconds` counts.
        The function must import dpev inside its body, and only names that both versions have.
        """
        pythons, pairs = (release_python(), sys.executable), []
        for job in jobs:
            turns = [[called_in(each, function, job) for each in pythons] for _ in range(repeats)]
            old, new = (min(runs, key=_seconds) for runs in zip(*turns, strict=True))
            pairs.append((old, new))
        return pairs


def _seconds(result: Result) -> float:
    return float(result.get("seconds", 0))


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---", *["--:"] * (len(header) - 1)], *rows):
        print("| " + " | ".join(map(_cell, row)) + " |")
    print(flush=True)


def _cell(value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if abs(value) >= 100 or value == int(value) else f"{value:.2f}"
