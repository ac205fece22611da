"""`sweep`, `compare` and `load_sweep`."""

import os
import reprlib
import sys
import uuid
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, cast

from agents.errors import InputError
from scenarios.experiments.execution.executor import Executor
from scenarios.experiments.execution.store import Folder, Store
from scenarios.experiments.execution.worker import Failure
from scenarios.experiments.sweeps.comparison import Comparison
from scenarios.experiments.sweeps.fairness import like_for_like
from scenarios.experiments.sweeps.grid import plan
from scenarios.experiments.sweeps.results import Sweep, check_percent
from scenarios.loading import load
from scenarios.progress import progress_bar
from scenarios.scenario import Scenario

if TYPE_CHECKING:
    from distributed import Client

Source = Scenario | str | os.PathLike[str]

_NOT_REUSED = (
    "Runs that use your own code are computed again, as it may have changed. Add --reuse-own "
    "(reuse_own=True) to a sweep whose code, and all that it reads, is as at the last start."
)


def sweep(
    scenario: Source,
    *,
    k: float | Iterable[float] | None = None,
    policy: Any = None,
    information: str | Iterable[str] | None = None,
    method: Any = None,
    customer: Any = None,
    time_limit: float | Iterable[float] | None = None,
    effort: float | Iterable[float] | None = None,
    solver: str | Iterable[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    seeds: int | Iterable[int] = 10,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    reuse_own: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    client: "Client | None" = None,
    progress: bool = True,
    peak_cut: float = 30,
) -> Sweep:
    """Run every combination of the values given, on every seed.

    Each argument from `k` to `solver` takes one value or a list, and is by default as the
    scenario sets it. `policy`, `method` and `customer` also take `{label: value}`.

    Args:
        scenario: What `load` returns, or what it takes.
        k: The cost of the peak, in money per kW.
        policy: A name, `"module:Class"`, a class or an object.
        information: `"declared"` or `"posted"`.
        method: How re-solves are done: a name, or a formulation of your own as
            `"module:function"` or a function.
        customer: A subclass of `agents.Customer`, as `"module:Class"` or a class. In a list,
            `"default"` is dpev's own driver.
        time_limit: Seconds for each re-solve.
        effort: The search's work, as a multiple of its default.
        solver: The MILP solver for `exact` and the formulations.
        settings: Any other scenario keys, each with a list: `{"battery.energy": [0, 50]}`.
        seeds: A list of seeds, or how many to take from `seed` on.
        seed: The first seed. By default the scenario's.
        out: A folder in which runs are saved as they finish, and found again later.
        reuse_own: Reuse the last start's runs of your own policy, method or customer too. You
            vouch that their code, and all that it reads, is unchanged.
        workers: Local worker processes. By default one for each core.
        scheduler: The address of a Dask scheduler, or `"synchronous"` for this process.
        client: A Dask client to use.
        progress: Whether a terminal or notebook shows a progress bar.
        peak_cut: The cut in the peak, in per cent, that the conclusion asks about.

    Returns:
        The runs and their means. If some runs failed there is a warning, and `failures` lists them.

    Raises:
        InputError: A value or the folder is unfit, or every run met bad input.
        NoSolutionError: No run found prices.
    """
    return _checked(run_grid(**locals()))


def compare(
    scenario: Source,
    policy: Any = None,
    *,
    baseline: str | None = None,
    k: float | Iterable[float] | None = None,
    information: str | Iterable[str] | None = None,
    method: Any = None,
    customer: Any = None,
    time_limit: float | Iterable[float] | None = None,
    effort: float | Iterable[float] | None = None,
    solver: str | Iterable[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    seeds: int | Iterable[int] = 10,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    reuse_own: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    client: "Client | None" = None,
    progress: bool = True,
    peak_cut: float = 30,
) -> Comparison:
    """Run several policies and a baseline on the same customers, and take their differences.

    Args:
        scenario: What `load` returns, or what it takes.
        policy: A list of names, `"module:Class"`, classes or objects, or `{label: policy}`. By
            default `dpev`, `day-ahead`, `time-of-use`, `flat`, the scenario's `tariff` if it has
            one, and `myopic` if the information is declared.
        baseline: A policy's name or label. By default `today` where the prices that a log's
            drivers were asked are known, and else `flat`.
        k: The cost of the peak, in money per kW. From here to `solver`, each argument takes one
            value or a list, and is by default as the scenario sets it.
        information: `"declared"` or `"posted"`. The default policies meet a tariff under
            `"posted"`, where none of them sees more than it.
        method: How re-solves are done: a name, `"module:function"` or a function.
        customer: A subclass of `agents.Customer`, as `"module:Class"` or a class.
        time_limit: Seconds for each re-solve.
        effort: The search's work, as a multiple of its default.
        solver: The MILP solver for `exact` and the formulations.
        settings: Any other scenario keys, each with a list: `{"battery.energy": [0, 50]}`.
        seeds: A list of seeds, or how many to take from `seed` on.
        seed: The first seed. By default the scenario's.
        out: A folder in which runs are saved as they finish, and found again later.
        reuse_own: Reuse the last start's runs of your own code too, as in `sweep`.
        workers: Local worker processes. By default one for each core.
        scheduler: The address of a Dask scheduler, or `"synchronous"` for this process.
        client: A Dask client to use.
        progress: Whether a terminal or notebook shows a progress bar.
        peak_cut: The cut in the peak, in per cent, that `k_for_peak_cut` in the summary is for.

    Returns:
        A sweep that also has `baseline` and `differences`.

    Raises:
        InputError: A value or the folder is unfit, or every run met bad input.
        NoSolutionError: No run found prices.
    """
    return cast(Comparison, _checked(run_grid(**locals())))


def load_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Open the last sweep or comparison that was saved in a folder, finished or not.

    Args:
        folder: What was given as `out`.

    Returns:
        A `Sweep`, or a `Comparison`.
    """
    store = Folder(folder, "sweep")
    index = store.read_index()
    try:
        records = store.records(entry["key"] for entry in index["runs"])
        index["computed"] = min(index.get("computed", len(records)), len(records))
        result = _kind(index)(index, records, store)
        result.text()  # reads every field
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{store.index_path}: is damaged ({type(error).__name__}: {error}). "
            "Run the sweep again; its saved runs are reused."
        ) from None
    return result


def run_grid(
    scenario: Source,
    *,
    settings: Mapping[str, Any] | None,
    seeds: int | Iterable[int],
    seed: int | None,
    out: str | os.PathLike[str] | None,
    reuse_own: bool,
    workers: int | None,
    scheduler: str | None,
    client: "Client | None" = None,
    progress: bool = True,
    peak_cut: float = 30,
    **options: Any,
) -> Sweep:
    """A sweep, or if `options` has `baseline` a comparison. Failed runs are only recorded."""
    executor = Executor(workers, scheduler, client)
    check_percent(peak_cut)
    scenario, settings = _loaded(scenario), settings or {}
    baseline = None
    if "baseline" in options:
        options = like_for_like(scenario, options, settings)
        baseline = options.pop("baseline")
    folder = None if out is None else Folder(out, "sweep")
    last_token = folder.earlier_index().get("own_code") if folder else None
    token = last_token if reuse_own and last_token else uuid.uuid4().hex
    grid = plan(scenario, options, settings, seeds, seed, token)
    entries: list[dict[str, Any]] = [{"key": job.key, "point": point} for point, job in grid.runs]
    index = {
        "scenario": scenario.name,
        "baseline": baseline,
        "peak_cut": float(peak_cut),
        "axes": grid.axes,
        "seeds": grid.seeds,
        "own_code": token if grid.has_own_code else last_token,
        "runs": entries,
    }
    if folder:
        folder.claim(index, _kind(index).OUTPUTS)
    if grid.has_own_code and last_token and not reuse_own:
        print(_NOT_REUSED, file=sys.stderr)
    store = folder or Store()
    by_seed = sorted(grid.runs, key=lambda run: run[0]["seed"])  # a stopped sweep has whole seeds
    with executor, progress_bar(f"{len(entries):,} runs", progress) as advance:
        executor.finish([job for _, job in by_seed], store, advance, len(entries))
    for entry in entries:
        if failure := executor.failures.get(entry["key"]):
            entry["failure"] = asdict(failure)
    finished = _kind(index)(index | {"computed": executor.computed}, executor.records, store)
    if folder:
        finished._publish(folder)
    return finished


def _loaded(scenario: Source) -> Scenario:
    if isinstance(scenario, str | os.PathLike):
        return load(scenario)
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"the scenario is {reprlib.repr(scenario)}. Give a name, a path or what `load` returns."
        )
    return scenario


def _kind(index: Mapping[str, Any]) -> type[Sweep]:
    return Sweep if index["baseline"] is None else Comparison


def _checked(result: Sweep) -> Sweep:
    failures = result.failures
    if len(failures):
        first = Failure(*failures.iloc[0][["kind", "message", "traceback"]])
        if result.runs.empty:
            raise first.as_error("Every run failed.")
        warnings.warn(
            f"{len(failures):,} of the runs failed; see `.failures`. The first: {first.message}",
            stacklevel=3,
        )
    return result
