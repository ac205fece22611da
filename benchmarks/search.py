"""The search against `exact` on the families that are hardest for it."""

from dataclasses import replace

import numpy as np

from agents.pricing.core.problem import Problem
from scenarios import generate


def crowded(seed: int) -> Problem:
    """200 customers on 24 slots, so that most must be priced away."""
    rng = np.random.default_rng(seed)
    stations, plugs = int(rng.choice([2, 3, 4, 6])), int(rng.choice([2, 3, 4, 6]))
    shape = {"stations": stations, "periods": 24 // stations, "plugs": plugs}
    return generate(200, _family(seed), seed, **shape).problem(_k(seed))


def batteries(seed: int) -> Problem:
    """30 to 60 customers at three stations with random batteries, panels and limits."""
    rng = np.random.default_rng(seed)
    customers, periods = (60, 12) if seed % 4 == 3 else (30, 8)
    shape = {"stations": 3, "plugs": 2, "periods": periods, "energy": [1, 1 + seed % 3]}
    instance = generate(customers, _family(seed), seed, **shape)
    size = rng.choice([0, 2, 4, 8], 3) + np.array([2.0, 0, 0])
    supply = replace(
        instance.network.supply,
        solar=rng.choice([0, 1, 3], (3, 1)) * np.sin(np.linspace(0, np.pi, periods)).round(1),
        battery_energy=size,
        battery_power=size / 2,
        battery_efficiency=np.full(3, rng.choice([0.8, 0.9, 1.0])),
        grid_limit=np.full(periods, rng.choice([3, 5, np.inf])),
    )
    network = replace(instance.network, supply=supply)
    return replace(instance, network=network).problem(float(rng.choice([0, 100, 250])))


def meters(seed: int) -> Problem:
    """100 or 200 customers, and a meter for each station."""
    rng = np.random.default_rng(seed)
    customers = 200 if seed // 2 % 2 else 100
    instance = generate(customers, _family(seed), seed, stations=int(rng.integers(2, 7)))
    network = replace(instance.network, meters=instance.network.stations)
    return replace(instance, network=network).problem(float(rng.choice([100, 250, 250])))


def _family(seed: int) -> str:
    return ("city", "scatter")[seed % 2]


def _k(seed: int) -> float:
    return (0.0, 250.0)[seed // 2 % 2]
