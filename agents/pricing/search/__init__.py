"""`search`: simulated annealing on prices, which stops on effort and not on the clock."""

from dataclasses import replace
from functools import cache

import numpy as np

from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import CLOSED, Attempt, Options, Plan, Problem
from agents.pricing.files.reading import parse_instance
from agents.pricing.search.annealing import Annealer
from agents.pricing.search.crossover import crossed
from agents.pricing.verify import verify, within_limits

MOVES_PER_CUSTOMER = 2000
SMALL_PROBLEM_MOVES = 1_000_000  # a small problem gets up to 8 times its share, within this
FEWEST_SWEEPS = 16
MOST_ROUNDS = 40
FRESH_SHARE = 0.4  # of the rounds; the rest start from the best plan
PEAK_SHIFTS = (0.0, 0.6, -0.6, 0.3, -0.3, 1.0, -1.0)


def solve_search(problem: Problem, options: Options) -> Attempt:
    deadline = Deadline(options.time_limit)
    annealer = Annealer(problem, options.seed)
    sweeps, rounds = _budget(problem, annealer, options.effort)
    nobody = np.full(len(problem.customers), COMPETITOR)
    given = None if options.start is None else Plan(options.start, nobody)
    best, most = None, -np.inf
    for index in range(rounds):
        start = given if best is None or index < FRESH_SHARE * rounds else best
        plan = annealer.run(sweeps, deadline, start, PEAK_SHIFTS[index % len(PEAK_SHIFTS)])
        plan, objective = _completed(problem, plan)
        found = [(best, most), (plan, objective)]
        if best is not None and plan is not None:
            base, other = (best, plan) if most >= objective else (plan, best)
            found.append(_completed(problem, crossed(problem, base, other)))
        best, most = max(found, key=lambda candidate: candidate[1])
        if deadline.passed:
            break
    if problem.network.closure and (best is None or most < 0):
        plan, objective = _completed(problem, Plan(np.full(problem.offers, CLOSED), nobody))
        if objective > most:
            best = plan
    return Attempt(best)


def _budget(problem: Problem, annealer: Annealer, effort: float) -> tuple[int, int]:
    """The sweeps in a round, and the number of rounds."""
    customers = float(problem.weight.sum())
    share = MOVES_PER_CUSTOMER * customers
    moves = effort * max(share, min(SMALL_PROBLEM_MOVES, 8 * share))
    sweeps = max(FEWEST_SWEEPS, moves / annealer.moves)
    # Picking among rounds by the forecast's objective would add its noise to today's prices.
    rounds = 1 if annealer.pooled else sweeps / (20 + 150 * min(1, customers / 100))
    rounds = int(np.clip(rounds, 1, MOST_ROUNDS))
    return round(sweeps / rounds), rounds


def _completed(problem: Problem, plan: Plan | None) -> tuple[Plan | None, float]:
    """The plan with the best dispatch for its load, and its objective."""
    if plan is None:
        return None, -np.inf
    network = problem.network
    drawn = problem.usage(plan.choice)[1]
    if network.supply.needs_dispatch:
        from agents.pricing.milp.dispatch import best_dispatch

        dispatch = best_dispatch(network, drawn, problem.peak_cost, problem.peak_paid)
        if dispatch is None:
            return None, -np.inf
        plan = replace(plan, dispatch=dispatch)
    elif not within_limits(network, drawn):
        return None, -np.inf
    return plan, verify(problem, plan).objective


def warm_up(options: Options) -> None:
    _compile()


@cache
def _compile() -> None:
    customer = {"id": "u", "budget": 1, "choices": [["s", 0]]}
    content = {"format": "dpev-instance/1", "periods": 1, "prices": [1], "energy_cost": [0]}
    content |= {"stations": [{"id": "s", "spots": 1}], "customers": [customer]}
    solve_search(parse_instance(content, "warm-up").problem(), Options(effort=1e-2))
