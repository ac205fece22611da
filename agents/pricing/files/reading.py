"""The instance file: read and check it, and write it."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError, suggest
from agents.files import read_json, write_whole
from agents.pricing.core.arrays import Floats
from agents.pricing.core.customers import Customers
from agents.pricing.core.instance import Instance
from agents.pricing.core.network import Network, Supply
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.files.schema import Place, checked, fault_at, shown
from agents.pricing.files.writing import FORMAT, instance_content

__all__ = ["instance_content", "parse_instance", "read_instance", "write_instance"]

MAX_SLOTS = 20_000_000
MAX_LISTED_PERIODS = 200_000_000  # over all lists, each choice counted once per period of charge
_ANY_VERSION = re.compile(r"dpev-instance/(\d{1,9})")


def read_instance(path: str | os.PathLike[str]) -> Instance:
    """Read and check an instance file.

    Args:
        path: A JSON file in the format `dpev-instance/1`.

    Returns:
        The instance.

    Raises:
        InputError: For the first fault in the file, with its place, its value and the fix.
    """
    return parse_instance(read_json(Path(path)), str(path))


def parse_instance(content: Mapping[str, Any], source: str) -> Instance:
    """Check the content of an instance file.

    Args:
        content: What the file's JSON holds. Tuples and NumPy's values are welcome.
        source: Names it in messages.

    Returns:
        The instance.

    Raises:
        InputError: For the first fault, with its place, its value and the fix.
    """
    _check_format(content, source)
    reader = _Reader(checked(content, source), source)
    return Instance(reader.network(), reader.customers())


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance file whole or not at all, with one line for each station and customer.

    Args:
        instance: What to write.
        path: Where. It may replace an instance file or an empty file, and nothing else.
    """
    path = Path(path)
    if os.path.exists(path) and not _may_replace(path):
        raise InputError(f"{path}: exists and is not a dpev instance. Choose another name.")
    content = instance_content(instance)
    parse_instance(content, f"{path} is not written")
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def field(key: str, value: Any) -> str:
        if key in ("stations", "customers", "peak_charges") and value:
            return f'"{key}": [\n  ' + ",\n  ".join(map(encode, value)) + "\n ]"
        return f'"{key}": {encode(value)}'

    write_whole(path, "{" + ",\n ".join(field(*item) for item in content.items()) + "}\n")


