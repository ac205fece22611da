"""`sweep`, `compare` and `load_sweep`."""

import json
import os
import reprlib
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from numbers import Integral
from typing import TYPE_CHECKING, Any, cast

from tqdm import tqdm

from agents.errors import InputError, NoSolutionError
from scenarios.experiments.execution.packing import CODE_DIGEST
from scenarios.experiments.execution.store import INDEX, RECORD, Files, Folder, Memory, Store
from scenarios.experiments.execution.worker import Failure, execute
from scenarios.experiments.sweeps.comparison import Comparison
from scenarios.experiments.sweeps.grid import Grid, Job, named_policies, plan
from scenarios.experiments.sweeps.results import Sweep, check_percent
from scenarios.loading import load
from scenarios.scenario import Scenario

if TYPE_CHECKING:
    from distributed import Client

MAX_WORKERS = 256
COMPARED = ("dpev", "myopic", "day-ahead", "time-of-use", "flat")

Source = Scenario | str | os.PathLike[str]
Results = Iterator[tuple[Job, Files | Failure]]


def sweep(scenario: Source, **options: Any) -> Sweep:
    """Run every combination of the values given, on every seed.

    `k`, `policy`, `information`, `method`, `time_limit`, `effort` and `solver` each take one
    value or a list, and `settings` maps any other scenario key to a list. `seeds` is a list, or
    a count that starts from `seed`. With `out`, runs are saved as they finish and found again
    later. `workers` sizes the local cluster; `scheduler` (an address, or "synchronous" for this
    process) or `client` uses another. `progress=False` hides the bar.
    """
    return _checked(run_grid(scenario, None, **options))


def compare(
    scenario: Source, policy: Any = None, *, baseline: str = "flat", **options: Any
) -> Comparison:
    """Run several policies, and the baseline, on the same customers. Options are `sweep`'s."""
    return cast(Comparison, _checked(run_grid(scenario, baseline, policy=policy, **options)))


def _checked(result: Sweep) -> Sweep:
    failures = result.failures
    if len(failures):
        first = failures.iloc[0]
        if result.runs.empty:
            kinds = {"input": InputError, "no_solution": NoSolutionError}
            error = kinds.get(first["kind"], RuntimeError)(f"Every run failed. {first['message']}")
            error.add_note(first["traceback"])
            raise error
        warnings.warn(
            f"{len(failures):,} of the runs failed; see `.failures`. The first: {first['message']}",
            stacklevel=3,
        )
    return result


def run_grid(
    scenario: Source,
    baseline: str | None,
    *,
    k: float | Iterable[float] | None = None,
    policy: Any = None,
    information: str | Iterable[str] | None = None,
    method: str | Iterable[str] | None = None,
    time_limit: float | Iterable[float] | None = None,
    effort: float | Iterable[float] | None = None,
    solver: str | Iterable[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    seeds: int | Iterable[int] = 10,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    client: "Client | None" = None,
    progress: bool = True,
    peak_cut: float = 30,
) -> Sweep:
    """A sweep, or with a baseline a comparison. Failed runs are only recorded."""
    _check_cluster(workers, scheduler, client)
    check_percent(peak_cut)
    if isinstance(scenario, str | os.PathLike):
        scenario = load(scenario)
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"the scenario is {reprlib.repr(scenario)}. Give a name, a path or what `load` returns."
        )
    if baseline is not None:
        policy = named_policies(COMPARED if policy is None else policy)
        policy.setdefault(baseline, baseline)
    options = {"k": k, "policy": policy, "information": information, "method": method}
    options |= {"time_limit": time_limit, "effort": effort, "solver": solver}
    grid = plan(scenario, options, settings or {}, seeds, seed)
    index = _index(grid, baseline, float(peak_cut))
    store: Store = Memory() if out is None else Folder(out)
    if isinstance(store, Folder):
        store.claim(index)
    records = _records(store, index)
    jobs = [job for job in grid.jobs if job.key not in records]
    jobs.sort(key=lambda job: job.point["seed"])  # an unfinished sweep then has whole seeds
    if damaged := sum(store.has(job.key) for job in jobs):
        print(f"Saved runs that are damaged, and computed again: {damaged:,}.", file=sys.stderr)
    with _results(jobs, workers, scheduler, client) as results:
        _collect(results, index, records, store, progress)
    finished = _opened(index, records, store)
    if isinstance(store, Folder):
        store.write_index(index)
        finished._write_tables(store)
    return finished


