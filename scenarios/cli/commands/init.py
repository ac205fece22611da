"""`dpev init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from agents.errors import InputError
from scenarios.cli import options, output


def init(
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="The file to write; scenario.toml by default.")
    ] = None,
    log: Annotated[
        Path | None, Option(metavar="FILE", help="A charging log to take the customers from.")
    ] = None,
    prices: Annotated[
        Path | None, Option(metavar="FILE", help="A file of electricity prices.")
    ] = None,
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The local zone, such as Europe/London.")
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADER", help="A column of the log that is not recognised."),
    ] = None,
    settings: options.Settings = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same as FILE.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a commented scenario, ready to run. No file is ever replaced."""
    if file and out and file != out:
        raise InputError(f"both {file} and --out {out} name the file to write. Give one.")
    given = {"demand.log": log, "energy.prices": prices, "timezone": timezone}
    changes = {key: str(value) for key, value in given.items() if value is not None}
    changes |= dict(_column(text) for text in column or ())
    changes |= dict(options.parse_setting(text) for text in settings or ())
    with output.progress_bar("Preparing"):
        from scenarios.starter import write_starter

        path, scenario = write_starter(file or out or Path(), changes)
        market = scenario.market()
    output.warn(market.warnings)
    facts = {key: scenario.setting(key) for key in ("timezone", "start", "days")}
    facts |= {"stations": len(market.network.stations), "customers": len(market.customers)}
    if as_json:
        output.print_json({"out": str(path), **facts, "warnings": list(market.warnings)})
        return
    found = "stations: {stations:,}, customers: {customers:,}, from {start}, {timezone}"
    output.show(
        [
            f"Wrote {path} ({found.format(**facts)}).",
            f"Read it through, then: dpev run {shlex.quote(str(path))}",
        ]
    )


def _column(text: str) -> tuple[str, str]:
    role, _, header = text.partition("=")
    if not role.strip() or not header:
        raise InputError(f"--column {text!r} lacks a part. Write ROLE=HEADER, as in energy=kWh.")
    return f"demand.columns.{role.strip().lower()}", header
