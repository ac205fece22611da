"""Fixed tariffs, with no limits on sales: `flat`, `time-of-use`, `tariff` and `today`."""

from typing import Any

import numpy as np

from agents.errors import InputError
from agents.policies.posted import rollout
from agents.policies.posted.fitting import HOURS, Fit, blocks_of, repeat
from agents.policies.posted.samples import (
    NO_FORECAST,
    by_share,
    has_forecast,
    hours_of,
    middle_price,
    rollout_of,
)
from agents.policies.settings import ProviderSettings
from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Floats, Ints


class GivenTariff:
    """`tariff` and `today`: a price for each station and period of the run."""

    def __init__(self, prices: Floats, settings: ProviderSettings) -> None:
        self._prices, self._settings = prices, settings

    def post(self, view: View) -> Posting:
        in_view = np.minimum(view.period + np.arange(view.network.periods), self._last_period)
        return _posting(self._prices[:, in_view], view, self._settings)

    def describe(self) -> dict[str, Any]:
        lowest, highest = float(self._prices.min()), float(self._prices.max())
        if lowest == highest:
            return {"flat_price": lowest}
        return {"lowest_price": lowest, "highest_price": highest}

    @property
    def _last_period(self) -> int:
        return self._prices.shape[1] - 1


class DailyTariff:
    """`flat` and `time-of-use`: given, or fitted once, to the forecast of the first day."""

    def __init__(self, settings: ProviderSettings, *, by_hour: bool) -> None:
        self._settings, self._by_hour = settings, by_hour
        given = settings.hourly_prices if by_hour else settings.flat_price
        self.is_given = given is not None
        self._hourly: Floats | None = None
        if given is None:
            rollout.warm_up()
            return
        prices = np.array(given, np.float64).ravel()
        if by_hour and len(prices) != HOURS:
            raise InputError(
                f"provider.hourly_prices has {len(prices)} prices. Give one for each hour."
            )
        self._hourly = prices + np.zeros(HOURS)

    def post(self, view: View) -> Posting:
        notes: tuple[str, ...] = ()
        if self._hourly is None:
            notes = () if has_forecast(view) else (NO_FORECAST,)
            self._hourly = view.network.menu[middle_price(view) if notes else self._fitted(view)]
        return _posting(self._hourly[hours_of(view)][None], view, self._settings, notes)

    def describe(self) -> dict[str, Any]:
        prices = [] if self._hourly is None else self._hourly.tolist()
        return {"hourly_prices": prices} if self._by_hour else {"flat_price": prices[0]}

    def _fitted(self, view: View) -> Ints:
        days = rollout_of(view, by_share(view), self._settings, self._settings.pricing == "running")
        menu, hours = view.network.menu, hours_of(view)

        def judge(hourly: Ints, samples: slice) -> Floats:
            return days.run(menu[hourly[hours]], None, samples).objective

        fit = Fit(middle_price(view), judge, len(menu))
        repeat(fit.level)
        if self._by_hour:
            repeat(lambda: fit.hours(blocks_of(hours.tolist())), fit.level)
        return fit.hourly


def _posting(
    prices: Floats, view: View, settings: ProviderSettings, notes: tuple[str, ...] = ()
) -> Posting:
    """`prices` are [station, period in view], or one row for all."""
    running = prices if settings.pricing == "running" else None
    return Posting(prices[:, : view.horizon], running_prices=running, notes=notes)
