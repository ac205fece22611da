"""A verified answer to DPEV_k."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agents.pricing.core.problem import CLOSED, Plan, Problem
from agents.pricing.verify import Figures


def tidy(figure: float) -> float:
    """Without the rounding noise of a long sum, so that 0.1 + 0.2 prints as 0.3."""
    return round(float(f"{figure:.13g}"), 10) + 0.0


@dataclass(frozen=True, eq=False)
class Solution:
    status: str  # optimal (proven), feasible, infeasible or unknown
    method: str
    bound: float | None
    seconds: float
    notes: tuple[str, ...]
    problem: Problem = field(repr=False)
    plan: Plan | None = field(repr=False)
    figures: Figures | None

    @property
    def objective(self) -> float | None:
        return None if self.figures is None else tidy(self.figures.objective)

    @property
    def profit(self) -> float | None:
        return None if self.figures is None else tidy(self.figures.profit)

    @property
    def peak(self) -> float | None:
        return None if self.figures is None else tidy(self.figures.peak)

    @property
    def meter_peaks(self) -> dict[str, float] | None:
        """Each meter's highest load, in kW. The default meter has an empty name."""
        if self.plan is None:
            return None
        network = self.problem.network
        power = self.problem.bought(self.plan) / network.period_hours
        return {
            meter: tidy(
                (power[stations].sum(axis=0) + (not meter) * network.supply.background).max()
            )
            for meter, stations in network.meter_stations.items()
        }

    @property
    def served(self) -> int | None:
        return None if self.plan is None else int((self.plan.choice >= 0).sum())

    @property
    def prices(self) -> list[dict[str, Any]] | None:
        """Every slot's price, None if closed. A slot on nobody's list shows the top price."""
        if self.plan is None:
            return None
        problem, network = self.problem, self.problem.network
        index = np.full(network.spots.shape, len(network.menu) - 1)
        index[problem.offer_station, problem.offer_period] = self.plan.price
        menu = network.menu.tolist()
        return [
            {"station": station, "period": period, "price": None if p == CLOSED else menu[p]}
            for station, row in zip(network.stations, index.tolist(), strict=True)
            for period, p in enumerate(row)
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
            "meter_peaks": self.meter_peaks,
            "bound": None if self.bound is None else tidy(self.bound),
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
