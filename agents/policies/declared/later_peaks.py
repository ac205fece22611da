"""What a higher peak earns after the view ends, in the rest of its month for example.

A few samples of the forecast book under each of several caps, once for each peak charge. The later
days are taken to have today's plugs, costs, sun and limits.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agents.policies.declared.capacity import LEVELS, Groups, Later
from agents.policies.declared.demand import Pool
from agents.policies.declared.valuation import Valuation
from agents.policies.limits import disjoint_layers
from agents.policies.view import View
from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge

SAMPLES = 3
BATTERY_HOURS = 3.0  # for how long a battery is assumed to have to hold a peak down
LEAST_SHARE = 0.05  # of a price, so that load above the planned peak is never free

_Key = tuple[str, str, int, bytes]  # meter, name, last period and stations


class _Earnings(NamedTuple):
    step: float  # kW between levels
    since: int  # the run's period
    rest: Floats  # [level, period from `since`], earned from then on


class LaterPeaks:
    """Keep one for a run, since it remembers its rollouts."""

    def __init__(self, samples: int = SAMPLES, earned: float = 1.0) -> None:
        """`earned` is the part that a policy collects of what knowing each budget would earn."""
        self._samples, self._earned = samples, earned
        self._known: dict[_Key, _Earnings] = {}

    def weigh(self, view: View) -> tuple[list[PeakCharge], Later]:
        """The view's charges, each `paid` up to the peak that later periods justify alone."""
        charges, later = list(view.peak_charges), Later.nothing(len(view.peak_charges))
        keys = {
            c: (charge.meter, charge.name, int(periods[-1]), charge.stations.tobytes())
            for c, (charge, periods) in enumerate(zip(charges, view.later_periods, strict=False))
            if charge.price and len(periods)
        }
        if any(key not in self._known for key in keys.values()):
            found = zip(keys.values(), self._roll_out(view, list(keys)), strict=True)
            lasting = {key: known for key, known in self._known.items() if key[2] > view.period}
            self._known = lasting | dict(found)
        for c, key in keys.items():
            step, since, earnings = self._known[key]
            beyond = view.period + view.network.periods - since
            later.step[c], later.earnings[c] = step, earnings[:, beyond]
            justified = _best_level(charges[c].price, step, later.earnings[c])
            if justified > charges[c].paid:
                charges[c] = replace(charges[c], paid=justified)
        return charges, later

    def charges(self, view: View) -> list[PeakCharge]:
        """The view's charges as a plan for the view alone should weigh them."""
        return net_charges(*self.weigh(view))

    def _roll_out(self, view: View, numbers: list[int]) -> list[_Earnings]:
        ends = [int(view.later_periods[c][-1]) + 1 - view.period for c in numbers]
        charges = [
            replace(charge, periods=np.append(charge.periods, view.later_periods[c] - view.period))
            for c in numbers
            for charge in [view.peak_charges[c]]
        ]
        samples = min(self._samples, view.forecast_size or self._samples)
        pool = Pool.of(view, samples, max(ends), np.random.default_rng(view.period))
        days = _Days(_repeated(view.network, max(ends)), charges, pool, view.period)
        level = np.full(len(charges), np.inf)
        step = np.maximum(days.highest(), 1e-9) / (LEVELS - 1)
        earnings: list[Floats] = [np.zeros(0)] * len(charges)
        layers = disjoint_layers(charges, len(view.network.stations))
        # What one charge is worth depends on the caps that the others set.
        for layer in layers * min(len(layers), 2):
            margins = []
            for multiple in range(LEVELS):
                level[layer] = multiple * step[layer]
                margins.append(days.margins(level)[days.group[layer]].astype(np.float32))
            for c, margin in zip(layer, np.stack(margins, axis=1), strict=True):
                rest = margin[:, : ends[c]][:, ::-1].cumsum(axis=1)[:, ::-1] * self._earned
                earnings[c] = np.maximum.accumulate(rest, axis=0)
                best = _best_level(charges[c].price, step[c], earnings[c][:, 0])
                level[c] = max(best, charges[c].paid)
        return [_Earnings(kw, view.period, rest) for kw, rest in zip(step, earnings, strict=True)]


