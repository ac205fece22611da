"""The paper's single-level model, as it states it. Speed figures are measured against it."""

from collections import defaultdict

import pyomo.environ as pyo

from agents.errors import InputError
from agents.pricing.paper.data import Data
from agents.pricing.paper.shared import Model, Rows, add_rows, build_shared

MAX_PREFERENCE_TERMS = 50_000_000


def build_single_level(data: Data) -> Model:
    """The paper's single-level model.

    Args:
        data: The problem's sets and coefficients.

    Returns:
        A Pyomo model with the variables `theta`, `y`, `a`, `x` and `X`.
    """
    terms = sum(len(buyer.purchases) ** 2 for buyer in data.buyers) // 2
    if terms > MAX_PREFERENCE_TERMS:
        raise InputError(
            f"the preference rows of sl would hold about {terms:,} terms, over the limit of "
            f"{MAX_PREFERENCE_TERMS:,}. Use shorter lists, fewer prices, or the method exact."
        )
    model = build_shared(data, "sl")
    add_rows(model, data, sales_at_price, preference)
    return model


def sales_at_price(model: Model, data: Data) -> Rows:
    """An offer sells only at the price that it has."""
    sales = defaultdict(list)
    for _, purchase in data.purchases():
        sales[purchase.offer, purchase.price].append(model.y[purchase.key])
    for (j, p), sold in sales.items():
        yield (j, p), pyo.quicksum(sold) <= len(data.buyers) * model.theta[j, p]


def preference(model: Model, data: Data) -> Rows:
    """A customer who could buy at some cost takes something that costs no more."""
    for buyer in data.buyers:
        answers = [(purchase.cost, model.y[purchase.key]) for purchase in buyer.purchases]
        answers.append((buyer.budget, model.a[buyer.index]))
        for purchase in buyer.purchases:
            as_good = pyo.quicksum(answer for cost, answer in answers if cost <= purchase.cost)
            yield purchase.key, as_good >= model.theta[purchase.offer, purchase.price]
