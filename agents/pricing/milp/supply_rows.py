"""The supply side of a program: energy cost, batteries, solar, limits and peaks.

Only stations with a battery or panels get columns. The others buy what their cars draw.
"""

from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints, spread, starts_of
from agents.pricing.core.ceilings import slots_of_rows
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakTable
from agents.pricing.core.problem import Dispatch
from agents.pricing.milp.program import Builder


@dataclass(frozen=True, eq=False)
class Draw:
    """The energy that cars draw: a fixed part, and terms that depend on columns."""

    fixed: Floats  # [station, period]
    station: Ints  # [term]
    period: Ints
    column: Ints
    energy: Floats


@dataclass(frozen=True, eq=False)
class SupplyColumns:
    """[equipped station, period]"""

    equipped: Bools  # [station]
    bought: Ints
    charge: Ints
    discharge: Ints
    charging: Ints  # the mode, or -1 where none is needed


def equipped_stations(network: Network) -> Bools:
    return (network.supply.battery_energy > 0) | network.supply.solar.any(axis=1)


def gains_by_waste(network: Network) -> Bools:
    """[station, period]: where charging and discharging at once would pay, by burning energy."""
    supply = network.supply
    lossy = (supply.battery_energy > 0) & (supply.battery_efficiency < 1)
    return lossy[:, None] & (network.slot_cost < 0)


def add_supply(
    builder: Builder,
    network: Network,
    draw: Draw,
    peak: Ints,
    *,
    charges: PeakTable,
    peak_step: float = 1.0,
    modes: bool = True,
) -> SupplyColumns:
    """`peak` is the column of each charge's peak, or -1 where it costs nothing."""
    supply, hours, equipped = network.supply, network.period_hours, equipped_stations(network)
    columns = _add_equipment(builder, network, draw, equipped)
    if modes:
        _add_modes(builder, network, columns)
    bought = _purchases(draw, columns)
    place, power = (bought.station, bought.period), bought.energy / hours
    builder.offset -= float((bought.fixed * network.slot_cost).sum())
    builder.earn(bought.column, -bought.energy * network.slot_cost[place])

    room = np.where(equipped[:, None], np.inf, supply.station_limit - bought.fixed / hours)
    builder.add(builder.limits(room)[place], bought.column, power)
    room = supply.grid_limit - bought.fixed.sum(axis=0) / hours - supply.background
    builder.add(builder.limits(room)[bought.period], bought.column, power)

    base, peak_of = charges.loads(bought.fixed / hours, supply.background), peak[charges.row_charge]
    rows = builder.limits(np.where(peak_of >= 0, -base, np.inf))
    builder.add(rows, peak_of, -peak_step)
    row, term = _terms_of_rows(charges, rows >= 0, bought)
    builder.add(rows[row], bought.column[term], power[term])
    return columns


def _purchases(draw: Draw, columns: SupplyColumns) -> Draw:
    """What stations buy: their own columns if they are equipped, and else what their cars draw."""
    equipped, bought = columns.equipped, columns.bought.ravel()
    plain = ~equipped[draw.station]
    station, period = np.nonzero(np.broadcast_to(equipped[:, None], draw.fixed.shape))
    return Draw(
        np.where(equipped[:, None], 0.0, draw.fixed),
        np.append(draw.station[plain], station),
        np.append(draw.period[plain], period),
        np.append(draw.column[plain], bought),
        np.append(draw.energy[plain], np.ones(len(bought))),
    )


def _terms_of_rows(charges: PeakTable, wanted: Bools, bought: Draw) -> tuple[Ints, Ints]:
    """Each pair of a wanted row and a term that adds to its load."""
    periods = bought.fixed.shape[1]
    row, slot = slots_of_rows(charges, periods)
    row, slot = row[wanted[row]], slot[wanted[row]]
    term_slot = bought.station * periods + bought.period
    terms = starts_of(np.bincount(term_slot, minlength=bought.fixed.size))
    pair, term = spread(terms[slot], np.diff(terms)[slot])
    return row[pair], np.argsort(term_slot, kind="stable")[term]