def net_charges(charges: list[PeakCharge], later: Later) -> list[PeakCharge]:
    """At their price less what a kW above `paid` earns later."""
    net = []
    for charge, step, earnings in zip(charges, later.step, later.earnings, strict=True):
        levels = charge.paid / step + np.array([0, 3])
        low, high = np.interp(levels, np.arange(LEVELS), earnings)
        price = max(charge.price - (high - low) / (3 * step), LEAST_SHARE * charge.price)
        net.append(replace(charge, price=price, share=1.0))
    return net


def _best_level(price: float, step: float, earnings: Floats) -> float:
    return step * int((earnings - price * step * np.arange(LEVELS)).argmax())


class _Days:
    """The charges' periods after today. The dearest customers book first, as prices arrange."""

    def __init__(self, network: Network, charges: list[PeakCharge], pool: Pool, now: int) -> None:
        self._network, self._pool, self._groups = network, pool, Groups(network, charges)
        capacity = self._groups.capacity(np.zeros(network.spots.shape), Later.nothing(len(charges)))
        self._valuation, self.group = Valuation(capacity, now), self._groups.table.group
        supply, customers = network.supply, pool.demand.customers
        lasting = np.minimum(supply.battery_power, supply.battery_energy / BATTERY_HOURS)
        own = supply.solar + lasting[:, None] * network.period_hours
        self._others = capacity.loads["base"] - self._groups.total(own)
        bill = pool.demand.entries["bill"][customers["first"]]
        order = np.argsort(
            customers["draw"] * customers["duration"] / (bill + 1e-12), kind="stable"
        )
        order = order[customers["end"][order] > now + _day(network)]
        self._orders = [order[pool.sample[order] == sample] for sample in range(pool.samples)]

    def highest(self) -> Floats:
        """[charge]: the peak in kW that no cap would hold down."""
        table, room = self._groups.table, np.full(self._others.shape, np.inf)
        peaks = np.zeros(len(table.group))
        for order in self._orders:
            drawn = self._valuation.booked([(self._pool.demand, order, 1.0)], room).drawn
            load = self._groups.total(drawn) + self._others
            np.maximum.at(
                peaks, table.row_charge, load[self.group[table.row_charge], table.row_period]
            )
        return peaks[: len(self._groups.order)] / self._network.period_hours

    def margins(self, level: Floats) -> Floats:
        """[group, period]: the mean profit under these peaks, in kW by charge."""
        table, cap = self._groups.table, self._valuation.capacity.loads["limit"].copy()
        rows = self.group[table.row_charge], table.row_period
        np.minimum.at(cap, rows, level[table.row_charge] * self._network.period_hours)
        room, profit = cap - self._others, np.zeros(self._network.spots.shape)
        for order in self._orders:
            sold = self._valuation.booked([(self._pool.demand, order, 1.0)], room)
            profit += sold.bills - sold.drawn * self._network.slot_cost
        return self._groups.total(profit) * self._pool.weight


def _day(network: Network) -> int:
    return min(max(round(24 / network.period_hours), 1), network.periods)


def _repeated(network: Network, periods: int) -> Network:
    """Its first day over and over, with every plug free."""
    like, supply = np.arange(periods) % _day(network), network.supply
    by_period = ("solar", "station_limit", "grid_limit", "background")
    return replace(
        network,
        spots=np.repeat(network.spots.max(axis=1, keepdims=True), periods, axis=1),
        energy_cost=network.energy_cost[like],
        station_energy_cost=network.slot_cost[:, like],
        billing=np.zeros(periods, np.int64),
        supply=replace(supply, **{name: getattr(supply, name)[..., like] for name in by_period}),
    )
