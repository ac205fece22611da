"""A verified answer to DPEV_k."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from agents.pricing.core.problem import CLOSED, Plan, Problem
from agents.pricing.core.units import Units
from agents.pricing.verify import Figures

MOST_SLOTS_SHOWN = 1_000_000


def tidy(figure: float, places: int = 10) -> float:
    """Without the rounding noise of a long sum, so that 0.1 + 0.2 prints as 0.3."""
    return round(float(f"{figure:.13g}"), places) + 0.0


@dataclass(frozen=True, eq=False)
class Solution:
    """A verified answer to DPEV_k. Without a plan, its figures, prices and choices are None.

    Attributes:
        status: `optimal` (proven), `feasible`, `infeasible` (proven) or `unknown`.
        method: The method's name.
        bound: No plan has a higher objective. None if the method gives no bound.
        seconds: For building and solving, without start-up, compilation or checks.
        notes: Sentences on any fallback, or on a proof that did not hold.
        problem: What was solved.
        plan: The prices and choices as arrays, for `verify`.
        figures: What `verify` gives for the plan.
    """

    status: str
    method: str
    bound: float | None
    seconds: float
    notes: tuple[str, ...]
    problem: Problem = field(repr=False)
    plan: Plan | None = field(repr=False)
    figures: Figures | None

    @cached_property
    def _places(self) -> int:
        units = Units.of(self.problem)
        return 10 + max(0, units.money, units.energy - units.time)

    @property
    def objective(self) -> float | None:
        """The profit, less `k` times the sum of the meters' peaks and any other peak charges."""
        return None if self.figures is None else tidy(self.figures.objective, self._places)

    @property
    def profit(self) -> float | None:
        """Revenue less the cost of energy."""
        return None if self.figures is None else tidy(self.figures.profit, self._places)

    @property
    def peak(self) -> float | None:
        """The whole network's highest load, in kW."""
        return None if self.figures is None else tidy(self.figures.peak, self._places)

    @property
    def peak_cost(self) -> float | None:
        """The sum of all peak charges, those of `k` included."""
        return None if self.figures is None else tidy(self.figures.peak_cost, self._places)

    @property
    def meter_peaks(self) -> dict[str, float] | None:
        """Each meter's highest load, in kW. The default meter has an empty name."""
        if self.plan is None:
            return None
        network, background = self.problem.network, self.problem.network.supply.background
        power = self.problem.bought(self.plan) / network.period_hours
        return {
            meter: tidy(
                (power[stations].sum(axis=0) + (not meter) * background).max(), self._places
            )
            for meter, stations in network.meter_stations.items()
        }

    @property
    def served(self) -> int | None:
        """The number of customers who buy."""
        return None if self.plan is None else int((self.plan.choice >= 0).sum())

    @property
    def prices(self) -> list[dict[str, Any]] | None:
        """Each slot's `station`, `period` and `price` per kWh, which is None if it is closed.

        A slot on nobody's list shows the top price, or is left out if there are over a million.
        """
        if self.plan is None:
            return None
        problem, network = self.problem, self.problem.network
        listed = problem.offer_station, problem.offer_period
        index = np.full(network.spots.shape, len(network.menu) - 1)
        shown = np.full(index.shape, index.size <= MOST_SLOTS_SHOWN)
        index[listed], shown[listed] = self.plan.price, True
        menu, names = network.menu.tolist(), network.stations
        return [
            {"station": names[s], "period": period, "price": None if p == CLOSED else menu[p]}
            for (s, period), p in zip(
                np.argwhere(shown).tolist(), index[shown].tolist(), strict=True
            )
        ]

    @property
    def choices(self) -> dict[str, list[Any] | None] | None:
        """Each customer's [station, period], None for the competitor."""
        if self.plan is None:
            return None
        customers, stations = self.problem.customers, self.problem.network.stations
        station, period = customers.list_station.tolist(), customers.list_period.tolist()
        return {
            name: None if entry < 0 else [stations[station[entry]], period[entry]]
            for name, entry in zip(customers.ids, self.plan.choice.tolist(), strict=True)
        }

    @property
    def summary(self) -> dict[str, Any]:
        """What `dpev solve --json` prints."""
        summary: dict[str, Any] = {
            "status": self.status,
            "objective": self.objective,
            "profit": self.profit,
            "peak": self.peak,
            "peak_cost": self.peak_cost,
            "meter_peaks": self.meter_peaks,
            "bound": None if self.bound is None else tidy(self.bound, self._places),
            "seconds": self.seconds,
            "method": self.method,
            "served": self.served,
            "notes": list(self.notes),
            "prices": self.prices,
            "choices": self.choices,
        }
        if self.plan is not None and self.plan.dispatch is not None:
            flow, bought = self.plan.dispatch.battery_flow, self.plan.dispatch.bought
            summary["dispatch"] = {
                station: {"battery_flow": flow[s].tolist(), "bought": bought[s].tolist()}
                for s, station in enumerate(self.problem.network.stations)
            }
        return summary
