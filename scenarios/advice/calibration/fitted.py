"""A calibration as settings, from which other plausible drivers can be drawn later."""

import datetime
import json
import zlib
from typing import Any

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Floats
from scenarios.advice.calibration.prior import INCONVENIENCE_SPAN, Prior
from scenarios.scenario import Scenario

DRAWS = 60
_ESTIMATED = ("budget_per_kwh", "inconvenience", "other_times", "other_stations")


def curve_prices(menu: Floats, asked: Floats) -> Floats:
    """Few enough to read, and close enough for straight lines between them."""
    top = max(menu[-1], asked[-1]) or 1.0
    unit = 10 ** np.floor(np.log10(top / 20))
    step = unit * min(size for size in (1, 2, 2.5, 5, 10) if size * unit >= top / 20 * 0.999)
    even = np.arange(0, top * 1.2 + step, step)
    named = [each for each in (menu, asked, asked[[0, -1]]) if len(each) <= 16]
    prices = np.concatenate((even, *named, even[-1] * np.array([1.25, 1.5, 2, 3])))
    return np.unique([float(f"{price:.6g}") for price in prices])


def estimated_settings(
    prior: Prior, candidates: Floats, prices: Floats, at_lowest: Floats
) -> dict[str, Any]:
    """By key of `[demand]`. At each price, the budgets give the median of the responses."""
    response = np.median(prior.share_paying(candidates, prices) / at_lowest[:, None], axis=0)
    budgets = {"prices": prices.tolist(), "shares": _curve(response / response[0])}
    middle = np.median(candidates, axis=0, keepdims=True)
    return {"budget_per_kwh": budgets, **_moves(prior, middle)[0]}


def record(
    estimated: dict[str, Any],
    prior: Prior,
    candidates: Floats,
    level_spread: float,
    rng: np.random.Generator,
    **facts: str | list[float] | datetime.date,
) -> dict[str, Any]:
    """`demand.calibration`. Its draws are evenly spaced, from low budgets to high ones."""
    shares = prior.share_paying(candidates, np.array(estimated["budget_per_kwh"]["prices"]))
    usual, *dearer = prior.share_paying(candidates, prior.usual_price * np.array([1, 1.5, 2])).T
    order = np.argsort(sum(dearer) / usual)
    chosen = order[((np.arange(DRAWS) + 0.5) / DRAWS * len(order)).astype(int)]
    normal = rng.normal(size=DRAWS)
    levels = np.exp(level_spread * (normal - normal.mean()) / normal.std())
    draws = [
        {"level": round(float(level), 3), **moves, "shares": _curve(curve)}
        for level, moves, curve in zip(
            levels, _moves(prior, candidates[chosen]), shares[chosen], strict=True
        )
    ]
    return {**facts, "checksum": _checksum(estimated), "draws": draws}


def is_fitted(scenario: Scenario) -> bool:
    """Whether a scenario came from a calibration."""
    return scenario.blueprint.settings.demand.calibration is not None


def plausible_drivers(scenario: Scenario, count: int, seed: int = 0) -> list[dict[str, Any]]:
    """Changes for `with_settings` that span the uncertainty of a fitted scenario, in any order."""
    demand = scenario.setting("demand")
    if demand["calibration"] is None:
        raise InputError(f"{scenario.name}: is not fitted. Use `dpev calibrate` first.")
    if demand["calibration"]["checksum"] != _checksum(demand):
        raise InputError(
            f"{scenario.name}: one of demand.{', '.join(_ESTIMATED)} has changed since it was "
            "fitted, so its uncertainty is no longer known. Use `dpev calibrate` again."
        )
    rng, draws = np.random.default_rng(seed), demand["calibration"]["draws"]
    spaced = ((np.arange(count) + rng.random()) / max(count, 1) * len(draws)).astype(int)
    given, changes = scenario.blueprint.settings.demand.model_fields_set, []
    for draw in (dict(draws[i]) for i in rng.permutation(spaced)):
        level, shares = draw.pop("level"), draw.pop("shares")
        draw["budget_per_kwh"] = demand["budget_per_kwh"] | {"shares": shares}
        draw = {key: value for key, value in draw.items() if key in given}
        if demand["fit"]:
            draw["scale"] = demand["scale"] * level
        changes.append({f"demand.{key}": value for key, value in draw.items()})
    return changes


def _moves(prior: Prior, candidates: Floats) -> list[dict[str, Any]]:
    return [
        {
            "inconvenience": [float(f"{end:.3g}") for end in mean * INCONVENIENCE_SPAN],
            "other_times": times,
            "other_stations": stations,
        }
        for mean, (times, stations) in zip(
            prior.inconvenience(candidates),
            prior.flexible(candidates).round(2).tolist(),
            strict=True,
        )
    ]


def _curve(shares: Floats) -> list[float]:
    return [1.0, *np.minimum.accumulate(shares[1:-1]).round(3).tolist(), 0.0]


def _checksum(demand: dict[str, Any]) -> str:
    text = json.dumps([demand[key] for key in _ESTIMATED], sort_keys=True)
    return f"{zlib.crc32(text.encode()):08x}"