def _collect(
    results: Results, index: dict[str, Any], records: dict[str, Any], store: Store, progress: bool
) -> None:
    """Save each run as it comes, and note each failure in the index."""
    entries = {entry["key"]: entry for entry in index["runs"]}
    reused, failed = len(records), 0
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    with tqdm(
        total=len(entries),
        initial=reused,
        unit="run",
        disable=not progress,
        mininterval=0.1 if watched else 10,  # a log file keeps every state of the bar
        miniters=1,
    ) as bar:
        for job, result in results:
            if isinstance(result, Failure):
                entries[job.key]["failure"] = asdict(result)
                failed += 1
                bar.set_postfix(failed=failed, refresh=False)
            else:
                store.put(job.key, result)
                records[job.key] = json.loads(result[RECORD])
            bar.update()
    index["computed"] = len(records) - reused


def load_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """The last sweep or comparison that was saved in a folder, finished or not."""
    store = Folder(folder)
    index = store.read_index()
    try:
        records = _records(store, index)
        index["computed"] = min(index.get("computed", len(records)), len(records))
        result = _opened(index, records, store)
        result.text()  # reads every field
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{store.path / INDEX}: is damaged ({type(error).__name__}: {error}). "
            "Run the sweep again; its saved runs are reused."
        ) from None
    return result


def _index(grid: Grid, baseline: str | None, peak_cut: float) -> dict[str, Any]:
    return {
        "scenario": grid.name,
        "baseline": baseline,
        "peak_cut": peak_cut,
        "axes": grid.axes,
        "seeds": grid.seeds,
        "runs": [{"key": job.key, "point": job.point} for job in grid.jobs],
    }


def _records(store: Store, index: dict[str, Any]) -> dict[str, Any]:
    found = ((entry["key"], store.get(entry["key"])) for entry in index["runs"])
    return {key: json.loads(files[RECORD]) for key, files in found if files}


def _opened(index: dict[str, Any], records: dict[str, Any], store: Store) -> Sweep:
    return (Sweep if index["baseline"] is None else Comparison)(index, records, store)


def _check_cluster(workers: int | None, scheduler: str | None, client: "Client | None") -> None:
    if sum(choice is not None for choice in (workers, scheduler, client)) > 1:
        raise InputError(
            "workers, scheduler and client each choose where the runs go. Give only one."
        )
    if workers is not None and not (isinstance(workers, Integral) and 0 < workers <= MAX_WORKERS):
        raise InputError(f"workers: {workers!r} is not a count. Give one from 1 to {MAX_WORKERS}.")


@contextmanager
def _results(
    jobs: list[Job], workers: int | None, scheduler: str | None, client: "Client | None"
) -> Iterator[Results]:
    if scheduler == "synchronous" or not jobs:
        yield ((j, execute(j.scenario, j.own_policy, j.options, CODE_DIGEST)) for j in jobs)
        return
    from scenarios.experiments.execution import cluster

    with ExitStack() as stack:
        if scheduler is not None:
            client = stack.enter_context(cluster.connect(scheduler))
        elif client is None:
            client = stack.enter_context(cluster.local_cluster(workers, len(jobs)))
        assert client is not None
        if not client.nthreads():
            print("The scheduler has no workers yet. Waiting for one.", file=sys.stderr)
        yield stack.enter_context(closing(cluster.run_on(client, jobs)))
