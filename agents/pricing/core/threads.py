"""Run compiled kernels side by side."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


def in_threads(work: Callable[[Job], Result], jobs: Sequence[Job], threads: int) -> list[Result]:
    """Each job's result, in the jobs' order.

    The results do not depend on `threads` as long as the jobs do not: cut the work by its size
    alone, and give each job its own random numbers and its own arrays to write to.
    """
    if min(threads, len(jobs)) <= 1:
        return [work(job) for job in jobs]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, jobs))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C does not wait for the rest
