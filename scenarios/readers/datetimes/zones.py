"""Time zones: their names in files, and local clock times as instants."""

import datetime
import functools
import re
import zoneinfo
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.errors import InputError, suggest
from agents.pricing.core.arrays import Bools, Floats
from scenarios.readers.tabular.headers import plain
from scenarios.readers.wording import quoted

HOUR, DAY = 3600, 86_400

# A zone, its standard offset in hours, and its short names in winter and in summer.
_SHORT_NAMES = (
    ("UTC", 0, "utc gmt z ut", ""),
    ("Europe/London", 0, "", "bst"),
    ("Europe/Lisbon", 0, "wet", "west"),
    ("Europe/Brussels", 1, "cet mez", "cest mesz"),
    ("Europe/Helsinki", 2, "eet", "eest"),
    ("America/Halifax", -4, "ast", "adt"),
    ("America/New_York", -5, "est", "edt"),
    ("America/Chicago", -6, "cst", "cdt"),
    ("America/Denver", -7, "mst", "mdt"),
    ("America/Los_Angeles", -8, "pst", "pdt"),
    ("America/Anchorage", -9, "akst", "akdt"),
    ("Pacific/Honolulu", -10, "hst", ""),
    ("Asia/Tokyo", 9, "jst", ""),
    ("Australia/Sydney", 10, "aest", "aedt"),
    ("Pacific/Auckland", 12, "nzst", "nzdt"),
)
_OFFSETS = {
    name: (hours + summer) * HOUR
    for _, hours, *seasons in _SHORT_NAMES
    for summer, names in enumerate(seasons)
    for name in names.split()
}
_ZONES = {name: zone for zone, _, *seasons in _SHORT_NAMES for name in " ".join(seasons).split()}
_ZONES |= {"ept": "America/New_York", "cpt": "America/Chicago", "ppt": "America/Los_Angeles"}
_FIXED = re.compile(r"(?:utc|gmt) ?([-+]\d\d?)(?::?(\d\d))?(?!\d)")
_GRAIN = 900  # clocks change on the quarter-hour


class Instants(NamedTuple):
    """Seconds since 1970 in UTC. The two readings differ in the hour that autumn repeats."""

    earlier: Floats
    later: Floats
    skipped: Bools  # clock times that spring leaves out; they are read as if it had not


def checked_zone(source: object, name: str) -> str:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggest(name, sorted(zoneinfo.available_timezones()))
        hint = hint if hint.startswith("Did") else "Give a name such as 'Europe/London'."
        raise InputError(f"{source}: the time zone {quoted(name)} is unknown. {hint}") from None
    return name


def zone_named(name: str) -> datetime.tzinfo:
    if fixed := _FIXED.fullmatch(name.lower()):
        return datetime.timezone(datetime.timedelta(seconds=_fixed_offset(fixed)))
    return zoneinfo.ZoneInfo(name)


def _fixed_offset(match: re.Match[str]) -> int:
    seconds = min(abs(int(match[1])), 14) * HOUR + min(int(match[2] or 0), 59) * 60
    return -seconds if match[1][0] == "-" else seconds


def is_full_name(name: str) -> bool:
    try:
        return "/" in name and bool(zoneinfo.ZoneInfo(name))
    except (KeyError, ValueError, OSError):
        return False


@functools.cache
def short_names(zone: str) -> dict[str, float]:
    """A zone's names in winter and in summer, with their seconds east of UTC."""
    samples = (datetime.datetime(2024, month, 15, tzinfo=zone_named(zone)) for month in (1, 7))
    return {
        (sample.tzname() or "").lower(): (
            sample.utcoffset() or datetime.timedelta()
        ).total_seconds()
        for sample in samples
    }


def offset_of(name: str, home: str | None) -> float:
    """Seconds east of UTC, or NaN. `home` settles a name that several zones use, such as CST."""
    name = name.lower()
    if fixed := _FIXED.fullmatch(name) or _FIXED.fullmatch("utc" + name):
        return _fixed_offset(fixed)
    return short_names(home or "UTC").get(name, _OFFSETS.get(name, np.nan))


def zone_implied(names: Iterable[str]) -> str | None:
    """The one local zone that names such as MST and MDT point to."""
    zones = {name if is_full_name(name) else _ZONES.get(name.lower()) for name in set(names)}
    zones -= {None, "UTC"}
    return zones.pop() if len(zones) == 1 else None


def zone_in_header(header: str) -> str | None:
    """Here CET stands for the zone, summer time included, as market operators use it."""
    text = plain(header)
    if fixed := _FIXED.search(text):
        return fixed[0].upper()
    if full := next(filter(is_full_name, re.findall(r"[A-Z]\w+/[A-Z]\w+", header)), None):
        return full
    if re.search(r"^(utc|gmt)|(utc|gmt)\W*$|(?<![a-z])(utc|gmt)(?![a-z])", text):
        return "UTC"
    # Not "est" or "west" in running text, which are words.
    marked = " ".join(re.findall(r"[(\[][^()\[\]]*|_[a-z]+$|\b(?:utc|gmt|cet)\b", text))
    return next((_ZONES[w] for w in re.findall("[a-z]{3,}", marked) if w in _ZONES), None)


def zone_in_titles(lines: Iterable[str]) -> str | None:
    """From a line above or below a table, such as "All times are in UTC"."""
    for line in lines:
        if said := re.search(r"(?i)\b(time ?(zone|stamps)|times? (are )?in|zeitzone)\W+(.*)", line):
            text = re.sub(r"(?i)^((are|is|in)\W+)*", "", said[4])
            name = re.match(r"[\w/+:-]*", text)
            if zone := zone_in_header(f"({name[0] if name else ''})"):
                return zone
    return None


def instants(wall: Floats, offset: Floats, zone: str) -> Instants:
    """RowTimes times at their own offset, or in `zone` where that is NaN."""
    local = np.isnan(offset) & ~np.isnan(wall)
    skipped = np.zeros(len(wall), np.bool_)
    if not local.any():
        return Instants(wall - offset, wall - offset, skipped)
    rows = slice(None) if local.all() else local
    grain = (wall[rows] / _GRAIN).astype(np.int32)
    lowest = int(grain.min())
    grain -= lowest
    in_use = np.zeros(grain.max() + 1, np.bool_)
    in_use[grain] = True
    codes, grains = (in_use.cumsum() - 1).take(grain), np.flatnonzero(in_use) + lowest
    first, second = (_offsets(grains * _GRAIN, zone, summer) for summer in (True, False))
    gap = np.isnan(first)
    first[gap] = second[gap] = _offsets(grains[gap] * _GRAIN - DAY, zone, True)
    earlier, later = offset.copy(), offset.copy()
    earlier[rows], later[rows] = np.fmax(first, second)[codes], np.fmin(first, second)[codes]
    skipped[rows] = gap[codes]
    return Instants(wall - earlier, wall - later, skipped)


def _offsets(wall: np.ndarray, zone: str, summer: bool) -> Floats:
    clock = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    placed = clock.tz_localize(zone_named(zone), np.full(len(wall), summer), "NaT")
    return np.where(placed.isna(), np.nan, wall - placed.as_unit("s").asi8.astype(np.float64))


def as_times(seconds: Floats, zone: str) -> pd.DatetimeIndex:
    samples = pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"), tz="UTC")
    return samples.tz_convert(zone_named(zone))
