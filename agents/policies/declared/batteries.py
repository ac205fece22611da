"""Plan the batteries for what is booked, and for as much more as the limits allow."""

from collections.abc import Sequence

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.core.problem import Dispatch

# Of the batteries' power, on which load beyond the limits may count. Each is tried in turn.
RELIANCE = (1.0, 0.6, 0.3, 0.0)


def dispatch_for(
    network: Network, charges: Sequence[PeakCharge], sure: Floats, wanted: Floats
) -> Dispatch | None:
    """For the `sure` energy [station, period] and more. None if that alone breaks a limit."""
    from agents.pricing.milp.dispatch import best_dispatch

    tried = None
    for reliance in (*RELIANCE, None):
        drawn = sure if reliance is None else sure + _fitting(network, sure, wanted, reliance)
        if tried is None or not np.array_equal(drawn, tried):
            dispatch, tried = best_dispatch(network, drawn, charges), drawn
            if dispatch is not None:
                return dispatch
    return None


def _fitting(network: Network, sure: Floats, wanted: Floats, reliance: float) -> Floats:
    """The part of what is wanted that each period could supply, if batteries never ran empty."""
    supply, hours = network.supply, network.period_hours
    power = np.minimum(supply.battery_power * hours, supply.battery_energy)
    net = sure - supply.solar - reliance * power[:, None]
    wanted = np.clip(supply.station_limit * hours - net, 0, wanted)
    before = np.maximum(net, 0)
    bought = np.maximum(net + wanted, 0) - before
    room = np.maximum((supply.grid_limit - supply.background) * hours - before.sum(axis=0), 0)
    excess = np.maximum(bought.sum(axis=0) - room, 0)
    return np.asarray(wanted - bought * excess / np.maximum(bought.sum(axis=0), 1e-300))
