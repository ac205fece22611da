"""Run a study, or what is left of it."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from agents.errors import InputError
from scenarios.experiments.study.design import Design
from scenarios.experiments.study.folder import StudyFolder
from scenarios.experiments.study.jobs import Job, PeakJob, Row
from scenarios.experiments.study.results import Study, versions
from scenarios.experiments.study.workers import Runner, runner

MAX_WORKERS = 256

Progress = Callable[[int, int], None]  # finished jobs, and all that may still be needed


def run_study(
    design: Design,
    folder: str | os.PathLike[str],
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Study:
    """Several workers are spawned processes, so a script that uses them needs a main guard."""
    workers = min(2, os.cpu_count() or 1) if workers is None else workers
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers is {workers}. Give a whole number from 1 to {MAX_WORKERS}.")
    store = StudyFolder(Path(folder))
    methods, notes = list(design.methods), list(store.notes)
    if "kkt-sos1" in methods and "pyscipopt" not in versions():
        methods.remove("kkt-sos1")
        notes.append("kkt-sos1 was not run: it needs SCIP, from the extra `scip`.")
    large_jobs, peak_jobs = _large_jobs(design), _peak_jobs(design)
    with runner(workers) as run:
        most = len(methods) * len(design.sizes) * design.instances + len(large_jobs + peak_jobs)
        work = _Work(store, run, most, progress)
        compared = _compare_methods(design, methods, work)
        work.finish(large_jobs + peak_jobs)  # together, so that no worker waits between them
    study = Study(
        design, compared, work.rows(large_jobs), work.rows(peak_jobs), notes, workers,
        work.computed, work.reused, work.seconds,
    )  # fmt: skip
    store.save(study)
    return study


class _Work:
    """Runs the jobs that the folder lacks, and keeps the counts."""

    def __init__(
        self, store: StudyFolder, run: Runner, total: int, progress: Progress | None
    ) -> None:
        self._store, self._run, self._progress = store, run, progress
        self.total, self.computed, self.reused, self.seconds = total, 0, 0, 0.0

    def finish(self, jobs: Sequence[Job]) -> None:
        missing = [job for job in jobs if job.name not in self._store.finished]
        self.reused += len(jobs) - len(missing)
        self._report()
        for job, result in self._run(missing):
            self._store.add(job.name, result)
            self.computed += 1
            self._report()
        self.seconds += sum(self._store.finished[job.name].seconds for job in jobs)

    def rows(self, jobs: Sequence[Job]) -> list[Row]:
        return [row for job in jobs for row in self._store.finished[job.name].rows]

    def _report(self) -> None:
        if self._progress is not None:
            self._progress(self.computed + self.reused, self.total)


def _compare_methods(design: Design, methods: list[str], work: _Work) -> list[Row]:
    rows: list[Row] = []
    going = methods
    for size in design.sizes:
        work.total -= (len(methods) - len(going)) * design.instances
        jobs = [
            Job(size, seed, method, design.time_limit)
            for method in going
            for seed in range(design.instances)
        ]
        work.finish(jobs)
        latest = work.rows(jobs)
        proved = {row["method"] for row in latest if row["status"] == "optimal"}
        going = [method for method in going if method in proved]
        rows += latest
    return rows


def _large_jobs(design: Design) -> list[Job]:
    return [
        Job(size, 0, method, None if method == "search" else design.large_time_limit)
        for size in design.large_sizes
        for method in design.large_methods
    ]


def _peak_jobs(design: Design) -> list[Job]:
    return [
        PeakJob(sample.customers, seed, sample.method, sample.time_limit, design.k)
        for sample in design.peak_samples
        for seed in range(sample.instances)
    ]
