"""What the provider can know: the plugs and energy spoken for, and a policy's view."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from agents.competitor import facing_tariff
from agents.policies.forecast import Forecast, on_sale
from agents.policies.view import DemandResponse, Information, View
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from simulator.market.clock import by_slot
from simulator.market.disturbances import DAY_MINUTES, Outages
from simulator.market.inputs import Market
from simulator.market.ledger import Ledger

_Record = TypeVar("_Record")
FORECAST_TRUST = 0.03  # the share of a day's sun that must be seen to weigh as much as its forecast


class Observer:
    def __init__(
        self, market: Market, information: Information, ledger: Ledger, outages: Outages
    ) -> None:
        self._market, self._information = market, information
        self._ledger, self._outages = ledger, outages
        network, tariff = market.network, market.competitor_price
        self._forecast = market.forecast.mapped(lambda sample, _: facing_tariff(sample, tariff))
        self._hour = market.hours(network.periods)
        self._day_number = np.cumsum(np.diff(self._hour, prepend=0) < -1)
        self._billing_end = np.cumsum(np.bincount(network.billing))
        self._day = math.ceil(DAY_MINUTES / network.period_minutes)
        # The view's length must not betray a long charge that is still to come.
        self._longest_charge = 1
        if market.forecast.size and max(self._day, market.horizon) < network.periods:
            sample = self._forecast.window(0, 0, network.periods, market.horizon)
            self._longest_charge = int(sample.duration.max(initial=1))
        self._outages_begun = 0
        self._out_now = np.zeros(0, np.int64)

    def look(
        self, arrivals: Customers, charge: Floats, events: tuple[DemandResponse, ...]
    ) -> tuple[View, Ints]:
        """The open period's view, and the free plugs as far ahead as any arrival could book."""
        market, now = self._market, self._ledger.periods
        network, declared = market.network, self._information == "declared"
        arrivals = on_sale(arrivals, network.periods, market.horizon)
        reach = int(arrivals.list_end.max(initial=now))
        length = max(self._day, market.horizon + min(self._longest_charge, self._day) - 1)
        end = min(max(now + length, reach if declared else now), network.periods)
        self._longest_charge = int(arrivals.duration.max(initial=self._longest_charge))

        free, energy = self._spoken_for(now, max(end, reach))
        seen = network.window(now, end)
        supply = replace(seen.supply, battery_initial=charge.copy())
        if market.solar_forecast is not None:
            supply = replace(supply, solar=self._expected_sun(market.solar_forecast, now, end))
        seen = replace(seen, spots=free[:, : end - now].copy(), supply=_read_only(supply))
        shown = arrivals.take(np.arange(len(arrivals))).shifted(-now) if declared else None
        view = View(
            period=now,
            horizon=min(market.horizon, network.periods - now),
            full_horizon=market.horizon,
            information=self._information,
            k=market.provider.k,
            network=_read_only(seen),
            hour=self._hour[now:end].copy(),
            booked_energy=energy[:, : end - now].copy(),
            peak_so_far=float(self._ledger.peaks[network.billing[now]]),
            billing_share=self._billing_share(now, end),
            events=events,
            arrivals=None if shown is None else _read_only(shown),
            forecast_size=self._forecast.size,
            forecast=partial(_sample, self._forecast, now, end, market.horizon),
            peak_charges=self._ledger.charged_peaks.in_view(now, end, market.regular_periods),
        )
        return _read_only(view), free

    def _expected_sun(self, forecast: Floats, now: int, end: int) -> Floats:
        """The forecast, with the rest of today scaled by how today's sun has compared with it."""
        first, last = np.searchsorted(self._day_number, self._day_number[now] + np.arange(2))
        expected, trust = (
            forecast[:, now:end].copy(),
            FORECAST_TRUST * forecast[:, first:last].sum(),
        )
        if trust > 0:
            shone = self._market.network.supply.solar[:, first:now].sum()
            expected[:, : last - now] *= (shone + trust) / (forecast[:, first:now].sum() + trust)
        return expected

    def _spoken_for(self, now: int, end: int) -> tuple[Ints, Floats]:
        """[station, period from now]: the plugs left free, and the energy still to be drawn.

        Whoever is late or queuing is expected to plug in now, and whoever overstays to go by
        the next period.
        """
        ledger, spots = self._ledger, self._market.network.spots[:, now:end]
        cars = ledger.current
        station, plugged = ledger.station[cars], ledger.plugged[cars] / ledger.period_minutes
        due = np.maximum(ledger.slot_period[cars], now)
        start = np.where(np.isfinite(plugged), plugged, due) - now
        length = ledger.behaviour.charge_minutes[cars] / ledger.period_minutes
        rate = ledger.customers.energy[cars] / length
        energy = by_slot(station, start, start + length, spots.shape, rate)
        held = by_slot(station, start, np.maximum(np.ceil(start + length), 1), spots.shape)
        taken = np.rint(held + self._out_of_service(now, spots.shape)).astype(np.int64)
        return np.maximum(spots - taken, 0), energy

    def _out_of_service(self, now: int, shape: tuple[int, ...]) -> Floats | float:
        """A planned outage has a known end. A failure is expected to last the mean once more."""
        outages, period = self._outages, self._ledger.period_minutes
        minute = now * period
        begun = int(np.searchsorted(outages.start, minute, side="right"))
        out = np.concatenate((self._out_now, np.arange(self._outages_begun, begun)))
        out = out[outages.end[out] > minute]
        self._out_now, self._outages_begun = out, begun
        if not len(out):
            return 0.0
        mean = self._market.disturbances.outage_minutes
        to_go = np.where(outages.planned[out], outages.end[out] - minute, mean)
        periods = np.maximum(np.ceil(to_go / period), 1)
        return by_slot(outages.station[out], 0 * periods, periods, shape, outages.plugs[out])

    def _billing_share(self, now: int, end: int) -> Floats:
        """The periods that only let charges end bring no customers, and so do not count."""
        billing = self._market.network.billing
        ends = self._billing_end[billing[now] : billing[end - 1] + 1]
        ends = np.minimum(ends, max(self._market.regular_periods, end))
        starts = np.concatenate(([now], ends[:-1]))
        return (np.minimum(ends, end) - starts) / (ends - starts)


def _sample(forecast: Forecast, start: int, end: int, horizon: int, number: int) -> Customers:
    if not 0 <= number < forecast.size:
        raise IndexError(f"the forecast has {forecast.size} samples, so no sample {number}")
    return _read_only(forecast.window(number, start, end, horizon))


def _read_only(record: _Record) -> _Record:
    fields: dict[str, Any] = vars(record)
    for value in fields.values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return record
