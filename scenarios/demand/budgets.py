"""Distributions of the budget per kWh."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.notes import spanned
from scenarios.settings.budgets import BudgetDistribution

# Until a log shows better, 1 % on the price loses 0.76 % of the charges, as was found for public
# charging in Shenzhen (doi:10.1016/j.scs.2024.105836). Log-normal budgets with this spread do
# that at a price which lies this many spreads below their median.
ASSUMED_SPREAD = 0.45
ASSUMED_MARGIN = 0.87

_NEARLY_ALL = 1 - 1e-12


class Budgets(Protocol):
    """`str` describes them."""

    def share_paying(self, price: Floats) -> Floats:
        """The share of drivers whose budget is at least this."""

    def quantile(self, share: Floats) -> Floats:
        """The budget that this share of drivers lies below."""


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def share_paying(self, price: Floats) -> Floats:
        return np.clip((self.high + 1e-12 - price) / max(self.high - self.low, 1e-13), 0, 1)

    def quantile(self, share: Floats) -> Floats:
        return self.low + share * (self.high - self.low)

    def __str__(self) -> str:
        return spanned([self.low, self.high])


@dataclass(frozen=True)
class LogNormal:
    median: float
    spread: float

    def share_paying(self, price: Floats) -> Floats:
        from scipy.special import ndtr

        with np.errstate(divide="ignore"):
            return ndtr(-np.log(np.maximum(price, 0) / self.median) / self.spread)

    def quantile(self, share: Floats) -> Floats:
        from scipy.special import ndtri

        return self.median * np.exp(self.spread * ndtri(np.minimum(share, _NEARLY_ALL)))

    def __str__(self) -> str:
        return f"log-normal, with a spread of {self.spread:g} and a median of {self.median:g}"


@dataclass(frozen=True)
class Curve:
    """Straight lines between the points."""

    prices: Sequence[float]
    shares: Sequence[float]

    def share_paying(self, price: Floats) -> Floats:
        return np.interp(price, self.prices, self.shares)

    def quantile(self, share: Floats) -> Floats:
        return np.interp(share, 1 - np.array(self.shares), self.prices)

    def __str__(self) -> str:
        return f"a stated curve, with a median of {self.quantile(np.array(0.5)):.3g}"


def budgets_of(setting: Sequence[float] | BudgetDistribution | dict) -> Budgets:
    """What a value of `budget_per_kwh` stands for."""
    if isinstance(setting, Sequence):
        return Uniform(setting[0], setting[-1])
    given = setting if isinstance(setting, dict) else setting.model_dump()
    return LogNormal(**given) if "median" in given else Curve(**given)


def assumed_budgets(paid: Floats, menu: Sequence[float]) -> LogNormal:
    """For drivers who paid these prices. If charging was free, half would pay a middling price."""
    if np.mean(paid > 0) < 0.1:
        median = float(np.median([price for price in menu if price > 0] or [1]))
    else:
        median = float(np.median(paid[paid > 0]) * np.exp(ASSUMED_SPREAD * ASSUMED_MARGIN))
    return LogNormal(float(f"{median:.3g}"), ASSUMED_SPREAD)
