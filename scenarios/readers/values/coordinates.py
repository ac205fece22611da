"""Latitudes and longitudes, and the repair of a pair that is the wrong way round."""

import re
from collections.abc import Mapping
from importlib import resources

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.geography import on_globe
from scenarios.notes import counted
from scenarios.readers.tabular.headers import Vocabulary
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import read_numbers
from scenarios.readers.wording import name_the_column

_OF = r"((cdr)?location|site|station|charger|chargepoint|evse|gps|geo|consolidated)?(coordinates)?"
HEADERS = {
    "latitude": [_OF + r"(y?lat(itude?)?|breitengrad|breedtegraad|breddegrad|latitudine)"],
    "longitude": [
        _OF + r"(x?lon(g(itude?)?)?|lng|lae?ngengrad|lengtegraad|lengdegrad|longitudine)"
    ],
    "point": [r"geo(point(2d)?|location)|latlo?ng?|coordinates|koordinaten|coordonnees|gps"],
}
_WORDS = Vocabulary(**HEADERS, country=[r"country(code)?"])
_PAIR = re.compile(r"[(\[]?(-?\d+\.\d+)[,; ] ?(-?\d+\.\d+)[)\]]?")
_NEAR_KM, _FAR_KM = 1500, 4000


def coordinate_columns(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    found = {role: _WORDS.find(table, role, named) for role in HEADERS}
    columns = {role: column for role, column in found.items() if column is not None}
    halves = columns.keys() & {"latitude", "longitude"}
    if len(halves) == 2:
        columns.pop("point", None)
    elif halves:
        (has,) = halves
        lacks = "longitude" if has == "latitude" else "latitude"
        table.warn(f"has a {has} but no {lacks}, so it is not used. {name_the_column(lacks)}")
        del columns[has]
    return columns


def read_coordinates(
    table: Table, columns: Mapping[str, int], zone: str | None = None
) -> tuple[Floats, Floats]:
    """Each row's latitude and longitude, both NaN unless both are sound."""
    if "point" in columns:
        codes, texts = table.labels(columns["point"])
        pairs = [m.groups() if (m := _PAIR.fullmatch(text)) else ("nan", "nan") for text in texts]
        north, east = np.array(pairs, np.float64)[codes].T
        given = np.array([any(map(str.isdigit, text)) for text in texts])[codes]
    elif columns:
        first, second = (read_numbers(table, columns[r], 45) for r in ("latitude", "longitude"))
        north, east, given = first.values, second.values, ~(first.missing & second.missing)
    else:
        return np.full(len(table), np.nan), np.full(len(table), np.nan)
    known = np.isfinite(north + east) & ((north != 0) | (east != 0))
    if known.any() and _is_swapped(table, np.median(north[known]), np.median(east[known]), zone):
        table.warn("latitude and longitude are swapped, and were exchanged.")
        north, east = east, north
    sound = known & (np.abs(north) <= 90) & (np.abs(east) <= 180)
    if (wrong := given & ~sound).any():
        table.warn(
            f"ignored impossible coordinates in {counted(int(wrong.sum()), 'row')}, "
            f"from row {table.rows[wrong.argmax()]}."
        )
    return np.where(sound, north, np.nan), np.where(sound, east, np.nan)


def _is_swapped(table: Table, north: float, east: float, zone: str | None) -> bool:
    """Judged by the cities that the time-zone database lists for the file's zone or country."""
    if abs(east) > 90 or abs(north) > 90:
        return abs(east) <= 90 and abs(north) <= 180
    country = _WORDS.find(table, "country")
    cities = _cities({zone or "", *(() if country is None else table.sample(country))})
    if not len(cities):
        return False
    places = on_globe(np.array([north, east]), np.array([east, north]))
    written, swapped = (np.linalg.norm(on_globe(*cities.T) - p, axis=1).min() for p in places)
    return bool(swapped < _NEAR_KM and written > _FAR_KM)


def _cities(zones_or_countries: set[str]) -> Floats:
    listing = resources.files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
    entries = re.findall(r"^(\w\w)\t([-+]\d\d)\d+([-+]\d{3})\d+\t(\S+)", listing, re.MULTILINE)
    wanted = [(n, e) for country, n, e, zone in entries if {country, zone} & zones_or_countries]
    return np.array(wanted, np.float64)
