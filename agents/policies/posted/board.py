"""`day-ahead`, and `dpev` under `posted` information: hourly prices, with caps on load."""

from dataclasses import replace

import numpy as np

from agents.policies.limits import keepable, with_events
from agents.policies.posted import rollout
from agents.policies.posted.caps import Caps
from agents.policies.posted.fitting import HOURS, Fit, blocks_of, repeat
from agents.policies.posted.samples import NO_FORECAST, hours_of, middle_price, rollout_of
from agents.policies.settings import ProviderSettings
from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.peaks import PeakTable

NEAR_HOURS = 4  # whose prices are fitted again during the day
# With no cap to fill, bookings change little, and fitting again mostly gives noise another try.
STANDARD_ERRORS_WITHOUT_PEAK = 2.0
HOURS_BETWEEN_FITS = 2.0
DAY_PASSES, PASSES = 2, 1


class PriceBoard:
    """Fitted at the start of each day and, unless `daily`, again as the bookings come in."""

    def __init__(self, settings: ProviderSettings, *, daily: bool) -> None:
        self._settings, self._daily = settings, daily
        self._hourly: Ints | None = None
        self._caps = Caps()
        self._hour = np.inf  # of the previous period
        self._next_fit = 0.0  # a period
        self._events = 0  # how many were known in the previous period
        self._expected: Floats = np.zeros((0, 0))  # sales by slot, from the previous period on
        rollout.warm_up()

    def post(self, view: View) -> Posting:
        network = view.network
        # A clock that is put back repeats an hour, and does not begin a day.
        new_day, self._hour = view.hour[0] < self._hour - 1, view.hour[0]
        announced, self._events = len(view.events) > self._events, len(view.events)
        new_charge = self._caps.carry_over(view)
        if self._hourly is None:
            self._hourly = middle_price(view)
        carried, self._expected = self._expected, np.zeros(network.spots.shape)
        carried = carried[:, 1 : network.periods + 1]
        self._expected[: len(carried), : carried.shape[1]] = carried

        is_due = not self._daily and (view.period >= self._next_fit or announced or new_charge)
        if view.forecast_size and (new_day or is_due):
            self._hourly = self._fitted(view, self._hourly, new_day, new_day or new_charge)
            hours = HOURS_BETWEEN_FITS / self._settings.effort
            self._next_fit = view.period + hours / network.period_hours
        self._caps.remember(view)
        flow, curtailment = self._supply_plan(view)
        return Posting(
            network.menu[self._hourly[hours_of(view)[: view.horizon]]],
            keep_limits=True,
            keep_events=self._caps.events,
            peak_caps=self._caps.limits(_sunk_peaks(view, flow)).caps,
            battery_flow=flow[:, 0] if network.supply.battery_energy.any() else None,
            curtailment=curtailment[:, 0] if curtailment.any() else None,
            notes=() if view.forecast_size else (NO_FORECAST,),
        )

    def _fitted(self, view: View, start: Ints, afresh: bool, widely: bool) -> Ints:
        days, caps = rollout_of(view, self._settings), self._caps
        menu, hours = view.network.menu, hours_of(view)
        if not len(days.power):  # nobody is expected any more
            return start
        flow: Floats | float = 0.0
        if view.network.supply.needs_dispatch:
            if afresh:  # sales held down by a limit would hide what a battery could add to them
                self._expected = days.run(menu[start[hours]]).sold
            flow, curtailment = self._supply_plan(view)
            days.start_from(view.booked_energy + flow + curtailment - view.network.supply.solar)
        floor = _sunk_peaks(view, flow)

        limits = caps.limits(floor)

        def judge(hourly: Ints, samples: slice) -> Floats:
            return days.run(menu[hourly[hours]], limits, samples).objective

        def fit_caps() -> bool:
            nonlocal limits, widely
            changed = caps.fit(days, menu[fit.hourly[hours]], floor, widely=widely)
            if changed:
                limits = caps.limits(floor)
                fit.judge_anew()
            widely = False
            return changed

        fit = Fit(start, judge, len(menu))
        if afresh:
            repeat(fit.level, fit_caps)
            repeat(lambda: fit.hours(blocks_of(hours.tolist())), fit_caps, passes=DAY_PASSES)
        else:
            near = (hours[0] + np.arange(NEAR_HOURS)[:, None]) % HOURS
            if not any(charge.price for charge in view.peak_charges):
                fit.standard_errors = STANDARD_ERRORS_WITHOUT_PEAK
            repeat(lambda: fit.hours(near), fit_caps, passes=PASSES)
        if view.network.supply.needs_dispatch:
            self._expected = days.run(menu[fit.hourly[hours]], limits).sold
        return fit.hourly

    def _supply_plan(self, view: View) -> tuple[Floats, Floats]:
        """[station, period]: the energy into batteries, and the sun that it pays to leave."""
        supply, nothing = view.network.supply, np.zeros(view.network.spots.shape)
        paid_to_buy = (view.network.slot_cost < 0) & (supply.solar > 0)
        if not supply.battery_energy.any() and not paid_to_buy.any():
            return nothing, nothing
        from agents.pricing.milp.dispatch import best_dispatch

        drawn = view.booked_energy + self._expected
        network, _ = keepable(with_events(view.network, self._caps.events), drawn)
        charges = [replace(each, price=each.price * each.share) for each in view.peak_charges]
        dispatch = best_dispatch(network, drawn, charges)
        if dispatch is None:
            return nothing, nothing
        sun_used = drawn + dispatch.battery_flow - dispatch.bought
        unused = np.clip(supply.solar - sun_used, 0, supply.solar)
        return dispatch.battery_flow, np.where(paid_to_buy & (dispatch.bought > 0), unused, 0)


def _sunk_peaks(view: View, flow: Floats | float) -> Floats:
    """[peak charge], the kW that the bookings so far make unavoidable."""
    network = view.network
    bought = np.maximum(view.booked_energy + flow - network.supply.solar, 0)
    table = PeakTable.of(view.peak_charges)
    return table.peaks(bought / network.period_hours, network.supply.background)
