"""`dpev sweep`."""

from typing import Annotated

from typer import Option

from scenarios.cli import grids, options


def sweep(
    source: options.Source = "city",
    k: grids.Ks = None,
    policy: grids.Policies = None,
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
    peak_cut: Annotated[
        float, Option(metavar="PERCENT", help="Ask which k cuts the peak by so much.")
    ] = 30,
    workers: grids.Workers = None,
    scheduler: grids.Scheduler = None,
    out: grids.Out = None,
    reuse_own: grids.ReuseOwn = False,
    as_json: options.AsJson = False,
) -> None:
    """Run a grid over k, policies, other settings and seeds."""
    grids.run_and_print(**locals())
