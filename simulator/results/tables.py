"""A finished run's tables, worked out from its ledger."""

from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats, Ints, add_up
from agents.pricing.core.customers import Customers
from simulator.market.clock import by_slot
from simulator.market.ledger import Ledger, Outcome
from simulator.market.model import MarketModel
from simulator.market.power.demand_response import event_limits

Columns = dict[str, Any]


def tables_of(model: MarketModel) -> dict[str, pd.DataFrame]:
    ledger = model.ledger
    customers, slots = _customers(model), _slots(model)
    stations, periods = slots["spots"].shape
    occupancy = {
        "station": _names(ledger.network.stations, np.repeat(np.arange(stations), periods)),
        "period": np.tile(np.arange(periods), stations),
        **{name: values.ravel() for name, values in slots.items()},
    }
    tables = {
        "customers": customers,
        "prices": _prices(ledger),
        "occupancy": occupancy,
        "periods": _periods(model, slots),
        "segments": _segments(ledger, customers),
    }
    if (bills := model.settlement.bills) is not None:
        tables |= {"bills": _storable(bills.table), "bill_peaks": _storable(bills.peaks)}
    return {name: _frame(columns) for name, columns in tables.items()}


def _storable(table: pd.DataFrame) -> Columns:
    """Times become ISO 8601 text, as in the table of periods."""

    def stored(name: str, values: pd.Series) -> Any:
        if name.endswith("time"):
            return pd.array([time.isoformat() for time in values], dtype="str")
        is_text = name in ("meter", "month", "charge")
        return pd.array(values, dtype="str") if is_text else values.to_numpy(np.float64)

    return {str(name): stored(str(name), values) for name, values in table.items()}


def _frame(columns: Columns) -> pd.DataFrame:
    """Without the rounding noise of sums. What the scenario gave is left as it is."""
    given = ("price", "budget", "energy_price")
    return pd.DataFrame(
        {
            name: np.round(values, 10) + 0.0
            if values.dtype == np.float64 and name not in given
            else values
            for name, values in columns.items()
        },
        copy=False,
    )


def _names(names: Any, positions: Ints) -> Any:
    """Position -1 is an empty cell."""
    return pd.array(list(names), dtype="str").take(positions, allow_fill=True)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _customers(model: MarketModel) -> Columns:
    ledger, budget = model.ledger, model.market.everyone.budget
    everyone, unbooked = ledger.customers, ledger.station < 0
    paid, metered = ledger.paid, ledger.pays_running & ledger.served & (everyone.energy > 0)
    price = ledger.price.copy()
    price[metered] = np.round(paid[metered] / everyone.energy[metered], 10)
    detour = ledger.rank * everyone.inconvenience * (ledger.network.choice_rule == "cost")
    cost = np.where(ledger.served, paid + detour, ledger.competitor_revenue)
    first_station, first_period = _first_choices(everyone)
    return {
        "id": pd.array(everyone.ids, dtype="str"),
        "arrival": everyone.arrival.copy(),
        "outcome": _names([outcome.label for outcome in Outcome], ledger.outcome),
        "station": _names(ledger.network.stations, ledger.station),
        "period": pd.arrays.IntegerArray(ledger.slot_period, unbooked),
        "price": price,
        "rank": pd.arrays.IntegerArray(ledger.rank, unbooked.copy()),
        "first_station": _names(ledger.network.stations, first_station),
        "first_period": pd.arrays.IntegerArray(first_period, first_period < 0),
        "segment": pd.array(everyone.segment, dtype="str"),
        "walk_in": ledger.behaviour.walk_in,
        "energy": everyone.energy,
        "duration": everyone.duration.copy(),
        "budget": budget.copy(),
        "paid": paid,
        "competitor_revenue": ledger.competitor_revenue,
        "surplus": np.where(ledger.outcome == Outcome.NO_SHOW, 0, budget - cost),
        "came_minute": _finite(ledger.came),
        "plugged_minute": _finite(ledger.plugged),
        "left_minute": _finite(ledger.left),
        "wait_minutes": ledger.decided - _finite(ledger.came),
        "charge_minutes": ledger.behaviour.charge_minutes,
    }


def _first_choices(customers: Customers) -> tuple[Ints, Ints]:
    """Each customer's first station and period, or -1 for an empty list."""
    entry = np.where(customers.list_length > 0, customers.list_start[:-1], -1)
    return np.append(customers.list_station, -1)[entry], np.append(customers.list_period, -1)[entry]


def _prices(ledger: Ledger) -> Columns:
    station, period, price = map(np.concatenate, zip(*ledger.price_changes, strict=True))
    rows = [len(prices) for *_, prices in ledger.price_changes]
    return {
        "posted_in": np.repeat(np.arange(len(rows), dtype=np.int32), rows),
        "station": _names(ledger.network.stations, station),
        "period": period,
        "price": price,
    }


