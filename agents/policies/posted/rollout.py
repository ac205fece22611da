"""Judge a price board by letting sampled customers book from it, first come, first served."""

from typing import Any

import numpy as np

from agents.policies.view import View
from agents.pricing.core.arrays import Floats, Ints, starts_of
from agents.pricing.core.choice import utility_table
from agents.pricing.core.compiled import compiled
from agents.pricing.core.customers import Customers


class Rollout:
    """The view's network and some forecast samples, ready to be booked many times over."""

    def __init__(self, view: View, samples: int, spots: Ints, free_energy: Floats) -> None:
        """`free_energy` [station, period] is what panels and batteries give."""
        network, self._view = view.network, view
        groups = [view.forecast(index) for index in range(samples)]
        customers = Customers.join(groups)
        self._customers = (
            starts_of(np.array([len(group) for group in groups], np.int64)),
            customers.list_start,
            customers.duration,
            customers.energy,
            customers.list_station,
            customers.list_period,
            utility_table(network.choice_rule, customers, network.menu),
        )
        self._spots = np.ascontiguousarray(spots, np.int64)
        self._net_booked = np.ascontiguousarray(view.booked_energy - free_energy)
        self._menu = np.array(network.menu)
        self._scratch = (self._spots.copy(), self._net_booked.copy(), np.zeros(network.periods))
        self.samples = samples
        self.sold = np.zeros(spots.shape)  # mean energy by slot, in the latest replay
        self.load = np.zeros((samples, network.periods))  # power bought, in the latest replay

    def objectives(self, price: Ints, room: Floats) -> Floats:
        """[sample], for each period's menu index and the power that it may still sell."""
        view, network = self._view, self._view.network
        revenue, bought = np.zeros(self.samples), np.zeros(self.load.shape)
        self.sold[:] = 0
        board = (price, self._menu, room * network.period_hours, self._spots, self._net_booked)
        _book(self._customers, board, self._scratch, (revenue, bought, self.sold))
        self.sold /= self.samples
        self.load = bought / network.period_hours + network.supply.background
        firsts = np.searchsorted(network.billing, np.arange(network.billing_periods))
        peaks = np.maximum.reduceat(self.load, firsts, axis=1)
        peaks[:, 0] = np.maximum(peaks[:, 0], view.peak_so_far)
        objectives = revenue - bought @ network.energy_cost - view.k * peaks @ view.billing_share
        for event in view.events:
            during = self.load[:, max(event.start, 0) : event.end]
            objectives -= (event.payment + event.penalty) * (during > event.limit + 1e-6).any(
                axis=1
            )
        return objectives


@compiled
def _book(customers: Any, board: Any, scratch: Any, results: Any) -> None:
    sample_start, list_start, duration, energy, list_station, list_period, utility = customers
    price, menu, room, spots, net_booked = board
    free, net, left = scratch
    revenue, bought, sold = results
    stations, periods = spots.shape
    for sample in range(len(revenue)):
        for t in range(periods):
            left[t] = room[t]
        for s in range(stations):
            for t in range(periods):
                free[s, t], net[s, t] = spots[s, t], net_booked[s, t]
        for u in range(sample_start[sample], sample_start[sample + 1]):
            draw, best, choice = energy[u] / duration[u], -1, -1
            for entry in range(list_start[u], list_start[u + 1]):
                s, first = list_station[entry], list_period[entry]
                if utility[entry, price[first]] > best:
                    fits = True
                    for t in range(first, first + duration[u]):
                        fits &= free[s, t] > 0 and draw <= left[t] + 1e-9
                    if fits:
                        best, choice = utility[entry, price[first]], entry
            if choice >= 0:
                s, first = list_station[choice], list_period[choice]
                revenue[sample] += menu[price[first]] * energy[u]
                for t in range(first, first + duration[u]):
                    free[s, t] -= 1
                    net[s, t] += draw
                    left[t] -= draw
                    sold[s, t] += draw
        for s in range(stations):
            for t in range(periods):
                bought[sample, t] += max(net[s, t], 0.0)


def warm_up() -> None:
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    wholes, reals = whole.reshape(0, 0), real.reshape(0, 0)
    _book(
        (whole, whole, whole, real, whole, whole, wholes),
        (whole, real, real, wholes, reals),
        (wholes, reals, real),
        (real, reals, reals),
    )
