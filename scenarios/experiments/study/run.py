"""Run a study, or what is left of it."""

import json
import os
from collections.abc import Callable, Sequence

import pandas as pd

from agents.errors import InputError
from scenarios.experiments.execution.executor import HERE, Executor
from scenarios.experiments.execution.keys import digest, job_key, versions
from scenarios.experiments.execution.store import Folder
from scenarios.experiments.execution.worker import Job, Result
from scenarios.experiments.study.design import Design
from scenarios.experiments.study.jobs import PeakSolves, Row, Solve
from scenarios.experiments.study.results import Study

_TABLES = ("methods", "large", "peak", "method_runs", "peak_runs")
_OUTPUTS = ("study.json", "study.md", *(f"{name}.csv" for name in _TABLES))


def run_study(
    design: Design,
    folder: str | os.PathLike[str],
    *,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Solve a design's instances, and save the tables.

    Args:
        design: What to solve, such as `QUICK` or `FULL`.
        folder: For the tables and each finished job. A stopped study resumes from it.
        workers: Solves at a time, each on one core. By default 2, given 2 cores.
        progress: Called with the jobs finished, and all that may be needed.

    Returns:
        The single solves, and their tables.
    """
    workers = min(2, os.cpu_count() or 1) if workers is None else workers
    executor = Executor(scheduler=HERE) if workers == 1 else Executor(workers)
    store, index = Folder(folder, "study"), {"code": job_key()}
    notes = _take_over(store, index["code"])
    store.claim(index, _OUTPUTS)
    methods = list(design.methods)
    if "kkt-sos1" in methods and "pyscipopt" not in versions():
        methods.remove("kkt-sos1")
        notes.append("kkt-sos1 was not run: it needs SCIP, from the extra `scip`.")
    large, peak = _large_solves(design), _peak_solves(design)

    def rows(solves: Sequence[Solve]) -> list[Row]:
        return [row for each in solves for row in executor.records[job_key(each.name)]["rows"]]

    def finish(solves: Sequence[Solve], to_follow: int) -> None:
        jobs = [Job(job_key(each.name), each.run) for each in dict.fromkeys(solves)]
        total = len(executor.records.keys() | {job.key for job in jobs}) + to_follow
        executor.finish(jobs, store, progress or (lambda done, total: None), total)
        for failure in executor.failures.values():
            raise failure.as_error("A solve failed; the finished ones are saved.")

    compared: list[Row] = []
    with executor:
        for place, size in enumerate(design.sizes, start=1):
            seeds = range(design.instances)
            solves = [Solve(size, seed, m, design.time_limit) for m in methods for seed in seeds]
            finish(solves, len(solves) * (len(design.sizes) - place) + len(large + peak))
            compared += rows(solves)
            proved = {row["method"] for row in rows(solves) if row["status"] == "optimal"}
            methods = [method for method in methods if method in proved]
        finish(large + peak, 0)  # together, so that no worker waits between them
    records = executor.records.values()
    if older := sum("older_code" in record for record in records):
        notes.append(
            f"{older} jobs were saved by an earlier release of dpev, whose solvers may differ. "
            "To measure them afresh, use a new folder."
        )
    study = Study(
        design, compared, rows(large), rows(peak), notes, workers, executor.computed,
        len(records) - executor.computed, sum(record["seconds"] for record in records),
    )  # fmt: skip
    store.publish(index, _outputs(study))
    return study


def _take_over(store: Folder, code: str) -> list[str]:
    """Move the jobs that version 1 kept in its index into the store. Returns any note."""
    earlier = store.earlier_index()
    same = earlier.get("code") == code
    if "jobs" in earlier:
        if earlier.get("checksum") != digest(earlier["jobs"]):
            raise InputError(
                f"{store.index_path}: its jobs were edited or damaged. Choose another folder."
            )
        same = earlier["versions"].items() <= versions().items()
        for name, (seconds, rows) in earlier["jobs"].items() if same else ():
            store.put(job_key(name), Result({"seconds": seconds, "rows": rows, "older_code": True}))
    if same or not earlier:
        return []
    return ["The saved jobs were from other code or other package versions, and were run again."]


def _outputs(study: Study) -> dict[str, str]:
    summary = study.summary
    tables = {**summary, "method_runs": study.method_runs, "peak_runs": study.peak_runs}
    frames = (pd.DataFrame(tables[name], dtype=object) for name in _TABLES)
    texts = [frame.to_csv(index=False, lineterminator="\n") for frame in frames]
    contents = [json.dumps(summary, indent=1) + "\n", study.markdown, *texts]
    return dict(zip(_OUTPUTS, contents, strict=True))


def _large_solves(design: Design) -> list[Solve]:
    return [
        Solve(size, 0, method, None if method == "search" else design.large_time_limit)
        for size in design.large_sizes
        for method in design.large_methods
    ]


def _peak_solves(design: Design) -> list[Solve]:
    return [
        PeakSolves(sample.customers, seed, sample.method, sample.time_limit, tuple(design.k))
        for sample in design.peak_samples
        for seed in range(sample.instances)
    ]
