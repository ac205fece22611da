"""How much a price board may still sell, given its cap, the grid's limits and its own supply."""

import numpy as np

from agents.policies.limits import keepable, with_events
from agents.policies.posted.fitting import Tariff
from agents.policies.view import View
from agents.pricing.core.arrays import Floats, Ints


class Headroom:
    def __init__(self, view: View, expected: Floats) -> None:
        """Batteries are planned for the bookings and the `expected` sales [station, period]."""
        network, supply, self._view = view.network, view.network.supply, view
        flow = _battery_plan(view, expected)
        self.battery_flow = None if flow is None else flow[:, 0]
        self.free_energy = supply.solar - (0 if flow is None else flow)
        net = (view.booked_energy - self.free_energy) / network.period_hours
        self._load = np.maximum(net, 0).sum(axis=0) + supply.background
        # Spare supply helps only at its own station, so hard limits do not count on it.
        self._spare = np.maximum(-net, 0).sum(axis=0)
        self._event_limit = with_events(network, view.events).supply.grid_limit
        self._draws = np.ones(1)
        if view.forecast_size and len(sample := view.forecast(0)):
            self._draws = sample.energy / sample.duration / network.period_hours
        self.spots: Ints = network.spots
        self.slot_limit: Ints | None = None
        if np.isfinite(supply.station_limit).any():
            charges = (supply.station_limit - net) / max(self._draws.max(), 1e-9) + 1e-9
            self.spots = np.clip(charges, 0, network.spots).astype(np.int64)
            self.slot_limit = self.spots[:, : view.horizon]

    def load_limit(self, tariff: Tariff) -> Floats:
        """[period], the power that may still be sold."""
        view = self._view
        now = max(tariff.caps[0], view.peak_so_far)
        cap = np.where(view.network.billing == 0, now, tariff.caps[1]) + self._spare
        hard = self._event_limit if tariff.keeps_events else view.network.supply.grid_limit
        return np.maximum(np.minimum(cap, hard) - self._load, 0)

    def caps(self, tariff: Tariff, uncapped: Floats, widely: bool) -> list[list[float]]:
        """The caps worth trying, for this billing period and for later ones.

        `uncapped` is the load [sample, period] that the tariff draws without any.
        """
        view, draw = self._view, float(np.median(self._draws))
        if view.k == 0:
            return []
        candidates = []
        for cap, periods in zip(
            tariff.caps, (view.network.billing == 0, view.network.billing > 0), strict=True
        ):
            if not periods.any():
                break
            highest = float(uncapped[:, periods].max())
            cap, unit = min(cap, highest), max(draw, highest / 50)
            tried = cap + unit * np.array([-2, -1, 1, 2])
            if widely:
                tried = np.append(tried, highest * np.linspace(0, 0.9, 10))
            if np.ptp(self._draws) < 1e-9 and draw > 0:
                tried = np.rint(tried / draw) * draw  # a part of a charge cannot be sold
            candidates.append(np.unique(np.maximum(tried, 0)).tolist())
        return candidates


def _battery_plan(view: View, expected: Floats) -> Floats | None:
    if not view.network.supply.battery_energy.any():
        return None
    from agents.pricing.milp.dispatch import best_dispatch

    drawn = view.booked_energy + expected
    network, _ = keepable(view.network, drawn)
    paid = np.zeros(network.billing_periods)
    paid[0] = view.peak_so_far
    dispatch = best_dispatch(network, drawn, view.k * view.billing_share, paid)
    return None if dispatch is None else dispatch.battery_flow
