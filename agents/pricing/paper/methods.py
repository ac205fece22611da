"""The paper's four methods: build a formulation, solve it, and read the plan back."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Attempt, Options, Plan, Problem
from agents.pricing.milp.pyomo_solver import building_time, solve_model
from agents.pricing.paper.bilevel import add_cut, build_relaxation, objections, with_best_answers
from agents.pricing.paper.data import Data
from agents.pricing.paper.kkt import build_kkt_bigm, build_kkt_sos1
from agents.pricing.paper.shared import Model, read_plan
from agents.pricing.paper.single_level import build_single_level
from agents.pricing.verify import VerificationError, verify

_NOT_BUILT = Attempt(None, notes=("The time limit is too short to build this model.",))


def solve_formulation(
    build: Callable[[Data], Model], problem: Problem, options: Options
) -> Attempt:
    deadline = Deadline(options.time_limit)
    try:
        data = Data(problem, building_time(deadline, options.solver))
        model = build(data)
    except TimeoutError:
        return _NOT_BUILT
    outcome = solve_model(model, options.solver, deadline.seconds)
    plan = read_plan(model, data) if outcome.loaded else None
    return Attempt(plan, outcome.bound, outcome.proven)


def solve_kkt_sos1(problem: Problem, options: Options) -> Attempt:
    on_scip = replace(options, solver=options.solver or "scip")
    return solve_formulation(build_kkt_sos1, problem, on_scip)


def solve_bilevel(problem: Problem, options: Options) -> Attempt:
    """Solve the relaxation and cut off wrong answers until none is left.

    Each round adds a cut that is new, and there is at most one for each `y`, so it ends.
    """
    deadline = Deadline(options.time_limit)
    try:
        data = Data(problem, building_time(deadline, options.solver))
        model = build_relaxation(data)
    except TimeoutError:
        return _NOT_BUILT
    best, best_objective, bound = None, -math.inf, math.inf
    while True:
        outcome = solve_model(model, options.solver, deadline.seconds)
        if outcome.infeasible:
            return Attempt(None, proven=True)
        if outcome.bound is not None:
            bound = min(bound, outcome.bound)
        if not outcome.loaded:
            break
        relaxed = read_plan(model, data)
        wrong = objections(data, relaxed)
        if outcome.proven and not wrong:
            return Attempt(relaxed, outcome.bound, proven=True)
        plan = with_best_answers(relaxed, wrong)
        if (objective := _objective_if_feasible(problem, plan)) > best_objective:
            best, best_objective = plan, objective
        if deadline.passed or not wrong:
            break
        for buyer, better in wrong:
            add_cut(model, buyer, better)
    return Attempt(best, bound if math.isfinite(bound) else None)


def _objective_if_feasible(problem: Problem, plan: Plan) -> float:
    try:
        return verify(problem, plan).objective
    except VerificationError:
        return -math.inf


METHODS: dict[str, Callable[[Problem, Options], Attempt]] = {
    "sl": partial(solve_formulation, build_single_level),
    "kkt-bigm": partial(solve_formulation, build_kkt_bigm),
    "kkt-sos1": solve_kkt_sos1,
    "bilevel": solve_bilevel,
}
