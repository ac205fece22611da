"""A charging log, as the charges that it records and an account of the rows that it drops."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.notes import counted
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import DAY, HOUR, as_times, checked_zone
from scenarios.readers.logs.columns import ROLES, find_columns
from scenarios.readers.logs.conventions import conventions_of
from scenarios.readers.logs.costs import checked_cost_unit, read_costs
from scenarios.readers.logs.drops import select_rows
from scenarios.readers.logs.energy import read_energy, warn_of_running_total
from scenarios.readers.logs.headers import LOG
from scenarios.readers.logs.times import read_times
from scenarios.readers.tabular.headers import checked_roles
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.coordinates import read_coordinates
from scenarios.readers.values.sites import describe_sites, read_site_names
from scenarios.readers.wording import setting

MAX_KW = 1000
MAX_STAY_DAYS = 31

_ENOUGH_STAYS = 5  # for a station's own median


@dataclass(frozen=True, eq=False)
class ChargingLog:
    """The charges that a log records, and an account of the rows that were dropped.

    Attributes:
        path: The file.
        charges: One row for each, in order of start: `station`, `start` and `end` (local),
            and `energy` (kWh). If the log gives them, also `cost` (of the charge, in whole money)
            with `price` (per kWh), and `charging_minutes` (of drawing power); NaN where unknown.
        sites: By station: `charges`, `energy` (kWh), `latitude` and `longitude`.
        timezone: The local zone.
        rows: The file's rows of data, whether kept or dropped.
        dropped: The number of dropped rows by reason.
        dropped_rows: Each one's `row`, `reason` and the cells that were read; nothing personal.
        assumed_durations: The number of charges whose end was missing or impossible.
        columns: The header that was read for each role.
        warnings: What was assumed, repaired or dropped.
        currency: The ISO code of the costs, if the file names one.
    """

    path: Path
    charges: pd.DataFrame
    sites: pd.DataFrame
    timezone: str
    rows: int
    dropped: dict[str, int]
    dropped_rows: pd.DataFrame
    assumed_durations: int
    columns: dict[str, str]
    warnings: tuple[str, ...]
    currency: str | None = None

    def summary(self) -> dict[str, Any]:
        """The totals that `dpev inspect log --json` prints.

        Returns:
            Counts of rows and stations, `energy_kwh`, the first and last local day, and the starts
            in each local hour.
        """
        starts = self.charges["start"]
        return {
            "rows": self.rows,
            "kept": len(self.charges),
            "dropped": dict(self.dropped),
            "stations": len(self.sites),
            "energy_kwh": round(float(self.charges["energy"].sum()), 6),
            "first_day": starts.iloc[0].date().isoformat(),
            "last_day": starts.iloc[-1].date().isoformat(),
            "starts_by_hour": np.bincount(starts.dt.hour, minlength=24).tolist(),
            "timezone": self.timezone,
            "assumed_durations": self.assumed_durations,
        }


def read_log(
    path: Source,
    *,
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    energy_unit: str | None = None,
    duration_unit: str | None = None,
    cost_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> ChargingLog:
    """Read a charging log as its publisher exports it.

    Args:
        path: A CSV, .xlsx, JSON or Parquet file, which may be compressed.
        timezone: The local zone, such as "Europe/London". By default the log's own, or UTC.
        columns: The header, or number from 1, for each role that is not recognised.
        date_order: "dmy", "mdy" or "ymd".
        energy_unit: "Wh", "kWh" or "MWh", in place of the header's.
        duration_unit: "seconds", "minutes", "hours" or "days".
        cost_unit: "cents" or "whole", for costs and prices, in place of the file's.
        decimal: The decimal mark, "." or ",".
        encoding: Such as "cp1251", if the text is not Unicode.
        sheet: The name of a workbook's sheet.

    Returns:
        The log.

    Raises:
        InputError: If the file cannot be read or is ambiguous, or no row can be used.
    """
    named, order = checked_roles(path, columns, ROLES), checked_order(path, date_order)
    timezone = None if timezone is None else checked_zone(path, timezone)
    table = read_table(path, LOG, columns=named, decimal=decimal, encoding=encoding, sheet=sheet)
    if table.overfull.mean() > 0.5:
        table.refuse_overfull()
    cost_scale = checked_cost_unit(table, cost_unit)
    usual = conventions_of(table)
    table = usual.table
    roles = find_columns(table, named, usual.columns)
    times = read_times(table, roles, timezone, usual.zone, order, duration_unit)
    energy, no_energy = read_energy(table, roles.energy, energy_unit)
    site, names = read_site_names(table, roles.station, roles.charge_point)
    selection = select_rows(table, roles, times, site, energy, no_energy, usual.void)
    kept = selection.kept
    site, start, energy = site[kept], times.start[kept], energy[kept]
    if len(roles.energy) == 1:
        warn_of_running_total(table, roles.energy[0], site, energy)
    stay, assumed = _stays(table, kept, site, times.end[kept] - start, energy)
    costs = read_costs(table, roles.money, kept, energy, cost_scale)
    charging = times.charging[kept]
    is_possible = (charging > 0) & (charging + 60 >= energy / MAX_KW * HOUR)
    optional = {
        "cost": costs.cost,
        "price": costs.price,
        "charging_minutes": np.where(is_possible, np.minimum(charging, stay) / 60, np.nan),
    }
    charges = pd.DataFrame(
        {
            "station": _stations(site, names),
            "start": as_times(start, times.zone),
            "end": as_times(start + stay, times.zone),
            "energy": energy,
        }
        | {name: values for name, values in optional.items() if not np.isnan(values).all()}
    )
    latitude, longitude = read_coordinates(table, roles.coordinates, times.zone)
    return ChargingLog(
        path=table.path,
        charges=charges,
        sites=describe_sites(table, charges, latitude[kept], longitude[kept]),
        timezone=times.zone,
        rows=len(table),
        dropped=selection.counts,
        dropped_rows=selection.rows,
        assumed_durations=assumed,
        columns=replace(roles, money=costs.columns).labels(table),
        warnings=tuple(table.warnings),
        currency=costs.currency,
    )


def _stations(site: Ints, names: list[str]) -> pd.Categorical:
    used = np.bincount(site, minlength=len(names)) > 0
    return pd.Categorical.from_codes((used.cumsum() - 1)[site], pd.Index(names)[used])


def _stays(
    table: Table, kept: Ints, site: Ints, stay: Floats, energy: Floats
) -> tuple[Floats, int]:
    """Start and energy are enough to count a charge, so a bad end gives way to the usual stay."""
    shortest = energy / MAX_KW * HOUR
    sound: Bools = (stay > 0) & (stay + 60 >= shortest) & (stay <= MAX_STAY_DAYS * DAY)
    if sound.all():
        return stay, 0
    if not sound.any():
        raise table.error(
            "no charge has a usable end or duration. Name the right column with "
            f"--column end=HEADER or duration=HEADER, and check {setting('duration_unit')}."
        )
    counts = np.bincount(site[sound], minlength=site.max() + 1)
    needed = sound & (np.bincount(site[~sound], minlength=len(counts)) > 0)[site]
    medians = pd.Series(stay[needed]).groupby(site[needed]).median().reindex(range(len(counts)))
    usual = np.where(counts >= _ENOUGH_STAYS, medians, np.median(stay[sound]))
    assumed = int((~sound).sum())
    table.warn(
        f"assumed the station's median duration for {counted(assumed, 'charge')} with a missing "
        f"or impossible end, from row {table.rows[kept[~sound].min()]}."
    )
    return np.where(sound, stay, np.ceil(np.maximum(usual[site], shortest))), assumed
