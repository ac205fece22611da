"""Peak charges and limits as one table: a limit is a charge of infinite price above its level."""

from collections.abc import Sequence

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, spread, starts_of
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge, PeakTable


def ceilings_of(network: Network, peak_charges: Sequence[PeakCharge]) -> tuple[PeakTable, Floats]:
    """The charges that cost something and then the limits, and each row's limit in kW, or 0."""
    supply = network.supply
    ceilings = [charge for charge in peak_charges if charge.price > 0 and len(charge.periods)]
    levels = [np.zeros(sum(len(charge.periods) for charge in ceilings))]

    def add_limit(stations: Ints, limit: Floats, background: bool) -> None:
        (periods,) = np.nonzero(np.isfinite(limit))
        if len(periods):
            ceilings.append(PeakCharge(stations, periods, np.inf, background=background))
            levels.append(limit[periods])

    add_limit(np.arange(len(network.stations)), supply.grid_limit, True)
    for station in np.argwhere(np.isfinite(supply.station_limit).any(axis=1)):
        add_limit(station, supply.station_limit[station[0]], False)
    return PeakTable.of(ceilings), np.concatenate(levels)


def slots_of_rows(table: PeakTable, periods: int) -> tuple[Ints, Ints]:
    """Each pair of a row and a slot whose load counts in it, as `station * periods + period`."""
    members = starts_of(np.bincount(table.member_group, minlength=len(table.has_background)))
    group = table.group[table.row_charge]
    row, member = spread(members[group], np.diff(members)[group])
    return row, table.member_station[member] * periods + table.row_period[row]
