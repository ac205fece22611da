"""The limits that a posting asks the market to keep, as the energy that may be bought."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Floats, Ints, starts_of
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge, PeakTable
from simulator.market.power.demand_response import event_limits

WHOLE_NETWORK = 0  # the group that has the grid's and the events' limits; the others have caps


@dataclass(frozen=True, eq=False)
class Limits:
    """Periods count from now. An infinite limit is none."""

    station: Floats  # [station, period]
    group: Floats  # [group, period], less the background where that counts
    member_group: Ints  # rising
    member_station: Ints

    @classmethod
    def of(
        cls, terms: Terms, charges: Sequence[PeakCharge], network: Network, now: int, end: int
    ) -> Self | None:
        """None if nothing is limited. `charges` are those that the terms' caps belong to."""
        supply, stations = network.supply, len(network.stations)
        station = np.broadcast_to(np.inf, (stations, end - now))
        grid, caps = event_limits(terms.keep_events, end - now), terms.peak_caps
        if terms.keep_limits:
            station = supply.station_limit[:, now:end]
            grid = np.minimum(grid, supply.grid_limit[now:end])
        capped = [] if caps is None else np.flatnonzero(np.isfinite(caps)).tolist()
        if not (capped or np.isfinite(grid).any() or np.isfinite(station).any()):
            return None
        table = PeakTable.of([charges[number] for number in capped])
        group = np.full((1 + len(table.has_background), end - now), np.inf)
        group[WHOLE_NETWORK] = grid
        if caps is not None:
            rows = 1 + table.group[table.row_charge], table.row_period
            np.minimum.at(group, rows, caps[capped][table.row_charge])
        group -= np.append(True, table.has_background)[:, None] * supply.background[now:end]
        return cls(
            station * network.period_hours,
            group * network.period_hours,
            np.concatenate((np.full(stations, WHOLE_NETWORK), 1 + table.member_group)),
            np.concatenate((np.arange(stations), table.member_station)),
        )

    @property
    def are_only_caps(self) -> bool:
        return bool(np.isinf(self.station).all() and np.isinf(self.group[WHOLE_NETWORK]).all())

    def totals(self, bought: Floats) -> Floats:
        """[group, period], from [station, period]."""
        totals, filled = np.zeros(self.group.shape), np.diff(self._first_member) > 0
        firsts = self._first_member[:-1][filled]
        totals[filled] = np.add.reduceat(bought[self.member_station], firsts)
        return totals

    def members(self, group: int) -> Ints:
        return self.member_station[self._first_member[group] : self._first_member[group + 1]]

    def groups_of(self, station: int) -> list[int]:
        """`WHOLE_NETWORK` comes first."""
        groups, first = self._by_station
        return groups[first[station] : first[station + 1]]

    @cached_property
    def _first_member(self) -> Ints:
        return starts_of(np.bincount(self.member_group, minlength=len(self.group)))

    @cached_property
    def _by_station(self) -> tuple[list[int], list[int]]:
        order = np.argsort(self.member_station, kind="stable")
        first = starts_of(np.bincount(self.member_station))
        return self.member_group[order].tolist(), first.tolist()
