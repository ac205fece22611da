from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from agents.pricing import search, solve
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Options
from agents.pricing.methods import solve_problem
from agents.pricing.search import budget, recombination
from agents.pricing.search.annealing import Annealer, Round
from agents.pricing.search.layout import Layout
from agents.pricing.search.pool import crossed
from agents.pricing.search.schedule import TEMPERS
from agents.pricing.verify import verify
from scenarios import generate
from tests.agents.pricing.oracle import brute_force
from tests.agents.pricing.strategies import problems


@settings(max_examples=45)
@given(problems() | problems(meters=True) | problems(supply=True, meters=True))
def test_it_finds_the_optimum_of_a_tiny_problem_without_claiming_so(problem):
    found, oracle = solve_problem(problem, "search", Options()), brute_force(problem)
    assert found.status == ("unknown" if oracle.status == "infeasible" else "feasible")
    assert found.objective == pytest.approx(oracle.objective, abs=1e-6)


def test_a_seed_gives_one_answer_and_effort_a_better_one():
    instance = generate(300, "scatter", 3)
    hasty, again, other = (solve(instance, 100, effort=0.01, seed=seed) for seed in (1, 1, 2))
    assert (hasty.prices, hasty.choices) == (again.prices, again.choices)
    assert hasty.prices != other.prices
    assert solve(instance, 100, effort=0.5).objective > max(hasty.objective, other.objective)


def test_it_builds_on_a_good_start():
    problem = generate(40, "city", 1).problem(0)
    best = solve_problem(problem, "exact", Options())
    hasty = Options(effort=1e-4)
    started = solve_problem(problem, "search", Options(effort=1e-4, start=best.plan.price))
    assert solve_problem(problem, "search", hasty).objective < started.objective
    assert started.objective >= 0.995 * best.objective  # ties are settled afresh


@pytest.mark.parametrize("periods", [24, 96])
@pytest.mark.parametrize("equipment", [{"battery": {"energy": 30, "power": 5}}, {"solar": 0.5}])
def test_at_little_effort_equipment_turns_no_good_car_away(periods, equipment):
    """It pays 20, its energy costs at most 6, and its 20 kW at most 4."""
    car = {"id": "a", "budget": 30, "energy": 40, "duration": periods // 12}
    instance = {
        "format": "dpev-instance/1",
        "periods": periods,
        "period_minutes": 1440 // periods,
        "prices": [0.5],
        "energy_cost": 0.15,
        "stations": [{"id": "Yard", "spots": 1, **equipment}],
        "customers": [{**car, "choices": [["Yard", 0]]}],
    }
    assert solve(instance, 0.2, effort=0.05).objective >= 10 - 1e-9


@pytest.mark.parametrize("k", [0, 150])
def test_a_cross_is_valid_and_better_than_its_base(k):
    gains = []
    for seed in range(10):
        problem = generate(120, "city", seed, energy=[1, 3], duration=[1, 2]).problem(k)
        layout = Layout(problem)
        jobs = (Round(2 * seed + index, TEMPERS[0]) for index in range(2))
        base, other = (Annealer(layout, 30).run(job, Deadline())[0] for job in jobs)
        if (mixed := crossed(layout, base, other)) is not None:
            gains.append(verify(problem, mixed).objective - verify(problem, base).objective)
    assert len(gains) >= 5 and min(gains) > 0


def test_it_finds_the_peak_of_a_crowded_optimum():
    instance = generate(200, "scatter", 3, stations=6, periods=4, plugs=2)
    optimum = solve(instance, 250, method="exact", effort=0.01).objective
    assert solve(instance, 250, method="search", effort=0.5).objective == optimum


def test_recombining_keeps_what_the_rounds_found_and_gains_on_it(monkeypatch):
    monkeypatch.setattr(recombination, "MOST_SALES_FOR_ALL_PRICES", 0)
    monkeypatch.setattr("agents.pricing.search.budget.FEW_OFFERS", 0)
    instance = generate(30, "city", 4, stations=3, plugs=2, periods=8, energy=[1, 3])
    size = np.array([4.0, 0, 2])
    supply = replace(
        instance.network.supply, battery_energy=size, battery_power=size, grid_limit=np.full(8, 3.0)
    )
    problem = replace(instance, network=replace(instance.network, supply=supply)).problem(100)
    rounds = [solve_problem(problem, "search", Options(effort=1e-3, seed=n)) for n in range(4)]
    prices = [each.plan.price for each in rounds]
    plan = recombination.recombined(problem, rounds[0].plan, prices, Deadline())
    assert verify(problem, plan).objective > max(each.objective for each in rounds)


def test_the_number_of_threads_changes_nothing(monkeypatch):
    monkeypatch.setattr(budget, "FEWEST_CUSTOMERS_AT_ONCE", 0)
    problem = generate(300, "city", 2).problem(100)
    alone, together = (
        search.solve_search(problem, Options(effort=0.5, threads=threads)).plan
        for threads in (1, 3)
    )
    assert np.array_equal(alone.price, together.price)
    assert np.array_equal(alone.choice, together.choice)
