"""Each customer's problem replaced by its optimality conditions.

The bounds on the duals come from one dual solution that is always optimal. With `v` the cost of
the customer's best answer, which lies between their cheapest cost and their budget:

    lambda = -v      mu = max(0, v - cost)      delta = max(0, cost - v)
    phi = 0          delta_a = budget - v

Bounds that admit this solution cut off no best answer. docs/formulations.md has the argument.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from agents.pricing.paper.data import Data
from agents.pricing.paper.shared import Model, Rows, add_rows, build_shared, posted_price


@dataclass(frozen=True, slots=True)
class Pair:
    """A dual and its row's slack, of which at most one is above 0, and a bound on each."""

    index: tuple[Any, ...]
    dual: Any
    dual_bound: int
    slack: Any
    slack_bound: int


def build_kkt_bigm(data: Data) -> Model:
    """The model with each customer's optimality conditions, in big-M rows.

    Args:
        data: The problem's sets and coefficients.

    Returns:
        A Pyomo model with the variables of `build_single_level`, and the duals.
    """
    model = _build_conditions(data, "kkt-bigm")
    model.binds = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    add_rows(model, data, dual_only_if_binding, slack_only_if_not_binding)
    return model


def build_kkt_sos1(data: Data) -> Model:
    model = _build_conditions(data, "kkt-sos1")
    model.slack = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    add_rows(model, data, slack_value)
    members = {
        n: [pair.dual, pair.slack if pair.slack.is_variable_type() else model.slack[pair.index]]
        for n, pair in enumerate(complementary_pairs(model, data))
    }

    def one_of(_: Model, n: int) -> list[Any]:
        data.check_time()
        return members[n]

    model.complementarity = pyo.SOSConstraint(list(members), rule=one_of, sos=1)
    return model


def _build_conditions(data: Data, name: str) -> Model:
    model = build_shared(data, name)
    customers = range(len(data.buyers))
    model.lam = pyo.Var(customers, domain=pyo.Reals)
    model.delta_a = pyo.Var(customers, domain=pyo.NonNegativeReals)
    for dual in ("mu", "phi", "delta"):
        data.check_time()
        model.add_component(dual, pyo.Var(data.keys, domain=pyo.NonNegativeReals))
    add_rows(model, data, posted_price, stationarity, competitor_stationarity)
    return model


def stationarity(model: Model, data: Data) -> Rows:
    for buyer, purchase in data.purchases():
        key, cost = purchase.key, purchase.cost
        duals = model.lam[buyer.index] + model.mu[key] + cost * model.phi[key] - model.delta[key]
        yield key, cost + duals == 0


def competitor_stationarity(model: Model, data: Data) -> Rows:
    for buyer in data.buyers:
        yield buyer.index, buyer.budget + model.lam[buyer.index] - model.delta_a[buyer.index] == 0


def complementary_pairs(model: Model, data: Data) -> Iterator[Pair]:
    for buyer in data.buyers:
        data.check_time()
        u, budget, cheapest = buyer.index, buyer.budget, buyer.cheapest
        yield Pair(("delta_a", u), model.delta_a[u], budget - cheapest, model.a[u], 1)
        for purchase in buyer.purchases:
            key, cost = purchase.key, purchase.cost
            y, theta = model.y[key], model.theta[purchase.offer, purchase.price]
            yield Pair(("mu", *key), model.mu[key], max(0, budget - cost), theta - y, 1)
            # Any bound on phi is valid. 1 keeps the paper's pair in the model.
            yield Pair(("phi", *key), model.phi[key], 1, budget - cost * y, budget)
            yield Pair(("delta", *key), model.delta[key], cost - cheapest, y, 1)


def dual_only_if_binding(model: Model, data: Data) -> Rows:
    for pair in complementary_pairs(model, data):
        yield pair.index, pair.dual <= pair.dual_bound * model.binds[pair.index]


def slack_only_if_not_binding(model: Model, data: Data) -> Rows:
    for pair in complementary_pairs(model, data):
        yield pair.index, pair.slack <= pair.slack_bound * (1 - model.binds[pair.index])


def slack_value(model: Model, data: Data) -> Rows:
    """An SOS1 set holds variables, so a slack that is an expression gets one."""
    for pair in complementary_pairs(model, data):
        if not pair.slack.is_variable_type():
            yield pair.index, model.slack[pair.index] == pair.slack
