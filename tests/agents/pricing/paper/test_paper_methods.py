import csv
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings

from agents.pricing import InputError, read_instance, solve
from agents.pricing.core.problem import Options
from agents.pricing.methods import solve_problem
from agents.pricing.milp.pyomo_solver import Outcome, find_solver
from agents.pricing.paper import methods
from agents.pricing.paper.data import Data
from agents.pricing.paper.single_level import build_single_level
from scenarios import generate, load
from simulator import simulate
from tests.agents.pricing.strategies import problems

ROOT = Path(__file__).parents[4]
TINY = ROOT / "tests/cases/tiny"
BUNDLED = ROOT / "scenarios/bundled"
PAPER = ["sl", "kkt-bigm", "kkt-sos1", "bilevel"]


def one_customer(budget, inconvenience=0, **top):
    return {
        "format": "dpev-instance/1", "periods": 1, "prices": [0.1], "energy_cost": [0],
        "stations": [{"id": "full", "spots": 0}, {"id": "free", "spots": 1}],
        "customers": [{"id": "u", "budget": budget, "inconvenience": inconvenience,
                       "choices": [["full", 0], ["free", 0]]}],
        **top,
    }  # fmt: skip


def assert_same_optimum(solution, oracle):
    assert solution.status == oracle.status
    assert solution.objective == pytest.approx(oracle.objective, abs=1e-6)


@pytest.mark.parametrize("method", PAPER)
def test_matches_the_tiny_cases(method):
    for row in csv.DictReader((TINY / "expected.csv").read_text().splitlines()):
        solution = solve(TINY / row["file"], float(row["k"]), method=method)
        if row["optimum"] == "infeasible":
            assert solution.status == "infeasible", row
        else:
            assert solution.status == "optimal", row
            assert solution.objective == pytest.approx(float(row["optimum"])), row


@given(problems())
def test_agrees_with_brute_force(problem):
    oracle = solve_problem(problem, "enumerate", Options())
    for method in PAPER:
        assert_same_optimum(solve_problem(problem, method, Options()), oracle)


@settings(max_examples=25)
@given(problems(supply=True))
def test_agrees_with_brute_force_under_grid_limits(problem):
    supply = problem.network.supply
    for name in ("solar", "battery_energy", "battery_power", "battery_initial", "battery_final"):
        supply = replace(supply, **{name: 0 * getattr(supply, name)})
    problem = replace(problem, network=replace(problem.network, supply=supply))
    oracle = solve_problem(problem, "enumerate", Options())
    for method in PAPER:
        assert_same_optimum(solve_problem(problem, method, Options()), oracle)


@pytest.mark.parametrize(("customers", "k"), [(10, 50), (20, 0), (30, 0)])
def test_the_milps_agree_with_exact_on_generated_instances(customers, k):
    instance = generate(customers, family="scatter", seed=1)
    oracle = solve(instance, k, method="exact")
    for method in ("sl", "kkt-bigm", "kkt-sos1"):
        assert_same_optimum(solve(instance, k, method=method), oracle)


@pytest.mark.parametrize("method", ["sl", "kkt-bigm", "bilevel"])
def test_scip_can_replace_highs(method):
    assert solve(BUNDLED / "lost-customer.json", method=method, solver="scip").objective == 190
    assert solve(BUNDLED / "twins.json", method=method, solver="scip").status == "infeasible"


@pytest.mark.parametrize("method", PAPER)
def test_a_decimal_tie_is_a_tie_and_a_near_tie_is_not(method):
    assert solve(one_customer(0.3, 0.2), method=method).objective == 0.1
    assert solve(one_customer(0.299999999999, 0.2), method=method).objective == 0


@pytest.mark.parametrize("method", PAPER)
def test_empty_markets(method):
    for empty in ({"customers": []}, {"customers": [], "stations": []}):
        solution = solve(one_customer(1, background=2, **empty), 3, method=method)
        assert (solution.status, solution.objective) == ("optimal", -6)


@pytest.mark.parametrize("method", PAPER)
def test_background_over_the_limit_is_infeasible(method):
    assert solve(one_customer(1, background=2, grid_limit=1), method=method).status == "infeasible"


