"""`dpev solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from agents.errors import InputError
from scenarios.cli import options, output
from scenarios.cli.output import figure

if TYPE_CHECKING:
    from agents.pricing import Solution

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
    with output.progress_bar("Solving"):
        solution = pricing.solve(
            path,
            k or 0.0,
            method=method or "auto",
            time_limit=time_limit,
            seed=seed or 0,
            effort=1.0 if effort is None else effort,
            solver=solver,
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
            ("Served", f"{solution.served:,} of {len(solution.problem.customers):,} customers"),
        ]
    return [
        *rows,
        ("Bound", figure(solution.bound)),
        ("Method", f"{solution.method}, {solution.seconds:.2f} s"),
    ]
