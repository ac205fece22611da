"""A rate as a provider plans with it: one price for each kWh, and one for each peak."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge
from simulator.billing.load import Load
from simulator.billing.rate import QUARTER, Month, Rate, marginal_price, months_of
from simulator.billing.runs import meters_by_rate


def with_marginal_rates(
    network: Network,
    rates: Mapping[str, Rate],
    start: pd.Timestamp,
    regular_periods: int,
    usual: Load | None,
) -> Network:
    """The network with the energy costs and peak charges of its meters' rates.

    Args:
        network: Its `energy_cost` stays where a rate has no energy prices.
        rates: By meter.
        start: When period 0 begins.
        regular_periods: Those of the simulated days.
        usual: A likely load of these meters by quarter of an hour. It decides which tier sets
            a price. Without it, the first does.
    """
    steps = int(network.period_minutes) // QUARTER
    quarters = pd.date_range(start, periods=network.periods * steps, freq=f"{QUARTER}min")
    behind, meters = network.meter_stations, list(rates)
    cost, charges = np.array(network.slot_cost), []
    for month in months_of(quarters, QUARTER, regular_periods * steps):
        periods = np.arange(month.intervals.start // steps, month.intervals.stop // steps)
        for rate, places in meters_by_rate(rates.values()).items():
            power = np.zeros((len(places), 1))
            if usual is not None:
                power = usual.power[places, month.intervals]
            own = [meters[place] for place in places]
            if rate.energy_period is not None:
                prices = _energy_prices(rate, month, power)
                for meter, by_period in zip(own, prices, strict=True):
                    by_quarter = by_period[rate.energy_period[month.place]]
                    cost[np.ix_(behind[meter], periods)] = by_quarter[::steps]
            for name, applies, prices in _peak_prices(rate, month, power):
                during = periods[applies.reshape(-1, steps).any(axis=1)]
                charges += [
                    PeakCharge(behind[m], during, price, background=not m, meter=m, name=name)
                    for m, price in zip(own, prices.tolist(), strict=True)
                    if price > 0
                ]
    is_alike = bool((cost == cost[0]).all())
    return replace(
        network,
        energy_cost=cost[0].copy() if is_alike else cost.mean(axis=0),
        station_energy_cost=None if is_alike else cost,
        peak_charges=tuple(charges),
    )


def _energy_prices(rate: Rate, month: Month, power: Floats) -> Floats:
    """[meter, time-of-use period]."""
    kwh = power.sum(axis=1) * QUARTER / 60 / rate.share_of(month)
    peak = power.max(axis=1)
    return np.transpose([marginal_price(t, kwh, peak, month.days) for t in rate.energy_tiers])


def _peak_prices(
    rate: Rate, month: Month, power: Floats
) -> Iterator[tuple[str, np.ndarray, Floats]]:
    """Each charge's name, the quarters in which it applies, and its price at each meter."""
    for charge in rate.demand_charges:
        if (applies := charge.when[month.place]).any():
            peak = (power * applies[: power.shape[1]]).max(axis=1)
            price = marginal_price(charge.tiers, peak, peak, month.days) * rate.share_of(month)
            yield f"{month.label} {charge.name}", applies, price
