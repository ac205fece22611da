"""`dpev generate`."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from agents.errors import InputError
from scenarios.cli import options, output


def generate(
    out: Annotated[Path, Option(metavar="INSTANCE.json|LOG.csv", help="The file to write.")],
    customers: Annotated[int | None, Option(help="How many an instance has.")] = None,
    family: Annotated[
        str, Option(metavar="city|scatter", help="Lists near one place and hour, or anywhere.")
    ] = "city",
    seed: Annotated[int | None, Option(help="Fixes all that is drawn.")] = None,
    day: Annotated[int, Option(help="Another day brings other customers to the same city.")] = 0,
    stations: Annotated[int | None, Option(help="By default they grow with demand.")] = None,
    periods: Annotated[int | None, Option(help="24 by default.")] = None,
    source: Annotated[
        str | None,
        Option("--from", metavar="SCENARIO", help="Write the log of its drivers. Try: operator."),
    ] = None,
    tariff: Annotated[
        str | None,
        Option(
            metavar="FILE|PRICE", help="What the log's drivers are asked, if not provider.tariff."
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="Any of plugs, menu, list_length, budget, inconvenience, lead, energy, duration, "
            "popularity and period_minutes. With --from, a scenario key.",
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a made-up instance, or a made-up charging log with costs."""
    recipe = {"customers": customers, "stations": stations, "periods": periods, "day": day or None}
    recipe = {name: value for name, value in recipe.items() if value is not None}
    if source is not None:
        if unused := [*recipe, *["family"] * (family != "city")]:
            raise InputError(f"--{unused[0]} is for an instance. With --from, use --set KEY=VALUE.")
        sizes = _write_log(out, source, tariff, settings or [], seed)
    elif customers is None or tariff is not None:
        raise InputError("give --customers N for an instance, or else --from SCENARIO for a log.")
    else:
        changes = dict(options.parse_setting(text) for text in settings or ())
        sizes = _write_instance(out, {"family": family, "seed": seed or 0, **recipe, **changes})
    if as_json:
        output.print_json({"out": str(out), **sizes})
    else:
        output.show([f"Wrote {out}: " + ", ".join(f"{n:,} {what}" for what, n in sizes.items())])


def _write_instance(out: Path, recipe: dict[str, Any]) -> dict[str, int]:
    from agents.pricing.instance_file import write_instance
    from scenarios.generate import generate as make

    given = {name: value for name, value in recipe.items() if value is not None}
    with output.progress_bar("Generating"):
        instance = make(**given)
        write_instance(instance, out)
    return {
        "customers": len(instance.customers),
        "stations": len(instance.network.stations),
        "periods": instance.network.periods,
    }


def _write_log(
    out: Path, source: str, tariff: str | None, settings: list[str], seed: int | None
) -> dict[str, int]:
    from agents.files import write_whole
    from scenarios.generate import generate_log
    from simulator.results.csv_text import to_csv

    if out.suffix.lower() != ".csv":
        raise InputError(f"{out}: a log's name ends in .csv, as in charges.csv.")
    if os.path.lexists(out):  # it may well be a real log
        raise InputError(f"{out}: exists, and is left as it is. Give another name.")
    scenario = options.scenario_from(source, settings=settings, seed=seed)
    price = options.parse_value(tariff or "")
    with output.progress_bar("Simulating"):
        log = generate_log(scenario, price if type(price) in (int, float) else tariff)
        write_whole(out, to_csv(log.astype({"start": str, "end": str})))
    return {
        "charges": len(log),
        "stations": log["station"].nunique(),
        "days": scenario.setting("days"),
    }
