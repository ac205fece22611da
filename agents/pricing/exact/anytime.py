"""`auto` under a time limit: each step gets a share of what is left, and a proof ends them all."""

import time
from dataclasses import replace

import numpy as np

from agents.errors import SolverError
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Attempt, Options, Plan, Problem
from agents.pricing.exact.bounds import relax
from agents.pricing.exact.incumbent import Incumbent
from agents.pricing.exact.neighbourhoods import Neighbourhoods
from agents.pricing.exact.proof import (
    MOST_COLUMNS_TO_BRANCH,
    branch,
    building_seconds,
    solve_whole,
    starting_seconds,
)
from agents.pricing.milp.reduction import find_candidates
from agents.pricing.milp.restricted import best_within, prices_of
from agents.pricing.milp.tight import TightModel, build_matrix, energy_per_period
from agents.pricing.search import solve_search

_MOST_BUILDING_SECONDS = 15  # which keeps the matrix to a few gigabytes
_COLUMNS_PAST_PROOF = 6000  # the nearer a model is to this, the more time goes to polishing
_BRANCHING_COLUMNS_PER_SECOND = 180  # with less time, too few nodes are solved to matter
_STALLED = 5e-4  # a relative gain
_MOST_SEARCHES = 20  # with time for more, each gets more effort instead
_SEARCHES_MERGED = 5
_PEAK_SHIFTS = (None, 0, 1, 0, -1, 0)  # in typical charges; None leaves the peak to the search
_MOST_EFFORT = 1e4
_LOOSE_BOUND = "The linear relaxation is too large here, so the bound comes from budgets alone."


def solve_until(problem: Problem, options: Options) -> Attempt:
    run = _Run(problem, options)
    if building_seconds(problem) > min(0.3 * run.deadline.remaining, _MOST_BUILDING_SECONDS):
        run.search_alone()
        run.best.consider(Attempt(None, notes=(_LOOSE_BOUND,)))
    else:
        try:
            _use_model(run, build_matrix(find_candidates(problem)))
        except SolverError:
            run.best.doubt()
    return run.best.attempt


def _use_model(run: "_Run", model: TightModel) -> None:
    """Each step does nothing once there is a proof, or no time."""
    if starting_seconds(model) > 0.2 * run.deadline.remaining:  # HiGHS would get nowhere
        run.relax(model, 0.2)
        run.search_for(0.5)
        run.polish(1.0)
    else:
        run.search(run.deadline.share(0.4))
        if len(model.program.gain) <= MOST_COLUMNS_TO_BRANCH:
            model = branch(model, run.best, run.deadline.share(0.25))
            run.solve_whole(model, 0.1)
        run.relax(model, 0.05)
        run.search_for(0.2)
        run.polish(float(np.clip(len(model.program.gain) / _COLUMNS_PAST_PROOF, 0.1, 0.7)))
        if len(model.program.gain) <= _BRANCHING_COLUMNS_PER_SECOND * run.deadline.remaining:
            model = branch(model, run.best, run.deadline)
    run.solve_whole(model, 1.0)


def _with_peaks_fixed(problem: Problem, plan: Plan, shift: int) -> Problem:
    """The plan's peaks, shifted, as a limit that is paid for. All effort then goes to prices."""
    network = problem.network
    charge = (
        energy_per_period(problem).sum() / max(len(problem.customers), 1) / network.period_hours
    )
    peaks = np.maximum(problem.peaks(problem.bought(plan)) + shift * charge, problem.peak_paid)
    charges, limit = list(problem.peak_charges), network.supply.grid_limit.copy()
    for c, charged in enumerate(charges):
        # Only a charge on the whole network can be stated as its grid limit.
        if charged.price and charged.background and len(charged.stations) == len(network.stations):
            limit[charged.periods] = np.minimum(limit[charged.periods], peaks[c])
            charges[c] = replace(charged, paid=float(peaks[c]))
    network = replace(network, supply=replace(network.supply, grid_limit=limit))
    return replace(problem, network=network, peak_charges=tuple(charges))


