"""The search's random numbers, and its rule for keeping a move."""

import math

import numpy as np

from agents.pricing.core.compiled import inlined
from agents.pricing.search.state import State


@inlined
def uniform(s: State) -> float:
    """Uniform on [0, 1), from a 64-bit linear congruential generator's high bits."""
    c = s.control[0]
    c.random = c.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(c.random >> np.uint64(11)) * (1.0 / (1 << 53))


@inlined
def between(s: State, first: int, last: int) -> int:
    return first + int(uniform(s) * (last - first))


@inlined
def accepts(s: State, gain: float, weight: float) -> bool:
    heat = s.control[0].temperature * weight
    return gain >= 0 or (gain > -12 * heat and uniform(s) < math.exp(gain / heat))
