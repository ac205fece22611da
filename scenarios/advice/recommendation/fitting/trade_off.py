"""The trade between profit, the peak and the drivers served."""

from functools import partial

import pandas as pd

from agents.policies.posted.rollout import Outcomes
from agents.pricing.core.arrays import Floats
from scenarios.advice.recommendation.fitting.draws import Draws
from scenarios.advice.recommendation.fitting.search import Search
from scenarios.advice.recommendation.fitting.weekly import WeeklyTariff

DRIVER_BONUSES = (0.08, 0.16, 0.3, 0.5)  # as shares of a charge's bill at the highest price
PEAK_WEIGHTS = (0.15, 0.4, 1.0)  # what the whole peak costs besides, as shares of the margin


def trade_off(
    search: Search, draws: Draws, tariff: WeeklyTariff, today: Floats, flat: list[Outcomes]
) -> pd.DataFrame:
    """Means over the draws, for tariffs that give up some objective for drivers or for the peak."""
    best = draws.under(tariff)
    points = [("today", None, draws.at(today)), ("recommended", None, best)]
    points += [("flat", price, each) for price, each in zip(tariff.menu, flat, strict=True)]
    per_kilowatt = abs(best.margin.sum(axis=1).mean()) / max(best.peak.mean(), 1e-9)
    per_driver = search.driver_worth()
    for kind, weights in (
        ("more drivers", [(share * per_driver, 0.0) for share in DRIVER_BONUSES]),
        ("lower peak", [(0.0, share * per_kilowatt) for share in PEAK_WEIGHTS]),
    ):
        variant = tariff
        for weight in weights:
            variant = search.variant(variant, partial(_value, *weight))
            points.append((kind, None, draws.under(variant)))
    table = pd.DataFrame(
        {
            "tariff": kind,
            "price": price,
            "objective": outcomes.objective.mean(),
            "profit": outcomes.margin.sum(axis=1).mean(),
            "peak": outcomes.peak.mean(),
            "served": outcomes.served.mean(),
        }
        for kind, price, outcomes in points
    )
    return table.drop_duplicates(ignore_index=True)


def _value(per_driver: float, per_kilowatt: float, outcomes: Outcomes) -> Floats:
    return outcomes.objective + per_driver * outcomes.served - per_kilowatt * outcomes.peak
