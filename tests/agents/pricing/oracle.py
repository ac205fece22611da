"""What the solvers' answers are held against: brute force, and cases with known values."""

from pathlib import Path

import pytest

from agents.pricing.core.problem import Options
from agents.pricing.methods import solve_problem

ROOT = Path(__file__).parents[3]
TINY = ROOT / "tests" / "cases" / "tiny"
BENCH = ROOT / "benchmarks" / "cases" / "bench"


def brute_force(problem):
    return solve_problem(problem, "enumerate", Options())


def assert_optimal(solution, oracle):
    assert solution.status == oracle.status
    assert solution.objective == pytest.approx(oracle.objective, abs=1e-6)
