"""`dpev recommend`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scenarios.cli import options, output


def recommend(
    source: Annotated[str, Argument(metavar="SCENARIO", help="A scenario or a bundled name.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save the tariff, the trial and the report here.")
    ] = None,
    start: Annotated[str | None, Option(metavar="DATE", help="The first day to plan.")] = None,
    days: Annotated[int | None, Option(help="How many days to plan.")] = None,
    lowest: Annotated[float | None, Option(metavar="PRICE", help="The least per kWh.")] = None,
    highest: Annotated[float | None, Option(metavar="PRICE", help="The most per kWh.")] = None,
    bands: Annotated[int, Option(help="The most price bands in a day.")] = 4,
    same_everywhere: Annotated[
        bool, Option("--same-everywhere", help="One tariff for all sites.")
    ] = False,
    max_lost: Annotated[
        float | None, Option(metavar="SHARE", help="How many of today's drivers may go, as in 0.1.")
    ] = None,
    threads: Annotated[int | None, Option(help="Cores to use. Results stay the same.")] = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
) -> None:
    """Recommend a weekly tariff, with its gain, how sure that is, and a trial."""
    scenario = options.scenario_from(source, settings=settings, seed=seed, threads=threads)
    told = dict(map(options.parse_setting, settings or ()))
    import scenarios

    result = scenarios.recommend(
        scenario,
        start=start or told.get("start"),
        days=told.get("days") if days is None else days,
        lowest=lowest,
        highest=highest,
        bands=bands,
        same_everywhere=same_everywhere,
        max_lost=max_lost,
        out=out,
        progress=True,
    )
    if as_json:
        output.print_json(result.summary)
    else:
        output.show([repr(result)] + ([] if out is None else ["", f"Saved in {out}"]))
    output.warn(result.summary["warnings"])
