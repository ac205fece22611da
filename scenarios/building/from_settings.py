"""The blueprint of a scenario file."""

import datetime
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agents.pricing.core.network import Network, Supply
from scenarios.building import customers, stations
from scenarios.building.blueprint import Blueprint, filled
from scenarios.building.customer_table import tabled_demand
from scenarios.building.supply.energy_cost import energy_cost
from scenarios.building.supply.equipment import equip, equip_singly
from scenarios.building.supply.solar import solar_energy
from scenarios.building.walk_ins import walk_in_model, walk_in_overrun
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.charge_log import ChargeLog
from scenarios.demand.sources import Demand
from scenarios.notes import Notes, SettingError, spanned
from scenarios.settings.fields import MAX_SLOTS
from scenarios.settings.relevance import check_relevance
from scenarios.settings.schema import DEFAULT_MENU, Settings
from scenarios.settings.supply import Station

DEFAULT_START = datetime.date(2025, 6, 2)


class Town(NamedTuple):
    stations: list[Station]
    demand: Demand


def scenario_blueprint(settings: Settings, files: DataFiles) -> Blueprint:
    notes = Notes(warnings=check_relevance(settings))
    log = customers.log_of(settings, files, notes)
    calendar = _calendar(settings, log, notes)
    town = _town(settings, log, files, calendar, notes)
    periods = max(town.demand.last_end, calendar.periods + walk_in_overrun(settings))
    _check_size(len(town.stations), periods)
    if settings.provider.menu is None:
        notes.assumptions.append(f"Prices are {spanned(DEFAULT_MENU)} per kWh (provider.menu).")
    cost, currency = energy_cost(settings, files, calendar, periods, notes)
    plugs = stations.plugs_of(town.stations, settings.stations, log, calendar, notes)
    settings = _resolved(settings, calendar, len(town.stations), currency)
    network = Network(
        stations=tuple(station.id for station in town.stations),
        spots=np.repeat(plugs[:, None], periods, axis=1),
        menu=np.array(settings.provider.menu),
        energy_cost=cost,
        billing=calendar.billing(str(settings.provider.billing), periods),
        supply=_supply(settings, town.stations, files, calendar, periods, notes),
        period_minutes=settings.period_minutes,
        closure=bool(settings.provider.closure),
        choice_rule=settings.demand.choice_rule,
    )
    walk_ins = walk_in_model(settings, calendar, network)
    return Blueprint(settings, calendar, network, town.demand, walk_ins, notes)


def _calendar(settings: Settings, log: ChargeLog | None, notes: Notes) -> Calendar:
    if log is None:
        start, zone = settings.start or DEFAULT_START, settings.timezone or "UTC"
    else:
        start, zone = settings.start or customers.default_start(settings, log, notes), log.zone
    return Calendar.of(start, settings.days, zone, settings.period_minutes)


def _town(
    settings: Settings, log: ChargeLog | None, files: DataFiles, calendar: Calendar, notes: Notes
) -> Town:
    own = settings.stations
    found = stations.given_stations(own, files, notes)
    if settings.demand.table is not None:
        return Town(*tabled_demand(settings, found, files, calendar, notes))
    if log is None and not found:
        count = own.count or customers.enough_stations(
            settings, own.plugs or stations.DEFAULT_PLUGS
        )
        _check_size(count, calendar.periods)
        found, layout = stations.made_up_stations(own, count)
        return Town(found, customers.modelled_demand(settings, calendar, layout))
    demand: Demand
    if log is None:
        demand = customers.modelled_demand(settings, calendar, stations.layout_of(found, own))
    else:
        found = stations.logged_stations(log, found, own, notes)
        demand = customers.logged_demand(
            settings, log, calendar, stations.layout_of(found, own), notes
        )
    if settings.demand.family == "city":
        notes.assumptions += stations.neighbours_in_words(found, own)
    return Town(found, demand)


def _supply(
    settings: Settings,
    found: list[Station],
    files: DataFiles,
    calendar: Calendar,
    periods: int,
    notes: Notes,
) -> Supply:
    solar = solar_energy(settings.solar, found, files, calendar, periods, notes)
    supply = replace(Supply.grid_only(len(found), periods), solar=np.round(solar, 6))
    equip(supply, settings, calendar, [station.id for station in found])
    equip_singly(supply, found)
    return supply


def _resolved(settings: Settings, calendar: Calendar, count: int, currency: str) -> Settings:
    return filled(
        settings,
        {
            "timezone": calendar.zone,
            "start": calendar.start,
            "units.money": currency,
            "stations.count": count,
            "provider.menu": list(DEFAULT_MENU),
            "provider.billing": "day",
            "provider.horizon": calendar.periods_per_day,
            "provider.closure": True,
        },
    )


def _check_size(count: int, periods: int) -> None:
    if count * periods > MAX_SLOTS:
        raise SettingError(
            f"{count:,} stations over {periods:,} periods are over the limit of {MAX_SLOTS:,} "
            "slots. Give fewer stations or days, or a larger period_minutes."
        )
