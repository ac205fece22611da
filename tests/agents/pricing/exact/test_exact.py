import csv
import subprocess
import sys

import pytest
from hypothesis import given, settings

from agents.pricing import InputError, solve
from agents.pricing.core.problem import Options
from agents.pricing.exact import proof
from agents.pricing.methods import solve_problem
from agents.pricing.milp import components, tight
from benchmarks.rank_pricing import rank_instance
from tests.agents.pricing.oracle import BENCH, ROOT, TINY, assert_optimal, brute_force
from tests.agents.pricing.strategies import problems

EXPECTED = list(csv.DictReader((TINY / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']}-{row['k']}")
@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_tiny_cases(row, method):
    solution = solve(TINY / row["file"], float(row["k"]), method=method)
    if row["optimum"] == "infeasible":
        assert (solution.status, solution.objective, solution.bound) == ("infeasible", None, None)
    else:
        assert (solution.status, solution.objective) == ("optimal", float(row["optimum"]))


@settings(max_examples=80)
@given(problems())
def test_matrix_and_pyomo_model_agree_with_brute_force(problem):
    oracle = brute_force(problem)
    assert_optimal(solve_problem(problem, "exact", Options()), oracle)
    assert_optimal(solve_problem(problem, "exact", Options(solver="highs")), oracle)


@settings(max_examples=40)
@given(problems(supply=True) | problems(supply=True, meters=True))
def test_they_agree_with_brute_force_over_battery_modes(problem):
    oracle = brute_force(problem)
    assert_optimal(solve_problem(problem, "exact", Options()), oracle)
    assert_optimal(solve_problem(problem, "exact", Options(solver="highs")), oracle)


@given(problems() | problems(supply=True))
def test_running_sums_and_separate_parts_on_highs_change_nothing(problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "MOST_COLUMNS_TO_BRANCH", -1)
        patch.setattr(tight, "LONG_ROW", 1)
        patch.setattr(components, "SMALLEST_PART", 1)
        assert_optimal(solve_problem(problem, "exact", Options()), brute_force(problem))


@settings(max_examples=12)
@given(problems(supply=True))
def test_scip_agrees_with_brute_force(problem):
    pytest.importorskip("pyscipopt")
    assert_optimal(solve_problem(problem, "exact", Options(solver="scip")), brute_force(problem))


@pytest.mark.parametrize("seed", range(30))
def test_claims_keep_the_optimum_of_rank_pricing(seed):
    instance = rank_instance(7, 4, 4, listed=(0.5, 0.75, 1)[seed % 3], seed=seed)
    instance |= {"closure": seed % 2 == 0, "energy_cost": [(0, 6, -2, 0, 3)[seed % 5]]}
    for u, customer in enumerate(instance["customers"]):
        customer["energy"] = 1 + (u * seed) % 3 / 2
    assert_optimal(solve(instance, method="exact"), solve(instance, method="enumerate"))


def test_proves_the_published_rank_pricing_optimum(shared):
    solution = solve(shared / "cases" / "rank" / "30c_5p.json", method="exact")
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 807, 807)


@pytest.mark.parametrize(("name", "k", "optimum"), [("city", 0, 3402), ("scatter", 250, 2850)])
def test_proves_known_optima_from_the_searchs_start(name, k, optimum):
    solution = solve(BENCH / f"{name}-50.json", k, method="exact")
    assert (solution.status, solution.objective) == ("optimal", optimum)


@pytest.mark.parametrize("solver", [None, "highs"])
@pytest.mark.parametrize("time_limit", [1e-4, 0.3])
def test_a_time_limit_gives_a_valid_bound_and_no_false_proof(solver, time_limit):
    path = BENCH / "scatter-200.json"
    solution = solve(path, 250, method="exact", solver=solver, time_limit=time_limit)
    assert solution.status == "feasible" or (solver and solution.status == "unknown")
    assert (solver and solution.bound is None) or solution.bound >= 10824


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_solve_that_would_take_hours():
    script = """
import os, signal, sys, threading
from agents.pricing import read_instance
from agents.pricing.core.deadline import Deadline
from agents.pricing.milp.highs import run_highs
from agents.pricing.milp.reduction import find_candidates
from agents.pricing.milp.tight import build_matrix

signal.signal(signal.SIGINT, signal.default_int_handler)
model = build_matrix(find_candidates(read_instance(sys.argv[1]).problem(250)))
try:
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    run_highs(model.program, Deadline())
except KeyboardInterrupt:
    sys.exit(130)
"""
    command = [sys.executable, "-c", script, BENCH / "scatter-1000.json"]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, timeout=120)
    assert (ended.returncode, ended.stderr) == (130, b"")


def test_enumerate_refuses_what_it_cannot_finish():
    with pytest.raises(InputError, match="price lists.*Use the method exact"):
        solve(BENCH / "city-50.json", method="enumerate")
