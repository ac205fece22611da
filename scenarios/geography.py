"""Where the stations are: which are popular, and which count as neighbours."""

from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Floats, Ints

NEIGHBOURS = 2
_EARTH_KM = 6371.0
_FEW_PLACES = 500  # comparing all their pairs is quicker than importing SciPy's tree


@dataclass(frozen=True, eq=False)
class Layout:
    names: tuple[str, ...]
    popularity: Floats  # [station], adding up to 1
    neighbours: Ints  # [station, nearest first]; -1 where there are no more
    coordinates: Floats | None = None  # [station, latitude and longitude]; NaN where unknown


def numbered(count: int) -> tuple[str, ...]:
    return tuple(f"S{s}" for s in range(count))


def random_town(rng: np.random.Generator, stations: int, spread: float) -> tuple[Floats, Floats]:
    """Places on a square, and log-normal weights. More stations leave the first where they were."""
    for_places, for_weights = rng.spawn(2)
    return for_places.random((stations, 2)), for_weights.lognormal(0, spread, stations)


def made_up_coordinates(places: Floats) -> Floats:
    """For places on a square: 2 km across, and at the equator, where it keeps its shape."""
    return np.round(places * 0.018 + (0, 10), 6)


def on_globe(latitude: Floats, longitude: Floats) -> Floats:
    """Points in km. Between nearby ones a straight line is as long as the way over the ground."""
    north, east = np.radians(latitude), np.radians(longitude)
    axes = (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))
    return _EARTH_KM * np.column_stack(axes)


def nearest(places: Floats, count: int, within: float = np.inf) -> Ints:
    """Each place's nearest others. A place with NaN for a coordinate has none, and is nobody's."""
    neighbours = np.full((len(places), count), -1, np.int64)
    known = np.flatnonzero(np.isfinite(places).all(axis=1))
    if count and len(known) > 1:
        found = _closest(places[known], count + 1, within)
        # Where several share a place, a station need not be the first of its own results.
        itself_last = np.argsort(found == np.arange(len(known))[:, None], axis=1, kind="stable")
        others = np.take_along_axis(found, itself_last, axis=1)[:, :count]
        neighbours[known] = np.append(known, -1)[others]
    return neighbours


def _closest(places: Floats, count: int, within: float) -> Ints:
    """[place, nearest first], itself included; `len(places)` where there are no more."""
    if len(places) > _FEW_PLACES:
        from scipy.spatial import KDTree

        return KDTree(places).query(places, count, 0, 2, within)[1]
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    distance = np.pad(distance, ((0, 0), (0, count)), constant_values=np.inf)
    order = np.argsort(distance, axis=1, kind="stable")[:, :count]
    return np.where(np.take_along_axis(distance, order, axis=1) < within, order, len(places))
