"""The instance file: read and check it, and write it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.files import read_json
from agents.pricing.customers import Customers
from agents.pricing.instance import Instance
from agents.pricing.network import Network, Supply


def read_instance(path: str | os.PathLike[str]) -> Instance:
    return parse_instance(read_json(Path(path)), str(path))


def parse_instance(content: Mapping[str, Any], source: str) -> Instance:
    periods, stations = content["periods"], content["stations"]
    ids = tuple(station["id"] for station in stations)
    supply = Supply.grid_only(len(ids), periods)
    for s, station in enumerate(stations):
        supply.solar[s] = station.get("solar", 0)
        if battery := station.get("battery"):
            supply.battery_energy[s], supply.battery_power[s] = battery["energy"], battery["power"]
            supply.battery_efficiency[s] = battery.get("efficiency", 1)
            supply.battery_initial[s] = supply.battery_final[s] = battery.get("initial", 0)
    supply.grid_limit[:] = np.nan_to_num(np.array(content.get("grid_limit"), float), nan=np.inf)
    network = Network(
        ids,
        np.array([np.broadcast_to(station["spots"], periods) for station in stations]),
        np.unique(np.array(content["prices"], float)),
        np.array(content["energy_cost"], float),
        np.zeros(periods, np.int64),
        supply,
        content.get("period_minutes", 60),
        content.get("closure", True),
        content.get("choice_rule", "cost"),
    )
    return Instance(network, Customers.from_records(content["customers"], ids))
