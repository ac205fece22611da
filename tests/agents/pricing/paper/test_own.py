"""A researcher's own formulation."""

import json
import subprocess
import sys

import pyomo.environ as pyo
import pytest

from agents.pricing import InputError, solve
from agents.pricing.core.problem import Options
from agents.pricing.methods import solve_problem
from agents.pricing.milp.tight_pyomo import build_tight
from agents.pricing.paper.bilevel import build_relaxation
from agents.pricing.paper.single_level import build_single_level
from tests.agents.pricing.oracle import ROOT, TINY

INSTANCE = TINY / "t01.json"  # its optimum is 180


def changed(change):
    def build(data):
        model = build_single_level(data)
        change(model)
        return model

    return build


def with_row(row):
    return changed(lambda model: model.add_component("own", pyo.Constraint(expr=row(model))))


@pytest.mark.parametrize("build", [build_single_level, lambda data: build_tight(data.problem)])
def test_an_equivalent_model_is_proven_optimal(build):
    solution = solve(INSTANCE, method=build)
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 180, 180)
    assert solution.method == f"{build.__module__}:{build.__qualname__}"
    unchecked = solve_problem(solution.problem, build, Options(check_proof=False))
    assert (unchecked.status, unchecked.objective, unchecked.bound) == ("feasible", 180, None)


def test_the_optimum_of_a_narrower_model_is_kept_but_not_called_optimal():
    solution = solve(INSTANCE, method=with_row(lambda model: sum(model.y.values()) <= 1))
    assert (solution.status, solution.served, solution.bound) == ("feasible", 1, None)
    assert "not equivalent" in solution.notes[0]


def test_a_model_without_a_solution_does_not_make_the_instance_infeasible():
    solution = solve(INSTANCE, method=with_row(lambda model: sum(model.y.values()) >= 100))
    assert solution.status == "unknown"
    assert "has no solution" in solution.notes[0]
    assert solve(TINY / "twins-infeasible.json", method=build_single_level).status == "infeasible"


def other_indices(data):
    model = pyo.ConcreteModel()
    model.theta = pyo.Var(["north"])
    return model


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda data: data.customers, r"AttributeError.*test_own.py, line \d+"),
        (lambda: None, "TypeError.*must take a Data"),
        (lambda data: None, "returned None"),
        (changed(lambda model: model.del_component("y")), "lacks the variable y"),
        (other_indices, "theta has the unknown index 'north'"),
        (changed(lambda model: model.objective.deactivate()), "0 active objectives"),
        (with_row(lambda model: model.a[0] * model.a[1] <= 0), "cannot take its model.*nonlinear"),
        (build_relaxation, r"fails verification.*better answer \('u\d'\)"),
        (5, "not a function"),
        ("absent_module:build", "importing 'absent_module' failed"),
        ("agents.pricing.paper.kkt:build_kkt_big", "Did you mean 'build_kkt_bigm'"),
    ],
)
def test_a_wrong_one_gets_a_message_with_the_cause(method, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        solve(INSTANCE, method=method)


def test_the_command_finds_it_in_the_current_folder_and_keeps_its_prints_out(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from agents.pricing.paper.single_level import build_single_level\n"
        "def build(data):\n    print('building')\n    return build_single_level(data)\n"
    )
    script = f"import sys; sys.path[0] = {str(ROOT)!r}; from scenarios.cli import main; main()"
    command = [sys.executable, "-c", script, "solve", INSTANCE, "--method", "mine:build", "--json"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    summary = json.loads(ended.stdout)
    assert (summary["method"], summary["status"]) == ("mine:build", "optimal")
    assert "building" in ended.stderr
