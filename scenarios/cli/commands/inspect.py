"""`dpev inspect`."""

import shlex
from enum import StrEnum
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from agents.errors import InputError
from scenarios.cli import options, output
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


def _text(metavar: str, meaning: str) -> Any:
    return Option(metavar=metavar, help=meaning)


def inspect(
    kind: Annotated[Kind, Argument(help="What the file holds.")],
    file: Annotated[Path, Argument(metavar="FILE", help="CSV, TSV, .xlsx, JSON or Parquet.")],
    timezone: Annotated[str | None, _text("ZONE", "The local zone, such as Europe/London.")] = None,
    column: Annotated[
        list[str] | None, _text("ROLE=HEADER", "A column that is not recognised. Repeat for more.")
    ] = None,
    zone: Annotated[str | None, _text("NAME", "Prices: the market zone.")] = None,
    unit: Annotated[str | None, _text("UNIT", "Prices, tariff, solar: p/kWh, kW...")] = None,
    energy_unit: Annotated[str | None, _text("UNIT", "Log: Wh, kWh or MWh.")] = None,
    duration_unit: Annotated[str | None, _text("UNIT", "Log: seconds, minutes or hours.")] = None,
    cost_unit: Annotated[str | None, _text("UNIT", "Log: cents or whole.")] = None,
    date_order: Annotated[str | None, _text("dmy|mdy|ymd", "The order in dates.")] = None,
    decimal: Annotated[str | None, _text(".|,", "The decimal mark.")] = None,
    encoding: Annotated[str | None, _text("NAME", "Such as cp1252, if not Unicode.")] = None,
    sheet: Annotated[str | None, _text("NAME", "The sheet of a workbook.")] = None,
    dropped: Annotated[Path | None, _text("FILE", "Log: save the dropped rows as CSV.")] = None,
    save_tariff: Annotated[
        Path | None, _text("FILE", "Log, tariff: save the prices as a new CSV tariff file.")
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
    given |= {"columns": _roles(column)} if column else {}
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


def _roles(pairs: list[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for pair in pairs:
        role, _, header = (part.strip() for part in pair.partition("="))
        if not role or not header:
            raise InputError(
                f"--column {shlex.quote(pair)} lacks a part. Write ROLE=HEADER, as in start=Begin."
            )
        if roles.setdefault(role.lower(), header) != header:
            raise InputError(f"--column names two columns for {role}. Keep one.")
    return roles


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
    text = tariff.to_csv()
    if path.exists() and read_bytes(path) not in (b"", text.encode()):
        raise InputError(f"{path}: exists already. Remove it, or choose another --save-tariff.")
    write_whole(path, text)
    output.tell(f"Wrote {path}, with {counted(len(tariff.rules), 'row')}.")
