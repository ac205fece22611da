"""The best plan and the best bound so far, as one step after another adds to them.

No solver is taken at its word. Its plan is verified, and its bound is held against every plan
that is known. One contradiction voids all that solvers have claimed for the problem.
"""

import math
from functools import cached_property

from agents.pricing.core.problem import Attempt, Plan, Problem
from agents.pricing.exact.bounds import budget_bound
from agents.pricing.verify import VerificationError, verify

_NOISE = 1e-14  # relative; what rounding leaves between two sums of the same money
_SOLVER_TOLERANCE = 1e-6  # relative to the money that changes hands
IMPRECISE = (
    "The solver's answer fails a check, so nothing is proven and the bound comes from budgets "
    "alone. That happens when sizes of energy or money lie many powers of ten apart."
)


class Incumbent:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.plan: Plan | None = None
        self.objective = -math.inf
        self._noise = self.tolerance = 0.0  # of the objective
        self._solver_bound = math.inf  # -inf claims that there is no plan
        self._solver_finished = self.doubted = False
        self._notes: list[str] = []

    def consider(self, attempt: Attempt) -> bool:
        """Take in what a step found for the whole problem. True if its plan is an improvement."""
        before, objective = self.objective, -math.inf
        self._notes += attempt.notes
        if attempt.plan is not None:
            objective = self._take(attempt.plan)
        if attempt.bound is not None:
            self._solver_bound = min(self._solver_bound, attempt.bound)
        if attempt.proven:
            self._solver_bound, self._solver_finished = min(self._solver_bound, objective), True
            if attempt.bound is not None and attempt.bound > objective + self.tolerance:
                self.doubt()  # its plan was worth more to it than it really is
        if self._solver_bound < self.objective - self.tolerance:
            self.doubt()
        return self.objective > before + self._noise

    def _take(self, plan: Plan) -> float:
        try:
            figures = verify(self.problem, plan)
        except VerificationError:
            self.doubt()
            return -math.inf
        if figures.objective >= self.objective:
            self.plan, self.objective = plan, figures.objective
            turnover = figures.revenue + abs(figures.energy_cost)
            self._noise = _NOISE * (100 * turnover + figures.peak_cost)
            self.tolerance = _SOLVER_TOLERANCE * (turnover + self._small_bill) + self._noise
        return figures.objective

    def is_beaten_by(self, attempt: Attempt) -> bool:
        """Whether its plan, which must be valid, is better by more than a solver's tolerance."""
        if attempt.plan is None:
            return False
        return verify(self.problem, attempt.plan).objective > self.objective + self.tolerance

    def doubt(self) -> None:
        self.doubted = True
        self._notes.append(IMPRECISE)

    @cached_property
    def _small_bill(self) -> float:
        """Stands in for the turnover of a plan that sells nothing."""
        energy, menu = self.problem.customers.energy, self.problem.network.menu
        return float(energy.min() * menu[menu > 0][0]) if len(energy) and menu.any() else 1.0

    @cached_property
    def _budget_bound(self) -> float:
        return budget_bound(self.problem)

    @property
    def bound(self) -> float:
        return min(self._budget_bound, math.inf if self.doubted else self._solver_bound)

    @property
    def proven(self) -> bool:
        """That the plan is optimal or, without one, that none exists."""
        finished = self._solver_finished and not self.doubted
        return finished or self.bound <= self.objective + self._noise

    @property
    def attempt(self) -> Attempt:
        bound = self.bound if math.isfinite(self.bound) else None
        notes = (note for note in self._notes if not (self.proven and note == IMPRECISE))
        return Attempt(self.plan, bound, self.proven, tuple(dict.fromkeys(notes)))
