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
            help="Names or module:Class. By default dpev, day-ahead, time-of-use and flat, under "
            "posted information.",
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        Option(
            help="The policy that the others are held against. By default today, where the "
            "prices that were asked are known, and else flat."
        ),
    ] = None,
    k: grids.Ks = None,
    information: grids.Informations = None,
    method: grids.Methods = None,
    customer: grids.Customers = None,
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
    reuse_own: grids.ReuseOwn = False,
    as_json: options.AsJson = False,
) -> None:
    """Run several policies on the same customers and seeds."""
    grids.run_and_print(**locals())
