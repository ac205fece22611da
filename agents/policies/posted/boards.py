"""The policies that post before they see anyone: tariffs, `day-ahead` and the posted `dpev`."""

from dataclasses import replace

import numpy as np

from agents.errors import InputError
from agents.policies.posted import rollout
from agents.policies.posted.fitting import HOURS, Fit, Tariff, hours_of
from agents.policies.posted.headroom import Headroom
from agents.policies.posted.rollout import Rollout
from agents.policies.settings import ProviderSettings
from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Floats, Ints

SAMPLES = 30
REPLAYED_CUSTOMERS = 150_000  # a large market averages out within fewer samples
FEWEST_SAMPLES = 3
NEAR_HOURS = 4  # whose prices are fitted again in every period
# With no cap to fill, bookings change little, and fitting again mostly gives noise another try.
STANDARD_ERRORS_WITHOUT_PEAK = 2.0
NO_FORECAST = "There is no forecast to fit prices to, so the middle price of the menu was posted."


class FixedTariff:
    """`flat` and `time-of-use`: given, or fitted once, to the forecast of the first day."""

    def __init__(self, settings: ProviderSettings, *, by_hour: bool) -> None:
        self._settings, self._by_hour = settings, by_hour
        self._given = settings.hourly_prices if by_hour else settings.flat_price
        self.is_given = self._given is not None
        self._tariff: Tariff | None = None
        rollout.warm_up()

    def post(self, view: View) -> Posting:
        notes: tuple[str, ...] = ()
        if self._tariff is None:
            self._tariff = Tariff.flat(len(view.network.menu) // 2)
            if self.is_given:
                self._tariff = replace(self._tariff, hourly=self._given_prices(view))
            elif view.forecast_size:
                self._tariff = self._fitted(self._tariff, view)
            else:
                notes = (NO_FORECAST,)
        return Posting(_board(self._tariff, view), notes=notes)

    def _given_prices(self, view: View) -> Ints:
        name, menu = "hourly_prices" if self._by_hour else "flat_price", view.network.menu
        prices = np.array(self._given, np.float64).ravel()
        if self._by_hour and len(prices) != HOURS:
            raise InputError(f"provider.{name} has {len(prices)} prices. Give one for each hour.")
        index = np.abs(prices[:, None] - menu).argmin(axis=1)
        for price in prices[~np.isclose(menu[index], prices, rtol=1e-12, atol=0)]:
            raise InputError(
                f"provider.{name} has {price:g}, which is not on the menu. Add it there."
            )
        return index + np.zeros(HOURS, np.int64)

    def _fitted(self, start: Tariff, view: View) -> Tariff:
        network = view.network
        days = Rollout(view, _samples(self._settings, view), network.spots, network.supply.solar)
        no_limit = np.full(network.periods, np.inf)
        fit = Fit(start, lambda t: days.objectives(t.prices(view), no_limit), len(network.menu))
        fit.repeat(fit.level)
        if self._by_hour:
            fit.repeat(lambda: fit.hours(_blocks(view)), fit.level)
        return fit.tariff


class PriceBoard:
    """A tariff with a cap on load, fitted each day and, unless `daily`, again in each period."""

    def __init__(self, settings: ProviderSettings, *, daily: bool) -> None:
        self._settings, self._daily = settings, daily
        self._tariff: Tariff | None = None
        self._hour = np.inf  # of the previous period
        self._billing_end = np.inf
        self._expected: Floats = np.zeros((0, 0))  # sales by slot, from the previous period on
        rollout.warm_up()

    def post(self, view: View) -> Posting:
        network = view.network
        # A clock that is put back repeats an hour, and does not begin a day.
        new_day, self._hour = view.hour[0] < self._hour - 1, view.hour[0]
        tariff = self._tariff or Tariff.flat(len(network.menu) // 2)
        if view.period >= self._billing_end:
            tariff = tariff.with_cap(0, tariff.caps[1])
        self._billing_end = view.period + int((network.billing == 0).sum())
        expected: Floats = np.zeros(network.spots.shape)
        carried = self._expected[:, 1 : network.periods + 1]
        expected[: len(carried), : carried.shape[1]] = carried
        headroom = Headroom(view, expected)
        if view.forecast_size and (new_day or not self._daily):
            tariff, expected = self._fitted(tariff, view, headroom, new_day)
        self._tariff, self._expected = tariff, expected
        return Posting(
            _board(tariff, view),
            slot_limit=headroom.slot_limit,
            load_limit=headroom.load_limit(tariff),
            battery_flow=headroom.battery_flow,
            notes=() if view.forecast_size else (NO_FORECAST,),
        )

    def _fitted(
        self, start: Tariff, view: View, headroom: Headroom, afresh: bool
    ) -> tuple[Tariff, Floats]:
        """The tariff, and the energy that it should sell in each slot."""
        days = Rollout(view, _samples(self._settings, view), headroom.spots, headroom.free_energy)

        def judge(tariff: Tariff) -> Floats:
            return days.objectives(tariff.prices(view), headroom.load_limit(tariff))

        fit = Fit(start, judge, len(view.network.menu))

        def limits() -> bool:
            judge(replace(fit.tariff, caps=(np.inf, np.inf)))
            caps = [
                fit.take_best(fit.tariff.with_cap(which, cap) for cap in candidates)
                for which, candidates in enumerate(headroom.caps(fit.tariff, days.load, afresh))
            ]
            switched = replace(fit.tariff, keeps_events=not fit.tariff.keeps_events)
            return fit.take_best([switched] if view.events else []) or any(caps)

        if afresh:
            fit.repeat(fit.level, limits)
            fit.repeat(lambda: fit.hours(_blocks(view)), limits)
        else:
            near = [
                np.array([hour]) for hour in (hours_of(view)[0] + np.arange(NEAR_HOURS)) % HOURS
            ]
            if view.k == 0:
                fit.standard_errors = STANDARD_ERRORS_WITHOUT_PEAK
            fit.repeat(lambda: fit.hours(near), limits, passes=2)
        judge(fit.tariff)
        return fit.tariff, days.sold


def _board(tariff: Tariff, view: View) -> Floats:
    prices = view.network.menu[tariff.prices(view)[: view.horizon]]
    return np.tile(prices, (len(view.network.stations), 1))


def _samples(settings: ProviderSettings, view: View) -> int:
    fitting = REPLAYED_CUSTOMERS // max(len(view.forecast(0)), 1)
    wanted = settings.samples or int(np.clip(fitting, FEWEST_SAMPLES, SAMPLES))
    return min(wanted, view.forecast_size)


def _blocks(view: View) -> list[Ints]:
    """Bands of hours, then single hours. Neighbours that compete gain only by moving together."""
    in_view = set(hours_of(view).tolist())
    blocks = [
        (first + np.arange(length)) % HOURS
        for length, stride in ((6, 3), (3, 2), (1, 1))
        for first in range(0, HOURS, stride)
    ]
    return [block for block in blocks if in_view.intersection(block.tolist())]
