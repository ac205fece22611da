"""What is left to sell: free plugs, and room for load under limits and peak charges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agents.policies.declared.kernels.layout import CHARGE, GROUP, LOAD, SLOT, Capacity
from agents.pricing.core.arrays import Floats, Ints, starts_of
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge, PeakTable

MOST_BATCHES = 32  # a larger station's plugs are valued several at a time
LEVELS = 20  # at which a peak's later earnings are known
_NEVER = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Later:
    """What each charge's peak earns beyond the view, at levels from 0 that are `step` kW apart."""

    step: Floats  # [charge]
    earnings: Floats  # [charge, level]

    @classmethod
    def nothing(cls, charges: int) -> "Later":
        return cls(np.ones(charges), np.zeros((charges, LEVELS)))


@dataclass(frozen=True, eq=False)
class SupplyPlan:
    """[station, period]: how the batteries would run, for the energy that customers want."""

    flow: Floats
    present: Floats
    coming: Floats
    draw: float  # a typical customer's energy in a period


class Groups:
    """The sets of stations whose load has a limit or a price."""

    def __init__(self, network: Network, charges: Sequence[PeakCharge]) -> None:
        supply, stations = network.supply, len(network.stations)
        self._network = network
        # A limit is given the group of a charge on the same stations.
        (self._limited,) = np.nonzero(np.isfinite(supply.station_limit).any(axis=1))
        limits = [PeakCharge(station, _NEVER, 0.0) for station in self._limited[:, None]]
        self._has_grid_limit = bool(np.isfinite(supply.grid_limit).any())
        if self._has_grid_limit:
            limits.append(PeakCharge(np.arange(stations), _NEVER, 0.0, background=True))
        self.table = table = PeakTable.of([*charges, *limits])
        self.count = len(table.has_background)
        self.order = np.argsort(table.group[: len(charges)], kind="stable")  # of the kernels'
        self.sizes = np.bincount(table.member_group, minlength=self.count)

    def total(self, amounts: Floats) -> Floats:
        """[group, period], from amounts by [station, period]."""
        totals, used = np.zeros((self.count, amounts.shape[1])), self.sizes > 0
        if len(self.table.member_station):
            firsts = starts_of(self.sizes)[:-1][used]
            totals[used] = np.add.reduceat(amounts[self.table.member_station], firsts)
        return totals

    def capacity(self, booked: Floats, later: Later, plan: SupplyPlan | None = None) -> Capacity:
        """Without a plan, panels and batteries are left out."""
        network, table, hours = self._network, self.table, self._network.period_hours
        slots, loads = _slots(network), np.zeros((self.count, network.periods), LOAD)
        bought = booked
        if plan is not None:
            bought = _share_supply(network, slots, booked, plan)
            # Spare supply helps only at its own station, so several count it only where wanted.
            wanted = self.total(slots["spare"] - slots["unclaimed"])
            loads["lent"] = np.where(self.sizes[:, None] == 1, self.total(slots["spare"]), wanted)
        background = table.has_background[:, None] * (network.supply.background * hours)
        loads["base"] = base = self.total(bought) + background
        loads["limit"] = loads["cap"] = self._limits() * hours

        order, count = self.order, len(self.order)
        covers = np.zeros((count, network.periods), bool)
        covers[table.row_charge, table.row_period] = True
        charges, covers, group = np.zeros(count, CHARGE), covers[order], table.group[order]
        charges["group"], charges["price"] = group, table.price[order] / hours
        charges["later_step"] = later.step[order] * hours
        reached = (base[group] * covers).max(axis=1, initial=0)
        charges["floor"] = charges["level"] = np.maximum(table.paid[order] * hours, reached)
        groups = np.zeros(self.count, GROUP)
        bounds = starts_of(np.bincount(group, minlength=self.count))
        groups["first_charge"], groups["last_charge"] = bounds[:-1], bounds[1:]
        return Capacity(
            slots, loads, groups, charges, covers, later.earnings[order], *self._of_each()
        )

    def _limits(self) -> Floats:
        supply, group = self._network.supply, self.table.group[len(self.order) :]
        limits = np.full((self.count, self._network.periods), np.inf)
        limits[group[: len(self._limited)]] = supply.station_limit[self._limited]
        if self._has_grid_limit:
            limits[group[-1]] = supply.grid_limit
        return limits

    def _of_each(self) -> tuple[Ints, Ints]:
        """Each station's groups, end to end, and where they start."""
        station = self.table.member_station
        groups = self.table.member_group[np.argsort(station, kind="stable")]
        return groups, starts_of(np.bincount(station, minlength=len(self._network.stations)))


def _slots(network: Network) -> np.ndarray:
    slots = np.zeros(network.spots.shape, SLOT)
    slots["free"] = free = np.minimum(network.spots, np.iinfo(np.int32).max // 2)
    slots["batch"] = np.maximum(-(-free // MOST_BATCHES), 1)
    slots["cost"], slots["bought_share"] = network.slot_cost, 1.0
    return slots


def _share_supply(network: Network, slots: np.ndarray, booked: Floats, plan: SupplyPlan) -> Floats:
    """Mark each slot's spare supply, and return what is bought if nothing more is sold."""
    net, wanted = booked + plan.flow - network.supply.solar, plan.present + plan.coming
    slots["spare"] = spare = np.maximum(-net, 0)
    slots["unclaimed"] = np.maximum(spare - wanted, 0)
    # Stored energy is not free, and at a negative price the panels are left unused.
    sun = np.maximum(np.minimum(plan.flow, 0) - net, 0) * (network.slot_cost >= 0)
    slots["costless"] = np.maximum(sun - plan.coming, 0)
    slots["bought_share"] = 1 - np.minimum(sun / np.maximum(wanted, plan.draw), 1)
    return np.maximum(net, 0)
