"""What every source of customers offers, and the errors that a forecast can be given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from agents.policies.forecast import Forecast
from agents.pricing.core.customers import Customers
from scenarios.settings.demand import ForecastSettings
from simulator.market.inputs import random_stream

_ERROR_STREAM = 1 << 20  # beyond the number of any sample


class Demand(Protocol):
    @property
    def last_end(self) -> int:
        """No listed charge ends after this many periods, whatever the seed."""

    def customers(self, seed: int) -> Customers: ...

    def forecast(self, seed: int) -> Forecast: ...


@dataclass(frozen=True, eq=False)
class GivenDemand:
    """Customers whose lists and budgets are known: an instance's, or a table's."""

    today: Customers
    history: Sequence[Customers]
    source: str

    @property
    def last_end(self) -> int:
        return max(int(day.list_end.max(initial=0)) for day in (self.today, *self.history))

    def customers(self, seed: int) -> Customers:
        return self.today.take(np.arange(len(self.today)))  # a copy

    def forecast(self, seed: int) -> Forecast:
        return Forecast.of(self.history, self.source) if self.history else Forecast.none()


def with_errors(forecast: Forecast, settings: ForecastSettings, seed: int) -> Forecast:
    """Each forecast customer is dropped or repeated at random, and their budget is scaled."""
    volume, budget = settings.volume_error, settings.budget_error
    if settings.source == "none":
        return Forecast.none()
    if not forecast.size or not (volume or budget):
        return forecast

    def distorted(sample: Customers, number: int) -> Customers:
        chance = random_stream(seed, "forecast", _ERROR_STREAM, number).random(len(sample))
        copies = np.floor(1 + volume + chance).astype(np.int64)
        sample = sample.take(np.repeat(np.arange(len(sample)), copies))
        return replace(sample, budget=np.round(sample.budget * (1 + budget), 6))

    source = f"{forecast.source}, wrong by {volume:+.0%} in volume and {budget:+.0%} in budgets"
    return replace(forecast.mapped(distorted), source=source)
