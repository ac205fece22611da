"""The other place to charge. It never fills up."""

from dataclasses import replace

import mesa
import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.customers import Customers


def facing_tariff(customers: Customers, tariff: float | None) -> Customers:
    """With budgets no higher than the competitor's bill, which nobody would pay more than."""
    if tariff is None:
        return customers
    bill = np.round(tariff * customers.energy, 10)  # the decimal product, so that ties are exact
    return replace(customers, budget=np.minimum(customers.budget, bill))


class Competitor(mesa.Agent):
    def __init__(self, model: mesa.Model, tariff: float | None) -> None:
        super().__init__(model)
        self.tariff, self.revenue, self.served = tariff, 0.0, 0

    def compete_for(self, customers: Customers) -> Customers:
        return facing_tariff(customers, self.tariff)

    def serve(self, budgets: Floats) -> Floats:
        """Take the customers whom the provider lost, and return what they pay."""
        self.revenue += float(budgets.sum())
        self.served += budgets.size
        return budgets
