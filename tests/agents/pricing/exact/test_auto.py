import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.pricing import read_instance, search, solve
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Attempt, Options
from agents.pricing.exact import anytime, auto
from agents.pricing.exact.bounds import budget_bound, relax
from agents.pricing.exact.branching import PriceTree
from agents.pricing.exact.incumbent import Incumbent
from agents.pricing.methods import solve_problem
from agents.pricing.milp import highs
from agents.pricing.milp.highs import run_highs
from agents.pricing.milp.reduction import all_prices, find_candidates
from agents.pricing.milp.restricted import best_within
from agents.pricing.milp.tight import build_matrix
from agents.pricing.verify import verify
from tests.agents.pricing.oracle import BENCH, ROOT, TINY, assert_optimal, brute_force
from tests.agents.pricing.strategies import problems

ANY_PROBLEM = problems() | problems(supply=True) | problems(supply=True, meters=True)


@settings(max_examples=40)
@given(ANY_PROBLEM)
def test_answers_pass_the_verifier_and_a_time_limit_brings_a_proof(problem):
    oracle = brute_force(problem)
    quick = solve_problem(problem, "auto", Options(effort=0.1))
    if oracle.plan is None:
        assert quick.status == "infeasible"
    else:
        assert verify(problem, quick.plan).objective <= oracle.objective + 1e-6
    assert_optimal(solve_problem(problem, "auto", Options(600, effort=0.1)), oracle)


@settings(max_examples=40)
@given(ANY_PROBLEM, st.sampled_from([0, 3, 300]))
def test_bounds_hold_whenever_they_are_stopped(problem, steps):
    optimum = brute_force(problem).objective
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(highs._FIRST_ORDER, "pdlp_iteration_limit", steps)
        relaxation = relax(build_matrix(find_candidates(problem)).program, Deadline())
    if optimum is not None:
        assert optimum - 1e-6 <= budget_bound(problem) < np.inf
        assert optimum - 1e-6 <= relaxation.bound < np.inf


def test_the_relaxation_reaches_the_simplex_methods_bound():
    program = build_matrix(
        find_candidates(read_instance(BENCH / "city-100.json").problem(250))
    ).program
    linear = run_highs(replace(program, integer=np.zeros_like(program.integer)), Deadline()).bound
    assert linear - 1e-6 <= relax(program, Deadline()).bound <= linear * 1.001


@settings(max_examples=40)
@given(ANY_PROBLEM, st.integers(0, 63), st.integers(0, 3))
def test_a_neighbourhood_loses_nothing_and_the_widest_finds_the_optimum(problem, free, other_k):
    """It starts from the best plan for another k."""
    oracle = brute_force(problem)
    if oracle.plan is None:
        return
    charges = tuple(replace(x, price=x.price * other_k) for x in problem.peak_charges)
    start = brute_force(replace(problem, peak_charges=charges)).plan
    is_free = (free >> np.arange(problem.offers)) % 2 == 1
    partly = best_within(problem, start, all_prices(problem) & is_free[:, None], Deadline())
    assert verify(problem, partly).objective >= verify(problem, start).objective - 1e-6
    if len(problem.network.menu) > 1:
        whole = best_within(problem, start, all_prices(problem), Deadline())
        assert verify(problem, whole).objective == pytest.approx(oracle.objective, abs=1e-6)


def grown(problem, deadline):
    best, model = Incumbent(problem), build_matrix(find_candidates(problem))
    if len(model.posted):
        PriceTree(model, best).grow(deadline, 10_000)
    return best


@settings(max_examples=40)
@given(ANY_PROBLEM)
def test_branching_claims_only_what_is_true(problem):
    optimum, best = brute_force(problem).objective, grown(problem, Deadline())
    optimum = -np.inf if optimum is None else optimum
    assert best.objective - 1e-6 <= optimum <= best.bound + 1e-6
    assert not best.doubted
    assert not best.proven or best.objective == pytest.approx(optimum, abs=1e-6)


def test_branching_alone_proves_a_known_optimum():
    best = grown(read_instance(BENCH / "scatter-50.json").problem(250), Deadline())
    assert (best.proven, best.objective) == (True, 2850)


def test_without_a_limit_it_is_the_search():
    found, searched = (solve(BENCH / "city-50.json", 250, method=m) for m in ("auto", "search"))
    assert (found.prices, found.choices, found.notes) == (searched.prices, searched.choices, ())


def test_without_a_limit_it_loads_no_solver():
    script = (
        "import sys; from agents.pricing import solve; solve(sys.argv[1]);"
        "sys.exit(bool({'highspy', 'pyomo', 'pandas'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script, TINY / "t01.json"], cwd=ROOT, check=True)


def test_says_when_it_falls_back_on_the_exact_model(monkeypatch):
    monkeypatch.setattr(search, "solve_search", lambda problem, options: Attempt(None))
    solution = solve(TINY / "t01.json")
    assert (solution.status, solution.objective) == ("optimal", 180)
    assert "search found no valid prices" in solution.notes[0]
    monkeypatch.setattr(auto, "FALLBACK_MOST_ENTRIES", 1)
    solution = solve(TINY / "t01.json")
    assert solution.status == "unknown"
    assert "Give a time limit" in solution.notes[0]


@pytest.mark.parametrize(
    ("name", "best_known", "time_limit"),
    [("scatter-200", 10824, 1e-3), ("scatter-200", 10824, 1.5), ("city-1000", 50212, 1.5)],
)
def test_any_limit_gives_a_plan_and_a_valid_bound(name, best_known, time_limit):
    solution = solve(BENCH / f"{name}.json", 250, time_limit=time_limit, effort=0.05)
    assert solution.status == "feasible"
    assert solution.bound >= best_known


def test_says_when_the_bound_is_the_loose_one(monkeypatch):
    monkeypatch.setattr(anytime, "_MOST_BUILDING_SECONDS", 0)
    solution = solve(BENCH / "city-50.json", time_limit=0.1)
    assert solution.bound == pytest.approx(budget_bound(solution.problem))
    assert "budgets alone" in solution.notes[0]
