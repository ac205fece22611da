"""A forecast: samples of the customers that a run might bring."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from agents.pricing.core.customers import Customers

_COLUMNS = [column.name for column in fields(Customers) if column.name != "list_start"]


@dataclass(frozen=True, eq=False)
class Forecast:
    """`draw(i)` gives sample `i` over the whole run, in the run's periods, when first needed."""

    size: int
    draw: Callable[[int], Customers]
    source: str  # in words, for the run's summary
    _drawn: dict[int, Customers] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, samples: Sequence[Customers], source: str) -> Self:
        return cls(len(samples), samples.__getitem__, source)

    @classmethod
    def none(cls) -> Self:
        return cls.of([], "none")

    def mapped(self, change: Callable[[Customers, int], Customers]) -> Self:
        """The forecast with `change(sample, i)` in place of each sample."""
        return replace(self, draw=lambda i: change(self.draw(i), i))

    def sample(self, number: int) -> Customers:
        """By arrival."""
        if number not in self._drawn:
            drawn = self.draw(number)
            if (np.diff(drawn.arrival) < 0).any():
                drawn = drawn.take(np.argsort(drawn.arrival, kind="stable"))
            self._drawn[number] = drawn
        return self._drawn[number]

    def window(
        self, sample: int, start: int, end: int, horizon: int, periods: int | None = None
    ) -> Customers:
        """Those who arrive from `start` on, with the charges that they could have over by `end`.

        `start` becomes period 0. `periods` keeps only those who arrive within that many.
        """
        everyone, until = self.sample(sample), end if periods is None else min(start + periods, end)
        first, last = everyone.arrival.searchsorted((start, until))
        return on_sale(window_of(everyone, first, last, start), end - start, horizon)


def window_of(customers: Customers, first: int, last: int, start: int) -> Customers:
    """A copy of these rows, in which `start` is period 0. Several times as quick as `take`."""
    starts = customers.list_start[first : last + 1]
    rows, entries = slice(first, last), slice(starts[0], starts[-1])
    columns = {
        name: getattr(customers, name)[entries if name.startswith("list_") else rows].copy()
        for name in _COLUMNS
    }
    columns["arrival"] -= start
    columns["list_period"] -= start
    return Customers(list_start=starts - starts[0], **columns)


def on_sale(customers: Customers, end: int, horizon: int) -> Customers:
    """With only the entries that are within the horizon on arrival, and over by `end`."""
    last_start = np.minimum(customers.arrival + horizon - 1, end - customers.duration)
    keep = customers.list_period <= last_start.repeat(customers.list_length)
    return customers if keep.all() else customers.listing(keep)
