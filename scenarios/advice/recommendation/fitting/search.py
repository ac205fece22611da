"""Find the weekly tariff with the best mean objective, and keep it simple.

Prices are fitted on one set of draws. Each further detail (a band, the weekend, a site of its own)
stays only if it pays on a second set.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from agents.errors import InputError
from agents.policies.posted.fitting import HOURS, Fit, blocks_of, repeat, sure_gain
from agents.policies.posted.rollout import Outcomes
from agents.pricing.core.arrays import Floats, Ints
from scenarios.advice.recommendation.fitting.bounds import Bounds
from scenarios.advice.recommendation.fitting.draws import Draws
from scenarios.advice.recommendation.fitting.weekly import WeeklyTariff, bands_of, in_bands

LEAST_GAIN = 0.0015  # of the objective, for a further detail
STANDARD_ERRORS = 2.0  # by which it must gain that
SITE_STANDARD_ERRORS = 3.0  # stricter, as every site gets a try
SITE_LEAST_GAIN = 0.01  # of the site's own objective
BISECTIONS = 5

Value = Callable[[Outcomes], Floats]
_EVERY_DAY = np.s_[0, :]


class Search:
    def __init__(self, fitting: Draws, checking: Draws, menu: Floats, bounds: Bounds) -> None:
        self._fitting, self._checking, self._menu, self._bounds = fitting, checking, menu, bounds
        self._value: Value = _with_bonus(0.0)
        self._fewest_served = 0.0  # once the bound itself is in force
        self._weight: Floats = np.ones(HOURS)  # the energy sold in each hour of the day

    def best(self, fewest_served: float | None) -> WeeklyTariff:
        """`fewest_served` is a mean over the fitting draws."""
        tariff = self._detailed()
        if fewest_served is None or self._served(tariff) >= fewest_served:
            return tariff
        cheapest = WeeklyTariff.flat(self._menu, 0, len(tariff.group))
        if self._served(cheapest) < fewest_served:
            raise InputError(
                f"Even the lowest price allowed, {self._menu[0]:g}, loses more drivers than "
                f"max_lost ({self._bounds.max_lost:g}). Raise that, or put lower prices on "
                "provider.menu."
            )
        # A bonus on each driver served finds the shape. The bound itself then settles the rest.
        self._value = _with_bonus(self._least_bonus(tariff, fewest_served))
        starts = [self._detailed(), cheapest]
        dear, self._fewest_served = 1e3 * self.driver_worth(), fewest_served
        self._value = lambda outcomes: (
            outcomes.objective - dear * max(fewest_served - outcomes.served.mean(), 0)
        )
        ends = [self.polished(start) for start in starts]
        best = max(ends, key=lambda end: self._value(self._fitting.under(end)).mean())
        # Between two prices of a coarse menu, a dearer band can use up what the bound leaves.
        return self._with_bands(best, _EVERY_DAY)

    def variant(self, tariff: WeeklyTariff, value: Value) -> WeeklyTariff:
        """The nearest best tariff of someone who values other things."""
        usual, self._value = self._value, value
        variant = self.polished(tariff)
        self._value = usual
        return variant

    def driver_worth(self) -> float:
        """What a charge costs at the highest price."""
        outcomes = self._fitting.at(self._menu[0])
        return self._menu[-1] * outcomes.sold.sum() / max(outcomes.served.mean(), 1) or 1.0

    def polished(self, tariff: WeeklyTariff) -> WeeklyTariff:
        """With the prices and the ends of its bands fitted again."""
        for group, (weekday, weekend) in enumerate(tariff.hourly):
            for kind in (slice(None),) if (weekday == weekend).all() else (0, 1):
                tariff = self._with_bands_fitted(tariff, (group, kind))
        return tariff

    def _detailed(self) -> WeeklyTariff:
        tariff = WeeklyTariff.flat(self._menu, len(self._menu) // 2, len(self._fitting.stations))
        fit = self._fit(tariff, _EVERY_DAY)
        repeat(fit.level)
        tariff = tariff.with_day(_EVERY_DAY, fit.hourly)
        sold = self._fitting.under(tariff).sold.sum(axis=0)
        self._weight = np.bincount(self._fitting.hour, sold, HOURS).astype(float) + 1e-9
        tariff = self._with_bands(tariff, _EVERY_DAY)
        if len(set(self._fitting.day_kind[: self._fitting.market.regular_periods])) > 1:
            apart = self._with_bands(tariff, (0, 1))
            if (apart.hourly != tariff.hourly).any():
                tariff = self._with_bands_fitted(apart, (0, 0))
        return tariff if self._bounds.same_everywhere else self._with_sites(tariff)

    def _with_bands(self, tariff: WeeklyTariff, part: Any) -> WeeklyTariff:
        """Fit each hour on its own, and then take as many bands of that shape as pay."""
        free = self._fit(tariff, part)
        if self._bounds.bands > 1:
            repeat(lambda: free.hours(blocks_of()), free.level, passes=4)
        tried = set()
        for count in range(1, self._bounds.bands + 1):
            day = in_bands(free.hourly, self._weight, count)
            if day.tobytes() not in tried:
                tried.add(day.tobytes())
                banded = self._with_bands_fitted(tariff.with_day(part, day), part)
                tariff = banded if self._pays(banded, tariff) else tariff
        return tariff

    def _with_bands_fitted(self, tariff: WeeklyTariff, part: Any) -> WeeklyTariff:
        fit = self._fit(tariff, part)
        fit.standard_errors = 0

        def move_ends() -> bool:
            moves = _with_an_end_moved(fit.hourly)
            return fit.take_best(day for day in moves if len(bands_of(day)) <= self._bounds.bands)

        repeat(lambda: fit.hours(bands_of(fit.hourly)), move_ends, passes=3 * HOURS)
        return tariff.with_day(part, fit.hourly)

    def _with_sites(self, tariff: WeeklyTariff) -> WeeklyTariff:
        """Shift the prices of the sites whose own figures ask for it.

        All sites try a shift at once, so the work grows only with the customers.
        """
        draws, top = self._fitting, len(self._menu) - 1

        def by_station(shift: int) -> Floats:
            shifted = np.clip(tariff.hourly + shift, 0, top)
            outcomes = draws.under(WeeklyTariff(self._menu, shifted, tariff.group))
            return draws.rollout.by_station(outcomes)

        shifts, now = np.array([-1, 1, -2, 2, -3, 3]) * max(1, top // 12), by_station(0)
        gains = [sure_gain(by_station(shift) - now, SITE_STANDARD_ERRORS) for shift in shifts]
        is_sure = np.max(gains, axis=0) > SITE_LEAST_GAIN * np.abs(now.mean(axis=0)) + 1e-9
        if not is_sure.any():
            return tariff
        shift = np.where(is_sure, shifts[np.argmax(gains, axis=0)], 0)
        hourly = np.clip(tariff.hourly[0] + shift[:, None, None], 0, top)
        apart = self.polished(WeeklyTariff.by_station(self._menu, hourly))
        apart = WeeklyTariff.by_station(self._menu, apart.hourly[apart.group])
        return apart if self._pays(apart, tariff) else tariff

    def _least_bonus(self, tariff: WeeklyTariff, fewest_served: float) -> float:
        low, high = 0.0, 2 * self.driver_worth()
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            is_enough = self._served(self.variant(tariff, _with_bonus(middle))) >= fewest_served
            low, high = (low, middle) if is_enough else (middle, high)
        return high

    def _fit(self, tariff: WeeklyTariff, part: Any) -> Fit:
        def judge(day: Ints, draws: slice) -> Floats:
            return self._value(self._fitting.under(tariff.with_day(part, day), draws))

        start = tariff.hourly[part].reshape(-1, HOURS)[0]
        # A bound on the mean over all draws cannot be judged from the first few.
        return Fit(start, judge, len(self._menu), hasty=not self._fewest_served)

    def _pays(self, detailed: WeeklyTariff, simple: WeeklyTariff) -> bool:
        value = _with_bonus(0.0) if self._fewest_served else self._value
        if self._fewest_served and self._served(detailed) < self._fewest_served:
            return False
        new, old = (value(self._checking.under(each)) for each in (detailed, simple))
        return bool(sure_gain(new - old, STANDARD_ERRORS) > LEAST_GAIN * abs(old.mean()))

    def _served(self, tariff: WeeklyTariff) -> float:
        return float(self._fitting.under(tariff).served.mean())


def _with_bonus(per_driver: float) -> Value:
    return lambda outcomes: outcomes.objective + per_driver * outcomes.served


def _with_an_end_moved(day: Ints) -> Iterator[Ints]:
    for first in np.flatnonzero(day != np.roll(day, 1)):
        for length in (1, 2):
            later, earlier = day.copy(), day.copy()
            later[(first + np.arange(length)) % HOURS] = day[first - 1]
            earlier[first - 1 - np.arange(length)] = day[first]
            yield from (later, earlier)
