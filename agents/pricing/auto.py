"""`auto`: the search, and as much of the exact model as the time limit allows."""

from agents.pricing import search
from agents.pricing.problem import Attempt, Options, Problem


def solve_auto(problem: Problem, options: Options) -> Attempt:
    return search.solve_search(problem, options)


def warm_up(options: Options) -> None:
    search.warm_up(options)
