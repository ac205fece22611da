"""Many runs of one scenario: sweeps over its settings, and comparisons of policies."""

from scenarios.experiments.sweeps.comparison import Comparison
from scenarios.experiments.sweeps.launch import compare, load_sweep, sweep
from scenarios.experiments.sweeps.results import Sweep

__all__ = ["Comparison", "Sweep", "compare", "load_sweep", "sweep"]
