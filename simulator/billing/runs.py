"""The bills of a simulated run."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from simulator.billing.bills import Bills, bills_of
from simulator.billing.load import Charges, metered_load
from simulator.billing.rate import QUARTER, Rate


def step_for(rates: Iterable[Rate]) -> int:
    """The longest step, in minutes, that shows every demand window of these rates."""
    return math.gcd(QUARTER, *(rate.demand_minutes for rate in rates))


def hidden_peaks(
    rates: Iterable[Rate], period_minutes: float, is_timed: bool
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The assumptions and warnings for periods that are longer than the demand window.

    `is_timed` says that charges have their own minutes, as those of a log do.
    """
    window = min((rate.demand_minutes for rate in rates if rate.demand_charges), default=math.inf)
    gap = f"Peaks are billed over {window} minutes, but periods last {period_minutes:g}"
    if period_minutes <= window:
        return (), ()
    if is_timed:
        return (
            f"{gap}. Cars draw power over their own minutes, which the bills see. The provider "
            "plans with each period's mean, which hides short peaks (period_minutes).",
        ), ()
    return (), (
        f"{gap}, and these customers' charges fill whole periods. That hides short peaks, so the "
        f"demand charges are understated. Set period_minutes = {max(window, QUARTER)}.",
    )


def meters_by_rate(rates: Iterable[Rate]) -> dict[Rate, list[int]]:
    """The places at which each rate stands, so that its meters are worked on together."""
    places: dict[Rate, list[int]] = {}
    for place, rate in enumerate(rates):
        places.setdefault(rate, []).append(place)
    return places


def bill_run(
    network: Network,
    rates: Mapping[str, Rate],
    start: pd.Timestamp,
    regular_periods: int,
    charges: Charges,
    bought: Floats,
) -> Bills:
    """Bill what a run bought, by the minutes in which its cars really drew power.

    Args:
        network: The run's. Where a rate has no energy prices, its `slot_cost` is paid.
        rates: By meter. Every meter with stations has one.
        start: When period 0 begins.
        regular_periods: Those of the simulated days.
        charges: Those that were served.
        bought: [station, period], in kWh, for the periods that the run took.
    """
    behind, step = network.meter_stations, step_for(rates.values())
    meters, minutes = {meter: behind[meter] for meter in rates}, int(network.period_minutes)
    background = network.supply.background
    load = metered_load(charges, bought, background, meters, start, minutes, regular_periods, step)
    cost, stations = bought * network.slot_cost[:, : bought.shape[1]], list(meters.values())
    parts = []
    for rate, places in meters_by_rate(rates.values()).items():
        own = replace(load, meters=tuple(load.meters[m] for m in places), power=load.power[places])
        paid = None
        if rate.energy_period is None:
            paid = np.zeros(own.power.shape)
            paid[:, :: minutes // step] = [cost[stations[m]].sum(axis=0) for m in places]
        parts.append(bills_of(own, rate, paid))
    return Bills.joined(parts)
