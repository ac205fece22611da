"""Made-up networks whose drivers are known. Nothing here is shared with dpev.

A world has its own sites, hours, family of budgets, readiness to move, growth, closures and noise.
Plugs never run out. Prices are arrays that broadcast to [site, day, hour].
"""

import datetime
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

FIRST_DAY = datetime.date(2025, 1, 6)  # a Monday; times are in UTC
FAMILIES = ("log-normal", "even", "normal", "Weibull", "two kinds")
HISTORIES = ("trial", "rise", "constant", "evenings")

Array = NDArray[Any]


class Drivers(NamedTuple):
    """`site` and `hour` are [driver, rank], with -1 after a list's end. Hours count from day 0."""

    site: Array
    hour: Array
    minute: Array
    energy: Array
    minutes: Array
    budget: Array  # per kWh
    step: Array  # money


class World:
    def __init__(
        self,
        seed: int,
        sites: int = 10,
        drivers_a_day: float = 450,
        weeks: int = 16,
        median: float | None = None,
    ) -> None:
        """Closures fall in the first `weeks`. `median` is that of the budgets per kWh."""
        rng = np.random.default_rng([seed, 1])
        self.seed, self.weeks, self.drivers_a_day = seed, weeks, drivers_a_day
        self.names = [f"Site {s}" for s in range(sites)]
        self.family = FAMILIES[seed % len(FAMILIES)]
        drawn = rng.uniform(0.42, 0.8)
        self.median = median or drawn
        self.budgets = _budgets(self.family, self.median, rng.uniform(0.25, 0.5))
        self.popularity = rng.dirichlet(np.full(sites, 6))
        # Sites lie 1 km apart, in towns of one to three that are far from each other.
        self.town = np.repeat(np.arange(sites), rng.choice([1, 2, 2, 3], sites))[:sites]
        self.in_town = np.arange(sites) - np.searchsorted(self.town, self.town)
        hour = np.arange(24)
        peaks = rng.normal((8.5, 13, 17.5), 0.7, (sites, 2, 3))[..., None]
        heights = rng.uniform(0.2, 1.2, (sites, 2, 3))[..., None]
        self.hours = 0.12 + (heights * np.exp(-0.5 * ((hour - peaks) / 2) ** 2)).sum(axis=2)
        self.weekdays = np.append(rng.normal(1, 0.04, 5), rng.uniform(0.6, 1.1, 2))
        self.growth = rng.uniform(-0.005, 0.02)  # per week
        self.season = rng.choice([0, 0.1]), rng.uniform(0, 2 * np.pi)
        self.day_noise, self.site_noise = rng.uniform(0.03, 0.12), rng.choice([0, 0.08])
        self.step = np.array([0.15, 1.8]) * rng.uniform(0.5, 1.6)
        self.lists_time, self.lists_place = rng.uniform(0.3, 0.9, 2)
        self.closed = np.zeros((sites, weeks * 7), bool)
        for site in rng.permutation(sites)[: min(rng.integers(3), sites - 1)]:
            first = rng.integers(max(weeks * 7 - 28, 1))
            self.closed[site, first : first + rng.integers(5, 22)] = True

    def share(self, price: ArrayLike, lowest: float) -> Array:
        """The true charges at one price everywhere, as a share of those at `lowest`."""
        price = np.asarray(price)
        paying = [sum(part.sf(each) for part in self.budgets) for each in (price, lowest)]
        return paying[0] / paying[1]

    def history(self, kind: str) -> Array:
        """Prices for the first `weeks`, as one of `HISTORIES`."""
        rng, days = np.random.default_rng([self.seed, 2]), self.weeks * 7
        evening = (np.arange(24) >= 16) & (np.arange(24) < 20)
        by_week = len(self.names), self.weeks, 1
        prices = {
            "trial": (
                rng.choice(np.arange(30, 56, 5), by_week)
                + 10 * evening * rng.integers(2, size=by_week)
            ).repeat(7, axis=1),
            "rise": np.where(np.arange(days) < days // 2, 35, 50)[:, None],
            "constant": 35,
            "evenings": 35 + 10 * evening,
        }[kind]
        return np.broadcast_to(np.divide(prices, 100), (len(self.names), days, 24))

    def times(self, first_day: int, days: int) -> pd.DatetimeIndex:
        """Each hour, so that `tariff.grid(names, times).reshape(-1, days, 24)` gives prices."""
        first = FIRST_DAY + datetime.timedelta(first_day)
        return pd.date_range(first, periods=days * 24, freq="h")

    def drivers(self, first_day: int, days: int, draw: int = 0) -> Drivers:
        """The same for any prices. `draw` 0 is what really happens."""
        each = (self._day(day, draw) for day in range(first_day, first_day + days))
        return Drivers(*map(np.concatenate, zip(*each, strict=True)))

    def log(self, prices: ArrayLike, first_day: int = 0, days: int | None = None) -> pd.DataFrame:
        """The charges at these prices, as an operator would export them."""
        days = days or np.shape(prices)[1]
        drivers = self.drivers(first_day, days)
        who, site, hour, price = self._buying(drivers, prices, first_day, days)
        start = pd.Timestamp(FIRST_DAY) + pd.to_timedelta(hour * 60 + drivers.minute[who], "min")
        table = {
            "Site": np.array(self.names)[site],
            "Start": start,
            "End": start + pd.to_timedelta(drivers.minutes[who], "min"),
            "Energy (kWh)": drivers.energy[who],
            "Cost": np.round(price * drivers.energy[who], 2),
            "Latitude": np.round(45 + self.town[site] % 40 * 0.2 + self.in_town[site] * 0.009, 4),
            "Longitude": np.round(5 + self.town[site] // 40 * 0.3, 4),
        }
        return pd.DataFrame(table).sort_values("Start", kind="stable", ignore_index=True)

    def _day(self, day: int, draw: int) -> Drivers:
        rng, sites = np.random.default_rng([self.seed, 3, draw, day]), len(self.names)
        level = self.growth * day / 7 + self.season[0] * np.sin(day / 58 + self.season[1])
        level += rng.normal(0, self.day_noise) + rng.normal(0, self.site_noise, (sites, 1))
        hours = self.hours[:, int(day % 7 >= 5)]
        mean = self.popularity[:, None] * hours / hours.sum(axis=1, keepdims=True)
        mean *= self.drivers_a_day * self.weekdays[day % 7] * np.exp(level)
        site, hour = np.divmod(np.repeat(np.arange(mean.size), rng.poisson(mean).ravel()), 24)
        count = len(site)
        # An hour earlier, an hour later and the next site on each side, in any order.
        places, hours = site[:, None] + [0, 0, 0, -1, 1], hour[:, None] + [0, -1, 1, 0, 0]
        possible = np.append(self.town, -1)[places] == self.town[site, None]
        odds = [1, self.lists_time, self.lists_time, self.lists_place, self.lists_place]
        listed = possible & (rng.random((count, 5)) < odds)
        order = np.argsort(np.where(listed, rng.random((count, 5)) * [0, 1, 1, 1, 1], 2), axis=1)
        lists = (np.where(listed, each, -1) for each in (places, hours + 24 * day))
        energy = np.round(np.clip(rng.gamma(5, 3.2, count), 2, 60), 2)
        budgets = np.array([part.ppf(rng.random(count)) for part in self.budgets])
        return Drivers(
            *(np.take_along_axis(each, order, axis=1) for each in lists),
            minute=rng.integers(60, size=count),
            energy=energy,
            minutes=np.round(energy * rng.uniform(4.5, 7.5, count)),
            budget=budgets[rng.integers(len(budgets), size=count), np.arange(count)],
            step=rng.uniform(*self.step, count),
        )

    def _buying(
        self, drivers: Drivers, prices: ArrayLike, first_day: int, days: int
    ) -> tuple[Array, Array, Array, Array]:
        """Who buys, at which site and hour, and at what price."""
        grid = np.broadcast_to(prices, (len(self.names), days, 24)).astype(float)
        closed = self.closed[:, first_day : first_day + days]
        grid[:, : closed.shape[1]][closed] = np.inf
        hour = drivers.hour - 24 * first_day
        exists = (drivers.site >= 0) & (hour >= 0) & (hour < 24 * days)
        price = np.where(exists, grid.ravel()[(drivers.site * 24 * days + hour) * exists], np.inf)
        cost = price + np.arange(5) * (drivers.step / drivers.energy)[:, None]
        who = np.flatnonzero(cost.min(axis=1) <= drivers.budget)
        at = who, cost[who].argmin(axis=1)
        return who, drivers.site[at], drivers.hour[at], price[at]


class Future:
    """Some days of a world, drawn several times, on which to judge tariffs."""

    def __init__(
        self, world: World, first_day: int, days: int, cost: ArrayLike, k: float, draws: int = 8
    ) -> None:
        """`cost` is per kWh, by hour. `k` prices the network's highest hour of all the days."""
        self.world, self.first_day, self.days, self.k = world, first_day, days, k
        self.cost = np.broadcast_to(cost, 24)
        self.draws = [world.drivers(first_day, days, draw) for draw in range(1, draws + 1)]

    def objective(self, prices: ArrayLike) -> float:
        """The mean of profit less the cost of the peak. Power is even over a charge's minutes."""
        total = 0.0
        for drivers in self.draws:
            who, _, hour, price = self.world._buying(drivers, prices, self.first_day, self.days)
            start = hour - 24 * self.first_day + drivers.minute[who] / 60
            energy, length = drivers.energy[who], drivers.minutes[who] / 60
            times, change = (
                np.append(start, start + length),
                np.append(energy, -energy) / np.tile(length, 2),
            )
            whole, size = times.astype(int), 24 * (self.days + 1)
            load = np.bincount(whole, change, size).cumsum()
            load -= np.bincount(whole, change * (times - whole), size)
            total += price @ energy - load @ np.resize(self.cost, size) - self.k * load.max()
        return total / len(self.draws)

    def best_hourly(self, menu: Sequence[float]) -> tuple[Array, float]:
        """From the best flat price, move hours and runs of them along the menu while that pays."""
        prices = np.array(menu)
        level = np.full(24, np.argmax([self.objective(price) for price in menu]))
        best, improved = self.objective(prices[level]), True
        while improved:
            improved = False
            for width, first, change in np.ndindex(2, 24, 2):
                tried = level.copy()
                tried[(first + np.arange((3, 1)[width])) % 24] += 2 * change - 1
                tried = tried.clip(0, len(menu) - 1)
                if (value := self.objective(prices[tried])) > best:
                    level, best, improved = tried, value, True
        return prices[level], best


def _budgets(family: str, median: float, spread: float) -> list[Any]:
    """Distributions that are mixed in equal parts."""
    shape = 1.15 / spread
    return {
        "log-normal": [stats.lognorm(spread, scale=median)],
        "even": [stats.uniform(median * (1 - 1.6 * spread), median * 3.2 * spread)],
        "normal": [stats.norm(median, median * spread * 0.9)],
        "Weibull": [stats.weibull_min(shape, scale=median / np.log(2) ** (1 / shape))],
        "two kinds": [stats.lognorm(0.22, scale=median * np.exp(s * spread)) for s in (-0.8, 0.8)],
    }[family]