def read_dispatch(
    network: Network, drawn: Floats, columns: SupplyColumns, values: Floats
) -> Dispatch:
    flows = (columns.bought, columns.charge, columns.discharge)
    return netted_dispatch(network, drawn, *(values[flow] for flow in flows))


def netted_dispatch(
    network: Network, drawn: Floats, purchase: Floats, charge: Floats, discharge: Floats
) -> Dispatch:
    """From the equipped stations' flows. Of charging and discharging at once, keep the net."""
    supply, equipped = network.supply, equipped_stations(network)
    efficiency = supply.battery_efficiency[equipped, None]
    stored = efficiency * charge - discharge
    flow, bought = np.zeros(drawn.shape), drawn.copy()
    flow[equipped] = np.where(stored > 0, stored / efficiency, stored)
    flow[np.abs(flow) < 1e-12] = 0.0
    most = np.maximum(drawn + flow, 0)[equipped]
    least = np.maximum(most - supply.solar[equipped], 0)
    bought[equipped] = np.where(
        network.slot_cost[equipped] < 0, np.clip(purchase, least, most), least
    )
    return Dispatch(flow, bought)


def most_flow(network: Network) -> Floats:
    """[station]: the energy that can go into or out of its battery in one period."""
    supply = network.supply
    fills = supply.battery_energy / supply.battery_efficiency
    return np.minimum(supply.battery_power * network.period_hours, fills)


def _add_equipment(
    builder: Builder, network: Network, draw: Draw, equipped: Bools
) -> SupplyColumns:
    supply, fixed = network.supply, draw.fixed[equipped]
    most = np.broadcast_to(most_flow(network)[equipped, None], fixed.shape)
    here = equipped[draw.station]
    place = (np.cumsum(equipped) - 1)[draw.station[here]], draw.period[here]
    wanted = fixed + most
    np.add.at(wanted, place, draw.energy[here])
    limit = supply.station_limit[equipped] * network.period_hours
    bought = builder.columns(0.0, np.minimum(limit, wanted))
    charge, discharge = builder.columns(0.0, most), builder.columns(0.0, most)

    balance = builder.rows(fixed - supply.solar[equipped], fixed)
    builder.add(balance, bought)
    builder.add(balance, charge, -1.0)
    builder.add(balance, discharge)
    # A battery feeds only cars. This row is what makes `netted_dispatch` safe.
    feeds = builder.rows(-np.inf, fixed)
    builder.add(feeds, discharge)
    for rows in (balance, feeds):
        builder.add(rows[place], draw.column[here], -draw.energy[here])

    # The level counts from the initial charge, so that a huge battery costs no precision.
    least, initial = np.zeros(fixed.shape), supply.battery_initial[equipped, None]
    least[:, -1] = supply.battery_final[equipped]
    level = builder.columns(least - initial, supply.battery_energy[equipped, None] - initial)
    carried = builder.rows(np.zeros(fixed.shape), 0.0)
    builder.add(carried, level)
    builder.add(carried[:, 1:], level[:, :-1], -1.0)
    builder.add(carried, charge, -supply.battery_efficiency[equipped, None])
    builder.add(carried, discharge)
    return SupplyColumns(equipped, bought, charge, discharge, np.full(fixed.shape, -1))


def _add_modes(builder: Builder, network: Network, columns: SupplyColumns) -> None:
    """Charge or discharge, but not both."""
    tempted = gains_by_waste(network)[columns.equipped]
    most = most_flow(network)[columns.equipped][np.nonzero(tempted)[0]]
    charging = columns.charging[tempted] = builder.binaries(len(most))
    only_in, only_out = builder.at_most_zero(len(most)), builder.rows(-np.inf, most)
    builder.add(only_in, columns.charge[tempted])
    builder.add(only_in, charging, -most)
    builder.add(only_out, columns.discharge[tempted])
    builder.add(only_out, charging, most)
