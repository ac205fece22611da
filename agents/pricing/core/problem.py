"""DPEV_k: what a solver is given, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints, add_up, spread
from agents.pricing.core.choice import utility_table
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge, PeakTable

CLOSED = -1
MAX_PRICED_ENTRIES = 200_000_000
MAX_PRICED_ENTRIES_ON_LONG_MENU = 60_000_000  # which a small file can reach
LONG_MENU = 20
MAX_DURATION = 20_000
MAX_CHARGING_PERIODS = 50_000_000


@dataclass(frozen=True, eq=False)
class Problem:
    """Maximise revenue - energy cost - the sum over the peak charges of price * peak.

    Offers have a price and slots have plugs; several offers may share a slot. The energy cost
    and the peaks cover everything that is bought, earlier bookings included, and no peak is below
    what its charge has `paid`. Every listed charge ends within the network's periods.
    """

    network: Network  # its `spots` are the plugs that earlier bookings left free
    customers: Customers
    list_offer: Ints  # [entry]
    offer_station: Ints  # [offer]; every offer is on someone's list
    offer_period: Ints  # [offer]
    booked_energy: Floats  # [station, period], drawn by earlier bookings
    peak_charges: tuple[PeakCharge, ...]  # all, k's included; their `share` plays no part here

    @classmethod
    def build(
        cls,
        network: Network,
        customers: Customers,
        k: float | Floats = 0.0,
        *,
        audience: Ints | None = None,
        booked_energy: Floats | None = None,
        peak_charges: Sequence[PeakCharge] | None = None,
    ) -> Self:
        """Customers with one `audience` number see the same prices; by default all do.

        `peak_charges` stand in for `k` and the network's own.
        """
        _refuse_too_large(network, customers)
        group = np.zeros(len(customers), np.int64) if audience is None else audience
        # Station first, so that the offers that compete for plugs lie close in memory.
        slot = customers.list_station * network.periods + customers.list_period
        key = slot * (group.max(initial=0) + 1) + group[customers.list_owner]
        _, first, list_offer = np.unique(key, return_index=True, return_inverse=True)
        charges = network.all_peak_charges(k) if peak_charges is None else peak_charges
        return cls(
            network=network,
            customers=customers,
            list_offer=list_offer,
            offer_station=customers.list_station[first],
            offer_period=customers.list_period[first],
            booked_energy=np.zeros(network.spots.shape) if booked_energy is None else booked_energy,
            peak_charges=tuple(charges),
        )

    @property
    def offers(self) -> int:
        return len(self.offer_station)

    @cached_property
    def peak_table(self) -> PeakTable:
        return PeakTable.of(self.peak_charges)

    @property
    def peak_cost(self) -> Floats:
        """[peak charge], per kW. With `k` alone there is one for each billing period."""
        return self.peak_table.price

    @property
    def peak_paid(self) -> Floats:
        """[peak charge], kW."""
        return self.peak_table.paid

    def peaks(self, bought: Floats) -> Floats:
        """[peak charge]: the kW that are paid for, given the energy bought in each slot."""
        network = self.network
        return self.peak_table.peaks(bought / network.period_hours, network.supply.background)

    def bought(self, plan: "Plan") -> Floats:
        """[station, period]: the energy that a plan takes from the grid."""
        return self.usage(plan.choice)[1] if plan.dispatch is None else plan.dispatch.bought

    @cached_property
    def utility(self) -> Ints:
        """[entry, menu price]. A customer takes their largest; the competitor's is 0."""
        return utility_table(self.network.choice_rule, self.customers, self.network.menu)

    def usage(self, choice: Ints) -> tuple[Floats, Floats]:
        """[station, period]: the plugs that these choices hold, and all the energy drawn."""
        customers, shape = self.customers, self.network.spots.shape
        (buyers,) = np.nonzero(choice >= 0)
        entry, duration = choice[buyers], customers.duration[buyers]
        first = customers.list_station[entry] * shape[1] + customers.list_period[entry]
        charge, slot = spread(first, duration)
        draw = customers.energy[buyers] / duration
        plugs = add_up(slot, np.ones(len(slot)), shape[0] * shape[1])
        energy = add_up(slot, draw[charge], shape[0] * shape[1])
        return plugs.reshape(shape), energy.reshape(shape) + self.booked_energy


def _refuse_too_large(network: Network, customers: Customers) -> None:
    entries, prices = len(customers.list_rank), len(network.menu)
    most = MAX_PRICED_ENTRIES_ON_LONG_MENU if prices > LONG_MENU else MAX_PRICED_ENTRIES
    if entries * prices > most:
        raise InputError(
            f"{entries:,} listed slots at {prices:,} prices are over the limit of {most:,} pairs. "
            "Use fewer customers or prices."
        )
    longest, total = customers.duration.max(initial=0), customers.duration.sum()
    if longest > MAX_DURATION or total > MAX_CHARGING_PERIODS:
        raise InputError(
            f"the customers' durations reach {longest:,} periods and add up to {total:,}. The "
            f"limits are {MAX_DURATION:,} and {MAX_CHARGING_PERIODS:,}. Use longer periods."
        )


@dataclass(frozen=True, eq=False)
class Dispatch:
    """[station, period], in energy. Solar gives the rest: drawn + battery_flow - bought."""

    battery_flow: Floats  # into the battery, measured outside it; negative when it discharges
    bought: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    price: Ints  # [offer], an index into the menu, or CLOSED
    choice: Ints  # [customer], the entry that they buy, or COMPETITOR
    dispatch: Dispatch | None = None  # None: each station buys what its cars draw


@dataclass(frozen=True, eq=False)
class Options:
    """How hard a method works. Without a time limit, no answer depends on the clock."""

    time_limit: float | None = None
    seed: int = 0
    effort: float = 1.0  # the search's work, as a multiple of its default
    solver: str | None = None  # a Pyomo solver's name, in place of the method's own
    start: Ints | None = None  # [offer], prices for the search to begin from
    threads: int = 1  # no answer depends on their number
    check_proof: bool = True  # False where only the plan is used: no formulation's proof is claimed


@dataclass(frozen=True, eq=False)
class Attempt:
    """What a method found, before it is verified."""

    plan: Plan | None
    bound: float | None = None
    proven: bool = False  # that the plan is optimal or, without one, that none exists
    notes: tuple[str, ...] = ()