def _slots(model: MarketModel) -> Columns:
    """[station, period]. Plugs and queues are means over the period."""
    ledger, outages = model.ledger, model.outages
    network, served, run = ledger.network, ledger.served, np.s_[:, : ledger.periods]
    spots, hours = network.spots[run], network.period_hours

    def mean_count(station: Ints, start: Floats, end: Floats, each: Any = 1.0) -> Floats:
        minutes = ledger.period_minutes
        return by_slot(station, start / minutes, end / minutes, spots.shape, each)

    queuers, came, ceased = ledger.queue_spans()
    out = mean_count(outages.station, outages.start, outages.end, outages.plugs)
    return {
        "spots": spots.copy(),
        "occupied": mean_count(ledger.station[served], ledger.plugged[served], ledger.left[served]),
        "load": ledger.bought[run] / hours,
        "charging_load": ledger.drawn[run] / hours,
        "queue": mean_count(ledger.station[queuers], came, ceased),
        "out_of_service": np.minimum(out, spots),
        "solar_used": ledger.solar_used[run],
        "solar_curtailed": network.supply.solar[run] - ledger.solar_used[run],
        "battery_flow": ledger.battery_flow[run],
        "battery_charge": ledger.battery_charge[run],
        "station_limit": _finite(network.supply.station_limit[run]),
    }


def _periods(model: MarketModel, slots: Columns) -> Columns:
    ledger, market = model.ledger, model.market
    network, everyone, count = ledger.network, ledger.customers, ledger.periods
    decided = (ledger.decided // ledger.period_minutes).astype(np.int64)
    background, times = network.supply.background[:count], market.times(count)
    booked = np.flatnonzero((ledger.station >= 0) & ~ledger.behaviour.walk_in)
    listing = np.flatnonzero(everyone.list_length)
    first_choice = _first_choices(everyone)[1][listing]
    totals = ("charging_load", "spots", "occupied", "queue", "solar_used", "solar_curtailed")
    return {
        "period": np.arange(count),
        "arrivals": np.bincount(everyone.arrival, minlength=count),
        "revenue": ledger.revenue[:count],
        "energy_cost": ledger.energy_cost[:count],
        "lost": np.bincount(decided[ledger.lost], minlength=count),
        "load": ledger.load[:count],
        "peak_so_far": ledger.peak_so_far[:count],
        "time": pd.array(
            [None] * count if times is None else [time.isoformat() for time in times], dtype="str"
        ),
        "hour": market.hours(count),
        "billing_period": network.billing[:count].copy(),
        "served": np.bincount(decided[ledger.served], minlength=count),
        "competitor_revenue": add_up(decided, ledger.competitor_revenue, count),
        "demand_response": ledger.demand_response[:count],
        "objective": ledger.gains(),
        "energy_price": network.energy_cost[:count].copy(),
        "booked_load": _punctual_load(ledger, booked, ledger.slot_period[booked]),
        "static_load": _punctual_load(ledger, listing, first_choice) + background,
        "background": background,
        "grid_import": ledger.bought[:, :count].sum(axis=0),
        **{name: slots[name].sum(axis=0) for name in (*totals, "battery_flow", "battery_charge")},
        "grid_limit": _finite(network.supply.grid_limit[:count]),
        "event_limit": _finite(event_limits(model.events.all, count)),
    }


def _punctual_load(ledger: Ledger, numbers: Ints, period: Ints) -> Floats:
    """The load if these customers charged in these periods, with no wait and none of them late."""
    behaviour, minutes = ledger.behaviour, ledger.period_minutes
    start = period + behaviour.offset[numbers] / minutes
    length = behaviour.charge_minutes[numbers] / minutes
    power = ledger.customers.energy[numbers] / length / ledger.network.period_hours
    return by_slot(np.zeros_like(numbers), start, start + length, (1, ledger.periods), power)[0]


def _segments(ledger: Ledger, customers: Columns) -> Columns:
    segment, names = pd.factorize(customers["segment"], sort=True)

    def total(amounts: Any) -> Floats:
        return add_up(segment, amounts, len(names))

    def ratio(above: Floats, below: Floats) -> Floats:
        return above / np.where(below > 0, below, np.nan)

    energy, revenue = total(customers["energy"] * ledger.served), total(customers["paid"])
    waits = customers["wait_minutes"]
    return {
        "segment": names,
        "customers": np.bincount(segment, minlength=len(names)),
        **{each.label: total(ledger.outcome == each).astype(np.int64) for each in Outcome},
        "energy": energy,
        "revenue": revenue,
        "competitor_revenue": total(ledger.competitor_revenue),
        "surplus": total(customers["surplus"]),
        "mean_price": ratio(revenue, energy),
        "mean_wait_minutes": ratio(total(np.nan_to_num(waits)), total(np.isfinite(waits))),
    }
