"""Compile or load the kernels before a run, so that its `seconds` leave that out."""

from functools import cache

import numpy as np

from agents.policies.declared.capacity import Groups, Later
from agents.policies.declared.demand import Pool, demand_of
from agents.policies.declared.present import PresentCustomers
from agents.policies.declared.valuation import Valuation
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network, Supply
from agents.pricing.core.problem import Problem


@cache
def warm_up() -> None:
    one, first = np.ones(1), np.zeros(1, np.int64)
    network = Network(("s",), first[None] + 1, one, 0 * one, first, Supply.grid_only(1, 1))
    customers = Customers.from_records([{"budget": 1, "choices": [["s", 0]]}], network.stations)
    demand, _ = demand_of(network, customers, first, 0, np.random.default_rng(0))
    sample = first.astype(np.int16)
    pool = Pool(
        demand, sample, first, samples=1, end=1, weight=1.0, draw=1.0, duration=1.0, grain=0
    )
    valuation = Valuation(Groups(network, ()).capacity(0 * one[None], Later.nothing(0)), 0)
    valuation.improve(pool, demand, demand, 1.0, 1, 1)
    PresentCustomers(Problem.build(network, customers), valuation, 0).solve(0.01, 1)
