"""A scenario's stations: made up, listed, from a table or from a log."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Ints
from scenarios.building.names import StationNumbers, spelling
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.charge_log import ChargeLog
from scenarios.geography import (
    Layout,
    made_up_coordinates,
    nearest,
    numbered,
    on_globe,
    random_town,
)
from scenarios.notes import Notes, SettingError, a_few
from scenarios.settings.checking import checked
from scenarios.settings.demand import FILE_OPTIONS
from scenarios.settings.supply import Station, StationSettings
from simulator.market.inputs import random_stream

DEFAULT_PLUGS = 4


def given_stations(settings: StationSettings, files: DataFiles, notes: Notes) -> list[Station]:
    """Those of `stations.list` or `stations.table`."""
    if settings.table is not None:
        return _from_table(settings, settings.table, files, notes)
    first: dict[str, int] = {}
    for i, station in enumerate(settings.list or []):
        if first.setdefault(spelling(station.id), i) != i:
            raise SettingError(
                f"stations.list.{i} has the duplicate id {station.id!r}. Give each station its own."
            )
    return settings.list or []


def made_up_stations(settings: StationSettings, count: int) -> tuple[list[Station], Layout]:
    rng = random_stream(settings.layout_seed, "network")
    places, weight = random_town(rng, count, settings.popularity)
    neighbours = nearest(places, settings.neighbours)
    layout = Layout(numbered(count), weight / weight.sum(), neighbours, made_up_coordinates(places))
    return [Station(id=name) for name in layout.names], layout


def logged_stations(
    log: ChargeLog, given: Sequence[Station], settings: StationSettings, notes: Notes
) -> list[Station]:
    """The log's sites in its order, with what is given of them, and then any new ones."""
    numbers, new = StationNumbers(log.sites), []
    stations = [Station.model_construct(id=name) for name in log.sites]
    for station in given:
        if numbers.get(station.id) is None and (settings.table or station.latitude is not None):
            new.append(station)
        else:
            s = numbers.one(station.id, "stations.list")
            stations[s] = station.model_copy(update={"id": log.sites[s]})
    for s, (latitude, longitude) in enumerate(log.coordinates.tolist()):
        if stations[s].latitude is None and np.isfinite(latitude + longitude):
            place = {"latitude": latitude, "longitude": longitude}
            stations[s] = stations[s].model_copy(update=place)
    if new:
        notes.warnings.append(
            f"The log has no charges at {a_few([each.id for each in new])}. "
            "Such a station is nobody's first choice; check the spelling."
        )
    return stations + new


def layout_of(stations: Sequence[Station], settings: StationSettings) -> Layout:
    weight = np.array([1 if each.popularity is None else each.popularity for each in stations])
    if not weight.any():
        raise SettingError("every station's popularity is 0. Give at least one a weight above 0.")
    latitude, longitude = np.array([(s.latitude, s.longitude) for s in stations], float).T
    neighbours = nearest(on_globe(latitude, longitude), settings.neighbours, settings.neighbour_km)
    names, coordinates = tuple(each.id for each in stations), np.column_stack((latitude, longitude))
    return Layout(names, weight / weight.sum(), neighbours, coordinates)


def neighbours_in_words(stations: Sequence[Station], settings: StationSettings) -> list[str]:
    unplaced = [each.id for each in stations if each.latitude is None]
    if len(unplaced) == len(stations):
        return [
            "No station has coordinates, so second choices are the same station at other times "
            "(stations.table)."
        ]
    words = [
        f"A list may hold the {settings.neighbours} nearest stations within "
        f"{settings.neighbour_km:g} km (stations.neighbours, stations.neighbour_km)."
    ]
    if unplaced:
        words.append(f"Without coordinates, and so without neighbours: {a_few(unplaced)}.")
    return words


def plugs_of(
    stations: Sequence[Station],
    settings: StationSettings,
    log: ChargeLog | None,
    calendar: Calendar,
    notes: Notes,
) -> Ints:
    plugs = np.array([settings.plugs if s.plugs is None else s.plugs for s in stations], float)
    if log is not None and (unset := np.isnan(plugs[: len(log.sites)])).any():
        plugs[: len(log.sites)][unset] = log.most_at_once(calendar)[unset]
        notes.assumptions.append(
            "A site has as many plugs as the most charges that the log shows there at once, after "
            f"rounding to periods: {plugs[: len(log.sites)][unset].sum():,.0f} in all "
            "(stations.plugs)."
        )
    if np.isnan(plugs).any():
        notes.assumptions.append(
            f"Where none are given, a station has {DEFAULT_PLUGS} plugs (stations.plugs)."
        )
    return np.nan_to_num(plugs, nan=DEFAULT_PLUGS).astype(np.int64)


def _from_table(
    settings: StationSettings, name: str, files: DataFiles, notes: Notes
) -> list[Station]:
    from scenarios.readers import read_stations

    options = settings.model_dump(include=FILE_OPTIONS)
    read = files.read("stations.table", name, read_stations, **options)
    notes.warnings += read.warnings
    return [_from_row(row, name) for row in read.table.to_dict("records")]


def _from_row(row: dict[str, Any], name: str) -> Station:
    given = {key: value for key, value in row.items() if not pd.isna(value)}
    battery = {k: given.pop(f"battery_{k}") for k in ("energy", "power") if f"battery_{k}" in given}
    return checked(Station, given | {"battery": battery or None}, f"{name}, station {row['id']!r}")