def _may_replace(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        content = read_json(path)
    except InputError:
        return path.stat().st_size == 0
    return isinstance(content, dict) and bool(_ANY_VERSION.fullmatch(str(content.get("format"))))


def _check_format(content: Any, source: str) -> None:
    """Before the keys, which another version or another kind of file would not share."""
    marker = f'"format": "{FORMAT}"'
    if not isinstance(content, Mapping):
        raise InputError(
            f"{source}: the content is {shown(content)}. Give an object with {marker}."
        )
    if "format" not in content:
        raise InputError(f"{source}: format is missing. If this is an instance, add {marker}.")
    name, fix = content["format"], f'An instance file has "{FORMAT}".'
    version = _ANY_VERSION.fullmatch(name) if isinstance(name, str) else None
    if version and int(version[1]) > 1:
        fix = f'That is newer than "{FORMAT}". Upgrade dpev to read it.'
    if name != FORMAT:
        raise InputError(f"{source}: format is {shown(name)}. {fix}")


class _Reader:
    """Builds from content whose fields are checked, and keeps the rules that span fields."""

    def __init__(self, content: Mapping[str, Any], source: str) -> None:
        self._content, self._source = content, source
        self._periods = int(content["periods"])
        self._refuse_slots(len(content["stations"]), "stations")
        self._station = self._numbered("stations")

    def _fault(self, place: Place, problem: str) -> InputError:
        return fault_at(self._source, self._content, place, problem)

    def _refuse_slots(self, stations: int, what: str) -> None:
        if stations * self._periods > MAX_SLOTS:
            raise InputError(
                f"{self._source}: {stations:,} {what} over {self._periods:,} periods are over the "
                f"limit of {MAX_SLOTS:,} slots. Use fewer stations or periods."
            )

    def _numbered(self, key: str) -> dict[str, int]:
        number: dict[str, int] = {}
        for i, record in enumerate(self._content[key]):
            if (first := number.setdefault(record["id"], i)) != i:
                fix = f"Give each {key[:-1]} an id of its own."
                raise self._fault((key, i), f"has a duplicate id, also at {key}[{first}]. {fix}")
        return number

    def _unknown_station(self, place: Place, name: str) -> InputError:
        hint = suggest(name, self._station) if self._station else "Add it to stations."
        return self._fault(place, f"has an unknown station {shown(name)}. {hint}")

    def network(self) -> Network:
        content, stations = self._content, self._content["stations"]
        if not content["prices"]:
            raise self._fault(["prices"], "is []. Give at least one price.")
        spots = np.zeros((len(stations), self._periods), np.int64)
        cost = np.full(self._periods, content["energy_cost"], float)
        own_cost = None
        if any("energy_cost" in station for station in stations):
            own_cost = np.tile(cost, (len(stations), 1))
        for s, station in enumerate(stations):
            spots[s] = station["spots"]
            if own_cost is not None:
                own_cost[s] = station.get("energy_cost", cost)
        meters = tuple(station.get("meter") or "" for station in stations)
        return Network(
            stations=tuple(self._station),
            spots=spots,
            menu=np.unique(np.array(content["prices"], float)),
            energy_cost=cost,
            billing=np.zeros(self._periods, np.int64),
            supply=self._supply(),
            period_minutes=content.get("period_minutes", 60),
            closure=content.get("closure", True),
            choice_rule=content.get("choice_rule", "cost"),
            meters=meters if any(meters) else (),
            peak_charges=self._peak_charges(meters),
            station_energy_cost=own_cost,
        )

    def _supply(self) -> Supply:
        content = self._content
        supply = Supply.grid_only(len(self._station), self._periods)
        supply.grid_limit[:] = _limit(content)
        supply.background[:] = content.get("background", 0)
        for s, station in enumerate(content["stations"]):
            if "solar" in station:
                supply.solar[s] = station["solar"]
            if "grid_limit" in station:
                supply.station_limit[s] = _limit(station)
            if battery := station.get("battery"):
                size, initial = battery["energy"], battery.get("initial", 0)
                if initial > size:
                    problem = f"is {shown(initial)}. Give a number from 0 to {shown(size)}."
                    raise self._fault(("stations", s, "battery", "initial"), problem)
                supply.battery_energy[s], supply.battery_power[s] = size, battery["power"]
                supply.battery_efficiency[s] = battery.get("efficiency", 1)
                supply.battery_initial[s] = supply.battery_final[s] = initial
        return supply

    def _peak_charges(self, meters: tuple[str, ...]) -> tuple[PeakCharge, ...]:
        records, charges = self._content.get("peak_charges", ()), []
        covered = sum(len(record.get("stations", self._station)) or 1 for record in records)
        self._refuse_slots(covered, "stations in all peak_charges")
        for c, record in enumerate(records):
            names = record.get("stations", self._station)
            for i, name in enumerate(names):
                if name not in self._station:
                    raise self._unknown_station(("peak_charges", c, "stations", i), name)
            stations = sorted({self._station[name] for name in names})
            periods = record.get("periods", range(self._periods))
            behind = {meters[s] for s in stations}
            charge = PeakCharge(
                np.array(stations, np.int64),
                np.unique(periods).astype(np.int64),
                float(record["price"]),
                float(record.get("paid", 0)),
                background=record.get("background", len(stations) == len(meters)),
                meter=behind.pop() if len(behind) == 1 else "",
                name=record.get("name", ""),
            )
            charges.append(charge)
        return tuple(charges)

    def customers(self) -> Customers:
        records = self._content["customers"]
        self._numbered("customers")
        customers = Customers.from_records(records, tuple(self._station))
        owner, period = customers.list_owner, customers.list_period
        key = (owner * len(self._station) + customers.list_station) * self._periods + period
        order = np.argsort(key, kind="stable")
        repeats = np.zeros(len(key), bool)
        repeats[order[1:]] = np.diff(key[order]) == 0
        unknown, early = customers.list_station < 0, period < customers.arrival[owner]
        wrong = unknown | early | (customers.list_end > self._periods) | repeats
        if wrong.any():
            raise self._wrong_choice(customers, int(wrong.argmax()))
        if (listed := int(customers.duration @ customers.list_length)) > MAX_LISTED_PERIODS:
            raise InputError(
                f"{self._source}: the customers' choices, times their duration, cover {listed:,} "
                f"periods, over the limit of {MAX_LISTED_PERIODS:,}. "
                "Use shorter lists or longer periods."
            )
        return customers

    def _wrong_choice(self, customers: Customers, entry: int) -> InputError:
        u, rank = int(customers.list_owner[entry]), int(customers.list_rank[entry])
        slots = [tuple(slot) for slot in self._content["customers"][u]["choices"]]
        place, (station, period) = ("customers", u, "choices", rank), slots[rank]
        if station not in self._station:
            return self._unknown_station(place, station)
        if period < customers.arrival[u]:
            fix = (
                f"That is before the arrival in period {customers.arrival[u]}. "
                "Choose a later period or an earlier arrival."
            )
        elif customers.list_end[entry] > self._periods:
            fix = (
                f"With a duration of {customers.duration[u]} the charge runs past the last period, "
                f"{self._periods - 1}. Start it earlier, or add periods."
            )
        else:
            fix = f"That slot is listed twice: see choices[{slots.index(slots[rank])}]. Keep one."
        return self._fault(place, f"is {shown(slots[rank])}. {fix}")


def _limit(record: Mapping[str, Any]) -> Floats:
    """Null, which NumPy reads as NaN, is no limit."""
    return np.nan_to_num(np.array(record.get("grid_limit"), float), nan=np.inf)
