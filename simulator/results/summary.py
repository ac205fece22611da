"""A finished run's summary: its figures, and all that is needed to judge and repeat them."""

import json
import platform
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from agents.customer import Customer
from agents.own_parts import part_name
from agents.pricing.methods import method_name
from agents.pricing.solution import tidy
from agents.pricing.verify import TOLERANCE
from simulator.market.ledger import LOSSES, Ledger
from simulator.market.model import MarketModel
from simulator.market.power.energy import exceeds
from simulator.results.storage import FORMAT

DECLARED_CAVEAT = (
    "Declared prices can differ for nearly every customer, which alone earns more than one price "
    "list can. To compare with a tariff, run this policy under posted information."
)
_SEES_MORE = ("posted", "declared")  # what was asked for, and what the policy uses
_PACKAGES = ("dpev", "mesa", "simpy", "numpy", "pandas", "numba", "pyomo", "highspy")

Figures = dict[str, Any]


def summary_of(model: MarketModel, tables: Mapping[str, pd.DataFrame], seconds: float) -> Figures:
    market, chosen, ledger = model.market, model.chosen, model.ledger
    breaches, bills = _breaches(ledger), model.settlement.bills
    tailored = chosen.information == "declared" and chosen.managed
    return {
        "format": FORMAT,
        "scenario": market.name,
        "policy": chosen.name,
        "information": chosen.information,
        "k": market.provider.k,
        "seed": model.market_seed,
        **_accounts(ledger),
        **_meters(model),
        **_drivers(ledger, tables["customers"]),
        **_stations(tables["occupancy"], market.regular_periods),
        "static_peak": tidy(tables["periods"]["static_load"].max()),
        "waiting": _waiting(ledger),
        "supply": _supply(ledger),
        "breaches": breaches,
        "events": _events(model),
        "seconds": seconds,
        "solve_seconds": model.provider.solve_seconds,
        "method": method_name(market.provider.method),
        "customer": part_name(model.own_customer) if model.own_customer else None,
        "tariff": _as_json(model.provider.tariff()),
        "knows": chosen.knows,
        "forecast": market.forecast.source,
        "caveats": [DECLARED_CAVEAT] if tailored else [],
        "notes": dict(model.provider.notes),
        "assumptions": [
            *market.assumptions,
            *_overrun(model),
            *(bills.assumptions if bills else ()),
        ],
        "warnings": list(dict.fromkeys((*market.warnings, *_warnings(model, breaches)))),
        "units": asdict(market.units),
        "stations": len(market.network.stations),
        "periods": ledger.periods,
        "regular_periods": int(market.regular_periods),
        "period_minutes": float(market.network.period_minutes),
        "horizon": int(market.horizon),
        "start": None if market.start is None else market.start.isoformat(),
        "timezone": str(market.start.tz) if market.start and market.start.tz else None,
        "settings": _settings(model),
        "versions": dict(_versions()),
    }


def _accounts(ledger: Ledger) -> Figures:
    revenue, energy_cost = ledger.revenue.sum(), ledger.energy_cost.sum()
    demand_response, peak_cost = ledger.demand_response.sum(), ledger.peak_cost.sum()
    figures = {
        "objective": revenue - energy_cost + demand_response - peak_cost,
        "revenue": revenue,
        "energy_cost": energy_cost,
        "profit": revenue - energy_cost,
        "demand_response": demand_response,
        "peak_cost": peak_cost,
        "peak": ledger.peaks.max(),
        "energy": ledger.customers.energy[ledger.served].sum(),
    }
    peaks = [tidy(peak) for peak in ledger.peaks]
    return {**{name: tidy(value) for name, value in figures.items()}, "peaks": peaks}


def _meters(model: MarketModel) -> Figures:
    network, (peaks, minutes, bills) = model.market.network, model.settlement
    fixed = 0.0 if bills is None else bills.table[["fixed", "minimum"]].to_numpy().sum()
    return {
        "meter_peaks": {meter: tidy(peak) for meter, peak in peaks.items()},
        "meter_minutes": float(minutes),
        "meters": dict(zip(network.stations, network.meters, strict=False)),
        "fixed_charges": tidy(fixed),
    }


def _drivers(ledger: Ledger, customers: pd.DataFrame) -> Figures:
    return {
        "customers": len(customers),
        "walk_ins": int(ledger.behaviour.walk_in.sum()),
        "outcomes": ledger.outcome_counts(),
        "competitor_revenue": tidy(ledger.competitor_revenue.sum()),
        "losses": {
            cause.label: tidy(ledger.competitor_revenue[ledger.outcome == cause].sum())
            for cause in LOSSES
        },
        "surplus": tidy(customers["surplus"].sum()),
    }


def _stations(occupancy: pd.DataFrame, regular_periods: int) -> Figures:
    spots, occupied = occupancy["spots"].to_numpy(), occupancy["occupied"].to_numpy()

    def share(periods: float) -> float:
        within = occupancy["period"].to_numpy() < periods
        return tidy(occupied[within].sum() / spots[within].sum()) if spots[within].any() else 0.0

    return {
        "occupancy": share(np.inf),
        "regular_occupancy": share(regular_periods),
        "overfull_slots": int((occupied > spots + TOLERANCE).sum()),
    }


