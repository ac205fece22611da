"""What the provider can know: the plugs and energy spoken for, and a policy's view."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from agents.competitor import facing_tariff
from agents.policies.forecast import Forecast, on_sale, window_of
from agents.policies.view import DemandResponse, Information, View
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from simulator.market.clock import by_slot
from simulator.market.disturbances import DAY_MINUTES, Outages
from simulator.market.inputs import Market
from simulator.market.ledger import Ledger
from simulator.market.vacancies import ByMinute, ByPeriod, Stays, Vacancies

_Record = TypeVar("_Record")
FORECAST_TRUST = 0.03  # the share of a day's sun that must be seen to weigh as much as its forecast
SURE_DEVIATIONS = 3  # by which a forecast may overstate the sun before a limit is at risk


class Commitments(NamedTuple):
    """What is spoken for, as far ahead as any charge that is known or could be sold now runs."""

    vacancies: Vacancies
    free: Ints  # [station, period from now], plugs that are free throughout
    energy: Floats  # [station, period from now], still to be drawn


class Observer:
    def __init__(
        self, market: Market, information: Information, ledger: Ledger, outages: Outages
    ) -> None:
        self._market, self._information = market, information
        self._ledger, self._outages = ledger, outages
        network, tariff = market.network, market.competitor_price
        self._forecast, self._walk_in_forecast = (
            forecast.mapped(lambda sample, _: facing_tariff(sample, tariff))
            for forecast in (market.forecast, market.walk_in_forecast)
        )
        self._network = replace(network, peak_charges=())  # the ledger follows those
        self._hour = market.hours(ledger.network.periods)
        self._day_number = np.cumsum(np.diff(self._hour, prepend=0) < -1)
        self._billing_end = np.cumsum(np.bincount(network.billing))
        self._day = math.ceil(DAY_MINUTES / network.period_minutes)
        # Neither the view's length nor the run's must betray a long charge that is still to come.
        self.known_end = min(market.foreseen_periods or network.periods, network.periods)
        self._longest_charge = 1
        if market.forecast.size and max(self._day, market.horizon) < self.known_end:
            self._longest_charge = int(self._forecast.sample(0).duration.max(initial=1))
        self._outages_begun = 0
        self._out_now = np.zeros(0, np.int64)

    def look(
        self, arrivals: Customers, reach: int, charge: Floats, events: tuple[DemandResponse, ...]
    ) -> tuple[View, Commitments]:
        """The open period's view. No charge that is sold in it can run up to period `reach`."""
        market, now = self._market, self._ledger.periods
        network, declared = self._network, self._information == "declared"
        end = self._view_end(arrivals if declared else None)
        commitments = self.commitments(max(end, reach))
        charges, later = self._ledger.charged_peaks.in_view(now, end, market.regular_periods)
        seen = network.window(now, end)
        supply = replace(seen.supply, battery_initial=charge.copy(), solar=self.sun(end))
        seen = replace(
            seen,
            spots=commitments.free[:, : end - now].copy(),
            supply=_read_only(supply),
            peak_charges=tuple(_read_only(each) for each in charges if each.name != "k"),
        )
        shown = window_of(arrivals, 0, len(arrivals), now) if declared else None
        window = now, self.known_end, market.horizon
        view = View(
            period=now,
            horizon=min(market.horizon, self.known_end - now),
            full_horizon=market.horizon,
            information=self._information,
            k=market.provider.k,
            network=_read_only(seen),
            hour=self._hour[now:end].copy(),
            booked_energy=commitments.energy[:, : end - now].copy(),
            peak_so_far=float(self._ledger.peaks[network.billing[now]]),
            billing_share=self._billing_share(now, end),
            events=events,
            arrivals=None if shown is None else _read_only(shown),
            forecast_size=self._forecast.size,
            forecast=partial(_sample, self._forecast, now, end, market.horizon),
            peak_charges=charges,
            later_periods=later,
            competitor_price=market.competitor_price,
            forecast_ahead=partial(_sample, self._forecast, *window),
            walk_in_forecast=(
                partial(_sample, self._walk_in_forecast, *window)
                if self._walk_in_forecast.size
                else None
            ),
        )
        return _read_only(view), commitments

    def on_sale(self, arrivals: Customers) -> Customers:
        """Under posted information, slots past the board's end are not on sale."""
        market = self._market
        horizon = market.horizon
        if self._information == "posted":
            horizon = min(horizon, self._booked_end() - self._ledger.periods)
        return on_sale(arrivals, market.network.periods, horizon)

    def _booked_end(self) -> int:
        """Move the known end of the run past this period, and past every charge that is booked."""
        ledger = self._ledger
        if self.known_end < self._network.periods:
            cars = ledger.current
            ends = ledger.expected_start(cars) + ledger.behaviour.charge_minutes[cars]
            booked = math.ceil(ends.max(initial=0) / ledger.period_minutes)
            wanted = max(self.known_end, ledger.periods + 1, booked)
            self.known_end = min(wanted, self._network.periods)
        return self.known_end

    def _view_end(self, seen: Customers | None) -> int:
        now, ledger = self._ledger.periods, self._ledger
        reach = now if seen is None else int(seen.list_end.max(initial=now))
        self.known_end = max(self._booked_end(), reach)
        booked = ledger.customers.duration[ledger.current]
        self._longest_charge = int(booked.max(initial=self._longest_charge))
        length = max(self._day, self._market.horizon + min(self._longest_charge, self._day) - 1)
        return min(max(now + length, reach), self.known_end)

    def sun(self, end: int, sure: bool = False) -> Floats:
        """[station, period from now]: the sun that is expected, or else that is all but sure.

        The rest of today's forecast is scaled by how today's sun has compared with it.
        """
        market, now, real = self._market, self._ledger.periods, self._ledger.network.supply.solar
        forecast = market.solar_forecast
        if forecast is None:
            return real[:, now:end].copy()
        sun = np.zeros((len(real), end - now))
        sun[:, : max(forecast.shape[1] - now, 0)] = forecast[:, now:end]
        first, last = np.searchsorted(self._day_number, self._day_number[now] + np.arange(2))
        prior = 1 / (1 + SURE_DEVIATIONS * market.solar_error) if sure else 1
        trust = FORECAST_TRUST * forecast[:, first:last].sum()
        if trust > 0:
            shone = real[:, first:now].sum()
            sun[:, : last - now] *= (shone + trust * prior) / (forecast[:, first:now].sum() + trust)
        sun[:, last - now :] *= prior
        return sun

    def commitments(self, end: int) -> Commitments:
        """The late and the queuing are expected at once, and overstayers to go within a period."""
        ledger, now, minutes = self._ledger, self._ledger.periods, self._ledger.period_minutes
        cars, behaviour = ledger.current, ledger.behaviour
        station, start = ledger.station[cars], ledger.expected_start(cars)
        leave = start + behaviour.stay_minutes[cars]
        stays = Stays(station, start, np.where(leave > now * minutes, leave, (now + 1) * minutes))
        begin, length = start / minutes - now, behaviour.charge_minutes[cars] / minutes
        # A driver who is late may start at any time in this period.
        end = max(end, now + math.ceil((begin + length).max(initial=0)) + 1)
        spots = ledger.network.spots[:, now:end]
        in_service = spots - self._out_of_service(now, spots.shape)
        free = np.maximum(in_service - stays.most_at_once(now, minutes, spots.shape), 0)
        rate = ledger.customers.energy[cars] / length
        by_minute = self._market.timing is not None
        return Commitments(
            ByMinute(in_service, stays, now, minutes) if by_minute else ByPeriod(free),
            free,
            by_slot(station, begin, begin + length, spots.shape, rate),
        )

    def _out_of_service(self, now: int, shape: tuple[int, ...]) -> Ints | int:
        """A planned outage has a known end. A failure is expected to last the mean once more."""
        outages, period = self._outages, self._ledger.period_minutes
        if not len(outages.start):
            return 0
        minute = now * period
        begun = int(np.searchsorted(outages.start, minute, side="right"))
        out = np.concatenate((self._out_now, np.arange(self._outages_begun, begun)))
        out = out[outages.end[out] > minute]
        self._out_now, self._outages_begun = out, begun
        if not len(out):
            return 0
        mean = self._market.disturbances.outage_minutes
        to_go = np.where(outages.planned[out], outages.end[out] - minute, mean)
        periods = np.maximum(np.ceil(to_go / period), 1)
        plugs = by_slot(outages.station[out], 0 * periods, periods, shape, outages.plugs[out])
        return np.rint(plugs).astype(np.int64)

    def _billing_share(self, now: int, end: int) -> Floats:
        """The periods that only let charges end bring no customers, and so do not count."""
        billing = self._market.network.billing
        ends = self._billing_end[billing[now] : billing[end - 1] + 1]
        ends = np.minimum(ends, max(self._market.regular_periods, end))
        starts = np.concatenate(([now], ends[:-1]))
        return (np.minimum(ends, end) - starts) / (ends - starts)


def _sample(
    forecast: Forecast, start: int, end: int, horizon: int, number: int, periods: int | None = None
) -> Customers:
    if not 0 <= number < forecast.size:
        raise IndexError(f"the forecast has {forecast.size} samples, so no sample {number}")
    return _read_only(forecast.window(number, start, end, horizon, periods))


def _read_only(record: _Record) -> _Record:
    fields: dict[str, Any] = vars(record)
    for value in fields.values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return record
