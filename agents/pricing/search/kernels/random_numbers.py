"""The search's random numbers, and its rule for keeping a move."""

import math
from typing import Any

import numpy as np

from agents.pricing.core.compiled import inlined


@inlined
def uniform(control: Any) -> float:
    """Uniform on [0, 1), from the high bits of a linear congruential generator, `.random`."""
    bits = np.uint64(control.random) * np.uint64(6364136223846793005)
    bits += np.uint64(1442695040888963407)
    control.random = bits
    return np.int64(bits >> np.uint64(11)) * (1.0 / (1 << 53))


@inlined
def between(control: Any, first: int, last: int) -> int:
    return first + int(uniform(control) * (last - first))


@inlined
def accepts(control: Any, gain: float, heat: float) -> bool:
    return gain >= 0 or (gain > -12 * heat and uniform(control) < math.exp(gain / heat))
