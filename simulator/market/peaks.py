"""Each peak charge's highest load so far, as a mean over a period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, add_up, spread, starts_of
from agents.pricing.core.peaks import PeakCharge


class Peaks:
    def __init__(self, charges: Sequence[PeakCharge], periods: int) -> None:
        self.charges = charges = [charge for charge in charges if len(charge.periods)]
        self.so_far = np.array([charge.paid for charge in charges], np.float64)
        self.price = np.array([charge.price for charge in charges], np.float64)
        self._background = np.array([charge.background for charge in charges], bool)
        self._sizes = np.array([len(charge.stations) for charge in charges], np.int64)
        self._stations = np.concatenate([charge.stations for charge in charges])
        self._first_station = starts_of(self._sizes)
        period = np.concatenate([charge.periods for charge in charges])
        owner = np.repeat(np.arange(len(charges)), [len(charge.periods) for charge in charges])
        self._by_period = owner[np.argsort(period, kind="stable")]
        self._first = starts_of(np.bincount(period, minlength=periods))

    def record(self, period: int, power: Floats, background: float) -> float:
        """Take in each station's kW, and return what the rise of the peaks costs."""
        which = self._during(period, period + 1)
        owner, member = spread(self._first_station[which], self._sizes[which])
        load = add_up(owner, power[self._stations[member]], len(which))
        rise = np.maximum(load + background * self._background[which] - self.so_far[which], 0)
        self.so_far[which] += rise
        return float(rise @ self.price[which])

    def in_view(self, start: int, end: int, busy_until: int) -> tuple[PeakCharge, ...]:
        """Periods from `busy_until` on bring no customers, and so count in no `share`."""
        seen = []
        for number in np.unique(self._during(start, end)).tolist():
            charge = self.charges[number]
            first, last, busy = charge.periods.searchsorted((start, end, max(busy_until, end)))
            seen.append(
                replace(
                    charge,
                    stations=charge.stations.copy(),
                    periods=charge.periods[first:last] - start,
                    paid=float(self.so_far[number]),
                    share=float((last - first) / (busy - first)),
                )
            )
        return tuple(seen)

    def _during(self, start: int, end: int) -> Ints:
        return self._by_period[self._first[start] : self._first[end]]
