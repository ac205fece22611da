"""What happens: the clock, the stations, the ledger and a run's results."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simulator.run import Run, load_run
    from simulator.simulation import Simulation, simulate

__all__ = ["Run", "Simulation", "load_run", "simulate"]

# Imported on first use, so that reading a saved run does not wait for Mesa.
_HOMES = {"Run": "run", "load_run": "run", "simulate": "simulation", "Simulation": "simulation"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"simulator.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
