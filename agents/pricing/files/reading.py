"""The instance file: read and check it, and write it."""

import json
import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError, suggest
from agents.files import read_json, write_whole
from agents.pricing.core.customers import Customers
from agents.pricing.core.instance import Instance
from agents.pricing.core.network import Network, Supply
from agents.pricing.files.fields import (
    FieldError,
    Keys,
    Number,
    check_list,
    check_name,
    shown,
    wrong,
)
from agents.pricing.files.writing import FORMAT, instance_content

__all__ = ["instance_content", "parse_instance", "read_instance", "write_instance"]

MAX_PERIODS = 1_000_000
MAX_STATIONS = 1_000_000
MAX_SLOTS = 20_000_000
MAX_CUSTOMERS = 5_000_000
MAX_PRICES = 10_000
MAX_LISTED_PERIODS = 200_000_000  # over all lists, each choice counted once per period of charge

_MONEY = Number(0, 1e12)
_COST = Number(-1e12, 1e12)
_AMOUNT = Number(0, 1e9)
_ENERGY = Number(1e-6, 1e9)
_LIMIT = Number(0, 1e12, null=math.inf)
_SPOTS = Number(0, 1e9, whole=True)
_PERIODS = Number(1, MAX_PERIODS, whole=True)
_MINUTES = Number(0.01, 1e6)
_EFFICIENCY = Number(0.01, 1)

_TOP = Keys(
    ("format", "periods", "prices", "energy_cost", "stations", "customers"),
    ("closure", "choice_rule", "period_minutes", "grid_limit", "background"),
)
_STATION = Keys(("id", "spots"), ("solar", "battery", "grid_limit", "meter"))
_BATTERY = Keys(("energy", "power"), ("efficiency", "initial"))
_CUSTOMER = Keys(
    ("id", "budget", "choices"), ("arrival", "inconvenience", "energy", "duration", "segment")
)
_ANY_VERSION = re.compile(r"dpev-instance/(\d{1,9})")


def read_instance(path: str | os.PathLike[str]) -> Instance:
    return parse_instance(read_json(Path(path)), str(path))


