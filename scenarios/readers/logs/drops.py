"""Which of a log's rows are kept, and why each of the others is not."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.errors import InputError
from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.notes import counted
from scenarios.readers.datetimes.columns import NOT_A_DATETIME
from scenarios.readers.logs.columns import LogColumns
from scenarios.readers.logs.energy import MAX_KWH
from scenarios.readers.logs.headers import LOG
from scenarios.readers.logs.times import Times
from scenarios.readers.tabular.table import Table
from scenarios.readers.wording import setting

_ROW_BITS = 28


class RowSelection(NamedTuple):
    kept: Ints  # in order of start
    counts: dict[str, int]  # of the dropped rows, by reason
    rows: pd.DataFrame  # the dropped rows


def select_rows(
    table: Table,
    roles: LogColumns,
    times: Times,
    site: Ints,
    energy: Floats,
    no_energy: Bools,
    void: Mapping[str, Bools],
) -> RowSelection:
    """A row is dropped for the first reason that applies. `void` has the format's own reasons."""
    faults = {
        "too many cells": table.overfull,
        **void,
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
    names = [*faults, "repeats an earlier row"]
    reason = np.select(list(faults.values()), np.arange(len(faults), dtype=np.int8), -1)
    kept = np.flatnonzero(reason < 0)
    if not len(kept):
        commonest = int(np.bincount(reason).argmax())
        raise _nothing_kept(table, roles, names[commonest], int((reason == commonest).argmax()))
    # Sorting numbers that carry their row is several times faster than a stable argsort.
    kept = np.sort(times.start[kept].astype(np.int64) << _ROW_BITS | kept) & (1 << _ROW_BITS) - 1
    reason[_repeats(table, kept, site, times.start, energy)] = len(faults)
    dropped = np.flatnonzero(reason >= 0)
    tally = np.bincount(reason[dropped]).tolist()
    counts = {name: count for name, count in zip(names, tally, strict=False) if count}
    if counts:
        details = "; ".join(f"{name}: {count:,}" for name, count in counts.items())
        table.warn(f"dropped {len(dropped):,} of {counted(len(table), 'row')} ({details}).")
    listing = _listing(table, roles, dropped, pd.Index(names)[reason[dropped]])
    return RowSelection(kept[reason[kept] < 0], counts, listing)


def _repeats(table: Table, kept: Ints, site: Ints, start: Floats, energy: Floats) -> Ints:
    """Rows that a session id shows to be repeats. Without one, two cars may just be alike."""
    tied = np.diff(start[kept]) == 0
    rows = kept[np.append(tied, False) | np.append(False, tied)]
    # A cheap digest of the three fields leaves few rows to compare in full.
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


def _listing(table: Table, roles: LogColumns, rows: Ints, reasons: pd.Index) -> pd.DataFrame:
    """Only the columns that were read, so that nothing personal is passed on."""
    frame = pd.DataFrame({"row": table.rows[rows], "reason": reasons})
    ends = roles.end.columns if roles.end else []
    for column in (roles.station, *roles.start.columns, *ends, roles.duration, *roles.energy):
        if column is not None:
            name = table.headers[column]
            name = name if name not in ("", "row", "reason") else f"column {column + 1}"
            cells = table.columns[column].take(rows).to_pandas()
            frame[name] = cells.mask(table.overfull[rows], "")  # these have slipped sideways
    return frame


def _nothing_kept(table: Table, roles: LogColumns, reason: str, index: int) -> InputError:
    finding = f"No row can be used, most of all for this reason: {reason}."
    if reason == "unreadable start":
        return table.fault(roles.start.columns[0], index, f"{NOT_A_DATETIME} {finding}")
    if "energy" in reason:
        fix = f"Check --column energy=HEADER and {setting('energy_unit')}."
        return table.fault(roles.energy[-1], index, f"is not a charge's energy. {finding} {fix}")
    return table.error(f"see row {table.rows[index]}. {finding} Check the columns with --column.")
