"""`dpev run`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options, output


def run(
    source: options.Source = "city",
    k: options.K = None,
    policy: options.Policy = None,
    information: options.Information = None,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    effort: options.Effort = None,
    solver: options.Solver = None,
    history: options.History = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save the summary, tables and report here.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Simulate a scenario, period by period."""
    from simulator import simulate
    from simulator.storage import check_destination

    if out is not None:
        check_destination(out)
    with output.progress_bar("Simulating") as advance:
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
        )
        result = simulate(scenario, progress=advance)
        if out is not None:
            result.save(out)
    output.print_json(result.summary)
