"""Run jobs in this process or in several, and leave no process behind."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager

from scenarios.experiments.study.jobs import Finished, Job, run_job

Runner = Callable[[Sequence[Job]], Iterator[tuple[Job, Finished]]]  # in the order of finishing


@contextmanager
def runner(workers: int) -> Iterator[Runner]:
    if workers == 1:
        yield lambda jobs: ((job, run_job(job)) for job in jobs)
        return
    others = set(multiprocessing.active_children())
    with _pool(workers) as pool:

        def run(jobs: Sequence[Job]) -> Iterator[tuple[Job, Finished]]:
            started = {pool.submit(run_job, job): job for job in jobs}
            return ((started[future], future.result()) for future in as_completed(started))

        try:
            yield run
        except BaseException:
            # Leaving the pool would otherwise wait for every solve.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _pool(workers: int) -> ProcessPoolExecutor:
    """Making it starts Python's resource tracker, which frees the locks of a killed worker.

    It would also warn of them after every Ctrl-C, and only its environment can tell it not to.
    """
    before = os.environ.get("PYTHONWARNINGS")
    os.environ["PYTHONWARNINGS"] = "ignore:resource_tracker"
    try:
        return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)
    finally:
        del os.environ["PYTHONWARNINGS"]
        if before is not None:
            os.environ["PYTHONWARNINGS"] = before


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
