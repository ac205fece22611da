"""From readings, a log or a run to load curves, and on to their bill."""

import math
import os
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from agents.errors import InputError, suggest
from scenarios.billing.statement import Bill
from scenarios.notes import counted
from scenarios.readers import ChargingLog, read_log
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import checked_zone
from scenarios.readers.rates import readings
from scenarios.readers.rates.reading_columns import READINGS, ROLES
from scenarios.readers.rates.urdb import read_rate
from scenarios.readers.tabular.headers import checked_roles
from scenarios.readers.tabular.loading import Source, read_table
from simulator.billing import Bills, Charges, Load, Rate, bills_of
from simulator.billing.load import SHARED_METER
from simulator.billing.runs import hidden_peaks, step_for
from simulator.results.record import Results, load_of

MAX_INTERVALS = 500_000_000  # of a log, times its sites

_BLOCK = 4_000_000  # meters times intervals that are billed at once


@dataclass(frozen=True)
class _Metered:
    name: str
    loads: Iterable[Load]
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    prorated: bool = False


def bill(
    source: Source | ChargingLog | Results,
    rate: Source | Rate,
    *,
    timezone: str | None = None,
    meters: Literal["station", "network"] | None = None,
    part_month: Literal["whole", "share"] | None = None,
    kind: Literal["readings", "log"] | None = None,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Bill:
    """Work out the utility's bill for meter readings, a charging log or a run.

    Args:
        source: A file of readings or of charges, a run's folder, a `ChargingLog` or a `Run`.
        rate: A file in the JSON of the Utility Rate Database, or what `read_rate` returns.
        timezone: The local zone, whose clock the rate's hours and months follow.
        meters: For a log or a run: one at each `station`, or one for the `network`. By default
            those that a run was given, or else one at each station.
        part_month: Whether a part of a month pays the `whole` of the monthly charges, or its
            `share`. By default the whole, unless a run's own bills took the share.
        kind: What a file holds, if its content does not settle it.
        columns: Headers by role, where they are not recognised. Readings have the roles
            `start`, `meter` and `reading`.
        unit: Of the readings or of a log's energy, such as `kW` or `kWh`, if the file has none.
        date_order: `dmy`, `mdy` or `ymd`.
        decimal: The decimal mark.
        encoding: Such as `cp1252`, if not Unicode.
        sheet: The sheet of a workbook.

    Returns:
        The bill, by meter and month, with the window that set each peak.
    """
    _check_choice("meters", meters, ("station", "network"))
    _check_choice("part_month", part_month, ("whole", "share"))
    _check_choice("kind", kind, ("readings", "log"))
    for name, given, kinds in (("rate", rate, Rate), ("source", source, ChargingLog | Results)):
        if not isinstance(given, str | os.PathLike | kinds):
            raise InputError(f"{name} is {reprlib.repr(given)}. Give a file's path.")
    rate = rate if isinstance(rate, Rate) else read_rate(rate)
    layout: dict[str, Any] = {
        "columns": columns,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
    }
    if isinstance(source, str | os.PathLike) and not _is_run(Path(source)):
        options = readings.Options(columns or {}, timezone, date_order, unit)
        metered = _of_file(Path(source), rate, meters, kind, options, layout)
    else:
        of_files = layout | {"kind": kind, "unit": unit, "date_order": date_order}
        for name in (name for name, value in of_files.items() if value):
            raise InputError(f"{name} is for a file of readings or charges. Leave it out.")
        is_log = isinstance(source, ChargingLog)
        metered = (_of_log if is_log else _of_run)(source, rate, meters, timezone)  # type: ignore[arg-type]
    rate = replace(rate, prorated=part_month == "share" if part_month else metered.prorated)
    try:
        bills = Bills.joined([bills_of(load, rate) for load in metered.loads])
    except InputError as error:
        raise InputError(f"{metered.name}: {error}") from None
    assumptions = (*metered.assumptions, *bills.assumptions)
    warnings = tuple(dict.fromkeys((*metered.warnings, *bills.warnings)))
    return Bill(
        metered.name, rate.name, rate.currency, bills.table, bills.peaks, assumptions, warnings
    )


def _check_choice(name: str, given: str | None, known: tuple[str, ...]) -> None:
    if given not in (None, *known):
        raise InputError(f"{name} is {given!r}. {suggest(given, known)}")


def _is_run(path: Path) -> bool:
    return os.path.isdir(path) or path.name == "summary.json"


def _of_file(
    path: Path,
    rate: Rate,
    meters: str | None,
    kind: str | None,
    options: readings.Options,
    layout: dict[str, Any],
) -> _Metered:
    zone = options.timezone and checked_zone(path, options.timezone)
    options = replace(options, timezone=zone, date_order=checked_order(path, options.date_order))
    if kind == "readings" or (kind is None and options.named.keys() <= {*ROLES}):
        checked_roles(path, options.named, ROLES)
        table = read_table(path, READINGS, **layout)
        if kind or not readings.is_log(table, options):
            if meters:
                raise InputError(f"{path}: readings have their own meters. Leave out --meters.")
            loads = readings.loads_of(table, options)
            return _Metered(
                f"{path.name}, as meter readings", loads, warnings=tuple(table.warnings)
            )
    log = read_log(
        path, timezone=zone, date_order=options.date_order, energy_unit=options.unit, **layout
    )
    return _of_log(log, rate, meters, None)


def _of_log(log: ChargingLog, rate: Rate, meters: str | None, timezone: str | None) -> _Metered:
    _check_zone(log.timezone, timezone)
    table, step = log.charges, step_for([rate])
    start = pd.Timestamp(table["start"].min().date())
    start = start.tz_localize(table["start"].dt.tz, True, "shift_forward")
    begins, ends = ((table[name] - start).dt.total_seconds() / 60 for name in ("start", "end"))
    minutes = table.get("charging_minutes", ends - begins)
    minutes = minutes.where(minutes > 0, ends - begins)
    site, names = table["station"].cat.codes, list(table["station"].cat.categories)
    if meters == "network":
        site, names = site * 0, [SHARED_METER]
    last = start + pd.Timedelta(minutes=max((begins + minutes).max() - 1e-3, 0))
    end = (pd.Timestamp(last.date()) + pd.Timedelta(days=1)).tz_localize(
        start.tz, True, "shift_forward"
    )
    intervals = math.ceil((end - start).total_seconds() / 60 / step)
    if intervals * len(names) > MAX_INTERVALS:
        raise InputError(
            f"{log.path}: {len(names):,} sites from {start:%Y-%m-%d} to {last:%Y-%m-%d} are too "
            "much to bill at once. Check those dates, or bill a year at a time."
        )
    columns = (each.to_numpy(float) for each in (begins, minutes, table["energy"]))
    charges = Charges(site.to_numpy(np.int64), *columns)
    where = "All sites share a meter" if meters == "network" else "Each site has a meter"
    assumed = (
        f"{where}, and each charge draws even power over its own minutes. A car that draws more "
        "at first makes a higher peak."
    )
    name = f"{log.path.name}, as a log of {counted(len(table), 'charge')}"
    return _Metered(name, _blocks(charges, names, start, intervals, step), (assumed,), log.warnings)


def _blocks(
    charges: Charges, names: list[str], start: pd.Timestamp, intervals: int, step: int
) -> Iterator[Load]:
    size = max(_BLOCK // intervals, 1)
    for first in range(0, len(names), size):
        own, block = charges.station // size == first // size, names[first : first + size]
        part = Charges(charges.station[own] - first, *(column[own] for column in charges[1:]))
        yield Load(tuple(block), start, step, part.drawn(len(block), intervals, step) * 60 / step)


def _of_run(
    run: Source | Results, rate: Rate, meters: str | None, timezone: str | None
) -> _Metered:
    if not isinstance(run, Results):
        from simulator import load_run

        run = load_run(run if os.path.isdir(run) else Path(run).parent)
    summary, settings = run.summary, run.summary["settings"]
    name, utility = f"The run of {summary['scenario']}", settings.get("utility", {})
    if summary["start"] is None:
        raise InputError(f"{name} has no dates, which a rate needs. Run a scenario file.")
    _check_zone(summary["timezone"], timezone)
    if meters is None and not summary.get("meters"):
        meters = utility.get("meters") or ("station" if run.bills is None else "network")
    stations = run.occupancy["station"].unique() if meters else ()
    behind = {station: station if meters == "station" else "" for station in stations}
    load = load_of(run, step_for([rate]), behind)
    is_apart = load.meters[0] == SHARED_METER and all((behind or summary["meters"]).values())
    if is_apart:  # the background load alone
        load = replace(load, meters=load.meters[1:], power=load.power[1:])
    minutes = run.customers.reindex(columns=["charge_minutes"]).iloc[:, 0].dropna()
    is_timed = bool((minutes % summary["period_minutes"] > 0).mean() > 0.5)
    assumptions, warnings = hidden_peaks([rate], summary["period_minutes"], is_timed)
    prorated = run.bills is not None and utility.get("part_month") == "share"
    return _Metered(name, [load], assumptions, warnings, prorated)


def _check_zone(own: str, given: str | None) -> None:
    if given not in (None, own):
        raise InputError(f"timezone is {given!r}, but these times are in {own}. Leave it out.")
