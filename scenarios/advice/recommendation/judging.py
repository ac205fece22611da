"""Judge a tariff against today's in the simulator itself, on draws that the search never saw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agents.policies.forecast import Forecast
from agents.pricing.core.arrays import Floats, Ints
from simulator import Run, simulate
from simulator.market.inputs import Market

FIGURES = ("objective", "revenue", "energy_cost", "peak_cost", "peak", "served")
TIMES_OF_DAY = {0: "00:00 to 06:00", 6: "06:00 to 11:00", 11: "11:00 to 16:00"}
TIMES_OF_DAY |= {16: "16:00 to 20:00", 20: "20:00 to 24:00"}


@dataclass(frozen=True, eq=False)
class Pair:
    """What is kept of one draw's two runs."""

    today: dict[str, float]
    recommended: dict[str, float]
    causes: dict[str, float]
    drivers: pd.DataFrame  # by site and time of day of the first choice

    @property
    def gain(self) -> float:
        return self.recommended["objective"] - self.today["objective"]


def representatives(gains: Floats, count: int) -> Ints:
    """The draws in the middle of equal slices of the gains, so that a few stand for all."""
    return np.argsort(gains, kind="stable")[(2 * np.arange(count) + 1) * len(gains) // (2 * count)]


def run_at(market: Market, prices: Floats, **provider: Any) -> Run:
    settings = replace(market.provider, tariff_prices=prices, **provider)
    blind = replace(market, provider=settings, forecast=Forecast.none())  # none is read
    return simulate(blind, policy="tariff")


def pair_of(market: Market, today: Floats, recommended: Floats) -> Pair:
    before, after = run_at(market, today), run_at(market, recommended)
    was, now = ((run.customers["outcome"] == "served").to_numpy() for run in (before, after))
    change = after.customers["paid"].to_numpy() - before.customers["paid"].to_numpy()
    old, new = _figures(before), _figures(after)
    causes = {
        "Drivers who stay": change[was & now].sum(),
        "Drivers who leave": change[was & ~now].sum(),
        "Drivers who are won": change[~was & now].sum(),
        "Energy bought": old["energy_cost"] - new["energy_cost"],
        "Demand charges": old["peak_cost"] - new["peak_cost"],
        "Demand response": after.summary["demand_response"] - before.summary["demand_response"],
    }
    first_period = before.customers["first_period"].fillna(0).to_numpy(np.int64)
    hour = market.hours(market.network.periods)[first_period]
    drivers = pd.DataFrame(
        {
            "station": before.customers["first_station"],
            "time": pd.cut(hour, [*TIMES_OF_DAY, 24], right=False, labels=[*TIMES_OF_DAY.values()]),
            "today": was,
            "leave": was & ~now,
            "won": ~was & now,
        }
    )
    return Pair(old, new, causes, drivers.groupby(["station", "time"], observed=True).sum())


def _figures(run: Run) -> dict[str, float]:
    figures = {**run.summary, "served": run.summary["outcomes"]["served"]}
    return {name: float(figures[name]) for name in FIGURES}


def mean_of(pairs: Sequence[Pair], part: Callable[[Pair], dict[str, float]]) -> dict[str, float]:
    return {str(name): mean for name, mean in pd.DataFrame(map(part, pairs)).mean().items()}


def gain_of(pairs: Sequence[Pair], quick: Floats, simulated: Ints) -> dict[str, float]:
    """The simulator's mean, and a 90 % interval.

    `quick` is every unseen draw's gain in a rollout, and `simulated` are the pairs' places in it.
    The interval is that of all these draws, each corrected by what the simulator added to its
    nearest pair.
    """
    gains = np.array([pair.gain for pair in pairs])
    nearest = np.abs(quick[:, None] - quick[simulated]).argmin(axis=1)
    nearest[simulated] = np.arange(len(simulated))
    corrected = quick + (gains - quick[simulated])[nearest]
    # With these quantiles, one more draw falls between them nine times in ten.
    low, high = np.quantile(corrected, (0.05, 0.95), method="weibull").tolist()
    mean = float(gains.mean())
    return {"mean": mean, "low": min(low, mean), "high": max(high, mean)}
