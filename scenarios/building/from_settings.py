"""The blueprint of a scenario file."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network, Supply
from scenarios.building import customers, size, stations
from scenarios.building.blueprint import Blueprint, filled
from scenarios.building.customer_table import tabled_demand
from scenarios.building.events import events_end
from scenarios.building.supply import utility
from scenarios.building.supply.energy_cost import energy_cost
from scenarios.building.supply.equipment import equip, equip_singly, idle_equipment
from scenarios.building.supply.solar import solar_energy
from scenarios.building.tariffs import given_tariff, period_prices
from scenarios.building.walk_ins import walk_in_model, walk_in_overrun
from scenarios.clock import DEFAULT_START, Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.charge_log import ChargeLog
from scenarios.demand.sources import Demand
from scenarios.notes import Notes, spanned
from scenarios.settings.relevance import Idle, idle_keys, idle_under_policy, refuse_conflicts
from scenarios.settings.schema import DEFAULT_MENU, Settings
from scenarios.settings.supply import Station
from simulator.billing.runs import hidden_peaks
from simulator.results.wording import DEFAULT_COSTS


class Town(NamedTuple):
    stations: list[Station]
    demand: Demand


def scenario_blueprint(given: Settings, files: DataFiles) -> Blueprint:
    refuse_conflicts(given)
    notes = Notes()
    log = customers.log_of(given, files, notes)
    settings = customers.with_prior(given, log, notes)
    calendar = _calendar(settings, log, notes)
    town = _town(settings, log, files, calendar, notes)
    foreseen = max(
        town.demand.foreseen_end or 0,
        calendar.periods + walk_in_overrun(settings),
        events_end(settings.grid.events, calendar, notes),
    )
    periods = max(town.demand.last_end, foreseen)
    size.check_slots(len(town.stations), periods)
    if settings.provider.menu is None:
        notes.assumptions.append(f"Prices are {spanned(DEFAULT_MENU)} per kWh (provider.menu).")
    metering = utility.metering_of(settings.utility, town.stations, files, calendar, notes)
    cost = np.zeros(periods)
    if not metering.is_all_rated:
        cost = energy_cost(settings, files, calendar, periods, notes)
    tariff = given_tariff(settings, files, calendar, notes)
    settings = _resolved(settings, calendar, len(town.stations), metering, notes)
    if total := getattr(town.demand, "total", 0):  # a table's customers are bounded by its size
        size.check_drawn_customers(settings, total, calendar)
    network = _network(settings, town.stations, cost, log, files, calendar, notes)
    network = utility.with_rates(network, metering, town.demand, calendar, notes)
    assumed, warned = hidden_peaks(
        metering.rates.values(), settings.period_minutes, log is not None
    )
    notes.assumptions += assumed
    notes.warnings += warned
    idle = _idle(given, town.stations, network, metering, calendar)
    notes.warnings[:0] = idle_keys(given, town.stations, idle)
    notes.policy_warnings = idle_under_policy(given)
    _note_unfilled(given, metering, notes)
    return Blueprint(
        settings,
        calendar,
        network,
        town.demand,
        walk_in_model(settings, calendar, network),
        notes,
        rates=metering.rates,
        tariff_prices=period_prices(tariff, str(given.provider.tariff), network, calendar, notes),
        today_prices=period_prices(town.demand.today, "Today's tariff", network, calendar, notes),
        foreseen_periods=foreseen,
    )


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
        size.check_slots(count, calendar.periods)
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


def _network(
    settings: Settings,
    found: list[Station],
    cost: Floats,
    log: ChargeLog | None,
    files: DataFiles,
    calendar: Calendar,
    notes: Notes,
) -> Network:
    names, periods = tuple(station.id for station in found), len(cost)
    plugs = stations.plugs_of(found, settings.stations, log, calendar, notes)
    solar = solar_energy(settings, found, files, calendar, periods, notes)
    supply = replace(Supply.grid_only(len(found), periods), solar=np.round(solar, 6))
    equip(supply, settings, calendar, names)
    equip_singly(supply, settings.battery, found, notes)
    return Network(
        stations=names,
        spots=np.repeat(plugs[:, None], periods, axis=1),
        menu=np.array(settings.provider.menu),
        energy_cost=cost,
        billing=calendar.billing(str(settings.provider.billing), periods),
        supply=supply,
        period_minutes=settings.period_minutes,
        closure=bool(settings.provider.closure),
        choice_rule=settings.demand.choice_rule,
    )


def _resolved(
    settings: Settings, calendar: Calendar, count: int, metering: utility.Metering, notes: Notes
) -> Settings:
    if len(currencies := sorted(set(notes.currencies.values()))) > 1:
        sources = ", ".join(f"{name} in {money}" for name, money in notes.currencies.items())
        notes.warnings.append(f"The files differ in their money: {sources}. Nothing is converted.")
    return filled(
        settings,
        {
            "timezone": calendar.zone,
            "start": calendar.start,
            "units.money": currencies[0] if len(currencies) == 1 else "",
            "stations.count": count,
            "provider.menu": list(DEFAULT_MENU),
            "provider.billing": "month" if metering.is_all_rated else "day",
            "provider.horizon": calendar.periods_per_day,
            "provider.closure": True,
        },
    )


def _idle(
    given: Settings,
    found: list[Station],
    network: Network,
    metering: utility.Metering,
    calendar: Calendar,
) -> Idle:
    """The keys that do nothing with these stations, on these days."""
    yield from idle_equipment(network.supply, given, found)
    if metering.is_all_rated:
        why = "while every meter has a rate (utility.rate)"
        yield "energy", given.energy.model_fields_set, why
        yield "provider", ("k", "billing") if given.provider.k else ["billing"], why
        yield "utility", ["demand_minutes"], why
    if not any(map(calendar.is_weekend, range(min(calendar.days, 7)))):
        yield "demand", ["weekend_factor"], "without a Saturday or a Sunday (start, days)"


def _note_unfilled(given: Settings, metering: utility.Metering, notes: Notes) -> None:
    """With a log, the user is taken for an operator, who knows these costs."""
    if not (metering.rates or "k" in given.provider.model_fields_set):
        notes.unfilled["provider.k"] = "The peak costs nothing (provider.k or [utility])."
    costs = [notes.unfilled[key] for key in ("energy.price", "provider.k") if key in notes.unfilled]
    if given.demand.log and costs:
        notes.assumptions[:] = [line for line in notes.assumptions if line not in costs]
        notes.assumptions.append(f"{DEFAULT_COSTS}; fill in your own. {' '.join(costs)}")
