"""The cheapest way to run batteries and panels, once it is known what the cars draw."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge, PeakTable
from agents.pricing.core.problem import Dispatch
from agents.pricing.milp.program import Builder, Program
from agents.pricing.milp.supply_rows import (
    Draw,
    SupplyColumns,
    add_supply,
    gains_by_waste,
    most_flow,
    read_dispatch,
)

_MODE_NODES = 200  # unlike a time limit, this gives one answer on any machine
_MOST_SLOTS_FOR_MODES = 2000
_FEWEST_SLOTS_FOR_INTERIOR = 20  # HiGHS is as quick below, and its answers are round numbers


def best_dispatch(
    network: Network, drawn: Floats, peak_charges: Sequence[PeakCharge]
) -> Dispatch | None:
    """Minimise the cost of energy and of the peak charges. None if the limits cannot be kept.

    `drawn` is energy by [station, period]. Each charge counts at its `price`, whatever its
    `share`. The result is always valid, but may fall short of the best where negative prices meet
    lossy batteries.
    """
    charges = PeakTable.of(peak_charges)
    program, columns = _program(network, drawn, charges, modes=False)
    values = _solve_linear(program, columns)
    if values is None:
        return None
    found = [read_dispatch(network, drawn, columns, values)]
    both = np.minimum(values[columns.charge], values[columns.discharge]) > 1e-9
    wastes = (both & gains_by_waste(network)[columns.equipped]).any()
    if not wastes or both.size > _MOST_SLOTS_FOR_MODES:
        return found[0]
    from agents.pricing.milp.highs import FROM_A_START, run_highs

    program, columns = _program(network, drawn, charges, modes=True)
    settings = {**FROM_A_START, "mip_max_nodes": _MODE_NODES}
    if (values := run_highs(program, Deadline(), settings=settings).values) is not None:
        found.append(read_dispatch(network, drawn, columns, values))

    def cost(dispatch: Dispatch) -> float:
        peaks = charges.peaks(dispatch.bought / network.period_hours, network.supply.background)
        return float((dispatch.bought * network.slot_cost).sum() + charges.price @ peaks)

    return min(found, key=cost)


def _program(
    network: Network, drawn: Floats, charges: PeakTable, *, modes: bool
) -> tuple[Program, SupplyColumns]:
    builder, no_terms = Builder(), np.zeros(0, np.int64)
    most = (drawn + most_flow(network)[:, None]) / network.period_hours
    highest, priced = charges.peaks(most, network.supply.background), charges.price > 0
    peak = np.full(len(priced), -1)
    peak[priced] = builder.columns(charges.paid[priced], highest[priced])
    builder.earn(peak[priced], -charges.price[priced])
    draw = Draw(drawn, no_terms, no_terms, no_terms, np.zeros(0))
    columns = add_supply(builder, network, draw, peak, charges=charges, modes=modes)
    return builder.program(), columns


def _solve_linear(program: Program, columns: SupplyColumns) -> Floats | None:
    if columns.charge.size >= _FEWEST_SLOTS_FOR_INTERIOR:
        from agents.pricing.milp.interior import Unsolved, solve_interior

        with suppress(Unsolved):
            return solve_interior(program, _row_ranks(program, columns))
    from agents.pricing.milp.highs import run_highs

    return run_highs(program, Deadline()).values


def _row_ranks(program: Program, columns: SupplyColumns) -> Ints:
    """An order of elimination in which no station's rows fill in another's.

    Each station's own rows come first: every second period, then every second of those left, and so
    on. The rows that stations share follow, from those of the fewest.
    """
    stations, periods = columns.charge.shape
    period = np.arange(1, periods + 1)
    rank_of_column = np.zeros(len(program.gain), np.int64)
    rank_of_column[columns.charge] = periods * np.arange(stations)[:, None] + (period & -period)
    lengths = np.diff(program.row_start)
    rank = np.zeros(len(lengths), np.int64)
    np.maximum.at(rank, np.repeat(np.arange(len(lengths)), lengths), rank_of_column[program.column])
    return np.where(rank > 0, rank, stations * periods + lengths)
