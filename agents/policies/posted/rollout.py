"""Judge fixed prices by letting samples of customers book at them, first come, first served."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from agents.policies.posted.kernel import book
from agents.policies.view import DemandResponse
from agents.pricing.core.arrays import Floats, Ints, starts_of
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network, Supply
from agents.pricing.core.peaks import PeakCharge, PeakTable
from agents.pricing.core.threads import in_threads

CUSTOMERS_IN_A_PART = 50_000  # fewer are not worth a thread


class Prices(NamedTuple):
    """Money per kWh. Stations that ask the same share a row."""

    table: Floats  # [row, period]
    row: Ints | None = None  # [station]; None if all take the first
    running: bool = False  # whether each kWh costs the price of its own period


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
        threads: int = 1,
    ) -> None:
        """Samples are in booking order, with the entries on sale. A charge costs its `price`."""
        self.network, self.charges, self.events, self._threads = network, charges, events, threads
        everyone = Customers.join(samples)
        self.power = everyone.energy / everyone.duration / network.period_hours  # [customer]
        by_rank = network.choice_rule == "rank"
        self._first_customer = starts_of(np.array([len(sample) for sample in samples], np.int64))
        size = -(-len(samples) // max(len(everyone) // CUSTOMERS_IN_A_PART, 1))
        self._parts = [slice(first, first + size) for first in range(0, len(samples), size)]
        self._customers = (
            everyone.list_start,
            everyone.duration,
            everyone.energy,
            everyone.budget,
            everyone.list_station,
            everyone.list_period,
            everyone.list_rank * everyone.inconvenience[everyone.list_owner] * (not by_rank),
            by_rank,
        )
        self._spots = np.array(network.spots, np.int64, order="C")
        self._cost = np.array(network.slot_cost, np.float64, order="C")
        self._station_room = np.array(
            network.supply.station_limit * network.period_hours, order="C"
        )
        # An event's highest load, and the network's, are peaks without a price.
        everywhere, always = np.arange(len(network.stations)), np.arange(network.periods)
        spans = [*(always[max(event.start, 0) : event.end] for event in events), always]
        unpriced = [PeakCharge(everywhere, span, 0.0, background=True) for span in spans]
        self._table = table = PeakTable.of([*charges, *unpriced])
        self._groups = (
            starts_of(np.bincount(table.member_station, minlength=len(everywhere))),
            table.member_group[np.argsort(table.member_station, kind="stable")],
            table.group[table.row_charge],
            table.row_period,
            table.row_charge,
        )
        self.start_from(-network.supply.solar)

    def start_from(self, net_energy: Floats) -> None:
        """[station, period]: what is booked and stored, less what panels and batteries give."""
        table, network = self._table, self.network
        self._net = np.array(net_energy, np.float64, order="C")
        bought, background = np.maximum(self._net, 0), network.supply.background
        self._load = np.outer(table.has_background, background * network.period_hours)
        np.add.at(self._load, table.member_group, bought[table.member_station])
        self._booked_cost = (bought * self._cost).sum(axis=1)

    def run(self, prices: Prices, limits: Limits | None = None) -> Outcomes:
        """Without `limits`, only plugs bound the sales."""
        table, count = self._table, len(self.charges)
        samples, (stations, periods) = len(self._first_customer) - 1, self._spots.shape
        rows = np.array(prices.table, np.float64, order="C", ndmin=2)
        row = np.zeros(stations, np.int64) if prices.row is None else prices.row
        margin, highest = np.zeros((samples, stations)), np.zeros((samples, len(table.price)))
        served, room = np.zeros(samples), self._group_room(limits)

        def book_part(part: slice) -> Floats:
            sold = np.zeros((stations, periods))
            book(
                (self._first_customer[part.start : part.stop + 1], *self._customers),
                (rows, row, prices.running),
                (self._spots, self._cost, self._net, self._load),
                (self._station_room, room, limits is not None),
                self._groups,
                (np.empty_like(self._spots), np.empty_like(self._net), np.empty_like(self._load)),
                (margin[part], highest[part], served[part], sold),
            )
            return sold

        sold = np.sum(in_threads(book_part, self._parts, self._threads), axis=0)
        margin -= self._booked_cost
        peaks = np.maximum(highest / self.network.period_hours, table.paid)
        objective = margin.sum(axis=1) - peaks @ table.price
        for event, load in zip(self.events, peaks[:, count:-1].T, strict=True):
            objective -= (event.payment + event.penalty) * (load > event.limit + 1e-6)
        return Outcomes(objective, margin, peaks[:, :count], peaks[:, -1], served, sold / samples)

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
        """[group of stations, period], the most energy that it may buy."""
        room = np.full(self._load.shape, np.inf)
        if limits is not None:
            of_events = [each.limit if each in limits.events else np.inf for each in self.events]
            caps = np.concatenate((limits.caps, of_events, [np.inf]))
            group, period, charge = self._groups[2:]
            room[self._table.group[-1]] = self.network.supply.grid_limit
            np.minimum.at(room, (group, period), caps[charge])
        return room * self.network.period_hours


@cache
def warm_up() -> None:
    one = np.ones(1)
    spots, billing = np.ones((1, 1), np.int64), np.zeros(1, np.int64)
    network = Network(("s",), spots, one, one, billing, Supply.grid_only(1, 1))
    Rollout(network, [Customers.join([])], ()).run(Prices(one))
