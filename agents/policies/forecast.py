"""A forecast: samples of the customers that a run might bring."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from agents.pricing.core.customers import Customers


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

    def window(self, sample: int, start: int, end: int, horizon: int) -> Customers:
        """Those who arrive from `start` on and could book a charge that is over by `end`.

        `start` becomes period 0.
        """
        if sample not in self._drawn:
            drawn = self.draw(sample)
            self._drawn[sample] = drawn.take(np.argsort(drawn.arrival, kind="stable"))
        everyone = self._drawn[sample]
        first, last = np.searchsorted(everyone.arrival, (start, end))
        coming = everyone.take(np.arange(first, last))
        return on_sale(coming, end, horizon).shifted(-start)


def on_sale(customers: Customers, end: int, horizon: int) -> Customers:
    """With only the entries that are within the horizon on arrival, and over by `end`."""
    lead = customers.list_period - customers.arrival[customers.list_owner]
    return customers.listing((lead < horizon) & (customers.list_end <= end))
