"""The stations of a log: their names and places."""

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats, Ints
from scenarios.notes import counted
from scenarios.readers.tabular.table import MISSING, Table, tidy
from scenarios.readers.wording import quoted

ONLY_STATION = "Site"

_FAR_DEGREES = 0.3  # some tens of kilometres
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u2013\u2014", "''--")


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing or typography."""
    return tidy(name).casefold().translate(_TYPOGRAPHY)


def read_site_names(table: Table, column: int | None, point: int | None) -> tuple[Ints, list[str]]:
    """Each row's index into the sorted names, or -1. A name takes its commonest spelling."""
    if column is None:
        return np.zeros(len(table), np.int64), [ONLY_STATION]
    codes, spellings = table.labels(column)
    if point is not None:
        codes, spellings = _by_charge_point(table, codes, spellings, point)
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


def _by_charge_point(
    table: Table, site: Ints, sites: list[str], column: int
) -> tuple[Ints, list[str]]:
    """A row without a site takes its charge point's from other rows, or else that point's name."""
    point, points = table.labels(column)
    unnamed = np.array([name.lower() in MISSING for name in sites])[site]
    known = ~unnamed & np.array([name.lower() not in MISSING for name in points])[point]
    site_of = np.arange(len(points)) + len(sites)
    site_of[point[known]] = site[known]
    elsewhere = known & (site != site_of[point])
    pairs = np.unique(site[elsewhere] * len(sites) + site_of[point[elsewhere]])
    _warn_of_renaming(
        table, [(sites[pair // len(sites)], sites[pair % len(sites)]) for pair in pairs]
    )
    if not unnamed.any():
        return site, sites
    table.warn(
        f"placed {counted(int(unnamed.sum()), 'row')} without a site by {table.name(column)}."
    )
    used, site = np.unique(np.where(unnamed, site_of[point], site), return_inverse=True)
    names = sites + points
    return site, [names[code] for code in used]


def _warn_of_renaming(table: Table, sharing: list[tuple[str, str]]) -> None:
    alike = [
        sorted(pair)
        for pair in sharing
        if (keys := sorted(map(name_key, pair)))[1].startswith((keys[0] + ",", keys[0] + " "))
    ]
    if alike:
        more = f", as do {counted(len(alike) - 1, 'more pair')}" if len(alike) > 1 else ""
        table.warn(
            f"{quoted(alike[0][0])} and {quoted(alike[0][1])} share a charge point{more}. "
            "They count as two stations; if they are one, give them one name in the file."
        )


def describe_sites(
    table: Table, charges: pd.DataFrame, latitude: Floats, longitude: Floats
) -> pd.DataFrame:
    """The coordinates are those of each charge; a station lies at their median."""
    names = pd.Index(charges["station"].cat.categories, name="station")
    site = charges["station"].cat.codes.to_numpy().astype(np.int64)
    sites = pd.DataFrame(index=names)
    sites["charges"] = np.bincount(site)
    sites["energy"] = np.bincount(site, charges["energy"].to_numpy())
    for name, values in (("latitude", latitude), ("longitude", longitude)):
        is_given = not np.isnan(values).all()
        sites[name] = pd.Series(values).groupby(site).median().to_numpy() if is_given else np.nan
    away = np.abs(latitude - sites["latitude"].to_numpy()[site])
    away += np.abs(longitude - sites["longitude"].to_numpy()[site])
    if (far := away > _FAR_DEGREES).any():
        table.warn(
            f"{quoted(names[site[far.argmax()]])} has charges at places far apart, which count as "
            "one station. If they are several, name a column of ids with --column station=HEADER."
        )
    return sites
