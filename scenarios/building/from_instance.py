"""The blueprint of an instance file, with other instances as its forecast."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError, suggest
from agents.pricing import Instance, read_instance
from agents.pricing.core.arrays import Floats
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from scenarios.building.blueprint import Blueprint, filled
from scenarios.building.supply.equipment import equip, idle_equipment
from scenarios.building.tariffs import given_tariff, period_prices
from scenarios.building.walk_ins import walk_in_model
from scenarios.clock import DEFAULT_START, Calendar, Clock
from scenarios.data_files import DataFiles
from scenarios.demand.sources import GivenDemand
from scenarios.notes import Notes, counted
from scenarios.settings.relevance import (
    idle_keys,
    idle_under_policy,
    refuse_conflicts_with_instance,
)
from scenarios.settings.schema import Settings
from scenarios.settings.utility import UtilitySettings


def instance_blueprint(
    settings: Settings, files: DataFiles, name: str, history: Sequence[str]
) -> Blueprint:
    refuse_conflicts_with_instance(settings)
    notes, given = Notes(policy_warnings=idle_under_policy(settings)), settings
    today = files.read("the instance", name, read_instance)
    past = [
        _past_day(day, files.read("history", day, read_instance), today, notes) for day in history
    ]
    if not past and settings.forecast.source != "none":
        notes.warnings.append("The run has no forecast. Give past days with --history.")
    settings = filled(settings, _defaults(today, len(past)))
    past = past[-settings.forecast.samples :]
    clock = Clock(today.network.periods, today.network.period_minutes)
    network = replace(
        today.network.window(0, clock.periods),
        menu=np.array(settings.provider.menu),
        billing=clock.billing(str(settings.provider.billing), clock.periods),
        closure=bool(settings.provider.closure),
        choice_rule=settings.demand.choice_rule,
    )
    equip(network.supply, settings, clock, network.stations)
    network = _metered(network, settings.utility)
    notes.warnings[:0] = idle_keys(given, [], idle_equipment(network.supply, given, []))
    demand = GivenDemand(today.customers, past, counted(len(past), "past day"))
    walk_ins = walk_in_model(settings, clock, network)
    blueprint = Blueprint(settings, clock, network, demand, walk_ins, notes)
    blueprint.tariff_prices = _tariff_prices(settings, files, network, notes)
    blueprint.resolved |= {
        "period_minutes": clock.period_minutes,
        "days": clock.days,
        "instance": Path(name).name,
        "history": [Path(day).name for day in history],
    }
    return blueprint


def _metered(network: Network, utility: UtilitySettings) -> Network:
    meters = {"network": (), "station": network.stations}.get(str(utility.meters), network.meters)
    charges = (replace(c, price=c.price * utility.peak_scale) for c in network.peak_charges)
    return replace(network, meters=meters, peak_charges=tuple(charges))


def _tariff_prices(
    settings: Settings, files: DataFiles, network: Network, notes: Notes
) -> Floats | None:
    if (name := settings.provider.tariff) is None:
        return None
    notes.assumptions.append(
        f"An instance has no dates, so {name} is read from Monday {DEFAULT_START} at 00:00."
    )
    calendar = Calendar(network.periods, network.period_minutes, DEFAULT_START, "UTC")
    tariff = given_tariff(settings, files, calendar, notes)
    return period_prices(tariff, name, network, calendar, notes)


def _defaults(instance: Instance, past_days: int) -> dict[str, Any]:
    network, customers = instance.network, instance.customers
    energy = float(customers.energy.mean()) if len(customers) else 1.0
    per_unit = customers.budget / customers.energy if len(customers) else network.menu
    return {
        "units.energy": "",
        "units.power": "",
        "stations.count": len(network.stations),
        "demand.customers": len(customers),
        "demand.choice_rule": network.choice_rule,
        "forecast.samples": max(past_days, 1),
        "provider.menu": network.menu.tolist(),
        "provider.billing": "run",
        "provider.horizon": network.periods,
        "provider.closure": network.closure,
        "solar.forecast_error": 0.0,
        "walk_ins.energy": [energy, energy],
        "walk_ins.budget_per_kwh": [float(per_unit.min()), float(per_unit.max())],
    }


def _past_day(name: str, past: Instance, today: Instance, notes: Notes) -> Customers:
    """Its customers, with today's station numbers."""
    _check_periods(name, past.network, today.network)
    numbers = {station: s for s, station in enumerate(today.network.stations)}
    renumbered = np.array([numbers.get(station, -1) for station in past.network.stations], np.int64)
    listed = past.customers.list_station
    if len(unknown := listed[renumbered[listed] < 0]):
        station = past.network.stations[unknown[0]]
        raise InputError(
            f"{name}: this past day lists the station {station!r}, which is unknown to the "
            f"instance being run. {suggest(station, numbers)}"
        )
    customers = replace(past.customers, list_station=renumbered[listed])
    traits = ("budget", "arrival", "list_station", "list_period")
    if len(customers) and all(
        np.array_equal(getattr(customers, trait), getattr(today.customers, trait))
        for trait in traits
    ):
        notes.warnings.append(
            f"The history {name} has the very customers of the day being run, so the provider "
            "sees the future. Leave it out for a fair result."
        )
    return customers


def _check_periods(name: str, past: Network, today: Network) -> None:
    for key in ("periods", "period_minutes"):
        if getattr(past, key) != getattr(today, key):
            raise InputError(
                f"{name}: {key} is {getattr(past, key):g}, but the instance being run has "
                f"{getattr(today, key):g}. Give history with the same periods."
            )
