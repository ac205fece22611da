import csv
from pathlib import Path

import pytest
from hypothesis import given, settings

from agents.pricing import solve
from agents.pricing.methods import solve_problem
from agents.pricing.problem import Options
from tests.agents.pricing.strategies import problems

TINY = Path(__file__).parents[2] / "cases" / "tiny"
EXPECTED = list(csv.DictReader((TINY / "expected.csv").read_text().splitlines()))


def assert_optimal(solution, oracle):
    assert solution.status == oracle.status
    assert solution.objective == pytest.approx(oracle.objective, abs=1e-6)


def brute_force(problem):
    return solve_problem(problem, "enumerate", Options())


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']}-{row['k']}")
@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_tiny_cases(row, method):
    solution = solve(TINY / row["file"], float(row["k"]), method=method)
    if row["optimum"] == "infeasible":
        assert (solution.status, solution.objective, solution.bound) == ("infeasible", None, None)
    else:
        assert (solution.status, solution.objective) == ("optimal", float(row["optimum"]))


@settings(max_examples=250)
@given(problems(weights=True) | problems())
def test_matrix_and_pyomo_model_agree_with_brute_force(problem):
    oracle = brute_force(problem)
    assert_optimal(solve_problem(problem, "exact", Options()), oracle)
    assert_optimal(solve_problem(problem, "exact", Options(solver="highs")), oracle)


@settings(max_examples=60)
@given(problems(supply=True))
def test_they_agree_with_brute_force_over_battery_modes(problem):
    oracle = brute_force(problem)
    assert_optimal(solve_problem(problem, "exact", Options()), oracle)
    assert_optimal(solve_problem(problem, "exact", Options(solver="highs")), oracle)
