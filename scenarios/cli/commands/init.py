"""`dpev init`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from agents.errors import InputError
from scenarios.cli import file_options, options, output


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
    asked: Annotated[
        str | None,
        Option(metavar="PRICE|FILE", help="What was asked per kWh in the log, or a tariff file."),
    ] = None,
    rate: Annotated[
        Path | None, Option(metavar="RATE.json", help="A rate from the Utility Rate Database.")
    ] = None,
    timezone: file_options.Timezone = None,
    column: file_options.Columns = None,
    settings: options.Settings = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The same as FILE.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a commented scenario, ready to run. No file is ever replaced."""
    if file and out and file != out:
        raise InputError(f"both {file} and --out {out} name the file to write. Give one.")
    given = {"demand.log": log, "energy.prices": prices, "utility.rate": rate, "timezone": timezone}
    changes: dict[str, Any] = {key: str(value) for key, value in given.items() if value is not None}
    changes |= {f"demand.columns.{r}": name for r, name in file_options.parse_roles(column).items()}
    if asked is not None:
        changes["demand.asked"] = options.parse_value(asked)
    changes |= dict(options.parse_setting(text) for text in settings or ())
    with output.progress_bar("Preparing"):
        from scenarios.starter import to_fill_in, write_starter

        path, scenario = write_starter(file or out or Path(), changes)
        market = scenario.market()
    output.warn(market.warnings)
    facts = {key: scenario.setting(key) for key in ("timezone", "start", "days")}
    facts |= {"stations": len(market.network.stations), "customers": len(market.customers)}
    if as_json:
        output.print_json(
            {
                "out": str(path),
                **facts,
                "unfilled": scenario.unfilled,
                "warnings": list(market.warnings),
            }
        )
        return
    found = "stations: {stations:,}, customers: {customers:,}, from {start}, {timezone}"
    lines, name = [f"Wrote {path} ({found.format(**facts)})."], shlex.quote(str(path))
    has_log = scenario.setting("demand.log") is not None
    if has_log and (lacking := to_fill_in(scenario)):
        lines += ["Fill in there what only you know:", *(f"  {text}" for text in lacking)]
    lines.append(f"Read it through, then: dpev run {name}")
    output.show(
        lines + [f"For next month's tariff: dpev recommend {name} --out next-month"] * has_log
    )
