"""A charging log, as the charges that it records and an account of the rows that it drops."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.notes import counted
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import DAY, HOUR, as_times, checked_zone
from scenarios.readers.logs.columns import ROLES, find_columns
from scenarios.readers.logs.drops import judge_rows
from scenarios.readers.logs.energy import read_energy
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
    path: Path
    charges: pd.DataFrame  # station, start, end, energy (kWh); in order of start
    sites: pd.DataFrame  # by station: charges, energy, latitude, longitude
    timezone: str
    rows: int
    dropped: dict[str, int]  # reason to count
    dropped_rows: pd.DataFrame  # row, reason, and the cells that were read; nothing personal
    assumed_durations: int
    columns: dict[str, str]  # role to header
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect log --json` prints."""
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
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> ChargingLog:
    """`timezone` is the local zone, and `columns` maps a role to its header."""
    named, order = checked_roles(path, columns, ROLES), checked_order(path, date_order)
    timezone = None if timezone is None else checked_zone(path, timezone)
    table = read_table(path, LOG, columns=named, decimal=decimal, encoding=encoding, sheet=sheet)
    if table.overfull.mean() > 0.5:
        table.refuse_overfull()
    roles = find_columns(table, named)
    times = read_times(table, roles, timezone, order, duration_unit)
    energy, no_energy = read_energy(table, roles.energy, energy_unit)
    site, names = read_site_names(table, roles.station, roles.charge_point)
    verdicts = judge_rows(table, roles, times, site, energy, no_energy)
    kept = verdicts.kept
    site, start, energy = site[kept], times.start[kept], energy[kept]
    stay, assumed = _stays(table, kept, site, times.end[kept] - start, energy)
    charges = pd.DataFrame(
        {
            "station": _stations(site, names),
            "start": as_times(start, times.zone),
            "end": as_times(start + stay, times.zone),
            "energy": energy,
        }
    )
    latitude, longitude = read_coordinates(table, roles.coordinates, times.zone)
    return ChargingLog(
        path=table.path,
        charges=charges,
        sites=describe_sites(charges, latitude[kept], longitude[kept]),
        timezone=times.zone,
        rows=len(table),
        dropped=verdicts.counts,
        dropped_rows=verdicts.rows,
        assumed_durations=assumed,
        columns=roles.labels(table),
        warnings=tuple(table.warnings),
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
