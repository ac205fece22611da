"""Do the jobs that a store lacks, here or on workers, and keep each result as it comes."""

import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from numbers import Integral
from typing import TYPE_CHECKING, Any

from agents.errors import InputError
from scenarios.experiments.execution.keys import CODE_DIGEST
from scenarios.experiments.execution.store import Store
from scenarios.experiments.execution.worker import Failure, Job, Result, execute

if TYPE_CHECKING:
    from distributed import Client

MAX_WORKERS = 256
HERE = "synchronous"  # Dask's name for the scheduler that uses no workers


class Executor(ExitStack):
    """Workers start with the first job that needs them, and stop when the `with` block ends."""

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        client: "Client | None" = None,
    ) -> None:
        super().__init__()
        if sum(choice is not None for choice in (workers, scheduler, client)) > 1:
            raise InputError(
                "workers, scheduler and client each choose where the runs go. Give only one."
            )
        if workers is not None and not (
            isinstance(workers, Integral) and 0 < workers <= MAX_WORKERS
        ):
            raise InputError(
                f"workers is {workers!r}. Give a whole number from 1 to {MAX_WORKERS}."
            )
        self._workers, self._scheduler, self._client = workers, scheduler, client
        self.records: dict[str, dict[str, Any]] = {}  # by key, reused or computed
        self.failures: dict[str, Failure] = {}
        self.computed = 0

    def finish(
        self, jobs: Sequence[Job], store: Store, advance: Callable[[int, int], None], total: int
    ) -> None:
        """`total` counts these jobs, those before them, and all that may still follow."""
        self.records |= store.records(job.key for job in jobs)
        missing = [job for job in jobs if job.key not in self.records]
        if damaged := sum(store.has(job.key) for job in missing):
            print(f"Saved runs that are damaged, and computed again: {damaged:,}.", file=sys.stderr)
        advance(self._done, total)
        with closing(self._results(missing, total - self._done)) as results:
            for job, result in results:
                if isinstance(result, Failure):
                    self.failures[job.key] = result
                else:
                    store.put(job.key, result)
                    self.records[job.key] = result.record
                    self.computed += 1
                advance(self._done, total)

    @property
    def _done(self) -> int:
        return len(self.records) + len(self.failures)

    def _results(
        self, jobs: Sequence[Job], left: int
    ) -> Generator[tuple[Job, Result | Failure], None, None]:
        if self._scheduler == HERE or not jobs:
            yield from ((job, execute(job.task, job.shared, CODE_DIGEST)) for job in jobs)
            return
        from scenarios.experiments.execution import cluster

        if self._client is None:
            self._client = self.enter_context(
                cluster.local_cluster(self._workers, left)
                if self._scheduler is None
                else cluster.connect(self._scheduler)
            )
        if not self._client.nthreads():
            print("The scheduler has no workers yet. Waiting for one.", file=sys.stderr)
        yield from cluster.run_on(self._client, jobs)
