"""One period's decision with a forecast: value what is left to sell, then price those present."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.policies.declared.batteries import dispatch_for
from agents.policies.declared.capacity import Groups, Later, SupplyPlan
from agents.policies.declared.demand import Pool, dearest_prices, demand_of
from agents.policies.declared.later_peaks import SAMPLES as LATER_SAMPLES
from agents.policies.declared.later_peaks import LaterPeaks, net_charges
from agents.policies.declared.valuation import Valuation
from agents.policies.limits import best_over_events
from agents.policies.settings import ProviderSettings
from agents.policies.view import DemandResponse, View
from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.core.problem import Dispatch

# At effort 1. Each grows with the square root of the effort.
SAMPLES = 8
POOLED_CUSTOMERS = 200_000  # in view; a large market averages out within fewer samples
FIRST_ROUNDS = 10
ROUNDS_AN_HOUR = 1
FEWEST_SAMPLES = 2
HOPED_LOAD_SHARE = 0.25  # batteries are planned for demand at this share of the load's duals


class Lookahead:
    """What is kept from one period to the next: the pooled forecast and the duals."""

    def __init__(self, settings: ProviderSettings, seed: int) -> None:
        self._settings, self._care = settings, math.sqrt(settings.effort)
        self.rng, self.threads = np.random.default_rng(seed), settings.threads
        self._pool: Pool | None = None
        self._later: LaterPeaks | None = None
        self.valuation: Valuation | None = None

    def pool(self, view: View) -> Pool:
        periods, pool = view.network.periods, self._pool
        if pool is None or pool.end < view.period + periods:
            samples = self._samples(view) if pool is None else pool.samples
            pool = self._pool = None  # its memory is needed for the next
            pool = self._pool = Pool.of(view, samples, 2 * periods, self.rng)
        return pool

    def _samples(self, view: View) -> int:
        samples = self._settings.samples
        if samples is None:
            ahead = view.forecast_ahead if view.forecast_size else None
            each = len(ahead(0, view.network.periods)) if ahead else 0
            samples = round(self._care * min(SAMPLES, POOLED_CUSTOMERS / max(each, 1)))
            samples = max(samples, FEWEST_SAMPLES)
        return min(samples, view.forecast_size or samples)

    def later_peaks(self, view: View) -> LaterPeaks:
        if self._later is None:
            self._later = LaterPeaks(
                min(self.pool(view).samples, round(self._care * LATER_SAMPLES) or 1)
            )
        return self._later

    def rounds(self, view: View, valuation: Valuation) -> int:
        rounds: float = FIRST_ROUNDS
        if valuation.is_warm and self.valuation is not None:
            hours = (view.period - self.valuation.now) * view.network.period_hours
            rounds = min(ROUNDS_AN_HOUR * hours, 2 * ROUNDS_AN_HOUR)
        return max(round(self._care * rounds), 1)

    def decide(self, view: View, network: Network) -> tuple["Outlook", Sequence[DemandResponse]]:
        """The outlook under the events that are worth keeping, and those events."""
        charges, later = self.later_peaks(view).weigh(view)
        priced = [c for c, charge in enumerate(charges) if charge.price]
        peaks = [charges[c] for c in priced], Later(later.step[priced], later.earnings[priced])
        outlook, kept = best_over_events(
            network,
            view.booked_energy,
            view.events,
            lambda limited: Outlook(self, view, limited, *peaks),
        )
        self.valuation = outlook.valuation
        return outlook, kept


@dataclass(frozen=True, eq=False)
class Rest:
    """The plan for the rest of the view, once the period's sales are made."""

    dispatch: Dispatch | None
    peaks: Floats  # [priced charge], kW


