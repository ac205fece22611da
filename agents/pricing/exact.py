"""`exact`: the tight model on HiGHS."""

from agents.pricing.deadline import Deadline
from agents.pricing.milp.highs import run_highs
from agents.pricing.milp.reduction import find_candidates
from agents.pricing.milp.tight import build_matrix
from agents.pricing.problem import Attempt, Options, Problem


def solve_exact(problem: Problem, options: Options) -> Attempt:
    deadline = Deadline(options.time_limit)
    if options.solver is not None:
        from agents.pricing.milp.pyomo_solver import solve_model
        from agents.pricing.milp.tight_pyomo import build_tight, read_plan

        stated = build_tight(problem)
        outcome = solve_model(stated, options.solver, deadline.seconds)
        return Attempt(read_plan(stated) if outcome.loaded else None, outcome.bound, outcome.proven)
    model = build_matrix(find_candidates(problem))
    result = run_highs(model.program, deadline)
    plan = None if result.values is None else model.plan_of(result.values)
    return Attempt(plan, result.bound, result.proven)