@pytest.mark.parametrize("method", PAPER)
@pytest.mark.parametrize("equipment", [{"solar": 1}, {"battery": {"energy": 1, "power": 1}}])
def test_refuses_batteries_and_solar(method, equipment):
    content = one_customer(1)
    content["stations"][1] |= equipment
    with pytest.raises(InputError, match="'free' has a battery or solar.*exact or search"):
        solve(content, method=method)


@pytest.mark.parametrize("method", PAPER)
def test_a_limit_that_passes_while_building_gives_unknown(method):
    solution = solve(BUNDLED / "lost-customer.json", method=method, time_limit=1e-9)
    assert (solution.status, solution.objective, solution.bound) == ("unknown", None, None)
    assert "too short to build" in solution.notes[0]


def test_a_stopped_bilevel_run_keeps_its_best_plan_and_bound(monkeypatch):
    content = one_customer(10, 1, prices=[4, 9], closure=False)
    content["customers"].append({"id": "v", "budget": 4, "choices": [["full", 0]]})
    content["stations"][0]["spots"] = 2
    real, calls = methods.solve_model, []

    def one_round_only(*arguments):
        calls.append(arguments)
        return real(*arguments) if len(calls) == 1 else Outcome()

    monkeypatch.setattr(methods, "solve_model", one_round_only)
    solution = solve(content, method="bilevel")
    # The relaxation sells to v at 4 and sends u to their second choice at 9. u really pays 4.
    assert (solution.status, solution.objective, solution.bound) == ("feasible", 8, 13)


def test_sos1_needs_a_solver_that_has_it():
    with pytest.raises(InputError, match="SOS1.*scip"):
        solve(one_customer(1), method="kkt-sos1", solver="highs")


def test_sos1_without_scip_says_what_to_install(monkeypatch):
    monkeypatch.setattr(type(find_solver("scip")), "available", lambda _: False)
    with pytest.raises(InputError, match=r"dpev\[scip\]"):
        solve(one_customer(1), method="kkt-sos1")


@pytest.mark.parametrize("method", PAPER)
def test_serves_as_the_providers_solver(method):
    """Everyone arrives in period 0, so the day earns what one solve does."""
    run = simulate(load("lost-customer"), k=7, method=method)
    assert run.summary["objective"] == 190 - 7 * 2


def test_sl_has_the_rows_and_columns_that_the_paper_states():
    model = build_single_level(Data(read_instance(BUNDLED / "lost-customer.json").problem()))
    slots, prices, customers, entries, periods = 3, 4 + 1, 3, 6, 2
    assert {rows.name: len(rows) for rows in model.component_objects(pyo.Constraint) if rows} == {
        "one_price": slots, "energy_bought": slots, "capacity": slots, "peak": periods,
        "one_choice": customers, "budget": entries * prices,
        "sales_at_price": slots * prices, "preference": entries * prices,
    }  # fmt: skip
    assert len(model.y) == entries * prices
    # The first customer's second choice at 70, with an inconvenience of 40 and a budget of 135.
    assert str(model.budget[0, 1, 1].expr) == "110*y[0,1,1]  <=  135"
    assert all(x.is_integer() for x in model.x.values())


def test_a_model_too_large_to_build_is_refused():
    content = one_customer(1, prices=list(range(10_000)))
    with pytest.raises(InputError, match="preference rows.*method exact"):
        solve(content, method="sl")


def test_the_best_prices_lose_the_low_budget_customer():
    solution = solve(BUNDLED / "lost-customer.json", method="enumerate")
    assert solution.objective == (130 - 20) + (100 - 20)
    assert solution.choices == {
        "high-budget": ["Centre", 0], "mid-budget": ["Harbour", 0], "low-budget": None,
    }  # fmt: skip


def test_twins_have_a_solution_only_with_closure():
    twins = read_instance(BUNDLED / "twins.json")
    assert solve(twins, method="enumerate").status == "infeasible"
    closable = replace(twins, network=replace(twins.network, closure=True))
    assert solve(closable, method="enumerate").objective == 0
