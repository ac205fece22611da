"""The best plan and the best bound so far, as one step after another adds to them."""

import math

from agents.pricing.core.problem import Attempt, Plan, Problem
from agents.pricing.verify import verify

_NOISE = 1e-12  # relative; what rounding leaves between two sums of the same money


class Incumbent:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.plan: Plan | None = None
        self.objective = -math.inf
        self.bound = math.inf
        self.proven = False  # that the plan is optimal or, without one, that none exists
        self._notes: list[str] = []

    def consider(self, attempt: Attempt) -> bool:
        """Take in what a step found for the whole problem. True if its plan is an improvement."""
        before = self.objective
        if attempt.plan is not None:
            objective = verify(self.problem, attempt.plan).objective
            if objective >= before:
                self.plan, self.objective = attempt.plan, objective
        if attempt.bound is not None:
            self.bound = min(self.bound, attempt.bound)
        self._notes += attempt.notes
        if attempt.proven and attempt.plan is None and self.plan is not None:
            self._notes.append("The solver rejects a plan that is valid, so nothing is proven.")
        else:
            self.proven |= attempt.proven
        if self.plan is None:
            return False
        noise = _NOISE * abs(self.objective)
        self.proven |= self.bound <= self.objective + noise
        return self.objective > before + noise

    @property
    def attempt(self) -> Attempt:
        bound = self.bound if math.isfinite(self.bound) else None
        return Attempt(self.plan, bound, self.proven, tuple(dict.fromkeys(self._notes)))
