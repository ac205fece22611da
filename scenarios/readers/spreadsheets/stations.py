"""A user's own table of stations."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scenarios.readers.tabular.headers import Vocabulary, checked_roles
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.values import coordinates, fields
from scenarios.readers.values.numbers import strict_numbers

_STATIONS = Vocabulary(
    id=[
        r"(station|site)(id)?|id",
        r"(station|site|location)?name|location|standort|nom|naam|navn|nombre|estacion|locatie",
    ],
    plugs=[
        r"(n|num|no|number)?(of)?(plugs?|spots|connectors|ports|sockets|chargers|chargepoints"
        r"|evses|outlets)(count)?|(anzahl)?ladepunkte|nbrepdc|prises|laadpunten|ladepunkter"
    ],
    popularity=[r"popularity|weight"],
    limit=[r"(grid|power|station)?limit|gridconnection"],
    solar_kw=[r"(solar|pv)(peak|size|power)?"],
    battery_energy=[r"battery(energy|capacity|size)?"],
    battery_power=[r"battery(power|kw)"],
    **coordinates.HEADERS,
)
_UNITS = {"limit": "kW", "solar_kw": "kW", "battery_energy": "kWh", "battery_power": "kW"}
_ROLES = ("id", "plugs", "latitude", "longitude", "popularity", *_UNITS)


@dataclass(frozen=True, eq=False)
class StationTable:
    """Stations from a user's table.

    Attributes:
        path: The file.
        table: A row for each: `id`, `plugs`, `latitude`, `longitude`, `popularity`, `limit` (kW),
            `solar_kw`, `battery_energy` (kWh) and `battery_power` (kW). NaN where not given.
        columns: The header that was read for each role.
        warnings: What was assumed or not used.
    """

    path: Path
    table: pd.DataFrame
    columns: dict[str, str]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect stations --json` prints.

        Returns:
            The numbers of stations and plugs, and of stations that give plugs and coordinates.
        """
        return {
            "stations": len(self.table),
            "plugs": int(self.table["plugs"].sum()),
            "with_plugs": int(self.table["plugs"].count()),
            "with_coordinates": int(self.table["latitude"].count()),
        }


def read_stations(
    path: Source,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> StationTable:
    """Read a table with a row for each station.

    Args:
        path: A CSV, .xlsx, JSON or Parquet file, which may be compressed.
        columns: The header, or number from 1, for each role that is not recognised.
        decimal: The decimal mark, "." or ",".
        encoding: Such as "cp1251", if the text is not Unicode.
        sheet: The name of a workbook's sheet.

    Returns:
        The table.

    Raises:
        InputError: If a cell is bad or ambiguous.
    """
    named = checked_roles(path, columns, _ROLES)
    table = read_table(
        path, _STATIONS, columns=named, decimal=decimal, encoding=encoding, sheet=sheet
    )
    table.refuse_overfull()
    used = {"id": _STATIONS.require(table, "id", named)}
    ids = fields.read_texts(table, used["id"])
    table.refuse(used["id"], np.array([not name for name in ids]), "is no name. Give one.")
    fields.refuse_repeats(table, used["id"], ids, "Give each station one row.")
    frame = pd.DataFrame({"id": ids} | dict.fromkeys(_ROLES[1:], np.nan))
    # The power comes first, as "Battery (kW)" would pass for a capacity too.
    for role in ("plugs", "popularity", "limit", "solar_kw", "battery_power", "battery_energy"):
        column = _STATIONS.find(table, role, named)
        if column in used.values():
            column = next(
                (c for c in _STATIONS.matches(table, role) if c not in used.values()), None
            )
        if column is not None:
            used[role] = column
            frame[role] = (
                fields.read_counts(table, column)
                if role == "plugs"
                else fields.read_amounts(table, column, _UNITS.get(role))
            )
    places = coordinates.coordinate_columns(table, named)
    for role in places.keys() - {"point"}:
        strict_numbers(table, places[role], 45)
    frame["latitude"], frame["longitude"] = coordinates.read_coordinates(table, places)
    used |= places
    fields.warn_of_unused(table, used.values())
    labels = {role: table.headers[column] for role, column in used.items()}
    return StationTable(table.path, frame, labels, tuple(dict.fromkeys(table.warnings)))
