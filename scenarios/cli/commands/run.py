"""`dpev run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from agents.errors import NoSolutionError
from scenarios.cli import options, output
from scenarios.cli.run_summary import readable

if TYPE_CHECKING:
    from scenarios.scenario import Scenario
    from simulator import Run

_FIGURES = (
    "objective", "revenue", "energy_cost", "profit", "peak", "energy", "customers", "outcomes",
    "competitor_revenue", "occupancy", "seconds",
)  # fmt: skip


def run(
    source: options.Source = "city",
    k: options.K = None,
    policy: options.Policy = None,
    information: options.Information = None,
    method: options.Method = None,
    customer: options.Customer = None,
    time_limit: options.TimeLimit = None,
    effort: options.Effort = None,
    solver: options.Solver = None,
    threads: options.Threads = None,
    history: options.History = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save the summary, tables and report here.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Simulate a scenario, period by period."""
    scenario = options.scenario_from(
        source,
        history=history,
        settings=settings,
        seed=seed,
        k=k,
        policy=policy,
        information=information,
        method=method,
        time_limit=time_limit,
        effort=effort,
        solver=solver,
        threads=threads,
    )
    options.allow_own_modules(customer)
    try:
        result = _simulated(scenario, customer, out)
    except NoSolutionError as error:
        if as_json:
            output.print_json(_without_figures(scenario, error))
        raise
    if as_json:
        output.print_json(result.summary)
    else:
        output.show(readable(result) + ([] if out is None else ["", f"Saved in {out}"]))
    output.warn(result.summary["warnings"])


def _simulated(scenario: "Scenario", customer: str | None, out: Path | None) -> "Run":
    with output.progress_bar("Simulating") as advance:
        from simulator import simulate
        from simulator.results.storage import check_destination

        if out is not None:
            check_destination(out)
        result = simulate(scenario, customer=customer, progress=advance)
        result.summary["warnings"] += scenario.blueprint.notes.policy_warnings
        if out is not None:
            result.save(out)
    return result


def _without_figures(scenario: "Scenario", error: NoSolutionError) -> dict[str, Any]:
    asked = {name: scenario.setting(f"provider.{name}") for name in ("policy", "information", "k")}
    return {**dict.fromkeys(_FIGURES), **asked, "seed": scenario.seed, "error": str(error)}
