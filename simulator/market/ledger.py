"""The record of what happened. Every figure in a run's results comes from here."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np

from agents.errors import InputError
from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Bools, Floats, Ints, add_up
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from simulator.market.clock import period_length
from simulator.market.disturbances import Behaviour
from simulator.market.inputs import MAX_PRICE_ROWS
from simulator.market.power.energy import Supplied
from simulator.market.power.peaks import Peaks


class Outcome(IntEnum):
    SERVED = 0
    NO_ROOM = 1
    PRICED_OUT = 2
    GAVE_UP = 3
    NO_SHOW = 4

    @property
    def label(self) -> str:
        return self.name.lower()


LOSSES = (Outcome.NO_ROOM, Outcome.PRICED_OUT, Outcome.GAVE_UP)
UNDECIDED = -1


class Ledger:
    """Minutes are infinite until the thing has happened. Amounts by slot are energy."""

    def __init__(
        self, network: Network, customers: Customers, behaviour: Behaviour, k: float
    ) -> None:
        self.network, self.customers, self.behaviour = network, customers, behaviour
        self.period_minutes = period_length(network.period_minutes)
        self.periods = 0  # how many are closed
        self.current = np.zeros(0, np.int64)  # customers who have arrived and are not yet gone

        count = len(customers)
        self.outcome = np.full(count, UNDECIDED)
        self.decided = np.full(count, np.inf)  # the minute of the outcome
        self.station = np.full(count, -1)
        self.slot_period = np.full(count, -1)
        self.rank = np.full(count, -1)
        self.price = np.full(count, np.nan)
        self.pays_running = np.zeros(count, bool)
        self.paid = np.zeros(count)
        self.came = np.full(count, np.inf)
        self.plugged = np.full(count, np.inf)
        self.left = np.full(count, np.inf)
        self.competitor_revenue = np.zeros(count)

        # For each posting, the stations, periods and prices of the slots that are new or changed.
        self.price_changes: list[tuple[Any, Any, Floats]] = []
        self._board, self._price_rows = np.zeros((len(network.stations), 0)), 0
        self._running_prices: Floats | None = None  # [station, period]; NaN until posted
        self.drawn = np.zeros(network.spots.shape)
        self.bought = np.zeros(network.spots.shape)
        self.solar_used = np.zeros(network.spots.shape)
        self.battery_flow = np.zeros(network.spots.shape)
        self.battery_charge = np.zeros(network.spots.shape)  # at the end of the period

        self.revenue = np.zeros(network.periods)
        self.energy_cost = np.zeros(network.periods)
        self.demand_response = np.zeros(network.periods)  # payments less penalties
        self.load = np.zeros(network.periods)
        self.peak_so_far = np.zeros(network.periods)
        self.peak_cost = np.zeros(network.periods)  # of what the period added to the peaks
        self.charged_peaks = Peaks(network.all_peak_charges(k), network.periods)
        self.peaks = np.zeros(network.billing_periods)

    def admit(self, numbers: Ints) -> None:
        self.current = np.concatenate((self.current, numbers))

    def record_prices(self, terms: Terms, fault: Callable[[str], InputError]) -> None:
        old, new = self._board[:, 1:], terms.prices
        changed, again = np.ones(new.shape, bool), new[:, : old.shape[1]]
        changed[:, : old.shape[1]] = (again != old) & ~(np.isnan(again) & np.isnan(old))
        changed[0, 0] |= not changed.any()  # so that the rows tell how many postings there were
        station, lead = (each.astype(np.int32) for each in np.nonzero(changed))
        self.price_changes.append((station, lead + self.periods, new[changed]))
        self._board, self._price_rows = new, self._price_rows + len(station)
        if self._price_rows > MAX_PRICE_ROWS:
            raise fault(
                f"it has changed {self._price_rows:,} prices, over the limit of "
                f"{MAX_PRICE_ROWS:,}. Use a shorter horizon, longer periods or fewer days."
            )
        if (running := terms.running_prices) is not None:
            if self._running_prices is None:
                self._running_prices = np.full(self.drawn.shape, np.nan)
            standing = self._running_prices[:, self.periods : self.periods + running.shape[1]]
            for place in np.argwhere((standing != running) & ~np.isnan(standing))[:1].tolist():
                raise fault(
                    f"running_prices{place} is {running[*place]:g}, but drivers were promised "
                    f"{standing[*place]:g} for that period. Post the same price again."
                )
            standing[:] = running

    def book(
        self, who: Any, station: Any, period: Any, rank: Any, price: Any, terms: Terms
    ) -> None:
        """One customer, or an array of them."""
        self.station[who], self.slot_period[who] = station, period
        self.rank[who], self.price[who] = rank, price
        self.pays_running[who] = terms.running_prices is not None

    def decide(self, who: Any, outcome: Any, minute: Any) -> None:
        self.outcome[who], self.decided[who] = outcome, minute

    def expected_start(self, cars: Ints) -> Floats:
        """The minute at which each plugged in, or is due to, or else the open period's first."""
        due = self.slot_period[cars] * self.period_minutes + self.behaviour.offset[cars]
        plugged, now = self.plugged[cars], self.periods * self.period_minutes
        return np.where(np.isfinite(plugged), plugged, np.maximum(due, now))

    def meter(self) -> Floats:
        """Enter the open period's sales, and return the energy that each station's cars drew."""
        period = self.periods
        start, end = period * self.period_minutes, (period + 1) * self.period_minutes
        cars = self.current[self.plugged[self.current] < end]
        plugged, length = self.plugged[cars], self.behaviour.charge_minutes[cars]
        energy, station, price = self.customers.energy[cars], self.station[cars], self.price[cars]
        minutes = np.maximum(np.minimum(plugged + length, end) - np.maximum(plugged, start), 0)
        draw, paid = energy * (minutes / length), price * energy * (plugged >= start)
        if self._running_prices is not None:
            now = self._running_prices[station, period]
            paid = np.where(
                self.pays_running[cars], np.where(np.isnan(now), price, now) * draw, paid
            )
        self.paid[cars] += paid
        self.revenue[period] = paid.sum()
        self.drawn[:, period] = drawn = add_up(station, draw, len(self.drawn))
        return drawn

    def close_period(self, supplied: Supplied) -> None:
        """Pay for what was bought, and forget those who are gone."""
        period, network = self.periods, self.network
        for name, amounts in supplied._asdict().items():
            getattr(self, name)[:, period] = amounts
        power, background = (
            supplied.bought / network.period_hours,
            network.supply.background[period],
        )
        self.energy_cost[period] = (supplied.bought * network.slot_cost[:, period]).sum()
        self.peak_cost[period] = self.charged_peaks.record(period, power, background)
        self.load[period], billing = power.sum() + background, network.billing[period]
        self.peak_so_far[period] = self.peaks[billing] = max(self.peaks[billing], self.load[period])
        self.periods += 1
        outcome, left = self.outcome[self.current], self.left[self.current]
        parked = (outcome == Outcome.SERVED) & (left > self.periods * self.period_minutes)
        self.current = self.current[(outcome == UNDECIDED) | parked]

    @property
    def has_charges_to_finish(self) -> bool:
        ends = self.plugged[self.current] + self.behaviour.charge_minutes[self.current]
        return bool((ends > self.periods * self.period_minutes).any())

    def gains(self) -> Floats:
        """What each closed period added to the objective."""
        gains = self.revenue - self.energy_cost + self.demand_response - self.peak_cost
        return gains[: self.periods]

    def outcome_counts(self) -> dict[str, int]:
        counts = np.bincount(self.outcome - UNDECIDED, minlength=len(Outcome) + 1).tolist()
        return {outcome.label: counts[outcome - UNDECIDED] for outcome in Outcome}

    @property
    def served(self) -> Bools:
        return self.outcome == Outcome.SERVED

    @property
    def lost(self) -> Bools:
        return np.isin(self.outcome, LOSSES)

    def queue_spans(self) -> tuple[Ints, Floats, Floats]:
        """For all who came to a station: their numbers, and when they began and ceased to wait."""
        (numbers,) = np.nonzero(np.isfinite(self.came))
        return numbers, self.came[numbers], self.decided[numbers]
