"""Today's tariff, which a recommendation has to beat."""

from dataclasses import dataclass

import numpy as np

from agents.policies.posted.fitting import HOURS
from agents.pricing.core.arrays import Floats
from scenarios.advice.recommendation.fitting.bounds import Bounds
from scenarios.advice.recommendation.fitting.draws import Draws
from scenarios.advice.recommendation.fitting.weekly import DAY_KINDS, WeeklyTariff


@dataclass(frozen=True, eq=False)
class Baseline:
    prices: Floats  # [station, period]
    source: str  # in words

    @property
    def usual_price(self) -> float:
        return float(np.quantile(self.prices, 0.5, method="lower"))

    def as_weekly(self, draws: Draws, menu: Floats, bounds: Bounds) -> WeeklyTariff | None:
        """None unless it could be recommended as it is."""
        index = np.abs(self.prices[..., None] - menu).argmin(axis=2)
        hourly = np.zeros((len(index), len(DAY_KINDS), HOURS), np.int64)
        hourly[:, :, draws.hour] = index[:, None]  # for a kind of day that is not planned
        hourly[:, draws.day_kind, draws.hour] = index
        tariff = WeeklyTariff.by_station(menu, hourly)
        is_simple = len(tariff.hourly) == 1 or not bounds.same_everywhere
        is_same = np.allclose(draws.prices_of(tariff), self.prices, rtol=1e-9, atol=0)
        return tariff if is_same and is_simple and tariff.most_bands <= bounds.bands else None


def baseline_of(draws: Draws) -> Baseline:
    provider, network = draws.market.provider, draws.market.network
    given: Floats | float | None
    for given, source in (
        (provider.today_prices, "what was asked in the log's last week"),
        (provider.tariff_prices, "provider.tariff"),
        (provider.flat_price, "provider.flat_price"),
    ):
        if given is not None:
            return Baseline(given + np.zeros(network.spots.shape), source)
    best = max(network.menu, key=lambda price: draws.at(price).objective.mean())
    source = f"the best flat price, {best:g}, as today's prices are not known"
    return Baseline(np.full(network.spots.shape, best), source)
