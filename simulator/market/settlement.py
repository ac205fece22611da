"""What the meters saw by the quarter of an hour, and what that finally costs.

A provider plans with means over a period and with marginal rates. Rates and named meters are
settled exactly once the run is over, and the ledger is corrected by the difference.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from simulator.billing import Bills, Charges, bill_run, metered_load
from simulator.billing.rate import QUARTER
from simulator.market.inputs import Market
from simulator.market.ledger import Ledger


class Settlement(NamedTuple):
    meter_peaks: dict[str, float]
    peak_minutes: float  # over which those are means
    bills: Bills | None


def settle(market: Market, ledger: Ledger) -> Settlement:
    network, count, start = ledger.network, ledger.periods, market.start
    meters, minutes = network.meter_stations, network.period_minutes
    if start is None or not (network.meters or market.rates) or minutes != int(minutes):
        power, background = (
            ledger.bought[:, :count] / network.period_hours,
            network.supply.background,
        )
        peaks = {
            meter: float((power[stations].sum(axis=0) + (not meter) * background[:count]).max())
            for meter, stations in meters.items()
        }
        return Settlement(peaks, minutes, None)

    served, bills = ledger.served, None
    charges = Charges(
        ledger.station[served],
        ledger.plugged[served],
        ledger.behaviour.charge_minutes[served],
        ledger.customers.energy[served],
    )
    by_billing_period = _quarter_hour_peaks(ledger, charges, start)
    unrated = [meter not in network.rated_meters for meter in meters]
    peak_cost = market.provider.k * by_billing_period[unrated].sum()
    if market.rates:
        bought = ledger.bought[:, :count]
        bills = bill_run(network, market.rates, start, market.regular_periods, charges, bought)
        peak_cost += bills.table["demand"].sum()
        if (energy := bought.sum(axis=0)).any():
            unplanned = bills.table["energy"].sum() - ledger.energy_cost.sum()
            ledger.energy_cost[:count] += unplanned * energy / energy.sum()
    else:
        followed = ledger.charged_peaks
        own = zip(followed.charges, followed.so_far, strict=True)
        peak_cost += sum(each.price * (peak - each.paid) for each, peak in own if each.name != "k")
    ledger.peak_cost[count - 1] += peak_cost - ledger.peak_cost.sum()
    peaks = dict(zip(meters, by_billing_period.max(axis=1).tolist(), strict=True))
    return Settlement(peaks, QUARTER, bills)


def _quarter_hour_peaks(ledger: Ledger, charges: Charges, start: pd.Timestamp) -> Floats:
    """[meter, billing period], in kW."""
    network, count, minutes = ledger.network, ledger.periods, int(ledger.network.period_minutes)
    step, bought = math.gcd(QUARTER, minutes), ledger.bought[:, :count]
    background, meters = network.supply.background, network.meter_stations
    power = metered_load(charges, bought, background, meters, start, minutes, count, step).power
    firsts = np.arange(0, power.shape[1], QUARTER // step)
    quarters = np.add.reduceat(power, firsts, axis=1) * (step / QUARTER)
    billing = network.billing[firsts * step // minutes]
    return np.maximum.reduceat(quarters, np.flatnonzero(np.diff(billing, prepend=-1)), axis=1)
