"""Many runs of one scenario: sweeps over its settings, and comparisons of policies."""

from scenarios.sweeps.comparison import Comparison
from scenarios.sweeps.launch import compare, load_sweep, sweep
from scenarios.sweeps.results import Sweep

__all__ = ["Comparison", "Sweep", "compare", "load_sweep", "sweep"]
