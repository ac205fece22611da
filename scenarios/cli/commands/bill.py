"""`dpev bill`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from scenarios.cli import file_options, options, output
from scenarios.cli.file_options import text


def bill(
    file: Annotated[
        Path, Argument(metavar="FILE", help="Meter readings, a charging log or a run's folder.")
    ],
    rate: Annotated[Path, text("RATE.json", "A rate from the Utility Rate Database (URDB).")],
    timezone: file_options.Timezone = None,
    meters: Annotated[
        str | None, text("station|network", "Log, run: a meter at each site, or one for all.")
    ] = None,
    part_month: Annotated[
        str | None, text("whole|share", "What a part of a month pays of the monthly charges.")
    ] = None,
    kind: Annotated[str | None, text("readings|log", "What the file holds.")] = None,
    column: file_options.Columns = None,
    unit: Annotated[str | None, text("UNIT", "kW, kWh... if the file does not say.")] = None,
    date_order: file_options.DateOrder = None,
    decimal: file_options.Decimal = None,
    encoding: file_options.Encoding = None,
    sheet: file_options.Sheet = None,
    as_json: options.AsJson = False,
) -> None:
    """Work out the utility's bill, with its demand charges and what set each peak."""
    given = {k: v for k, v in locals().items() if k not in ("file", "column", "as_json")}
    with output.progress_bar("Billing"):
        from scenarios import billing

        result = billing.bill(file, columns=file_options.parse_roles(column), **given)
    output.warn(result.warnings)
    if as_json:
        output.print_json(result.summary)
    else:
        output.show([repr(result)])
