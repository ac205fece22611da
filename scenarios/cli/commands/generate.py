"""`dpev generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options, output


def generate(
    customers: Annotated[int, Option(help="How many customers.")],
    out: Annotated[Path, Option(metavar="INSTANCE.json", help="The file to write.")],
    family: Annotated[
        str, Option(metavar="city|scatter", help="Lists near one place and hour, or anywhere.")
    ] = "city",
    seed: Annotated[int, Option(help="Fixes the stations and the customers.")] = 0,
    day: Annotated[int, Option(help="Another day brings other customers to the same city.")] = 0,
    stations: Annotated[int | None, Option(help="By default they grow with demand.")] = None,
    periods: Annotated[int | None, Option(help="24 by default.")] = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="Any of plugs, menu, list_length, budget, inconvenience, lead, energy, duration, "
            "popularity and period_minutes.",
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a made-up instance."""
    from agents.pricing.files.reading import write_instance
    from scenarios.generate import generate as make

    given = {"stations": stations, "periods": periods}
    given |= dict(options.parse_setting(text) for text in settings or ())
    recipe = {"customers": customers, "family": family, "seed": seed, "day": day}
    recipe |= {name: value for name, value in given.items() if value is not None}
    with output.progress_bar("Generating"):
        instance = make(**recipe)  # type: ignore[arg-type]
        write_instance(instance, out)
    sizes = {
        "customers": len(instance.customers),
        "stations": len(instance.network.stations),
        "periods": instance.network.periods,
    }
    if as_json:
        output.print_json({"out": str(out), **sizes})
    else:
        output.show([f"Wrote {out}: " + ", ".join(f"{n:,} {what}" for what, n in sizes.items())])