class Outlook:
    """The worth of plugs and load in one period's view, under one set of limits."""

    def __init__(
        self,
        lookahead: Lookahead,
        view: View,
        network: Network,
        charges: list[PeakCharge],
        later: Later,
    ) -> None:
        assert view.arrivals is not None
        self.network, self.charges, self._later = network, charges, later
        self._booked, self._pool = view.booked_energy, lookahead.pool(view)
        prices = dearest_prices(network, view.arrivals)
        self._present, _ = demand_of(network, view.arrivals, prices, view.period, lookahead.rng)
        self._coming, self.groups = self._pool.coming(view), Groups(network, charges)
        draws = self._present.customers["draw"]
        self.draw = self._pool.draw or float(draws.max(initial=0)) or 1.0

        capacity = self.groups.capacity(self._booked, later)
        valuation = Valuation(capacity, view.period, lookahead.valuation)
        if network.supply.needs_dispatch:
            capacity = self.groups.capacity(self._booked, later, self._supply_plan(valuation))
            valuation = Valuation(capacity, view.period, lookahead.valuation)
        rounds = lookahead.rounds(view, valuation)
        demand = self._pool, self._coming, self._present
        valuation.improve(*demand, self.draw, rounds, lookahead.threads)
        self.valuation = valuation

    @cached_property
    def _net_charges(self) -> list[PeakCharge]:
        return net_charges(self.charges, self._later)

    def _supply_plan(self, valuation: Valuation) -> SupplyPlan:
        """For more than was sold so far, or a battery would never learn that it can help."""
        present = valuation.wanted(self._present, 1.0, 0.0)
        coming = valuation.wanted(self._coming, self._pool.weight, HOPED_LOAD_SHARE)
        dispatch = None
        if self.network.supply.battery_energy.any():
            terms = self.network, self._net_charges
            dispatch = dispatch_for(*terms, self._booked + present, coming)
            dispatch = dispatch or dispatch_for(*terms, self._booked, present + coming)
        flow = np.zeros(present.shape) if dispatch is None else dispatch.battery_flow
        return SupplyPlan(flow, present, coming, self.draw)

    @property
    def levels(self) -> Floats:
        """[priced charge]: the planned peaks, in kW."""
        levels = np.empty(len(self.charges))
        levels[self.groups.order] = self.valuation.capacity.charges["level"]
        return levels / self.network.period_hours

    @property
    def objective(self) -> float:
        """What the customers in view would earn, less the peaks. Only differences mean anything."""
        queues = [(self._present, None, 1.0), (self._coming, None, self._pool.weight)]
        sold = self.valuation.booked(queues, self.valuation.room, HOPED_LOAD_SHARE)
        bought = self._bought(self._dispatch(self._booked, sold.drawn), self._booked + sold.drawn)
        prices = np.array([charge.price for charge in self._net_charges])
        cost = (bought * self.network.slot_cost).sum() + prices @ self._peaks(bought)
        return float(sold.bills.sum() - cost)

    def rest(self, plugs: Floats, drawn: Floats) -> Rest:
        """Given the plugs that the period's sales hold, and all the energy booked with them."""
        dispatch, bought = None, drawn
        if self.network.supply.needs_dispatch:
            sold = np.maximum(drawn - self._booked - self.valuation.capacity.slots["unclaimed"], 0)
            taken = plugs, self.groups.total(sold)
            expected = self.valuation.expected(self._coming, self._pool.weight, *taken).drawn
            dispatch = self._dispatch(drawn, expected)
            bought = self._bought(dispatch, drawn)
        return Rest(dispatch, np.maximum(self.levels, self._peaks(bought)))

    def _dispatch(self, sure: Floats, expected: Floats) -> Dispatch | None:
        supply = self.network.supply
        if supply.battery_energy.any() or (supply.solar.any() and self.network.slot_cost.min() < 0):
            return dispatch_for(self.network, self._net_charges, sure, expected)
        return None

    def _bought(self, dispatch: Dispatch | None, drawn: Floats) -> Floats:
        if dispatch is None:
            return np.maximum(drawn - self.network.supply.solar, 0)
        return dispatch.bought

    def _peaks(self, bought: Floats) -> Floats:
        power, background = bought / self.network.period_hours, self.network.supply.background
        return self.groups.table.peaks(power, background)[: len(self.charges)]
