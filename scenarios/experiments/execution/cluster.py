"""Start or join a Dask cluster, and hand back each job as it finishes."""

import logging
import signal
import sys
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed

from agents.errors import InputError
from scenarios.experiments.execution.keys import CODE_DIGEST
from scenarios.experiments.execution.worker import Failure, Job, Result, execute

_LOCAL_CONFIG = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.scheduler.allowed-failures": 1,
    "distributed.scheduler.worker-ttl": None,  # a long solve is not a dead worker
    # Otherwise a worker that is restarting 15 s after an earlier death is dropped for good.
    "distributed.deploy.lost-worker-timeout": "365 days",
    "distributed.worker.profile.enabled": False,  # it samples every 10 ms and keeps the samples
    "distributed.admin.tick.interval": "1s",  # these two only feed the dashboard
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.large-graph-warning-threshold": "4GB",
}


@contextmanager
def local_cluster(workers: int | None, jobs: int) -> Iterator[Client]:
    """Single-threaded worker processes on loopback, with no dashboard."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_LOCAL_CONFIG))
        stack.enter_context(_main_module_hidden())
        scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        stack.enter_context(dask.config.set({"temporary-directory": scratch}))
        with _interrupts_held():
            cluster = LocalCluster(
                n_workers=min(workers or CPU_COUNT, jobs),
                threads_per_worker=1,
                processes=True,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",  # None would still listen, on port 8787
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,  # a run's memory cannot be spilled, and a paused worker would hang
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
            client = stack.enter_context(Client(cluster, set_as_default=False))
        try:
            yield client
        except BaseException:
            for nanny in cluster.workers.values():  # do not wait for runs that nobody will save
                if nanny.process and nanny.process.process:
                    nanny.status = type(nanny.status).closing_gracefully
                    cluster.sync(_kill, nanny.process.process)
            raise


async def _kill(process: Any) -> None:
    await process.kill()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A spawned process runs the user's script again if it can find it. Ours have no need to."""
    main = vars(sys.modules["__main__"])
    hidden: dict[str, Any] = {name: main[name] for name in ("__file__", "__spec__") if name in main}
    main.update(dict.fromkeys(hidden))
    try:
        yield
    finally:
        main.update(hidden)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Threads and processes that start in here never see Ctrl-C, so only this one answers it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def connect(address: str) -> Client:
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"scheduler: nothing usable answers at {address!r} ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        ) from None


def run_on(client: Client, jobs: Sequence[Job]) -> Iterator[tuple[Job, Result | Failure]]:
    suspects = []
    for job, result in _finished(client, jobs):
        if isinstance(result, Failure) and result.kind == "crash" and len(jobs) > 1:
            suspects.append(job)
        else:
            yield job, result
    for job in suspects:  # Dask also blames the runs that were queued behind a crash
        yield from _finished(client, [job])


def _finished(client: Client, jobs: Sequence[Job]) -> Iterator[tuple[Job, Result | Failure]]:
    batch = uuid.uuid4().hex
    # Sent once each, as tasks: scattered data would be lost with the worker that held it.
    blobs = {blob for job in jobs for blob in job.shared.values()}
    sent = {
        blob: client.submit(bytes, blob, key=f"input-{batch}-{number}")
        for number, blob in enumerate(blobs)
    }
    waiting = {f"run-{batch}-{number:06}": job for number, job in enumerate(jobs)}
    futures = as_completed(
        client.map(
            execute,
            [job.task for job in jobs],
            [{name: sent[blob] for name, blob in job.shared.items()} for job in jobs],
            key=list(waiting),
            code=CODE_DIGEST,
        ),
        loop=client.loop,
    )
    try:
        for future in futures:
            result = _result(future)
            future.release()
            yield waiting.pop(future.key), result
    finally:
        for future in [*futures.futures, *sent.values()]:
            future.release()


def _result(future: Any) -> Result | Failure:
    try:
        return future.result()
    except KilledWorker:
        return Failure("crash", "Its worker died each time. It may have run out of memory.")
    except Exception as error:
        return Failure("error", f"The cluster could not run it: {type(error).__name__}: {error}")