def _waiting(ledger: Ledger) -> Figures:
    """Over all who came to a station, those who gave up included."""
    numbers, came, ceased = ledger.queue_spans()
    waits = ceased - came
    queued = waits > 0
    station = np.tile(ledger.station[numbers][queued], 2)
    minute = np.concatenate((came[queued], ceased[queued]))
    change = np.repeat((1, -1), queued.sum())
    lengths = np.cumsum(change[np.lexsort((change, minute, station))])
    return {
        "mean_minutes": tidy(waits.mean()) if len(waits) else 0.0,
        "max_minutes": tidy(waits.max(initial=0)),
        "waited": int(queued.sum()),
        "longest_queue": int(lengths.max(initial=0)),
    }


def _supply(ledger: Ledger) -> Figures:
    supply, flow = ledger.network.supply, ledger.battery_flow
    energy = {
        "grid_import": ledger.bought,
        "solar_used": ledger.solar_used,
        "solar_curtailed": (supply.solar - ledger.solar_used)[:, : ledger.periods],
        "battery_in": flow[flow > 0],
        "battery_out": -flow[flow < 0],
        "battery_capacity": supply.battery_energy,
        "battery_initial": supply.battery_initial,
        "battery_final": ledger.battery_charge[:, ledger.periods - 1],
    }
    return {name: tidy(amounts.sum()) for name, amounts in energy.items()}


def _breaches(ledger: Ledger) -> Figures:
    supply, power = ledger.network.supply, ledger.bought / ledger.network.period_hours
    over_grid = (ledger.load - supply.grid_limit)[exceeds(ledger.load, supply.grid_limit)]
    over_station = (power - supply.station_limit)[exceeds(power, supply.station_limit)]
    return {
        "grid_periods": len(over_grid),
        "grid_excess": tidy(over_grid.max(initial=0)),
        "station_slots": len(over_station),
        "station_excess": tidy(over_station.max(initial=0)),
    }


def _events(model: MarketModel) -> list[Figures]:
    return [
        {
            "start": int(event.start),
            "end": int(event.end),
            "limit": float(event.limit),
            "peak": tidy(model.ledger.load[event.start : event.end].max()),
            "kept": model.events.kept[number],
            "payment": float(event.payment) if model.events.kept[number] else 0.0,
            "penalty": 0.0 if model.events.kept[number] else float(event.penalty),
        }
        for number, event in enumerate(model.events.all)
    ]


def _overrun(model: MarketModel) -> list[str]:
    if model.ledger.periods <= model.market.network.periods:
        return []
    return [
        "Late charges ran past the last period. The extra periods have its energy price, plugs, "
        "limits and background load, and no sun."
    ]


def _warnings(model: MarketModel, breaches: Figures) -> list[str]:
    warnings, unit = [], f" {model.market.units.power}".rstrip()
    if breaches["grid_periods"]:
        warnings.append(
            f"The grid limit was broken in {breaches['grid_periods']:,} of the periods, "
            f"by up to {breaches['grid_excess']:,.6g}{unit}."
        )
    if breaches["station_slots"]:
        warnings.append(
            f"A station's limit was broken in {breaches['station_slots']:,} of the slots, "
            f"by up to {breaches['station_excess']:,.6g}{unit}."
        )
    if broken := sum(not kept for kept in model.events.kept.values()):
        total = len(model.events.all)
        warnings.append(f"Demand-response events broken: {broken:,} of {total:,}.")
    if low := model.batteries.to_refill:
        warnings.append(f"Batteries that ended emptier than they began: {low:,}.")
    network, k = model.market.network, model.market.provider.k
    if k and network.rated_meters >= set(network.meter_stations):
        warnings.append(f"k = {k:g} does nothing: a rate bills the peaks of every meter.")
    own, chosen = model.own_customer, model.chosen
    if own and not chosen.managed:
        warnings.append(f"customer does nothing: under {chosen.name}, nobody chooses.")
    elif own and own is not Customer and own.choose is Customer.choose:
        warnings.append(f"customer {own.__name__} has no method choose(self, prices) of its own.")
    if chosen.managed and (model.market.provider.information, chosen.information) == _SEES_MORE:
        warnings.append(
            f"{chosen.name} sees lists and budgets, although the information is set to posted. "
            "Do not hold it against a tariff."
        )
    bills = model.settlement.bills
    return [*warnings, *(bills.warnings if bills else ())]


def _settings(model: MarketModel) -> Figures:
    """The scenario's settings, with what this run changed, as JSON gives them back."""
    given, provider = model.market.settings, model.market.provider
    names = ("k", "information", "time_limit", "effort", "solver")
    used = {"policy": model.chosen.name, **{name: getattr(provider, name) for name in names}}
    used["method"] = method_name(provider.method)
    settings = {**given, "seed": model.market_seed}
    settings["provider"] = {**given.get("provider", {}), **used}
    return _as_json(settings)


def _as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=_plain), parse_constant=lambda _: None)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


@cache
def _versions() -> dict[str, str | None]:
    versions: dict[str, str | None] = {"python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:  # run from a checkout that is not installed
            versions[package] = None
    return versions
