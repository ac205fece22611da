"""The provider's settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from agents.policies.view import Information, Policy
from agents.pricing.core.arrays import Floats
from agents.pricing.core.problem import Options
from agents.pricing.methods import Method


@dataclass(frozen=True)
class ProviderSettings:
    k: float = 0.0
    policy: str | Policy | type[Policy] = "dpev"  # a name, "module:Class", an object or a class
    information: Information = "declared"
    method: Method = "auto"
    time_limit: float | None = None  # for each re-solve
    effort: float = 1.0
    solver: str | None = None
    samples: int | None = None  # of the forecast, in each re-solve; None lets the policy choose
    # One price for `flat`, or 24 by local hour for `time-of-use`; None fits one to the forecast.
    flat_price: float | None = None
    hourly_prices: Sequence[float] | None = None
    # [station, period of the run], for the policies `tariff` and `today`.
    tariff_prices: Floats | None = None
    today_prices: Floats | None = None
    pricing: Literal["start", "running"] = "start"  # how a fixed tariff bills a charge
    threads: int = 1

    def options(self, seed: int) -> Options:
        return Options(self.time_limit, seed, self.effort, self.solver, threads=self.threads)
