"""`day-ahead`, and `dpev` under `posted` information: hourly prices, with caps on load."""

from collections.abc import Sequence

import numpy as np

from agents.policies.limits import keepable, with_events
from agents.policies.posted import rollout
from agents.policies.posted.caps import Caps
from agents.policies.posted.fitting import HOURS, Fit, blocks_of, repeat
from agents.policies.posted.samples import (
    NO_FORECAST,
    PeakWeights,
    has_forecast,
    hours_of,
    middle_price,
    rollout_of,
)
from agents.policies.settings import ProviderSettings
from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.peaks import PeakCharge, PeakTable

NEAR_HOURS = 4  # whose prices are fitted again during the day
# With no cap to fill, bookings change little, and fitting again mostly gives noise another try.
STANDARD_ERRORS_WITHOUT_PEAK = 2.0
DAY_PASSES = 1
# In hours. Effort divides the first two.
BETWEEN_PRICE_FITS, BETWEEN_CAP_FITS, BETWEEN_SAMPLINGS = 1.0, 3.0, 6.0


class PriceBoard:
    """Fitted at the start of each day and, unless `daily`, again as the bookings come in."""

    _charges: Sequence[PeakCharge]  # those in view, as a plan should weigh them
    _days: rollout.Rollout  # the forecast, as it was last sampled
    _hours: Ints  # [period of that rollout]

    def __init__(self, settings: ProviderSettings, *, daily: bool) -> None:
        self._settings, self._daily = settings, daily
        self._hourly: Ints = np.zeros(0, np.int64)
        self._caps, self._weigh = Caps(), PeakWeights()
        self._hour = np.inf  # of the previous period
        self._in_view: object = None  # the charges and events that the rollout was made for
        self._sampled = self._priced = self._capped = 0  # the periods in which each was last done
        self._expected: Floats = np.zeros((0, 0))  # sales by slot, from the previous period on
        rollout.warm_up()

    def post(self, view: View) -> Posting:
        network = view.network
        # A clock that is put back repeats an hour, and does not begin a day.
        new_day, self._hour = view.hour[0] < self._hour - 1, view.hour[0]
        new_charge = self._caps.carry_over(view)
        if not len(self._hourly):
            self._hourly = middle_price(view)
        carried, self._expected = self._expected, np.zeros(network.spots.shape)
        carried = carried[:, 1 : network.periods + 1]
        self._expected[: len(carried), : carried.shape[1]] = carried
        self._charges = self._weigh(view)

        is_due = self._is_due(view, self._priced, BETWEEN_PRICE_FITS / self._settings.effort)
        if has_forecast(view) and (new_day or not self._daily and (is_due or new_charge)):
            self._fit(view, new_day, new_day or new_charge)
        self._caps.remember(view)
        flow, curtailment = self._supply_plan(view)
        return Posting(
            network.menu[self._hourly[hours_of(view)[: view.horizon]]],
            keep_limits=True,
            keep_events=self._caps.events,
            peak_caps=self._caps.limits(self._sunk_peaks(view, flow)).caps,
            battery_flow=flow[:, 0] if network.supply.battery_energy.any() else None,
            curtailment=curtailment[:, 0] if curtailment.any() else None,
            notes=() if has_forecast(view) else (NO_FORECAST,),
        )

    def _is_due(self, view: View, since: int, hours: float) -> bool:
        return (view.period - since) * view.network.period_hours >= hours

    def _fit(self, view: View, afresh: bool, widely: bool) -> None:
        is_new = self._sample(view, afresh)
        days, caps, menu, hours = self._days, self._caps, view.network.menu, self._hours
        now, self._priced = view.period - self._sampled, view.period
        if not len(days.power):  # nobody is expected any more
            return
        if afresh and view.network.supply.needs_dispatch:
            # Sales held down by a limit would hide what a battery could add to them.
            self._expected = days.run(menu[self._hourly[hours]]).sold
        floor = self._catch_up(view, now)
        limits = caps.limits(floor)

        def judge(hourly: Ints, samples: slice) -> Floats:
            return days.run(menu[hourly[hours]], limits, samples).objective

        def fit_caps(hourly: Ints) -> bool:
            nonlocal limits, widely
            changed = caps.fit(days, menu[hourly[hours]], floor, widely=widely)
            limits, widely, self._capped = caps.limits(floor), False, view.period
            return changed

        if afresh:
            fit = Fit(self._hourly, judge, len(menu))

            def both() -> bool:
                if changed := fit_caps(fit.hourly):
                    fit.judge_anew()
                return changed

            repeat(fit.level, both)
            repeat(lambda: fit.hours(blocks_of(hours.tolist())), both, passes=DAY_PASSES)
        else:
            if is_new or self._is_due(view, self._capped, BETWEEN_CAP_FITS / self._settings.effort):
                fit_caps(self._hourly)
            fit = Fit(self._hourly, judge, len(menu))
            if not any(charge.price for charge in self._charges):
                fit.standard_errors = STANDARD_ERRORS_WITHOUT_PEAK
            fit.hours((hours[now] + np.arange(NEAR_HOURS)[:, None]) % HOURS)
        self._hourly = fit.hourly
        if view.network.supply.needs_dispatch:
            sold = days.run(menu[fit.hourly[hours]], limits).sold[:, now:]
            self._expected[:, : sold.shape[1]] = sold[:, : view.network.periods]

    def _sample(self, view: View, afresh: bool) -> bool:
        """Lay out the forecast anew, unless the last layout still serves. Tell which."""
        in_view = [(charge.meter, charge.name) for charge in view.peak_charges], view.events
        is_old = self._is_due(view, self._sampled, BETWEEN_SAMPLINGS)
        if not (afresh or is_old or view.events or in_view != self._in_view):
            return False
        self._days = rollout_of(view, self._charges, self._settings)
        self._hours, self._sampled, self._in_view = hours_of(view), view.period, in_view
        return True

    def _catch_up(self, view: View, now: int) -> Floats:
        """Tell the rollout, whose period `now` it is, of the bookings. Give the sunk peaks."""
        days, (flow, curtailment) = self._days, self._supply_plan(view)
        spots, net = (
            np.zeros(days.network.spots.shape, np.int64),
            np.zeros(days.network.spots.shape),
        )
        shared = min(days.network.periods - now, view.network.periods)
        spots[:, now : now + shared] = view.network.spots[:, :shared]
        net_energy = view.booked_energy + flow + curtailment - view.network.supply.solar
        net[:, now : now + shared] = net_energy[:, :shared]
        floor = self._sunk_peaks(view, flow)
        days.start_from(spots, net, floor, now)
        return floor

    def _sunk_peaks(self, view: View, flow: Floats) -> Floats:
        """[peak charge], the kW that the bookings so far make unavoidable."""
        network = view.network
        bought = np.maximum(view.booked_energy + flow - network.supply.solar, 0)
        table = PeakTable.of(self._charges)
        return table.peaks(bought / network.period_hours, network.supply.background)

    def _supply_plan(self, view: View) -> tuple[Floats, Floats]:
        """[station, period]: the energy into batteries, and the sun that it pays to leave."""
        supply, nothing = view.network.supply, np.zeros(view.network.spots.shape)
        paid_to_buy = (view.network.slot_cost < 0) & (supply.solar > 0)
        if not supply.battery_energy.any() and not paid_to_buy.any():
            return nothing, nothing
        from agents.pricing.milp.dispatch import best_dispatch

        drawn = view.booked_energy + self._expected
        network, _ = keepable(with_events(view.network, self._caps.events), drawn)
        dispatch = best_dispatch(network, drawn, self._charges)
        if dispatch is None:
            return nothing, nothing
        sun_used = drawn + dispatch.battery_flow - dispatch.bought
        unused = np.clip(supply.solar - sun_used, 0, supply.solar)
        return dispatch.battery_flow, np.where(paid_to_buy & (dispatch.bought > 0), unused, 0)
