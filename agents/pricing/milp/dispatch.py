"""The cheapest way to run batteries and panels, once it is known what the cars draw."""

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.network import Network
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
    network: Network, drawn: Floats, peak_cost: Floats, peak_paid: Floats
) -> Dispatch | None:
    """Minimise the cost of energy and peaks. None if the limits cannot be kept.

    `drawn` is energy by [station, period]; the peaks' figures are by billing period. The result
    is always valid, but may fall short of the best where negative prices meet lossy batteries.
    """
    dispatch, wastes = _solve(network, drawn, peak_cost, peak_paid, modes=False)
    if not wastes or _slots(network) > _MOST_SLOTS_FOR_MODES:
        return dispatch
    found = [dispatch, _solve(network, drawn, peak_cost, peak_paid, modes=True)[0]]

    def cost(dispatch: Dispatch) -> float:
        energy = dispatch.bought.sum(axis=0)
        peaks = network.peaks(energy / network.period_hours + network.supply.background)
        return float(energy @ network.energy_cost + peak_cost @ np.maximum(peaks, peak_paid))

    return min(filter(None, found), key=cost)


def _slots(network: Network) -> int:
    return int(equipped_stations(network).sum()) * network.periods


def _solve(
    network: Network, drawn: Floats, peak_cost: Floats, peak_paid: Floats, *, modes: bool
) -> tuple[Dispatch | None, bool]:
    """A valid dispatch, and whether the program gained by charging and discharging at once."""
    builder, no_terms = Builder(), np.zeros(0, np.int64)
    peak = builder.columns(peak_paid, np.inf)
    builder.earn(peak, -peak_cost)
    draw = Draw(drawn, no_terms, no_terms, no_terms, np.zeros(0))
    columns = add_supply(builder, network, draw, peak, modes=modes)
    method = "ipx" if _slots(network) > _MOST_SLOTS_FOR_SIMPLEX else "simplex"
    settings = _MODE_SETTINGS if modes else {"solver": method}
    values = run_highs(builder.program(), Deadline(), settings=settings).values
    if values is None:
        return None, False
    both = np.minimum(values[columns.charge], values[columns.discharge]) > 1e-9
    wastes = bool((both & gains_by_waste(network)[columns.equipped]).any())
    return read_dispatch(network, drawn, columns, values), wastes
