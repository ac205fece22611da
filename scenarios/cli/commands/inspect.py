"""`dpev inspect`."""

import shlex
from enum import StrEnum
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from agents.errors import InputError
from scenarios.cli import options, output
from scenarios.cli.output import figure

if TYPE_CHECKING:
    from scenarios.readers import ChargingLog

Rows = list[tuple[str, str]]

_BARS = " .:-=+*#"
_BUSIEST = 3  # stations shown, so that a wrong column is noticed
_DROPPED_HEADER = b"row,reason,"


class Kind(StrEnum):
    log = "log"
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
    unit: Annotated[str | None, _text("UNIT", "Prices, solar: EUR/MWh, p/kWh, W, kWh...")] = None,
    energy_unit: Annotated[str | None, _text("UNIT", "Log: Wh, kWh or MWh.")] = None,
    duration_unit: Annotated[str | None, _text("UNIT", "Log: seconds, minutes or hours.")] = None,
    date_order: Annotated[str | None, _text("dmy|mdy|ymd", "The order in dates.")] = None,
    decimal: Annotated[str | None, _text(".|,", "The decimal mark.")] = None,
    encoding: Annotated[str | None, _text("NAME", "Such as cp1252, if not Unicode.")] = None,
    sheet: Annotated[str | None, _text("NAME", "The sheet of a workbook.")] = None,
    dropped: Annotated[Path | None, _text("FILE", "Log: save the dropped rows as CSV.")] = None,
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
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    idle = [name for name in given if name not in signature(read).parameters]
    for name in idle + ["dropped"] * (dropped is not None and kind != Kind.log):
        raise InputError(f"--{name.replace('_', '-')} does not apply to {kind}. Leave it out.")
    if dropped is not None:
        _check_destination(dropped)
    with output.progress_bar("Reading"):
        result = read(file, columns=_roles(column or []), **given)
    output.warn(result.warnings)
    if dropped is not None:
        _save_dropped(result, dropped)
    summary = result.summary()
    if as_json:
        output.print_json(summary)
    else:
        rows = _ROWS[kind](summary)
        if kind == Kind.log:
            busiest = result.sites["charges"].nlargest(_BUSIEST).to_dict()
            rows += _labelled("Busiest", busiest, "{0} ({1:,})")
        rows += _labelled("Columns", result.columns, "{0} = {1}")
        output.show([str(file), *output.aligned(rows)])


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


def _labelled(label: str, items: dict[str, Any], form: str) -> Rows:
    return [("" if n else label, form.format(*item)) for n, item in enumerate(items.items())]


def _log(summary: dict[str, Any]) -> Rows:
    hours = summary["starts_by_hour"]
    most = max(hours)
    bars = "".join(_BARS[-(-count * (len(_BARS) - 1) // most)] for count in hours)
    return [
        ("Rows", f"{summary['rows']:,}, of which {summary['kept']:,} kept"),
        *_labelled("Dropped", summary["dropped"], "{1:,} {0}"),
        ("Stations", f"{summary['stations']:,}"),
        ("Energy", figure(summary["energy_kwh"], "kWh")),
        ("Days", f"{summary['first_day']} to {summary['last_day']} ({summary['timezone']})"),
        ("Starts", f"0h |{bars}| 24h, busiest from {hours.index(most):02}:00"),
    ]


def _intervals(summary: dict[str, Any]) -> Rows:
    span = f"{summary['first']} to {summary['last']}" if summary["first"] else "a typical year"
    return [
        ("Intervals", f"{summary['intervals']:,} of {summary['step_minutes']:g} minutes"),
        ("Span", span),
        ("Gaps", f"{summary['gaps']:,}"),
    ]


def _prices(summary: dict[str, Any]) -> Rows:
    unit = f"{summary['currency'] or ''} per MWh".strip()
    figures = [(name.title(), figure(summary[name], unit)) for name in ("mean", "min", "max")]
    return _intervals(summary) + figures


def _solar(summary: dict[str, Any]) -> Rows:
    energy, size = figure(summary["energy_kwh"], "kWh"), figure(summary["peak_kw"], "kW")
    return [*_intervals(summary), ("Energy", energy), ("Size", size)]


def _customers(summary: dict[str, Any]) -> Rows:
    return [
        ("Customers", f"{summary['customers']:,}, with {summary['choices']:,} choices"),
        ("Stations", f"{summary['stations']:,}"),
        ("Periods", f"{summary['periods']:,}"),
        ("Energy", figure(summary["energy_kwh"], "kWh")),
        ("Mean budget", figure(summary["mean_budget"])),
    ]


def _stations(summary: dict[str, Any]) -> Rows:
    return [
        ("Stations", f"{summary['stations']:,}, {summary['with_coordinates']:,} with coordinates"),
        ("Plugs", f"{summary['plugs']:,}, at the {summary['with_plugs']:,} that give a number"),
    ]


_ROWS = {
    Kind.log: _log,
    Kind.prices: _prices,
    Kind.solar: _solar,
    Kind.customers: _customers,
    Kind.stations: _stations,
}
