"""`dpev compare`."""

from typing import Annotated

from typer import Option

from scenarios.cli import grids, options


def compare(
    source: options.Source = "city",
    policy: Annotated[
        list[str] | None,
        Option(
            "--policy",
            "--policies",
            metavar="A,B,...",
            help="Names or module:Class. By default dpev, myopic, day-ahead, time-of-use and flat.",
        ),
    ] = None,
    baseline: Annotated[str, Option(help="The policy that the others are held against.")] = "flat",
    k: grids.Ks = None,
    information: grids.Informations = None,
    method: grids.Methods = None,
    time_limit: options.TimeLimit = None,
    effort: options.Effort = None,
    solver: options.Solver = None,
    history: options.History = None,
    settings: options.Settings = None,
    vary: grids.Vary = None,
    seeds: grids.Seeds = 10,
    seed: grids.FirstSeed = None,
    workers: grids.Workers = None,
    scheduler: grids.Scheduler = None,
    out: grids.Out = None,
    as_json: options.AsJson = False,
) -> None:
    """Run several policies on the same customers and seeds."""
    grids.run_and_print(**locals())
