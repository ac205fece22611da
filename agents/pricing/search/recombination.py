"""The last step on a small network with batteries: the tight model, for a few nodes."""

from dataclasses import replace

import numpy as np

from agents.pricing.core.arrays import Ints
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Plan, Problem
from agents.pricing.milp.highs import run_highs
from agents.pricing.milp.reduction import all_prices, find_candidates
from agents.pricing.milp.restricted import best_within, prices_of
from agents.pricing.milp.tight import build_matrix

MOST_SALES_FOR_ALL_PRICES = 500  # leaving prices out of so small a model saves little


def recombined(problem: Problem, best: Plan, prices: list[Ints], deadline: Deadline) -> Plan:
    """The best plan found among the prices that a round or the linear relaxation has posted."""
    model = build_matrix(find_candidates(problem))
    if len(model.sold) <= MOST_SALES_FOR_ALL_PRICES:
        return best_within(problem, best, all_prices(problem), deadline)
    allowed = prices_of(problem, best)
    allowed[np.arange(problem.offers), prices] = True
    linear = replace(model.program, integer=np.zeros_like(model.program.integer))
    if (values := run_highs(linear, deadline.share(0.3)).values) is not None:
        allowed |= model.prices_in_use(values)
    return best_within(problem, best, allowed, deadline)
