"""The cheapest way to run batteries and panels, once it is known what the cars draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.core.problem import Dispatch
from agents.pricing.milp.highs import FROM_A_START, run_highs
from agents.pricing.milp.program import Builder
from agents.pricing.milp.supply_rows import (
    Draw,
    add_supply,
    equipped_stations,
    gains_by_waste,
    read_dispatch,
)

# A node limit, unlike a time limit, gives one answer on any machine.
_MODE_SETTINGS = {**FROM_A_START, "mip_max_nodes": 200}
_MOST_SLOTS_FOR_MODES = 2000
_MOST_SLOTS_FOR_SIMPLEX = 8000  # its time grows with their square, an interior point's in line


def best_dispatch(
    network: Network, drawn: Floats, peak_charges: Any, peak_paid: Floats | None = None
) -> Dispatch | None:
    """Minimise the cost of energy and of the peak charges. None if the limits cannot be kept.

    `drawn` is energy by [station, period]. Each charge counts at its `price`, whatever its
    `share`. The result is always valid, but may fall short of the best where negative prices meet
    lossy batteries.
    """
    if peak_paid is not None:  # the old call, with k and the paid peak by billing period
        everyone = np.arange(len(network.stations))
        peak_charges = [
            PeakCharge(everyone, np.nonzero(network.billing == index)[0], k, paid, background=True)
            for index, (k, paid) in enumerate(zip(peak_charges, peak_paid, strict=True))
        ]
    dispatch, wastes = _solve(network, drawn, peak_charges, modes=False)
    if not wastes or _slots(network) > _MOST_SLOTS_FOR_MODES:
        return dispatch
    found = [dispatch, _solve(network, drawn, peak_charges, modes=True)[0]]

    def cost(dispatch: Dispatch) -> float:
        peaks = (
            charge.price * _load(network, dispatch.bought, charge).max(initial=charge.paid)
            for charge in peak_charges
        )
        return float((dispatch.bought * network.slot_cost).sum() + sum(peaks))

    return min(filter(None, found), key=cost)


def _load(network: Network, bought: Floats, charge: PeakCharge) -> Floats:
    load = bought[charge.stations].sum(axis=0) / network.period_hours
    return (load + charge.background * network.supply.background)[charge.periods]


def _slots(network: Network) -> int:
    return int(equipped_stations(network).sum()) * network.periods


def _solve(
    network: Network, drawn: Floats, peak_charges: Sequence[PeakCharge], *, modes: bool
) -> tuple[Dispatch | None, bool]:
    """A valid dispatch, and whether the program gained by charging and discharging at once."""
    builder, no_terms = Builder(), np.zeros(0, np.int64)
    draw = Draw(drawn, no_terms, no_terms, no_terms, np.zeros(0))
    columns = add_supply(builder, network, draw, np.full(network.billing_periods, -1), modes=modes)
    bought = np.full(drawn.shape, -1)
    bought[columns.equipped] = columns.bought
    fixed = np.where(columns.equipped[:, None], 0.0, drawn)
    for charge in peak_charges:
        peak, rows = (
            builder.columns(charge.paid, np.inf),
            builder.limits(-_load(network, fixed, charge)),
        )
        builder.earn(peak, -charge.price)
        builder.add(rows, peak, -1.0)
        builder.add(rows, bought[np.ix_(charge.stations, charge.periods)], 1 / network.period_hours)
    method = "ipx" if _slots(network) > _MOST_SLOTS_FOR_SIMPLEX else "simplex"
    settings = _MODE_SETTINGS if modes else {"solver": method}
    values = run_highs(builder.program(), Deadline(), settings=settings).values
    if values is None:
        return None, False
    both = np.minimum(values[columns.charge], values[columns.discharge]) > 1e-9
    wastes = bool((both & gains_by_waste(network)[columns.equipped]).any())
    return read_dispatch(network, drawn, columns, values), wastes
