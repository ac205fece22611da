"""The stations of a log: their names, places and plugs."""

import numpy as np
import pandas as pd

from agents.pricing.arrays import Floats, Ints
from scenarios.readers.table import MISSING, Table
from scenarios.readers.wording import quoted

ONLY_STATION = "Site"

_TYPOGRAPHY = str.maketrans("\u2018\u2019\u2013\u2014", "''--")


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case or typography."""
    return name.casefold().translate(_TYPOGRAPHY)


def read_site_names(table: Table, column: int | None) -> tuple[Ints, list[str]]:
    """Each row's index into the sorted names, or -1. A name takes its commonest spelling."""
    if column is None:
        return np.zeros(len(table), np.int64), [ONLY_STATION]
    codes, spellings = table.labels(column)
    usual: dict[str, str] = {}
    merged = []
    for code in np.argsort(-np.bincount(codes), kind="stable").tolist():
        name = spellings[code]
        if name.lower() not in MISSING and usual.setdefault(name_key(name), name) != name:
            merged.append(name)
    if merged:
        more = f", and likewise {len(merged) - 1:,} more" if len(merged) > 1 else ""
        table.warn(f"took {quoted(merged[0])} to be {quoted(usual[name_key(merged[0])])}{more}.")
    names = sorted(usual.values())
    number = {name_key(name): s for s, name in enumerate(names)}
    return np.array([number.get(name_key(name), -1) for name in spellings])[codes], names


def describe_sites(charges: pd.DataFrame, latitude: Floats, longitude: Floats) -> pd.DataFrame:
    """The coordinates are those of each charge; a station lies at their median."""
    names = pd.Index(charges["station"].cat.categories, name="station")
    site = charges["station"].cat.codes.to_numpy().astype(np.int64)
    start, end = (charges[name].array.asi8 for name in ("start", "end"))
    sites = pd.DataFrame(index=names)
    sites["plugs"] = _most_at_once(site, start, end)
    sites["charges"] = np.bincount(site)
    sites["energy"] = np.bincount(site, charges["energy"].to_numpy())
    for name, values in (("latitude", latitude), ("longitude", longitude)):
        is_given = not np.isnan(values).all()
        sites[name] = pd.Series(values).groupby(site).median().to_numpy() if is_given else np.nan
    return sites


def _most_at_once(site: Ints, start: Ints, end: Ints) -> Ints:
    # One sort orders the events by site, then time, with departures before arrivals.
    events = np.concatenate((site << 36 | start << 1 | 1, site << 36 | end << 1))
    events.sort()
    present = np.cumsum((events & 1) * 2 - 1)
    counts = 2 * np.bincount(site)
    return np.maximum.reduceat(present, counts.cumsum() - counts)
