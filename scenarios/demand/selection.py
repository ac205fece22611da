"""A log holds only those who accepted the price. Draw drivers who agree with it, and the rest.

A logged charge was its driver's first choice, or they moved to it from a dearer slot. Either way
their list and inconvenience fix the least budget at which they buy anything. If a share `S` of
drivers has that much, the charge stands for `1 / S` would-be drivers, of whom all but one left.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agents.pricing.core.arrays import Floats, Ints
from scenarios.demand.drivers import Charges, Day, Drivers, Preferences, rounded
from scenarios.demand.lists import Lists

LEAST_SHARE = 0.05  # so that no charge stands for more than 20 drivers
_PROPOSALS = 6  # lists tried for a charge whose driver may have moved
_TIE = 1e-9  # money; a tie goes to the better rank

# Of charges [n], at stations [n, any] and so many periods after each charge [n, any].
Lookup = Callable[[Ints, Ints, Ints], Floats]


class Explanation(NamedTuple):
    """With these preferences, a budget from `least` up to `most` buys the logged slot."""

    preferences: Preferences
    least: Floats
    most: Floats
    cheapest: Floats  # a budget below this buys nothing


@dataclass(frozen=True, eq=False)
class Selection:
    """Some logged charges, with the prices that their drivers saw."""

    drivers: Drivers
    charges: Charges
    day: Day
    price: Lookup
    popularity: Lookup  # of a slot as a first choice, in any unit

    def with_leavers(self, rng: np.random.Generator) -> tuple[Ints, Preferences, Floats]:
        """Each charge's driver, and then those who left: their charge, preferences and budget."""
        found, step = self._explained(rng), self.drivers.money_step
        logged = np.arange(len(found.least))
        paying = self._share(logged, found.cheapest)
        left = np.repeat(logged, _whole(rng, 1 / np.maximum(paying, LEAST_SHARE) - 1))
        lower = np.concatenate((found.least, np.zeros(len(left))))
        upper = np.concatenate((found.most, found.cheapest[left]))
        who = np.concatenate((logged, left))
        first, last = 1 - self._share(who, lower), 1 - self._share(who, upper)
        quantile = first + rng.random(len(who)) * (last - first)
        lower, upper = self._rounded_up(lower), self._rounded_up(upper)
        budget = self.drivers.budgets(self.charges.take(who), quantile)
        budget = rounded(np.maximum(np.minimum(budget, upper - step), lower), step)
        return who, found.preferences.take(who), budget

    def would_be(self, rng: np.random.Generator) -> tuple[Ints, Preferences, Floats]:
        """Drivers with any budget, for charges that were drawn by the inverse of `paying`."""
        found = self._explained(rng)
        logged = np.arange(len(found.least))
        at_bill, at_cheapest = (
            np.maximum(self._share(logged, money), LEAST_SHARE)
            for money in (self._bills(logged), found.cheapest)
        )
        who = np.repeat(logged, _whole(rng, at_bill / at_cheapest))
        budget = self.drivers.budgets(self.charges.take(who), rng.random(len(who)))
        return who, found.preferences.take(who), budget

    def first_choices(self, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
        """Each driver's station and period, and how many would-be drivers they stand for."""
        found = self._explained(rng)
        station, period, _ = found.preferences.lists
        paying = self._share(np.arange(len(station)), found.cheapest)
        return station[:, 0], period[:, 0], 1 / np.maximum(paying, LEAST_SHARE)

    def _explained(self, rng: np.random.Generator) -> Explanation:
        """Of several lists, and each rank on them, one by how likely it makes the charge."""
        logged = np.arange(len(self.charges.station))
        tries = np.where(self._amid_other_prices(logged), _PROPOSALS, 1)
        who, first = np.repeat(logged, tries), np.cumsum(tries) - tries
        drawn = self.drivers.preferences(rng, self.charges.take(who), self.day)
        weight: Floats = np.zeros_like(drawn.lists.listed, float)
        for rank in range(weight.shape[1] if self.drivers.family == "city" else 1):
            rows = np.flatnonzero(drawn.lists.listed[:, rank] & ((tries[who] > 1) | (rank == 0)))
            weight[rows, rank] = self._likelihood(who[rows], drawn.take(rows), rank)
        # The largest of weights, each over an exponential draw, is a draw by those weights.
        score = weight / rng.exponential(size=weight.shape)
        best = np.lexsort((-score.max(axis=1), who))[first]
        drawn = drawn.take(best)
        # Where no list explains a charge, its driver had no other choice.
        drawn.lists.listed[score[best].max(axis=1) == 0, 1:] = False
        return self._bought_at(logged, drawn, score[best].argmax(axis=1))

    def _amid_other_prices(self, who: Ints) -> np.ndarray:
        station, shifts = self.charges.station, self.drivers.shifts
        if self.drivers.family != "city":
            return np.ones(len(who), bool)
        near = self.drivers.layout.neighbours[station]
        places = np.column_stack((station, np.where(near < 0, station[:, None], near)))
        prices = self.price(who, places.repeat(len(shifts), 1), np.tile(shifts, places.shape[1]))
        return (prices != prices[:, :1]).any(axis=1)

    def _likelihood(self, who: Ints, drawn: Preferences, rank: int) -> Floats:
        found = self._bought_at(who, drawn, np.full(len(who), rank))
        lists = found.preferences.lists
        later = lists.period[:, :1] - self.charges.period[who, None]
        popularity = self.popularity(who, lists.station[:, :1], later)[:, 0]
        # Budgets that rule the charge out must still leave it a first choice.
        share = self._share(who, found.least) - self._share(who, found.most) + 1e-12 * (rank == 0)
        return popularity * share * (self._rounded_up(found.least) < self._rounded_up(found.most))

    def _bought_at(self, who: Ints, drawn: Preferences, rank: Ints) -> Explanation:
        """Lists that begin with the logged slot, moved in time and place to hold it at `rank`."""
        station, period, listed = drawn.lists
        row = np.arange(len(who))
        here, there = station[:, :1], station[row, rank, None]
        moved = period[row, rank] - period[:, 0]
        station = np.where(station == here, there, np.where(station == there, here, station))
        later, period = period - period[:, :1] - moved[:, None], period - moved[:, None]
        listed = listed & (period <= self.day.last_start)
        price = np.where(listed, self.price(who, station, later), np.inf)
        cost, ranks = price * self.charges.energy[who, None], np.arange(listed.shape[1])
        if self.drivers.choice_rule == "rank":
            most = np.where(ranks < rank[:, None], cost, np.inf).min(axis=1)
        else:
            cost += ranks * drawn.inconvenience[:, None]
            most = np.where((cost + ranks * _TIE).argmin(axis=1) == rank, np.inf, 0)
        lists = Lists(station, period, listed)
        preferences = Preferences(lists, drawn.arrival - moved, drawn.inconvenience)
        return Explanation(preferences, cost[row, rank], most, cost.min(axis=1))

    def _rounded_up(self, money: Floats) -> Floats:
        return np.ceil(money / self.drivers.money_step - _TIE) * self.drivers.money_step

    def _bills(self, who: Ints) -> Floats:
        station = self.charges.station[who, None]
        return self.price(who, station, np.zeros_like(station))[:, 0] * self.charges.energy[who]

    def _share(self, who: Ints, money: Floats) -> Floats:
        charges = self.charges
        return self.drivers.share_paying(charges.segment[who], money / charges.energy[who])


def _whole(rng: np.random.Generator, amounts: Floats) -> Ints:
    """Rounded up or down at random, so that they are right on average."""
    return np.floor(amounts + rng.random(len(amounts))).astype(np.int64)
