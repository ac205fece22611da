"""`search`: simulated annealing on prices, which stops on effort and not on the clock."""

import time
from dataclasses import replace
from functools import cache

import numpy as np

from agents.pricing.choice import COMPETITOR
from agents.pricing.instance_file import parse_instance
from agents.pricing.problem import CLOSED, Attempt, Options, Plan, Problem
from agents.pricing.search.annealing import Annealer, P
from agents.pricing.search.crossover import crossed
from agents.pricing.verify import verify, within_limits

PEAK_SHIFTS = (0.0, 0.6, -0.6, 0.3, -0.3, 1.0, -1.0)


def solve_search(problem: Problem, options: Options) -> Attempt:
    deadline = time.perf_counter() + (options.time_limit or np.inf)
    annealer = Annealer(problem, options.seed)
    customers = float(problem.weight.sum())
    moves = options.effort * max(P["work"] * customers, min(P["floor"], 8 * P["work"] * customers))
    sweeps = max(12, moves / annealer.moves)
    rounds = int(np.clip(sweeps / (P["rounds"] * min(1, customers / 100) + 20), 1, 40))
    best, most = None, -np.inf
    for index in range(rounds):
        shift = PEAK_SHIFTS[index % len(PEAK_SHIFTS)]
        start = options.start
        if best is not None and index >= P["fresh"] * rounds:
            start = best.price
        plan = annealer.run(round(sweeps / rounds), deadline, start, shift)
        plan, objective = _completed(problem, plan)
        found = [(best, most), (plan, objective)]
        if best is not None and plan is not None and P["x"]:
            pair = (best, plan) if most >= objective else (plan, best)
            found.append(_completed(problem, crossed(problem, *pair)))
        best, most = max(found, key=lambda candidate: candidate[1])
        if time.perf_counter() > deadline:
            break
    if problem.network.closure and (best is None or most < 0):
        nobody = np.full(len(problem.customers), COMPETITOR)
        plan, objective = _completed(problem, Plan(np.full(problem.offers, CLOSED), nobody))
        if objective > most:
            best = plan
    return Attempt(best)


def _completed(problem: Problem, plan: Plan | None) -> tuple[Plan | None, float]:
    """The plan with the best dispatch for its load, and its objective."""
    if plan is None:
        return None, -np.inf
    network = problem.network
    drawn = problem.usage(plan.choice)[1]
    if network.supply.needs_dispatch:
        from agents.pricing.dispatch import best_dispatch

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
    solve_search(parse_instance(content, "warm-up").problem(), Options(effort=1e-3))
