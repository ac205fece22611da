"""What to run: scenario files, demand, real data, sweeps and the command line."""

import importlib
from typing import TYPE_CHECKING, Any

# Bound now, or importing the module of the same name would later hide the function.
from scenarios.generate import generate, generate_log

if TYPE_CHECKING:
    from scenarios.advice.calibration import Calibration, calibrate
    from scenarios.advice.recommendation.recommend import recommend
    from scenarios.advice.recommendation.result import Recommendation
    from scenarios.billing import Bill, bill
    from scenarios.loading import load
    from scenarios.scenario import Scenario
    from scenarios.sweeps import compare, load_sweep, sweep

__all__ = [
    "Bill",
    "Calibration",
    "Recommendation",
    "Scenario",
    "bill",
    "calibrate",
    "compare",
    "generate",
    "generate_log",
    "load",
    "load_sweep",
    "recommend",
    "sweep",
]

# The rest is imported on first use, so that `dpev --help` does not wait for pandas or Dask.
_HOMES = {
    "Scenario": "scenario",
    "load": "loading",
    "bill": "billing",
    "Bill": "billing",
    "calibrate": "advice.calibration",
    "Calibration": "advice.calibration",
    "recommend": "advice.recommendation.recommend",
    "Recommendation": "advice.recommendation.result",
    "compare": "sweeps",
    "load_sweep": "sweeps",
    "sweep": "sweeps",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"scenarios.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
