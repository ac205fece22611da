"""A charging log, as the charges that it records and an account of the rows that it drops."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.errors import InputError
from agents.pricing.arrays import Bools, Floats, Ints
from scenarios.readers.coordinates import read_coordinates
from scenarios.readers.date_order import checked_order
from scenarios.readers.headers import checked_roles
from scenarios.readers.loading import Source, read_table
from scenarios.readers.log_columns import ROLES, LogColumns, find_columns
from scenarios.readers.log_energy import MAX_KWH, read_energy
from scenarios.readers.log_headers import LOG
from scenarios.readers.log_times import read_times
from scenarios.readers.moments import NOT_A_MOMENT
from scenarios.readers.sites import describe_sites, read_site_names
from scenarios.readers.table import Table
from scenarios.readers.wording import counted, setting
from scenarios.readers.zones import DAY, HOUR, as_times, checked_zone

MAX_KW = 1000
MAX_STAY_DAYS = 31

_OVERFULL, _REPEAT = "too many cells", "repeats an earlier row"
_ROW_BITS = 28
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
    faults = {
        _OVERFULL: table.overfull,
        "no start": times.no_start,
        "unreadable start": np.isnan(times.start),
        "no energy": no_energy,
        "unreadable energy": np.isnan(energy),
        "zero energy": energy == 0,
        "negative energy": energy < 0,
        f"energy above {MAX_KWH} kWh": energy > MAX_KWH,
        "no station": site < 0,
        "ends before it starts": times.end < times.start,
    }
    reason = np.select(list(faults.values()), np.arange(len(faults), dtype=np.int8), -1)
    reasons = [*faults, _REPEAT]
    kept = np.flatnonzero(reason < 0)
    if not len(kept):
        raise _nothing_kept(table, roles, reasons, reason)
    # Sorting numbers that carry their row is several times faster than a stable argsort.
    kept = np.sort(times.start[kept].astype(np.int64) << _ROW_BITS | kept) & (1 << _ROW_BITS) - 1
    reason[_repeats(table, kept, site, times.start, energy)] = reasons.index(_REPEAT)
    kept = kept[reason[kept] < 0]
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
    dropped = _count_dropped(table, reasons, reason)
    return ChargingLog(
        path=table.path,
        charges=charges,
        sites=describe_sites(charges, latitude[kept], longitude[kept]),
        timezone=times.zone,
        rows=len(table),
        dropped=dropped,
        dropped_rows=_dropped_rows(table, roles, reasons, reason),
        assumed_durations=assumed,
        columns=roles.labels(table),
        warnings=tuple(table.warnings),
    )


def _stations(site: Ints, names: list[str]) -> pd.Categorical:
    used = np.bincount(site, minlength=len(names)) > 0
    return pd.Categorical.from_codes((used.cumsum() - 1)[site], pd.Index(names)[used])


def _repeats(table: Table, kept: Ints, site: Ints, start: Floats, energy: Floats) -> Ints:
    """Rows that a session id shows to be repeats. Without one, two cars may just be alike."""
    tied = np.diff(start[kept]) == 0
    rows = kept[np.append(tied, False) | np.append(False, tied)]
    digest = start[rows] * np.pi + site[rows] * np.e + energy[rows] * 1e5
    ordered = np.sort(digest)
    rows = rows[pd.Index(digest).isin(ordered[1:][np.diff(ordered) == 0])]
    fields = pd.DataFrame({"site": site[rows], "start": start[rows], "energy": energy[rows]})
    session = LOG.find(table, "session")
    if session is None:
        if (alike := rows[fields.duplicated().to_numpy()]).size:
            table.warn(
                f"kept {counted(len(alike), 'charge')}, from row {table.rows[alike.min()]}, with "
                "the station, start and energy of an earlier one. Remove any that are repeats."
            )
        return rows[:0]
    fields["id"] = table.columns[session].take(rows).to_pylist()
    return rows[(fields.duplicated() & (fields["id"] != "")).to_numpy()]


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


def _count_dropped(table: Table, reasons: list[str], reason: np.ndarray) -> dict[str, int]:
    counts = np.bincount(reason[reason >= 0], minlength=len(reasons)).tolist()
    dropped = {name: count for name, count in zip(reasons, counts, strict=True) if count}
    if dropped:
        details = "; ".join(f"{name}: {count:,}" for name, count in dropped.items())
        table.warn(f"dropped {sum(counts):,} of {counted(len(table), 'row')} ({details}).")
    return dropped


def _dropped_rows(
    table: Table, roles: LogColumns, reasons: list[str], reason: np.ndarray
) -> pd.DataFrame:
    rows = np.flatnonzero(reason >= 0)
    frame = pd.DataFrame({"row": table.rows[rows], "reason": pd.Index(reasons)[reason[rows]]})
    ends = roles.end.columns if roles.end else []
    for column in (roles.station, *roles.start.columns, *ends, roles.duration, *roles.energy):
        if column is not None:
            name = table.headers[column]
            name = name if name not in ("", "row", "reason") else f"column {column + 1}"
            # Where cells have slipped sideways, any of them may be personal.
            frame[name] = (
                table.columns[column].take(rows).to_pandas().mask(table.overfull[rows], "")
            )
    return frame


def _nothing_kept(
    table: Table, roles: LogColumns, reasons: list[str], reason: np.ndarray
) -> InputError:
    commonest = int(np.bincount(reason).argmax())
    name, index = reasons[commonest], int((reason == commonest).argmax())
    verdict = f"No row can be used, most of all for this reason: {name}."
    if name == "unreadable start":
        return table.fault(roles.start.columns[0], index, f"{NOT_A_MOMENT} {verdict}")
    if "energy" in name:
        fix = f"Check --column energy=HEADER and {setting('energy_unit')}."
        return table.fault(roles.energy[-1], index, f"is not a charge's energy. {verdict} {fix}")
    return table.error(f"see row {table.rows[index]}. {verdict} Check the columns with --column.")
