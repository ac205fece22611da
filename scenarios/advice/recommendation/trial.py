"""Design eight weeks of prices that teach the most for the least profit given up.

A design is a few price levels and the number of weeks that each site spends at each. Its worth is
what a better choice of price would earn in the year after it, less what its own weeks give up.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats, Ints
from scenarios.advice.recommendation.fitting.draws import Draws
from scenarios.readers import Tariff

WEEKS, WEEKS_OF_USE = 8, 52
LEVELS = range(4, 7)  # fewer would not show the shape of the response
SITE_WEEK_SPREAD = 0.1  # of a site's charges from week to week, besides chance
SHAPE_SPREAD = 0.3  # of the log of the share who stay, when the price is e times as high
SURCHARGE = 0.15  # of the price, in the dear hours of half the weeks
EVENING = 16, 20  # the dear hours, unless the recommended tariff has its own


@dataclass(frozen=True, eq=False)
class Trial:
    tariff: Tariff
    start: datetime.date
    levels: list[float]
    by_site: bool  # else all sites ask the same, and the price changes by day


@dataclass(frozen=True, eq=False)
class FlatCurves:
    """[draw, menu price], over the planned days."""

    menu: Floats
    objective: Floats
    served: Floats
    weeks: float


def best_levels(curves: FlatCurves, today: float, measured: bool, units: int) -> Ints:
    """A menu index for each week. `units` is how many sites or weekdays take each in turn."""
    lowest, highest = _span(curves, today, measured)
    shocks = np.random.default_rng(0).standard_normal((1000, max(LEVELS)))
    weekly = curves.objective.mean(axis=0) / curves.weeks

    def worth(design: Ints) -> float:
        learnt = _learnt(curves, design, units, shocks)
        chosen = (weekly + np.abs(weekly) * learnt).max(axis=1).mean()
        return float(WEEKS_OF_USE * chosen + weekly[design].sum())

    return max(_designs(lowest, highest), key=worth)


def _span(curves: FlatCurves, today: float, measured: bool) -> tuple[int, int]:
    """Beyond every plausible best price, and without evidence from today's to twice today's."""
    menu, best = curves.menu, curves.objective.argmax(axis=1)
    low, high = menu[np.quantile(best, (0.05, 0.95), method="nearest").astype(np.int64)]
    low, high = 0.85 * low, 1.15 * high
    if not measured:
        low, high = min(low, today), max(high, 2 * today)
    return int(np.abs(menu - low).argmin()), min(int(menu.searchsorted(high - 1e-9)), len(menu) - 1)


def _designs(lowest: int, highest: int) -> Iterator[Ints]:
    for count in LEVELS:
        levels = np.rint(np.linspace(lowest, highest, count)).astype(np.int64)
        for cuts in combinations(range(1, WEEKS), count - 1):
            yield np.repeat(levels, np.diff((0, *cuts, WEEKS)))


def _learnt(curves: FlatCurves, design: Ints, units: int, shocks: Floats) -> Floats:
    """[outcome of the trial, menu price]: how the estimate of the log of the charges would move.

    It is the update of a normal prior: that of the draws, plus a random walk along the prices.
    """
    logs = np.log(curves.served + 1)
    along = np.log((curves.menu + 1e-3 * curves.menu[-1]) + 1e-12)
    walk = SHAPE_SPREAD**2 * np.minimum.outer(along - along[0], along - along[0])
    prior = np.atleast_2d(np.cov(logs, rowvar=False)) + walk
    levels, weeks = np.unique(design, return_counts=True)
    charges = (curves.served.mean(axis=0)[levels] + 1) / curves.weeks * weeks
    noise = np.diag(1 / charges + SITE_WEEK_SPREAD**2 / (weeks * units))
    # Only differences between levels tell of prices: the overall volume drifts.
    seen = prior[np.ix_(levels, levels)] + noise + 100.0
    update = np.linalg.solve(np.linalg.cholesky(seen), prior[levels])
    return shocks[:, : len(levels)] @ update


def randomised(
    design: Ints,
    menu: Floats,
    stations: Sequence[str] | None,
    start: datetime.date,
    today: float,
    dear_hours: tuple[int, int] | None,
    rng: np.random.Generator,
) -> Trial:
    """Each site takes each of the design's weeks once, and each week has a mix of them.

    Without `stations`, the days of the week take their place.
    """
    units = 7 if stations is None else len(stations)
    squares = [_latin_square(rng) for _ in range(-(-units // WEEKS))]
    turns = np.concatenate(squares)[rng.permutation(units)]  # [unit, week]
    rows: list[dict[str, Any]] = [{"price": today}]
    for week, unit in np.ndindex(WEEKS, units):
        first = start + datetime.timedelta(days=7 * week + (unit if stations is None else 0))
        where: dict[str, Any] = {"from": first, "until": first}
        if stations is not None:
            where |= {"station": stations[unit], "until": first + datetime.timedelta(days=6)}
        level = design[turns[unit, week]]
        rows.append({**where, "price": float(menu[level])})
        dearer = min(int(menu.searchsorted((1 + SURCHARGE) * menu[level])), len(menu) - 1)
        if dear_hours is not None and (turns[unit, week] + unit) % 2 and dearer > level:
            hours = {"start": dear_hours[0], "end": dear_hours[1]}
            rows.append({**where, **hours, "price": float(menu[dearer])})
    levels = np.unique(menu[design]).tolist()
    return Trial(Tariff.from_rows(rows), start, levels, stations is not None)


def _latin_square(rng: np.random.Generator) -> Ints:
    shifts = np.add.outer(rng.permutation(WEEKS), rng.permutation(WEEKS)) % WEEKS
    return rng.permutation(WEEKS)[shifts]


def trial_objective(trial: Trial, draws: Draws) -> float:
    """Its mean objective over as many days as are planned, with each part of it laid on them."""
    times = draws.times.tz_localize(None)
    day = (times.normalize() - pd.Timestamp(trial.start)).days.to_numpy()
    planned = int(day[draws.market.regular_periods - 1]) + 1
    objectives = []
    for offset in range(0, 7 * WEEKS, 7 * max(planned // 7, 1)):
        moved = times + pd.to_timedelta((day + offset) % (7 * WEEKS) - day, "D")
        objectives.append(draws.at(trial.tariff.grid(draws.stations, moved)).objective.mean())
    return float(np.mean(objectives))
