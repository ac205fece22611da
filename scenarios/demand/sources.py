"""What every source of customers offers, and the errors that a forecast can be given."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from agents.policies.forecast import Forecast
from agents.pricing.core.customers import Customers
from scenarios.settings.demand import ForecastSettings
from simulator.market.inputs import Timing, random_stream

if TYPE_CHECKING:
    from scenarios.readers import Tariff

_ERROR_STREAM = 1 << 20  # beyond the number of any sample

Drawn = tuple[Customers, Timing | None]


class Demand(ABC):
    @property
    @abstractmethod
    def last_end(self) -> int:
        """No listed charge ends after this many periods, whatever the seed."""

    @property
    def foreseen_end(self) -> int | None:
        """As `last_end`, but without regard to who comes on the days being run."""
        return self.last_end

    @property
    def asked(self) -> "Tariff | None":
        """The prices asked while a log was recorded, if they are known."""
        return None

    @property
    def today(self) -> "Tariff | None":
        """Those of the log's last week, for any week."""
        return None

    @abstractmethod
    def draw(self, seed: int) -> Drawn: ...

    def customers(self, seed: int) -> Customers:
        return self.draw(seed)[0]

    @abstractmethod
    def forecast(self, seed: int) -> Forecast: ...


@dataclass(frozen=True, eq=False)
class GivenDemand(Demand):
    """Customers whose lists and budgets are known: an instance's, or a table's."""

    given: Customers
    history: Sequence[Customers]
    source: str
    least_end: int | None = None  # of a table, whose slots may lie after the last midnight

    @property
    def last_end(self) -> int:
        return _last_end([self.given, *self.history], self.least_end or 0)

    @property
    def foreseen_end(self) -> int | None:
        return self.least_end and _last_end(self.history, self.least_end)

    def draw(self, seed: int) -> Drawn:
        return self.given.take(np.arange(len(self.given))), None  # a copy

    def forecast(self, seed: int) -> Forecast:
        return Forecast.of(self.history, self.source) if self.history else Forecast.none()


def _last_end(days: Sequence[Customers], least: int) -> int:
    return max((int(day.list_end.max(initial=least)) for day in days), default=least)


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
