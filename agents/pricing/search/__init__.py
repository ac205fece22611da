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
from agents.pricing.search.layout import Layout
from agents.pricing.search.pool import Found, Pool, judged

MOVES_PER_CUSTOMER = 2000
SMALL_PROBLEM_MOVES = 1_000_000  # a small problem gets up to 8 times its share, within this
FEWEST_SWEEPS = 16
SWEEPS_PER_ROUND = 170  # fewer where there are few offers, and more once the rounds run out
MOST_ROUNDS = 50  # at the default effort
FRESH_SHARE = 0.4  # of the rounds; the rest start from a good plan
ROUNDS_AT_ONCE, FEWEST_CUSTOMERS_AT_ONCE = 4, 2000
LEAST_EFFORT_TO_RECOMBINE, MOST_OFFERS_TO_RECOMBINE = 0.5, 100


def solve_search(problem: Problem, options: Options) -> Attempt:
    deadline = Deadline(options.time_limit)
    layout = Layout(problem)
    pool = Pool(layout, options.seed)
    prices = _run_rounds(layout, pool, options, deadline)
    if problem.network.closure and (pool.best is None or pool.best.objective < 0):
        nobody = np.full(len(problem.customers), COMPETITOR)
        pool.add(judged(layout, Plan(np.full(problem.offers, CLOSED), nobody)))
    if pool.best is not None and prices and _recombines(problem, options):
        pool.add(judged(layout, _recombined(problem, pool.best.plan, prices, deadline)))
    return Attempt(None if pool.best is None else pool.best.plan)


def _run_rounds(layout: Layout, pool: Pool, options: Options, deadline: Deadline) -> list[Ints]:
    """Add each round's plan to the pool. Returns their prices."""
    sweeps, rounds, at_once = _budget(layout, options.effort)
    annealer, prices = Annealer(layout, sweeps, options.start), []

    def run(job: Round) -> Found | None:
        if deadline.passed and job is not jobs[0]:
            return None
        return judged(layout, *annealer.run(job, deadline))

    try:
        for first in range(0, rounds, at_once):
            jobs = [pool.next_round(fresh=first < FRESH_SHARE * rounds) for _ in range(at_once)]
            for found in filter(None, in_threads(run, jobs, options.threads)):
                pool.add(found)
                prices.append(found.plan.price)
            if deadline.passed:
                break
    finally:
        annealer.stopped = True
    return prices


def _budget(layout: Layout, effort: float) -> tuple[int, int, int]:
    """The sweeps in a round, the number of rounds, and how many begin from the same pool."""
    problem = layout.problem
    share = MOVES_PER_CUSTOMER * float(problem.weight.sum())
    moves = effort * max(share, min(SMALL_PROBLEM_MOVES, 8 * share))
    sweeps = max(FEWEST_SWEEPS, moves / layout.moves_per_sweep)
    enough = min(SWEEPS_PER_ROUND, 20 + 2 * problem.offers)
    rounds = int(np.clip(sweeps / enough, 1, max(1, MOST_ROUNDS * effort**0.5)))
    at_once = 1
    if len(problem.customers) >= FEWEST_CUSTOMERS_AT_ONCE and rounds > 1:
        at_once = ROUNDS_AT_ONCE if rounds > ROUNDS_AT_ONCE + 2 else 2
        rounds = at_once * round(rounds / at_once)
    return round(sweeps / rounds), rounds, at_once


def _recombines(problem: Problem, options: Options) -> bool:
    """Batteries tie a small network's periods into one knapsack, which annealing packs badly."""
    return (
        problem.network.supply.battery_energy.any()
        and problem.offers <= MOST_OFFERS_TO_RECOMBINE
        and options.effort >= LEAST_EFFORT_TO_RECOMBINE
    )


def _recombined(problem: Problem, best: Plan, prices: list[Ints], deadline: Deadline) -> Plan:
    """The best plan found in which each offer has a price that some round gave it."""
    from agents.pricing.milp.restricted import best_within, prices_of

    allowed = prices_of(problem, best)
    allowed[np.arange(problem.offers), prices] = True
    return best_within(problem, best, allowed, deadline)


def warm_up(options: Options) -> None:
    _compile()


@cache
def _compile() -> None:
    one = np.ones((1, 1), np.int64)
    network = Network(("s",), one, np.ones(1), np.zeros(1), one[0] - 1, Supply.grid_only(1, 1))
    record = {"id": "u", "budget": 1, "inconvenience": 0, "energy": 1, "duration": 1}
    customers = Customers.from_records([{**record, "choices": [("s", 0)]}], network.stations)
    solve_search(Problem.build(network, customers), Options(effort=4e-3))
