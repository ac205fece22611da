"""The record of what happened. Every figure in a run's results comes from here."""

from enum import IntEnum

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints, add_up
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from simulator.market.clock import period_length
from simulator.market.disturbances import Behaviour
from simulator.market.peaks import Peaks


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
        self.came = np.full(count, np.inf)
        self.plugged = np.full(count, np.inf)
        self.left = np.full(count, np.inf)
        self.competitor_revenue = np.zeros(count)

        self.posted: list[np.ndarray] = []  # for each period, menu positions by [station, lead]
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

    def book(self, number: int, station: int, period: int, rank: int, price: float) -> None:
        self.station[number], self.slot_period[number] = station, period
        self.rank[number], self.price[number] = rank, price

    def decide(self, number: int, outcome: Outcome, minute: float) -> None:
        self.outcome[number], self.decided[number] = outcome, minute

    def meter(self) -> Floats:
        """Enter the open period's sales, and return the energy that each station's cars drew."""
        period = self.periods
        start, end = period * self.period_minutes, (period + 1) * self.period_minutes
        cars = self.current[self.plugged[self.current] < end]
        plugged, length = self.plugged[cars], self.behaviour.charge_minutes[cars]
        energy = self.customers.energy[cars]
        minutes = np.maximum(np.minimum(plugged + length, end) - np.maximum(plugged, start), 0)
        drawn = add_up(self.station[cars], energy * (minutes / length), len(self.drawn))
        self.drawn[:, period] = drawn
        self.revenue[period] = (self.price[cars] * energy)[plugged >= start].sum()
        return drawn

    def close_period(self) -> None:
        """Pay for what was bought, and forget those who are gone."""
        period, network = self.periods, self.network
        bought, billing = self.bought[:, period].sum(), network.billing[period]
        self.energy_cost[period] = self.bought[:, period] @ network.slot_cost[:, period]
        self.load[period] = bought / network.period_hours + network.supply.background[period]
        self.peak_cost[period] = self.charged_peaks.record(
            period, self.bought[:, period] / network.period_hours, network.supply.background[period]
        )
        self.peak_so_far[period] = self.peaks[billing] = max(self.peaks[billing], self.load[period])
        self.periods += 1
        outcome = self.outcome[self.current]
        parked = (outcome == Outcome.SERVED) & np.isinf(self.left[self.current])
        self.current = self.current[(outcome == UNDECIDED) | parked]

    @property
    def has_charges_to_finish(self) -> bool:
        ends = self.plugged[self.current] + self.behaviour.charge_minutes[self.current]
        return bool((ends > self.periods * self.period_minutes).any())

    def gains(self, start: int = 0) -> Floats:
        """What each closed period from `start` on added to the objective."""
        span = slice(start, self.periods)
        profit = self.revenue[span] - self.energy_cost[span]
        return profit + self.demand_response[span] - self.peak_cost[span]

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
