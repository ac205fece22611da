"""How the effort is spent. It follows from the problem alone, and never from clock or threads."""

from dataclasses import dataclass

import numpy as np

from agents.pricing.search.layout import Layout

MOVES_PER_CUSTOMER = 2400
SMALL_PROBLEM_MOVES = 1_000_000  # a small problem gets up to 7 times its share, within this
FEWEST_SWEEPS = 8
MOST_ROUNDS = 50  # at the default effort; past them, rounds grow longer
ROUNDS_AT_ONCE, FEWEST_CUSTOMERS_AT_ONCE = 4, 2000
LEAST_EFFORT_TO_RECOMBINE, MOST_OFFERS_TO_RECOMBINE = 0.5, 150
FEW_OFFERS = 24  # so few are recombined at any effort


@dataclass(frozen=True)
class Budget:
    sweeps: int  # in each round
    rounds: int
    fresh_rounds: float  # the rest start from a good plan
    at_once: int  # rounds that begin from the same pool, and so can run side by side
    recombines: bool


def budget_of(layout: Layout, effort: float) -> Budget:
    problem = layout.problem
    # Batteries tie a small network's periods into one knapsack, which annealing packs badly. So
    # the rounds only have to find promising prices: more of them, shorter, and mostly fresh.
    recombines = (
        len(layout.empty.batteries) > 0
        and problem.offers <= MOST_OFFERS_TO_RECOMBINE
        and effort >= LEAST_EFFORT_TO_RECOMBINE
    )
    # Annealing learns a peak between two charges there, and a handful of cars cannot round it.
    recombines |= len(layout.empty.sites) > 0 and 0 < problem.offers <= FEW_OFFERS
    usual_sweeps, fresh_share = (90, 0.7) if recombines else (170, 0.4)
    share = MOVES_PER_CUSTOMER * len(problem.customers)
    # Shifts of a battery over many periods must not use up the moves of a few customers.
    with_shifts = layout.moves_per_sweep / max(layout.empty.offers["visits"].sum(), 1)
    moves = effort * max(share, min(SMALL_PROBLEM_MOVES, 7 * share * with_shifts))
    sweeps = max(FEWEST_SWEEPS, moves / layout.moves_per_sweep)
    most = max(1, min(MOST_ROUNDS, 10 + 4 * problem.offers) * effort**0.5)
    rounds = int(np.clip(sweeps / min(usual_sweeps, 20 + 2 * problem.offers), 1, most))
    at_once = 1
    if len(problem.customers) >= FEWEST_CUSTOMERS_AT_ONCE and rounds > 1:
        at_once = ROUNDS_AT_ONCE if rounds > ROUNDS_AT_ONCE + 2 else 2
        rounds = at_once * round(rounds / at_once)
    return Budget(round(sweeps / rounds), rounds, fresh_share * rounds, at_once, recombines)
