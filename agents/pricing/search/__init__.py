"""`search`: simulated annealing on prices, which stops on effort and not on the clock."""

from functools import cache

import numpy as np

from agents.pricing.core.arrays import Ints
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.customers import Customers
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.network import Network, Supply
from agents.pricing.core.problem import CLOSED, Attempt, Options, Plan, Problem
from agents.pricing.core.threads import in_threads
from agents.pricing.search.annealing import Annealer, Round
from agents.pricing.search.budget import Budget, budget_of
from agents.pricing.search.layout import Layout
from agents.pricing.search.pool import Found, Pool


def solve_search(problem: Problem, options: Options) -> Attempt:
    deadline = Deadline(options.time_limit)
    layout = Layout(problem)
    pool = Pool(layout, options.seed)
    budget = budget_of(layout, options.effort)
    prices = _run_rounds(
        Annealer(layout, budget.sweeps, options.start), pool, budget, options.threads, deadline
    )
    if problem.network.closure and (pool.best is None or pool.best.objective < 0):
        nobody = np.full(len(problem.customers), COMPETITOR)
        pool.add(pool.judged(Plan(np.full(problem.offers, CLOSED), nobody)))
    if pool.best is not None and prices and budget.recombines and not deadline.passed:
        from agents.pricing.search.recombination import recombined

        pool.add(pool.judged(recombined(problem, pool.best.plan, prices, deadline)))
    return Attempt(None if pool.best is None else pool.best.plan)


def _run_rounds(
    annealer: Annealer, pool: Pool, budget: Budget, threads: int, deadline: Deadline
) -> list[Ints]:
    """Add each round's plan to the pool. Returns their prices."""
    prices = []

    def run(job: Round) -> Found | None:
        if deadline.passed and job is not jobs[0]:
            return None
        return pool.judged(*annealer.run(job, deadline))

    try:
        for first in range(0, budget.rounds, budget.at_once):
            jobs = [
                pool.next_round(fresh=first < budget.fresh_rounds) for _ in range(budget.at_once)
            ]
            for found in filter(None, in_threads(run, jobs, threads)):
                pool.add(found)
                prices.append(found.plan.price)
            if deadline.passed:
                break
    finally:
        annealer.stopped = True
    return prices


def warm_up(options: Options) -> None:
    _compile()


@cache
def _compile() -> None:
    one = np.ones((1, 1), np.int64)
    network = Network(("s",), one, np.ones(1), np.zeros(1), one[0] - 1, Supply.grid_only(1, 1))
    record = {"id": "u", "budget": 1, "inconvenience": 0, "energy": 1, "duration": 1}
    customers = Customers.from_records([{**record, "choices": [("s", 0)]}], network.stations)
    solve_search(Problem.build(network, customers), Options(effort=0.05))
