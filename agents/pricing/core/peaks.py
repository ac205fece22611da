"""Peak charges: what a meter's highest load costs. The paper's `k` is the simplest of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints, starts_of


@dataclass(frozen=True, eq=False)
class PeakCharge:
    """A price on the highest load that some stations buy together, in any of some periods.

    Attributes:
        stations: Their numbers, rising.
        periods: Their numbers, rising.
        price: Money per kW.
        paid: The peak reached before these periods, in kW. Load up to it costs nothing more.
        share: In a view, the part of the charge's remaining periods that is in view.
        background: Whether the network's background load counts too.
        meter: The name of the meter; empty for the one that stations share by default.
        name: Tells a meter's charges apart, such as `2018-07 on-peak`.
    """

    stations: Ints
    periods: Ints
    price: float
    paid: float = 0.0
    share: float = 1.0
    background: bool = False
    meter: str = ""
    name: str = ""

    def window(self, start: int, end: int) -> Self:
        """The part from period `start` up to `end`, in which `start` is period 0."""
        first, last = self.periods.searchsorted((start, end))
        return replace(self, periods=self.periods[first:last] - start)


@dataclass(frozen=True, eq=False)
class PeakTable:
    """Peak charges as arrays. Charges on the same stations share a group, whose load is one sum.

    A row is one charge in one of its periods. Rows are in order of charge, and members in order
    of group.
    """

    price: Floats  # [charge]
    paid: Floats  # [charge]
    group: Ints  # [charge]
    row_charge: Ints
    row_period: Ints
    member_group: Ints
    member_station: Ints
    has_background: Bools  # [group]

    @classmethod
    def of(cls, charges: Sequence[PeakCharge]) -> Self:
        number: dict[tuple[bytes, bool], int] = {}
        keys = ((charge.stations.tobytes(), charge.background) for charge in charges)
        group = np.array([number.setdefault(key, len(number)) for key in keys], np.int64)
        firsts = [charges[c] for c in np.unique(group, return_index=True)[1].tolist()]
        return cls(
            np.array([charge.price for charge in charges], float),
            np.array([charge.paid for charge in charges], float),
            group,
            *_end_to_end([charge.periods for charge in charges]),
            *_end_to_end([charge.stations for charge in firsts]),
            np.array([charge.background for charge in firsts], bool),
        )

    def loads(self, power: Floats, background: Floats) -> Floats:
        """[row], from the power by [station, period] and the background by [period]."""
        sizes = np.bincount(self.member_group, minlength=len(self.has_background))
        load = self.has_background[:, None] * background
        if sizes.any():
            firsts = starts_of(sizes)[:-1][sizes > 0]
            load[sizes > 0] += np.add.reduceat(power[self.member_station], firsts)
        return load[self.group[self.row_charge], self.row_period]

    def peaks(self, power: Floats, background: Floats) -> Floats:
        """[charge]: its highest load, or what is already paid for if that is more."""
        peaks = self.paid.copy()
        np.maximum.at(peaks, self.row_charge, self.loads(power, background))
        return peaks


def _end_to_end(lists: Sequence[Ints]) -> tuple[Ints, Ints]:
    """Each item's list, and the item."""
    lengths = np.array([len(items) for items in lists], np.int64)
    return np.repeat(np.arange(len(lists)), lengths), np.concatenate([lengths[:0], *lists])
