"""A driver who wants one charge."""

from collections.abc import Mapping

import mesa

from agents.pricing.core.choice import best_answers
from agents.pricing.core.network import ChoiceRule


class Customer(mesa.Agent):
    """`number` is their row in the ledger. Prices are given by rank, for open slots only."""

    def __init__(
        self,
        model: mesa.Model,
        number: int,
        rule: ChoiceRule,
        budget: float,
        inconvenience: float,
        energy: float,
        duration: int,
    ) -> None:
        super().__init__(model)
        self.number = number
        self.rule = rule
        self.budget = budget
        self.inconvenience = inconvenience
        self.energy = energy
        self.duration = duration

    def best_answers(self, prices: Mapping[int, float]) -> list[int]:
        return best_answers(self.rule, prices, self.budget, self.inconvenience, self.energy)

    def choose(self, prices: Mapping[int, float]) -> int:
        """A rank, or `COMPETITOR`. At a tie they buy, and at the better rank."""
        return self.best_answers(prices)[0]
