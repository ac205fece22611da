"""`dpev inspect`."""

from enum import StrEnum
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from agents.errors import InputError
from scenarios.cli import file_options, options, output
from scenarios.cli.file_options import text
from scenarios.cli.inspection import inspection_of
from scenarios.notes import counted

if TYPE_CHECKING:
    from scenarios.readers import ChargingLog, Tariff

_DROPPED_HEADER = b"row,reason,"


class Kind(StrEnum):
    log = "log"
    tariff = "tariff"
    rate = "rate"
    prices = "prices"
    solar = "solar"
    customers = "customers"
    stations = "stations"


def inspect(
    kind: Annotated[Kind, Argument(help="What the file holds.")],
    file: Annotated[Path, Argument(metavar="FILE", help="CSV, TSV, .xlsx, JSON or Parquet.")],
    timezone: file_options.Timezone = None,
    column: file_options.Columns = None,
    zone: Annotated[str | None, text("NAME", "Prices: the market zone.")] = None,
    unit: Annotated[str | None, text("UNIT", "Prices, tariff, solar: p/kWh, kW...")] = None,
    energy_unit: Annotated[str | None, text("UNIT", "Log: Wh, kWh or MWh.")] = None,
    duration_unit: Annotated[str | None, text("UNIT", "Log: seconds, minutes or hours.")] = None,
    cost_unit: Annotated[str | None, text("UNIT", "Log: cents or whole.")] = None,
    date_order: file_options.DateOrder = None,
    decimal: file_options.Decimal = None,
    encoding: file_options.Encoding = None,
    sheet: file_options.Sheet = None,
    dropped: Annotated[Path | None, text("FILE", "Log: save the dropped rows as CSV.")] = None,
    save_tariff: Annotated[
        Path | None, text("FILE", "Log, tariff: save the prices as a new CSV tariff file.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what is understood of a file of your own."""
    from scenarios import readers

    read = getattr(readers, f"read_{kind}")
    settings = {
        "timezone": timezone,
        "zone": zone,
        "unit": unit,
        "energy_unit": energy_unit,
        "duration_unit": duration_unit,
        "cost_unit": cost_unit,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
    }
    given: dict[str, Any] = {name: value for name, value in settings.items() if value is not None}
    given |= {"columns": file_options.parse_roles(column)} if column else {}
    idle = [name.removesuffix("s") for name in given if name not in signature(read).parameters]
    idle += ["dropped"] * (dropped is not None and kind != Kind.log)
    idle += ["save_tariff"] * (save_tariff is not None and kind not in (Kind.log, Kind.tariff))
    for name in idle:
        raise InputError(f"--{name.replace('_', '-')} does not apply to {kind}. Leave it out.")
    if dropped is not None:
        _check_destination(dropped)
    with output.progress_bar("Reading"):
        result = read(file, **given)
        seen = inspection_of(kind, result)
    output.warn(seen.warnings)
    if save_tariff is not None:
        _save_tariff(seen.tariff, file, save_tariff)
    if dropped is not None:
        _save_dropped(result, dropped)
    if as_json:
        output.print_json(seen.summary)
    else:
        output.show([str(file), *output.aligned(seen.rows)])


def _check_destination(path: Path) -> None:
    """An earlier list of dropped rows may be replaced, but no other file."""
    if not path.exists():
        return
    try:
        if path.is_file():
            with path.open("rb") as file:
                if file.read(len(_DROPPED_HEADER)) in (b"", _DROPPED_HEADER):
                    return
    except OSError:
        pass
    raise InputError(f"{path}: exists and is not a list of dropped rows. Choose another --dropped.")


def _save_dropped(log: "ChargingLog", path: Path) -> None:
    from agents.files import write_whole
    from simulator.results.csv_text import to_csv

    write_whole(path, to_csv(log.dropped_rows))
    output.tell(f"Wrote {path}, with {len(log.dropped_rows):,} dropped of {log.rows:,} rows.")


def _save_tariff(tariff: "Tariff | None", source: Path, path: Path) -> None:
    """A tariff file is there to be edited, so none is replaced."""
    from agents.files import read_bytes, write_whole

    if tariff is None:
        raise InputError(
            f"{source}: has no costs to work prices out from. Name the column with "
            "--column cost=HEADER or price=HEADER."
        )
    content = tariff.to_csv()
    if path.exists() and read_bytes(path) not in (b"", content.encode()):
        raise InputError(f"{path}: exists already. Remove it, or choose another --save-tariff.")
    write_whole(path, content)
    output.tell(f"Wrote {path}, with {counted(len(tariff.rules), 'row')}.")