def parse_instance(content: Mapping[str, Any], source: str) -> Instance:
    """Check a file's content. `source` names it in messages."""
    try:
        _check_format(content)
        _TOP.check("the instance", content)
        network = _network(content)
        return Instance(network, _customers(content["customers"], network))
    except FieldError as error:
        raise InputError(f"{source}: {error}") from None


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the file whole, with one line for each station and customer."""
    path = Path(path)
    if os.path.exists(path) and not _may_replace(path):
        raise InputError(f"{path}: exists and is not a dpev instance. Choose another name.")
    content = instance_content(instance)
    parse_instance(content, f"{path} is not written")
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def field(key: str, value: Any) -> str:
        if key in ("stations", "customers") and value:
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


def _check_format(content: Any) -> None:
    """Before the keys, which another version or another kind of file would not share."""
    if not isinstance(content, Mapping):
        raise wrong("the content", content, f'Give an object with "format": "{FORMAT}".')
    if "format" not in content:
        raise FieldError(f'format is missing. If this is an instance, add "format": "{FORMAT}".')
    name = content["format"]
    version = _ANY_VERSION.fullmatch(name) if isinstance(name, str) else None
    if version and int(version[1]) > 1:
        raise wrong("format", name, f'That is newer than "{FORMAT}". Upgrade dpev to read it.')
    if name != FORMAT:
        raise wrong("format", name, f'An instance file has "{FORMAT}".')


def _network(content: Mapping[str, Any]) -> Network:
    periods = int(_PERIODS.check("periods", content["periods"]))
    stations = check_list("stations", content["stations"], "stations", MAX_STATIONS)
    if len(stations) * periods > MAX_SLOTS:
        raise FieldError(
            f"{len(stations):,} stations over {periods:,} periods are over the limit of "
            f"{MAX_SLOTS:,} slots. Use fewer stations or periods."
        )
    prices = check_list("prices", content["prices"], "numbers", MAX_PRICES)
    if not prices:
        raise wrong("prices", prices, "Give at least one price.")
    menu = np.unique(np.array(_MONEY.each("prices", prices), float))
    cost = np.zeros(periods) + _COST.per_period("energy_cost", content["energy_cost"], periods)
    minutes = _MINUTES.check("period_minutes", content.get("period_minutes", 60))
    closure, rule = content.get("closure", True), content.get("choice_rule", "cost")
    if not isinstance(closure, bool):
        raise wrong("closure", closure, "Give true or false, without quotes.")
    if rule not in ("cost", "rank"):
        raise wrong("choice_rule", rule, 'Give "cost" or "rank".')

    spots = np.zeros((len(stations), periods), np.int64)
    supply = Supply.grid_only(len(stations), periods)
    supply.grid_limit[:] = _LIMIT.per_period("grid_limit", content.get("grid_limit"), periods)
    supply.background[:] = _AMOUNT.per_period("background", content.get("background", 0), periods)

    meters: list[str] = []

    def read_station(s: int, station: Mapping[str, Any]) -> None:
        spots[s] = _SPOTS.per_period("spots", station["spots"], periods)
        _read_supply(supply, s, station, periods)
        meters.append(check_name("meter", station["meter"]) if "meter" in station else "")

    ids = _read_each("station", stations, _STATION, read_station)
    billing = np.zeros(periods, np.int64)
    named = tuple(meters) if any(meters) else ()
    return Network(ids, spots, menu, cost, billing, supply, minutes, closure, rule, named)


def _read_supply(supply: Supply, s: int, station: Mapping[str, Any], periods: int) -> None:
    if "solar" in station:
        supply.solar[s] = _AMOUNT.per_period("solar", station["solar"], periods)
    supply.station_limit[s] = _LIMIT.per_period("grid_limit", station.get("grid_limit"), periods)
    if (battery := station.get("battery")) is None:
        return
    _BATTERY.check("battery", battery)
    size = supply.battery_energy[s] = _AMOUNT.check("battery.energy", battery["energy"])
    supply.battery_power[s] = _AMOUNT.check("battery.power", battery["power"])
    efficiency, initial = battery.get("efficiency", 1), battery.get("initial", 0)
    supply.battery_efficiency[s] = _EFFICIENCY.check("battery.efficiency", efficiency)
    supply.battery_initial[s] = Number(0, size).check("battery.initial", initial)
    supply.battery_final[s] = initial


def _read_each(
    kind: str, records: Sequence[Any], keys: Keys, read: Callable[[int, Any], None]
) -> tuple[str, ...]:
    """Read stations or customers, naming the one at fault. Returns their ids."""
    position: dict[str, int] = {}
    for i, record in enumerate(records):
        try:
            keys.check("it", record)
            name = check_name("id", record["id"])
            if position.setdefault(name, i) != i:
                raise FieldError(
                    f"duplicate id, already used by {kind}s[{position[name]}]. "
                    f"Give each {kind} an id of its own."
                )
            read(i, record)
        except FieldError as error:
            place = f"{kind}s[{i}]"
            if isinstance(record, Mapping) and isinstance(record.get("id"), str):
                place = f"{kind} {shown(record['id'])} ({place})"
            raise FieldError(f"{place}: {error}") from None
    return tuple(position)


def _customers(records: Any, network: Network) -> Customers:
    check_list("customers", records, "customers", MAX_CUSTOMERS)
    stations = dict.fromkeys(network.stations)
    period = Number(0, network.periods - 1, whole=True)
    length = Number(1, network.periods, whole=True)

    def read_customer(_: int, record: Mapping[str, Any]) -> None:
        _MONEY.check("budget", record["budget"])
        _MONEY.check("inconvenience", record.get("inconvenience", 0))
        if "energy" in record:
            _ENERGY.check("energy", record["energy"])
        if "segment" in record:
            check_name("segment", record["segment"])
        arrival = period.check("arrival", record.get("arrival", 0))
        duration = length.check("duration", record["duration"]) if "duration" in record else 1
        _check_choices(record["choices"], stations, period, arrival, duration)

    _read_each("customer", records, _CUSTOMER, read_customer)
    customers = Customers.from_records(records, network.stations)
    if (listed := int(customers.duration @ customers.list_length)) > MAX_LISTED_PERIODS:
        raise FieldError(
            f"the customers' choices, times their duration, cover {listed:,} periods, over the "
            f"limit of {MAX_LISTED_PERIODS:,}. Use shorter lists or longer periods."
        )
    return customers


def _check_choices(
    choices: Any, stations: Mapping[str, None], periods: Number, arrival: int, duration: int
) -> None:
    check_list("choices", choices, "[station, period] pairs", MAX_SLOTS)
    latest = periods.high + 1 - duration
    ranks: dict[tuple[str, int], int] = {}
    for rank, slot in enumerate(choices):
        if not isinstance(slot, (list, tuple)) or len(slot) != 2 or not isinstance(slot[0], str):
            raise wrong(f"choices[{rank}]", slot, 'Give a station and a period, such as ["A", 0].')
        station, period = slot
        if station not in stations:
            hint = suggest(station, stations) if stations else "Add it to stations."
            raise FieldError(f"choices[{rank}] has an unknown station {shown(station)}. {hint}")
        if type(period) is not int or not arrival <= period <= latest:
            _check_period(f"choices[{rank}]", slot, periods, arrival, duration)
        if (first := ranks.setdefault((station, period), rank)) != rank:
            raise wrong(
                f"choices[{rank}]", slot, f"That slot is listed twice: see choices[{first}]. "
                "Keep one.",
            )  # fmt: skip


def _check_period(field: str, slot: Any, periods: Number, arrival: int, duration: int) -> None:
    period = periods.check(f"the period of {field}", slot[1])
    if period < arrival:
        raise wrong(
            field, slot, f"That is before the arrival in period {arrival}. "
            "Choose a later period or an earlier arrival.",
        )  # fmt: skip
    if period + duration - 1 > periods.high:
        raise wrong(
            field, slot, f"With a duration of {duration} the charge runs past the last period, "
            f"{periods.high}. Start it earlier, or add periods.",
        )  # fmt: skip
