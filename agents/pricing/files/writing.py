"""An instance as the plain data of an instance file. Fields at their default are left out."""

import math
from typing import Any

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints, spread
from agents.pricing.core.customers import Customers
from agents.pricing.core.instance import Instance
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge

FORMAT = "dpev-instance/1"
_CUSTOMER_DEFAULTS = {"inconvenience": 0, "arrival": 0, "energy": 1, "duration": 1}


def instance_content(instance: Instance) -> dict[str, Any]:
    """An instance as the content of its file.

    Args:
        instance: What to describe.

    Returns:
        Plain data that `parse_instance` turns back into this instance.
    """
    _require_storable(instance)
    network = instance.network
    return {
        "format": FORMAT,
        "periods": network.periods,
        **_unless(60, "period_minutes", _plain(network.period_minutes)),
        "prices": _listed(network.menu),
        "energy_cost": _listed(network.energy_cost),
        **_unless(True, "closure", bool(network.closure)),
        **_unless("cost", "choice_rule", network.choice_rule),
        **_unless(None, "grid_limit", _per_period(network.supply.grid_limit)),
        **_unless(0, "background", _per_period(network.supply.background)),
        "stations": [_station(network, s) for s in range(len(network.stations))],
        **_unless([], "peak_charges", [_peak_charge(x, network) for x in network.peak_charges]),
        "customers": _customers(instance.customers, network.stations),
    }


def _require_storable(instance: Instance) -> None:
    network, customers = instance.network, instance.customers
    ranks = spread(np.zeros_like(customers.list_length), customers.list_length)[1]
    beyond = {
        "several billing periods": network.billing_periods > 1,
        "a meter that a utility's rate bills": bool(network.rated_meters),
        "a list that skips a rank": (customers.list_rank != ranks).any(),
        "a battery that must end at another charge than it began with": (
            network.supply.battery_final != network.supply.battery_initial
        ).any(),
    }
    for what, present in beyond.items():
        if present:
            raise InputError(f"An instance file cannot hold {what}. Use a scenario file.")


def _station(network: Network, s: int) -> dict[str, Any]:
    supply = network.supply
    station = {
        "id": network.stations[s],
        "spots": _per_period(network.spots[s]),
        **_unless("", "meter", network.meters[s] if network.meters else ""),
        **_unless(0, "solar", _per_period(supply.solar[s])),
        **_unless(None, "grid_limit", _per_period(supply.station_limit[s])),
    }
    if (network.slot_cost[s] != network.energy_cost).any():
        station["energy_cost"] = _per_period(network.slot_cost[s])
    if supply.battery_energy[s]:
        station["battery"] = {
            "energy": _plain(supply.battery_energy[s]),
            "power": _plain(supply.battery_power[s]),
            **_unless(1, "efficiency", _plain(supply.battery_efficiency[s])),
            **_unless(0, "initial", _plain(supply.battery_initial[s])),
        }
    return station


def _peak_charge(charge: PeakCharge, network: Network) -> dict[str, Any]:
    stations = [network.stations[s] for s in charge.stations]
    return {
        "price": _plain(charge.price),
        **_unless(list(network.stations), "stations", stations),
        **_unless(list(range(network.periods)), "periods", charge.periods.tolist()),
        **_unless(0, "paid", _plain(charge.paid)),
        **_unless(len(stations) == len(network.stations), "background", charge.background),
        **_unless("", "name", charge.name),
    }


def _customers(customers: Customers, stations: tuple[str, ...]) -> list[dict[str, Any]]:
    """A column is written for everyone or for nobody, so that the lines look alike."""
    columns = {"id": customers.ids.tolist(), "budget": _listed(customers.budget)}
    for key, default in _CUSTOMER_DEFAULTS.items():
        if (getattr(customers, key) != default).any():
            columns[key] = _listed(getattr(customers, key))
    if (customers.segment != "all").any():
        columns["segment"] = customers.segment.tolist()
    listed = zip(customers.list_station.tolist(), customers.list_period.tolist(), strict=True)
    slots = [[stations[s], period] for s, period in listed]
    start = customers.list_start.tolist()
    columns["choices"] = [slots[start[u] : start[u + 1]] for u in range(len(customers))]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _unless(default: Any, key: str, value: Any) -> dict[str, Any]:
    return {} if value == default else {key: value}


def _per_period(values: Floats | Ints) -> Any:
    return _plain(values[0]) if (values == values[0]).all() else _listed(values)


def _listed(values: Floats | Ints) -> list[Any]:
    return [_plain(value) for value in values.tolist()]


def _plain(number: Any) -> int | float | None:
    number = float(number)
    if number == math.inf:
        return None
    return int(number) if number.is_integer() else number
