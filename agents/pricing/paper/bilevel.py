"""The pieces of a general bilevel method, which knows nothing of ranks.

The relaxation lets the provider choose for the customers. A cut takes one better answer of one
customer and says: while the prices allow it, that customer pays no more than it costs.
"""

from dataclasses import replace

import pyomo.environ as pyo

from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.problem import CLOSED, Plan
from agents.pricing.paper.data import Buyer, Data, Purchase
from agents.pricing.paper.shared import Model, add_rows, build_shared, posted_price

Objection = tuple[Buyer, Purchase]  # a customer, and an answer that beats the one in a plan


def build_relaxation(data: Data) -> Model:
    """Both levels' rows, without the customers' optimality.

    Args:
        data: The problem's sets and coefficients.

    Returns:
        A Pyomo model in which the provider chooses for the customers.
    """
    model = build_shared(data, "bilevel")
    add_rows(model, data, posted_price)
    model.optimality_cut = pyo.Constraint(pyo.Any)
    return model


def objections(data: Data, plan: Plan) -> list[Objection]:
    """Solve each customer's own problem at the plan's prices."""
    price = [data.closing if p == CLOSED else p for p in plan.price.tolist()]
    found = []
    for buyer, entry in zip(data.buyers, plan.choice.tolist(), strict=True):
        on_sale = {x.entry: x for x in buyer.purchases if x.price == price[x.offer]}
        paid = buyer.budget if entry == COMPETITOR else on_sale[entry].cost
        # The budget rows already keep the competitor from being the better answer.
        best = min(on_sale.values(), key=lambda purchase: purchase.cost, default=None)
        if best is not None and best.cost < paid:
            found.append((buyer, best))
    return found


def add_cut(model: Model, buyer: Buyer, better: Purchase) -> None:
    paid = pyo.quicksum(purchase.cost * model.y[purchase.key] for purchase in buyer.purchases)
    paid += buyer.budget * model.a[buyer.index]
    allowed = model.theta[better.offer, better.price]
    model.optimality_cut[better.key] = paid <= buyer.budget - (buyer.budget - better.cost) * allowed


def with_best_answers(plan: Plan, found: list[Objection]) -> Plan:
    """What the customers would really do at these prices. It may overfill a slot."""
    choice = plan.choice.copy()
    for buyer, better in found:
        choice[buyer.index] = better.entry
    return replace(plan, choice=choice)
