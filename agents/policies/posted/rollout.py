"""Judge fixed prices by letting samples of customers book at them, first come, first served."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from agents.policies.posted.kernel import book
from agents.policies.view import DemandResponse
from agents.pricing.core.arrays import Floats, Ints, starts_of
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network, Supply
from agents.pricing.core.peaks import PeakCharge, PeakTable
from agents.pricing.core.threads import in_threads

CUSTOMERS_IN_A_PART = 50_000  # fewer are not worth a thread


class Limits(NamedTuple):
    """What sales must keep to. The network's station and grid limits are always among them."""

    caps: Floats  # [peak charge], kW
    events: tuple[DemandResponse, ...] = ()


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The first axis is the sample."""

    objective: Floats
    margin: Floats  # [sample, station], revenue less the cost of energy
    peaks: Floats  # [sample, peak charge], kW
    peak: Floats  # the network's
    served: Floats
    sold: Floats  # [station, period], the mean energy of the new sales


class Rollout:
    """A network and samples of its customers, laid out to be booked many times over."""

    def __init__(
        self,
        network: Network,
        samples: Sequence[Customers],
        charges: Sequence[PeakCharge],
        events: Sequence[DemandResponse] = (),
        *,
        running: bool = False,
        threads: int = 1,
    ) -> None:
        """Samples are in booking order, with the entries on sale. A charge costs its `price`.

        With `running`, each kWh costs the price of its own period.
        """
        self.network, self.charges, self.events = network, charges, events
        self.running, self._threads = running, threads
        everyone = Customers.join(samples)
        self.power = everyone.energy / everyone.duration / network.period_hours  # [customer]
        self.samples, (stations, periods) = len(samples), network.spots.shape
        self._arrival, self._customers = _laid_out(network, samples, everyone)
        self._per_part = -(-len(samples) // max(len(everyone) // CUSTOMERS_IN_A_PART, 1))
        self._cost = np.array(network.slot_cost, np.float64).ravel()
        self._station_room = (network.supply.station_limit * network.period_hours).ravel()
        # An event's highest load, and the network's, are peaks without a price.
        everywhere, always = np.arange(stations), np.arange(periods)
        spans = [*(always[max(event.start, 0) : event.end] for event in events), always]
        unpriced = [PeakCharge(everywhere, span, 0.0, background=True) for span in spans]
        self._table = table = PeakTable.of([*charges, *unpriced])
        self._groups = _unsigned(
            starts_of(np.bincount(table.member_station, minlength=stations)),
            table.member_group[np.argsort(table.member_station, kind="stable")] * periods,
            table.group[table.row_charge] * periods + table.row_period,
            table.row_charge,
        )
        self._last_room: tuple[Limits, Floats] | None = None
        self._paid = table.paid.copy()
        self.start_from(network.spots, -network.supply.solar)

    def start_from(
        self, spots: Ints, net_energy: Floats, paid: Floats | None = None, now: int = 0
    ) -> None:
        """Book only those who arrive from period `now` on, on top of what is booked already.

        `net_energy` is that, less what panels and batteries give, and `paid` each peak so far.
        """
        table, network = self._table, self.network
        bounds = np.add.outer(np.arange(self.samples) * network.periods, (now, network.periods))
        self._booking = self._arrival.searchsorted(bounds).astype(np.uint32)
        if paid is not None:
            self._paid[: len(paid)] = paid
        self._spots = np.array(spots, np.int32).ravel()
        bought, background = np.maximum(net_energy, 0), network.supply.background
        load = np.outer(table.has_background, background * network.period_hours)
        np.add.at(load, table.member_group, bought[table.member_station])
        self._net, self._load = np.array(net_energy, np.float64).ravel(), load.ravel()
        self._booked_cost = (bought * network.slot_cost).sum(axis=1)

    def run(
        self, prices: Floats | float, limits: Limits | None = None, samples: slice = slice(None)
    ) -> Outcomes:
        """`prices` broadcast to [station, period]. Without `limits`, only plugs bound the sales."""
        table, count, shape = self._table, len(self.charges), self.network.spots.shape
        first, end, _ = samples.indices(self.samples)
        by_slot = np.empty(shape)
        by_slot[:] = prices
        margin, served = np.zeros((end - first, shape[0])), np.zeros(end - first)
        highest = np.zeros((end - first, len(table.price)))
        room = self._station_room, self._group_room(limits), limits is not None

        def book_part(start: int) -> Floats:
            stop, sold = min(start + self._per_part, end), np.zeros(len(self._net))
            part = slice(start - first, stop - first)
            book(
                (self._booking[start:stop], *self._customers),
                (by_slot.ravel(), self.running),
                (self._spots, self._cost, self._net, self._load),
                room,
                self._groups,
                (np.empty_like(self._spots), np.empty_like(self._net), np.empty_like(self._load)),
                (margin[part], highest[part], served[part], sold),
            )
            return sold

        parts = in_threads(book_part, range(first, end, self._per_part), self._threads)
        sold = sum(parts[1:], parts[0]).reshape(shape) / (end - first)
        margin -= self._booked_cost
        peaks = np.maximum(highest / self.network.period_hours, self._paid)
        objective = margin.sum(axis=1) - peaks @ table.price
        for index, event in enumerate(self.events, count):
            objective -= (event.payment + event.penalty) * (peaks[:, index] > event.limit + 1e-6)
        return Outcomes(objective, margin, peaks[:, :count], peaks[:, -1], served, sold)

    def by_station(self, outcomes: Outcomes) -> Floats:
        """[sample, station]: its margin, less an equal part of each of its peak charges."""
        table, count = self._table, len(self.charges)
        by_group = np.zeros((len(table.has_background), len(outcomes.objective)))
        np.add.at(by_group, table.group[:count], (outcomes.peaks * table.price[:count]).T)
        members = np.bincount(table.member_group)[table.member_group, None]
        parts = np.zeros(outcomes.margin.shape[::-1])
        np.add.at(parts, table.member_station, by_group[table.member_group] / members)
        return outcomes.margin - parts.T

    def _group_room(self, limits: Limits | None) -> Floats:
        """By group of stations and period, the most energy that it may buy."""
        if limits is None:
            return self._load  # not read
        if self._last_room is None or self._last_room[0] is not limits:
            network, (_, _, cell, charge) = self.network, self._groups
            of_events = [each.limit if each in limits.events else np.inf for each in self.events]
            caps = np.concatenate((limits.caps, of_events, [np.inf]))
            room = np.full(len(self._load), np.inf)
            room.reshape(-1, network.periods)[self._table.group[-1]] = network.supply.grid_limit
            np.minimum.at(room, cell, caps[charge])
            self._last_room = limits, room * network.period_hours
        return self._last_room[1]


def _laid_out(
    network: Network, samples: Sequence[Customers], everyone: Customers
) -> tuple[Any, tuple[Any, ...]]:
    """Arrivals, with the samples end to end, and the kernel's columns. Empty lists are left out."""
    by_rank, owner = network.choice_rule == "rank", everyone.list_owner
    detour = 0 if by_rank else everyone.list_rank * everyone.inconvenience[owner]
    most = (everyone.budget[owner] - detour) / np.maximum(everyone.energy, 1e-300)[owner]
    listing = np.flatnonzero(everyone.list_length)
    before = np.repeat(np.arange(len(samples)) * network.periods, [*map(len, samples)])
    station, period = everyone.list_station, everyone.list_period
    return (before + everyone.arrival)[listing], (
        *_unsigned(starts_of(everyone.list_length[listing]), everyone.duration[listing]),
        everyone.energy[listing],
        most,
        *_unsigned(station * network.periods + period, station, period),
        by_rank,
    )


def _unsigned(*arrays: Ints) -> tuple[Any, ...]:
    return tuple(array.astype(np.uint32) for array in arrays)


@cache
def warm_up() -> None:
    one = np.ones(1)
    spots, billing = np.ones((1, 1), np.int64), np.zeros(1, np.int64)
    network = Network(("s",), spots, one, one, billing, Supply.grid_only(1, 1))
    Rollout(network, [Customers.join([])], ()).run(1.0)