class _Run:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.deadline = Deadline(options.time_limit)
        self.best = Incumbent(problem)
        self._problem, self._options = problem, options
        self._by_peak: dict[float, Incumbent] = {}  # the best that a search found at each peak
        self._searches = 0
        self._seconds_per_effort = 0.0
        # [offer, price]: those of the relaxation, and those of the searches since the last merge.
        self._relaxed = np.zeros((problem.offers, len(problem.network.menu) + 1), bool)
        self._found = self._relaxed.copy()

    def _is_over(self, deadline: Deadline) -> bool:
        return self.best.proven or deadline.passed

    def search(
        self, deadline: Deadline, effort: float | None = None, shift: int | None = None
    ) -> None:
        """Only the first begins from the given prices, so that the others differ from it."""
        options, began = self._options, time.perf_counter()
        effort, start = effort or options.effort, None if self._searches else options.start
        seed = options.seed + self._searches
        own = replace(options, time_limit=deadline.seconds, seed=seed, effort=effort, start=start)
        problem = self._problem
        if shift is not None and self.best.plan is not None and problem.peak_cost.any():
            problem = _with_peaks_fixed(problem, self.best.plan, shift)
        attempt = solve_search(problem, own)
        self.best.consider(attempt)
        if attempt.plan is not None:
            self._found |= prices_of(self._problem, attempt.plan)
            rival = self._by_peak.setdefault(
                self._peak_bill(attempt.plan), Incumbent(self._problem)
            )
            rival.consider(attempt)
        self._searches += 1
        self._seconds_per_effort = (time.perf_counter() - began) / effort

    def search_alone(self) -> None:
        self.search(self.deadline)
        while not self._is_over(self.deadline):
            effort = self.deadline.remaining / self._seconds_per_effort
            self.search(self.deadline, min(effort, _MOST_EFFORT))

    def search_for(self, share: float) -> None:
        """Search again and again, and let HiGHS pick the best mix of each few answers' prices."""
        deadline = self.deadline.share(share)
        if not self._searches:
            self.search(deadline)
        effort = deadline.remaining / self._seconds_per_effort / _MOST_SEARCHES
        effort = min(max(effort, self._options.effort), _MOST_EFFORT)
        while not self.best.proven and deadline.remaining > effort * self._seconds_per_effort:
            if self._searches % _SEARCHES_MERGED == 0:
                self._merge(effort * self._seconds_per_effort)
                self._found[:] = False
            self.search(deadline, effort, _PEAK_SHIFTS[self._searches % len(_PEAK_SHIFTS)])
        self._merge(effort * self._seconds_per_effort)

    def _merge(self, seconds_per_search: float) -> None:
        deadline = self.deadline.share(0.2).within(_SEARCHES_MERGED * seconds_per_search)
        if self.best.plan is not None and self._searches > 1 and not self._is_over(deadline):
            merged = best_within(self._problem, self.best.plan, self._found, deadline)
            self.best.consider(Attempt(merged))

    def relax(self, model: TightModel, share: float) -> None:
        if not self._is_over(self.deadline):
            relaxation = relax(model.program, self.deadline.share(share))
            self.best.consider(Attempt(None, relaxation.bound))
            self._relaxed = model.prices_in_use(relaxation.values)

    def polish(self, share: float) -> None:
        """Neighbourhoods seldom move the peak, so when they stall the next best peak has a turn."""
        if not self._problem.offers or self._is_over(self.deadline):
            return
        deadline, before = self.deadline.share(share), self.best.objective
        around = Neighbourhoods(self._problem, self._options.seed, self._relaxed | self._found)
        around.improve(self.best, deadline.share(0.25))
        best = self.best
        if best.plan is not None and best.objective - before <= _STALLED * abs(before):
            peak = self._peak_bill(best.plan)
            rivals = [rival for bill, rival in self._by_peak.items() if bill != peak]
            if rivals:
                rival = max(rivals, key=lambda rival: rival.objective)
                around.improve(rival, deadline.share(0.4))
                best.consider(Attempt(rival.plan))
        around.improve(best, deadline)

    def _peak_bill(self, plan: Plan) -> float:
        return round(
            float(self._problem.peak_cost @ self._problem.peaks(self._problem.bought(plan))), 6
        )

    def solve_whole(self, model: TightModel, share: float) -> None:
        if not self._is_over(self.deadline):
            deadline = self.deadline.share(share)
            self.best.consider(solve_whole(model, self.best.plan, deadline))
