"""What a period's prices offer to each listed slot, and how much each customer likes it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.choice import utility_table
from agents.pricing.core.customers import Customers
from simulator.market.ledger import Ledger


class Sale(NamedTuple):
    """One charge in one slot. Times are in minutes from the start of the run."""

    station: int
    lead: int  # periods from now
    duration: int  # periods
    energy: float
    start: float
    charge_minutes: float
    stay_minutes: float


@dataclass(eq=False)
class Offers:
    """Arrays are by entry of the customers' lists, whose periods count from now."""

    ledger: Ledger
    terms: Terms
    numbers: Ints  # [customer], in the ledger
    customers: Customers

    def __post_init__(self) -> None:
        ledger, customers, posted = self.ledger, self.customers, self.terms.prices
        station, lead = customers.list_station, customers.list_period
        self.number = self.numbers[customers.list_owner]
        offset = ledger.behaviour.offset[self.number]
        self._start = (ledger.periods + lead) * ledger.period_minutes + offset
        # Per unit of energy; NaN if closed. Only unmanaged demand books past the horizon.
        self.price: Floats = posted[station, np.minimum(lead, posted.shape[1] - 1)]
        if self.terms.running_prices is not None:
            start = lead + offset / ledger.period_minutes
            length = ledger.behaviour.charge_minutes[self.number] / ledger.period_minutes
            mean = _mean_prices(self.terms.running_prices, station, start, length)
            self.price = np.where(np.isnan(self.price), np.nan, mean)

    @cached_property
    def utility(self) -> Ints:
        """In exact order within each list. The competitor's is 0, and a closed slot's is less."""
        closed, rule = np.isnan(self.price), self.ledger.network.choice_rule
        table = utility_table(rule, self.customers, np.where(closed, 0, self.price)[:, None])
        return np.where(closed, -1, table[:, 0])

    def by_preference(self) -> Ints:
        """The entries that are no worse than the competitor: by customer, and then best first."""
        (entries,) = np.nonzero(self.utility >= 0)
        return entries[np.lexsort((-self.utility[entries], self.customers.list_owner[entries]))]

    def sales(self, entries: Ints) -> Iterator[Sale]:
        customers, behaviour, number = self.customers, self.ledger.behaviour, self.number[entries]
        owner = customers.list_owner[entries]
        columns = (
            customers.list_station[entries],
            customers.list_period[entries],
            customers.duration[owner],
            customers.energy[owner],
            self._start[entries],
            behaviour.charge_minutes[number],
            behaviour.stay_minutes[number],
        )
        return map(Sale._make, zip(*(column.tolist() for column in columns), strict=True))


def _mean_prices(prices: Floats, station: Ints, start: Floats, length: Floats) -> Floats:
    """Over spans given in periods. The last price is taken to hold after its period."""
    before = np.cumsum(prices, axis=1) - prices

    def until(time: Floats) -> Floats:
        period = np.minimum(time.astype(np.int64), prices.shape[1] - 1)
        return before[station, period] + (time - period) * prices[station, period]

    return np.round((until(start + length) - until(start)) / length, 10)
