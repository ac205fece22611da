"""`dpev solve`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from agents.errors import InputError
from scenarios.cli import options, output
from scenarios.cli.output import figure

if TYPE_CHECKING:
    from agents.pricing import Solution

_METERS_SHOWN = 5
_STATUS = {
    "optimal": "optimal (proven)",
    "feasible": "feasible (not proven optimal)",
    "infeasible": "infeasible: no prices keep every slot within its limits",
    "unknown": "unknown: no solution was found, and none was ruled out",
}


def solve(
    instance: Annotated[Path, typer.Argument(metavar="INSTANCE.json", help="An instance file.")],
    k: options.K = None,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    effort: options.Effort = None,
    solver: options.Solver = None,
    threads: Annotated[
        int, typer.Option(help="For the search of a large instance. The answer stays the same.")
    ] = 1,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
) -> None:
    """Find the best single price list for one instance."""
    from agents import pricing
    from scenarios.bundled import locate

    path = locate(instance)
    if path.suffix.lower() == ".toml":
        raise InputError(
            f"{instance}: is a scenario, and `solve` takes an instance. Use `dpev run {instance}`, "
            "or make an instance with `dpev generate`."
        )
    # What a user's own formulation prints must not get into the JSON.
    with output.progress_bar("Solving"), redirect_stdout(sys.stderr):
        solution = pricing.solve(
            path,
            k or 0.0,
            method=method or "auto",
            time_limit=time_limit,
            seed=seed or 0,
            effort=1.0 if effort is None else effort,
            solver=solver,
            threads=threads,
        )
    output.warn(solution.notes)
    if as_json:
        output.print_json(solution.summary)
    else:
        output.show([f"{instance}, k = {k or 0:g}", *output.aligned(_rows(solution))])
    if solution.plan is None:
        raise typer.Exit(output.NO_SOLUTION)


def _rows(solution: "Solution") -> list[tuple[str, str]]:
    rows = [("Status", _STATUS[solution.status])]
    if solution.plan is not None:
        rows += [
            ("Objective", figure(solution.objective)),
            ("Profit", figure(solution.profit)),
            ("Peak", figure(solution.peak)),
            *_meter_rows(solution),
            ("Served", f"{solution.served:,} of {len(solution.problem.customers):,} customers"),
        ]
    return [
        *rows,
        ("Bound", figure(solution.bound)),
        ("Method", f"{solution.method}, {solution.seconds:.2f} s"),
    ]


def _meter_rows(solution: "Solution") -> list[tuple[str, str]]:
    network, peaks = solution.problem.network, solution.meter_peaks or {}
    if len(peaks) < 2 and not network.peak_charges:
        return []
    highest = sorted(peaks, key=lambda meter: -peaks[meter])[:_METERS_SHOWN]
    named = [f"{meter or '(no name)'} {figure(peaks[meter])}" for meter in highest]
    more = f", and {len(peaks) - len(named):,} more" if len(peaks) > len(named) else ""
    return [("Meters' peaks", ", ".join(named) + more), ("Peak cost", figure(solution.peak_cost))]
