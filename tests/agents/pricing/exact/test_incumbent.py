"""Proofs at extreme scales, and what becomes of a solver's false claims."""

import json
from decimal import Decimal

import numpy as np
import pytest

from agents.pricing import InputError, read_instance, solve
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.problem import CLOSED, Attempt, Plan
from agents.pricing.exact.incumbent import IMPRECISE
from agents.pricing.paper import methods as paper
from tests.agents.pricing.oracle import TINY


def in_units(energy=0, money=0, time=0):
    """An instance and its k, with each kind of number multiplied by a power of ten."""

    def shift(number, places):
        return float(Decimal(str(number)).scaleb(places))

    price, power = money - energy, energy - time
    battery = {"energy": shift(2.5, energy), "power": shift(1, power), "efficiency": 0.9}
    wants = [(17.8, 2, [["A", 1], ["B", 1]]), (9, 1.5, [["B", 0], ["A", 1]]), (8, 1, [["A", 1]])]
    content = {
        "format": "dpev-instance/1", "periods": 2, "period_minutes": shift(60, time),
        "prices": [shift(x, price) for x in (5, 6, 8)],
        "energy_cost": [shift(x, price) for x in (1, 4)], "background": shift(1, power),
        "stations": [{"id": "A", "spots": 2, "battery": battery}, {"id": "B", "spots": 1}],
        "customers": [
            {"id": f"u{u}", "budget": shift(budget, money), "inconvenience": shift(1, money)}
            | {"energy": shift(amount, energy), "choices": choices}
            for u, (budget, amount, choices) in enumerate(wants)
        ],
    }  # fmt: skip
    return content, shift(2, money - power)


@pytest.mark.parametrize(
    ("energy", "money", "time"), [(-6, -6, 0), (-6, 0, 0), (-6, -14, 4), (8, 10, 0), (0, 0, -3)]
)
def test_other_units_give_the_same_optimum(energy, money, time):
    ordinary = solve(*in_units(), method="enumerate")
    for method, solver in (("exact", None), ("exact", "highs"), ("enumerate", None)):
        found = solve(*in_units(energy, money, time), method=method, solver=solver)
        assert (found.status, found.choices) == ("optimal", ordinary.choices)
        assert found.objective / 10.0**money == pytest.approx(ordinary.objective)
        assert found.peak / 10.0 ** (energy - time) == pytest.approx(ordinary.peak)


def false_claims():
    problem = read_instance(TINY / "t01.json").problem()
    nobody = np.full(len(problem.customers), COMPETITOR)
    closed, lowest = np.full(problem.offers, CLOSED), np.zeros(problem.offers, int)
    yield Attempt(Plan(closed, nobody), 0.0, proven=True)  # not the optimum
    yield Attempt(Plan(lowest, nobody), 0.0, proven=True)  # not valid
    yield Attempt(None, proven=True)  # not infeasible


@pytest.mark.parametrize("claim", list(false_claims()))
def test_a_false_proof_is_caught(claim, monkeypatch):
    monkeypatch.setitem(paper.METHODS, "sl", lambda problem, options: claim)
    solution = solve(TINY / "t01.json", method="sl")
    assert (solution.status, solution.objective) == ("feasible", 180)
    assert solution.bound > 180
    assert solution.notes == (IMPRECISE,)


@pytest.mark.parametrize(
    ("customers", "change", "method", "words"),
    [
        (950, {}, "auto", "19,000 listed slots at 10,000 prices"),
        (20, {}, "exact", "exact model's limit"),
        (150, {"energy": 1 / 3, "budget": 1e3 / 7}, "auto", "more than 18 digits"),
        (1, {"duration": 50_000}, "auto", "durations reach 50,000"),
    ],
)
def test_a_small_file_that_needs_too_much_is_refused(customers, change, method, words):
    content = json.loads((TINY / "t01.json").read_text())
    customer = {"budget": 100, "choices": [["A", t] for t in range(20)], **change}
    content |= {
        "periods": 60_000, "energy_cost": 1, "prices": np.arange(1, 10_001) / 100,
        "stations": [{"id": "A", "spots": 4}],
        "customers": [{"id": str(u), **customer} for u in range(customers)],
    }  # fmt: skip
    with pytest.raises(InputError, match=words):
        solve(content, method=method)
