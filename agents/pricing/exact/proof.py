"""`exact`: the tight model, solved to a zero gap from the search's answer."""

from dataclasses import replace
from typing import Any

import numpy as np

from agents.errors import SolverError
from agents.pricing import search
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Attempt, Options, Plan, Problem
from agents.pricing.exact.bounds import relax
from agents.pricing.exact.branching import PriceTree
from agents.pricing.exact.incumbent import Incumbent
from agents.pricing.milp.components import solve_in_parts
from agents.pricing.milp.highs import FROM_A_START
from agents.pricing.milp.reduction import find_candidates
from agents.pricing.milp.tight import TightModel, build_matrix

MOST_COLUMNS_TO_BRANCH = 2500
_TERMS_BUILT_PER_SECOND = 2e6
_COLUMNS_STARTED_PER_SECOND = 1500  # up to HiGHS's first bound
_FEWEST_COLUMNS_TO_RESTART = 2500  # below this, presolving again costs more than it saves
_NOT_BUILT = Attempt(None, notes=("The time limit is too short to build the exact model.",))


def warm_up(options: Options) -> None:
    if options.solver is None:
        search.warm_up(options)
    else:
        from agents.pricing.milp.pyomo_solver import load_libraries

        load_libraries(options.solver)


def solve_exact(problem: Problem, options: Options) -> Attempt:
    deadline = Deadline(options.time_limit)
    if options.solver is not None:
        return _solve_through_pyomo(problem, options.solver, deadline)
    best = Incumbent(problem)
    if building_seconds(problem) > 0.3 * deadline.remaining:
        best.consider(_NOT_BUILT)
        best.consider(search.solve_search(problem, replace(options, time_limit=deadline.seconds)))
        return best.attempt
    model = build_matrix(find_candidates(problem))
    try:
        _prove(model, best, options, deadline)
    except SolverError:
        best.doubt()
    return best.attempt


def _prove(model: TightModel, best: Incumbent, options: Options, deadline: Deadline) -> None:
    """The search's plans prune the tree, and check its proof."""

    def search_with(effort: float) -> None:
        seconds = deadline.share(0.3).seconds
        brief = replace(options, effort=options.effort * effort, time_limit=seconds)
        best.consider(search.solve_search(best.problem, brief))

    size = (len(model.program.gain) / 1500) ** 2  # the harder the proof, the more a start is worth
    if len(model.program.gain) <= MOST_COLUMNS_TO_BRANCH:
        search_with(max(0.1 * size, 0.01))
        model = branch(model, best, deadline.share(0.7))
    if not best.proven:
        search_with(float(np.clip(size, 0.02, 3)))
        if starting_seconds(model) > 0.3 * deadline.remaining:
            best.consider(Attempt(None, relax(model.program, deadline.share(0.3)).bound))
    if not best.proven:
        best.consider(solve_whole(model, best.plan, deadline))


def branch(model: TightModel, best: Incumbent, deadline: Deadline) -> TightModel:
    """Branch on prices for as long as it pays. Returns the model with the cuts that were found."""
    if best.proven or deadline.passed or not len(model.posted):
        return model
    tree = PriceTree(model, best)
    tree.grow_while_it_pays(deadline)
    return tree.model


def solve_whole(
    model: TightModel, start: Plan | None, deadline: Deadline, nodes: int | None = None
) -> Attempt:
    """`nodes` limits the search tree of each independent part."""
    settings: dict[str, Any] = {} if start is None else dict(FROM_A_START)
    if len(model.program.gain) > _FEWEST_COLUMNS_TO_RESTART:
        settings["mip_allow_restart"] = True
    if nodes is not None:
        settings["mip_max_nodes"] = nodes
    values = None if start is None else model.values_of(start)
    result = solve_in_parts(model.program, deadline, values, settings)
    plan = None if result.values is None else model.plan_of(result.values)
    return Attempt(plan, result.bound, result.proven)


def building_seconds(problem: Problem) -> float:
    """A guess at the time to build the matrix, which cannot be stopped halfway."""
    customers, network = problem.customers, problem.network
    sales = np.count_nonzero(problem.utility >= 0, axis=1)
    terms = (sales * (10 + 3 * customers.duration[customers.list_owner])).sum()
    return float(terms + 20 * network.spots.size) / _TERMS_BUILT_PER_SECOND


def starting_seconds(model: TightModel) -> float:
    """A guess at the time that HiGHS takes to reach a bound."""
    return len(model.program.gain) / _COLUMNS_STARTED_PER_SECOND


def _solve_through_pyomo(problem: Problem, solver: str, deadline: Deadline) -> Attempt:
    from agents.pricing.milp.pyomo_solver import building_time, solve_model
    from agents.pricing.milp.tight_pyomo import build_tight, read_plan

    if building_seconds(problem) > deadline.remaining:
        return _NOT_BUILT
    try:
        model = build_tight(problem, building_time(deadline, solver))
    except TimeoutError:
        return _NOT_BUILT
    outcome = solve_model(model, solver, deadline.seconds)
    return Attempt(read_plan(model) if outcome.loaded else None, outcome.bound, outcome.proven)
