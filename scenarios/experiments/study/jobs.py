"""The solves of a study. Each job makes its own instance and returns plain rows."""

import time
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from agents.pricing import Instance, Solution
from agents.pricing.core.problem import Options
from agents.pricing.methods import solve_problem
from scenarios.experiments.execution.worker import Result
from scenarios.generate import generate

Row = dict[str, Any]
_FIGURES = ("method", "status", "objective", "bound", "profit", "peak", "served", "seconds")


@dataclass(frozen=True)
class Solve:
    """One instance at k = 0."""

    customers: int
    seed: int
    method: str
    time_limit: float | None

    @property
    def name(self) -> str:
        return " ".join(map(str, astuple(self)))

    def run(self) -> Result:
        began = time.perf_counter()
        rows = self.rows(generate(self.customers, family="scatter", seed=self.seed))
        return Result({"seconds": time.perf_counter() - began, "rows": rows})

    def rows(self, instance: Instance) -> list[Row]:
        return [self._row(self._solve(instance, 0))]

    def _solve(self, instance: Instance, k: float, like: Solution | None = None) -> Solution:
        start = None if like is None or like.plan is None else like.plan.price
        options = Options(self.time_limit, start=start)
        return solve_problem(instance.problem(k), self.method, options)

    def _row(self, solution: Solution) -> Row:
        figures = {name: getattr(solution, name) for name in _FIGURES}
        return {"customers": self.customers, "seed": self.seed, **figures}


@dataclass(frozen=True)
class PeakSolves(Solve):
    """One instance at each k, beside its static peak and both readings of X0."""

    k: tuple[float, ...]

    def rows(self, instance: Instance) -> list[Row]:
        free = self._solve(instance, 0)
        # The family's money is whole and no peak exceeds the customers, so this k can never buy a
        # lower peak with profit. It only settles which of the most profitable plans is taken.
        flattest = self._solve(instance, 1 / (self.customers + 1), like=free)
        solutions = {k: self._solve(instance, k) if k else free for k in self.k}
        peaks_at_no_cost = [
            other.figures.peak
            for other in (free, flattest, *solutions.values())
            if free.figures and other.figures and other.figures.profit >= free.figures.profit
        ]
        baseline = {
            "profit_at_0": free.profit,
            "x0_found": free.peak,
            "x0_least": min(peaks_at_no_cost, default=None),
            "x0_proven": free.status == flattest.status == "optimal",
            "static_peak": static_peak(instance),
        }
        return [{"k": k, **self._row(solution), **baseline} for k, solution in solutions.items()]


def static_peak(instance: Instance) -> float:
    """The peak with everyone on their first choice, whatever their budget and the plugs."""
    customers = instance.customers
    first = np.where(customers.list_length > 0, customers.list_start[:-1], -1)
    _, drawn = instance.problem().usage(first)
    return float(drawn.sum(axis=0).max() / instance.network.period_hours)
