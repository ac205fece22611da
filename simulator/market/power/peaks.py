"""Each peak charge's highest load so far, as a mean over a period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, add_up, starts_of
from agents.pricing.core.peaks import PeakCharge, PeakTable


class Peaks:
    def __init__(self, charges: Sequence[PeakCharge], periods: int) -> None:
        self.charges, self._table = charges, PeakTable.of(charges)
        self.so_far, row_period = self._table.paid.copy(), self._table.row_period
        self._by_period = self._table.row_charge[np.argsort(row_period, kind="stable")]
        self._first = starts_of(np.bincount(row_period, minlength=periods))

    def record(self, period: int, power: Floats, background: float) -> float:
        """Take in each station's kW, and return what the rise of the peaks costs."""
        table, which = self._table, self._during(period, period + 1)
        load = add_up(table.member_group, power[table.member_station], len(table.has_background))
        load += background * table.has_background
        rise = np.maximum(load[table.group[which]] - self.so_far[which], 0)
        self.so_far[which] += rise
        return float(rise @ table.price[which])

    def in_view(
        self, start: int, end: int, busy_until: int
    ) -> tuple[tuple[PeakCharge, ...], tuple[Ints, ...]]:
        """The charges that touch these periods, and the periods of each that come later.

        Periods from `busy_until` on bring no customers, and so do not count as later ones.
        """
        seen, later = [], []
        for number in np.unique(self._during(start, end)).tolist():
            charge = self.charges[number]
            first, last, busy = charge.periods.searchsorted((start, end, max(busy_until, end)))
            later.append(charge.periods[last:busy].copy())
            seen.append(
                replace(
                    charge,
                    stations=charge.stations.copy(),
                    periods=charge.periods[first:last] - start,
                    paid=float(self.so_far[number]),
                    share=float((last - first) / (busy - first)),
                )
            )
        return tuple(seen), tuple(later)

    def _during(self, start: int, end: int) -> Ints:
        return self._by_period[self._first[start] : self._first[end]]
