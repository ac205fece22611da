"""Check the numbers that a user gives to a solve."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from agents.errors import InputError
from agents.pricing.core.problem import Options


def check_numbers(k: float, options: Options) -> None:
    def require(name: str, value: Any, holds: Callable[[Any], bool], rule: str) -> None:
        if isinstance(value, bool) or not isinstance(value, Real) or not holds(value):
            raise InputError(f"{name} is {value!r}. Give {rule}.")

    require("k", k, lambda x: 0 <= x <= 1e12, "a number from 0 to 1e12")
    require("effort", options.effort, lambda x: 0 < x <= 1e4, "a number above 0, up to 10,000")
    require(
        "seed",
        options.seed,
        lambda x: isinstance(x, Integral) and int(x) >= 0,
        "a whole number from 0",
    )
    if options.time_limit is not None:
        require("time_limit", options.time_limit, lambda x: 0 < x < math.inf, "seconds above 0")
    require(
        "threads",
        options.threads,
        lambda x: isinstance(x, Integral) and 1 <= int(x) <= 1024,
        "a whole number from 1 to 1,024",
    )
