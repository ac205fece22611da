"""Batteries, solar and limits."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.pricing import solve
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network, Supply
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.core.problem import Options, Plan, Problem
from agents.pricing.methods import solve_problem
from agents.pricing.milp import dispatch as dispatching
from agents.pricing.milp import highs
from agents.pricing.milp.dispatch import best_dispatch
from agents.pricing.verify import verify
from tests.agents.pricing.oracle import brute_force
from tests.agents.pricing.strategies import problems


def evening_charge(energy_cost=(1, 5), top=None, **station):
    """One customer pays 40 for 4 units in the second of two hours."""
    return {
        "format": "dpev-instance/1",
        "periods": 2,
        "prices": [10],
        "energy_cost": list(energy_cost),
        "stations": [{"id": "A", "spots": 1, **station}],
        "customers": [{"id": "u", "budget": 40, "energy": 4, "choices": [["A", 1]]}],
        **(top or {}),
    }


def battery(energy=4, power=4, **more):
    return {"energy": energy, "power": power, **more}


ON_PAPER = {
    "grid only": (evening_charge(), 0, 40 - 4 * 5),
    "buys early": (evening_charge(battery=battery()), 0, 40 - 4),
    "small battery": (evening_charge(battery=battery(energy=3)), 0, 40 - 3 - 5),
    "loss falls on charging": (evening_charge(battery=battery(efficiency=0.5)), 0, 40 - 4 - 2 * 5),
    "ends as full": (evening_charge(battery=battery(initial=3)), 0, 40 - 1 - 3 * 5),
    "halves the peak": (evening_charge((1, 1), battery=battery()), 3, 40 - 4 - 3 * 2),
    "morning sun is lost": (evening_charge(solar=[9, 1]), 0, 40 - 3 * 5),
    "morning sun is stored": (evening_charge(solar=[9, 1], battery=battery(2)), 0, 40 - 5),
    "limit closes": (evening_charge(top={"grid_limit": [3, 3]}), 0, 0),
    "battery keeps the limit": (
        evening_charge((5, 1), {"grid_limit": [3, 3]}, battery=battery()), 0, 40 - 5 - 3,
    ),
    "curtails when paid to buy": (evening_charge((1, -2), solar=[0, 4]), 0, 40 + 8),
    # Charging and discharging at once would buy 6 in the second hour, not 4.
    "burns no energy": (
        evening_charge((0, -2), battery=battery(2, efficiency=0.5, initial=2)), 0, 40 + 8,
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", ON_PAPER)
@pytest.mark.parametrize(
    ("method", "solver"), [("exact", None), ("exact", "highs"), ("enumerate", None)]
)
def test_cases_worked_on_paper(case, method, solver):
    instance, k, optimum = ON_PAPER[case]
    solution = solve(instance, k, method=method, solver=solver)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum))


@given(problems(supply=True, meters=True))
def test_best_dispatch_matches_brute_force_over_modes(problem):
    oracle = brute_force(problem)
    if oracle.plan is not None:
        drawn = problem.usage(oracle.plan.choice)[1]
        dispatch = best_dispatch(problem.network, drawn, problem.peak_charges)
        objective = verify(problem, replace(oracle.plan, dispatch=dispatch)).objective
        assert objective == pytest.approx(oracle.objective, abs=1e-6)


def test_no_dispatch_when_the_limit_cannot_be_kept():
    instance = evening_charge(top={"grid_limit": [1, 1]}, battery=battery())
    network = solve(instance, method="enumerate").problem.network
    assert best_dispatch(network, np.array([[0, 2.0]]), ()) is not None
    assert best_dispatch(network, np.array([[0, 2.1]]), ()) is None


def booked_day(seed):
    """Bookings at several stations with any mix of equipment, limits, meters and charges."""
    rng = np.random.default_rng(seed)
    shape = stations, periods = rng.integers(3, 9), rng.choice([7, 12, 24])
    unit, names = rng.choice([1e-2, 1, 1e3]), tuple(map(str, range(stations)))
    size = unit * np.append(4, rng.choice([0, 2, 10], stations - 1))
    supply = Supply(
        solar=unit * rng.choice([0, 1, 4], shape) * (rng.random((stations, 1)) < 0.5) + 1e-3 * unit,
        battery_energy=size,
        battery_power=size * rng.choice([0.2, 1, 9], stations),
        battery_efficiency=rng.choice([0.8, 1], stations),
        battery_initial=size * rng.choice([0, 0.5, 1], stations),
        battery_final=size * rng.choice([0, 0.5, 1], stations),
        station_limit=unit * rng.choice([np.inf] * 30 + [4, 4, 3, 0], shape),
        grid_limit=unit * stations * rng.choice([np.inf, np.inf, 2, 1], periods),
        background=unit * rng.choice([0, 1], periods),
    )
    evening = PeakCharge(np.arange(2), np.arange(periods // 2, periods), 3, unit * rng.integers(5))
    cost = rng.choice([0, 0.1, 0.1, 0.3], periods)
    network = Network(
        names, np.ones(shape, np.int64), np.ones(1), cost, np.zeros(periods, np.int64), supply,
        meters=names if seed % 2 else (), peak_charges=(evening,)[: seed % 3],
    )  # fmt: skip
    nobody, drawn = Customers.from_records([], names), unit * rng.choice([0, 0, 1, 3], shape)
    return Problem.build(network, nobody, rng.choice([0, 1, 500]), booked_energy=drawn)


def test_the_interior_point_method_agrees_with_highs(monkeypatch):
    def objective(problem):
        dispatch = best_dispatch(problem.network, problem.booked_energy, problem.peak_charges)
        nothing = np.zeros(0, np.int64)
        return verify(problem, Plan(nothing, nothing, dispatch)).objective if dispatch else -np.inf

    days = [booked_day(seed) for seed in range(60)]
    with monkeypatch.context() as without_highs:
        without_highs.delattr(highs, "run_highs")
        found = [objective(day) for day in days]
    monkeypatch.setattr(dispatching, "_FEWEST_SLOTS_FOR_INTERIOR", np.inf)
    assert found == pytest.approx([objective(day) for day in days], rel=1e-7, abs=1e-6)
    assert 5 < found.count(-np.inf) < 40


@given(problems(supply=True))
def test_energy_balances_and_batteries_keep_their_bounds(problem):
    plan = solve_problem(problem, "exact", Options()).plan
    if plan is None or plan.dispatch is None:
        return
    supply, drawn = problem.network.supply, problem.usage(plan.choice)[1]
    for s, flows in enumerate(plan.dispatch.battery_flow):
        level = supply.battery_initial[s]
        for t, flow in enumerate(flows):
            bought = plan.dispatch.bought[s, t]
            assert bought >= 0
            assert -1e-6 <= drawn[s, t] + flow - bought <= supply.solar[s, t] + 1e-6
            assert abs(flow) <= supply.battery_power[s] * problem.network.period_hours + 1e-6
            level += flow * supply.battery_efficiency[s] if flow > 0 else flow
            assert -1e-6 <= level <= supply.battery_energy[s] + 1e-6
        assert level >= supply.battery_final[s] - 1e-6


@given(problems(supply=True), st.sampled_from([0.5, 2]), st.sampled_from([0, 1]))
def test_a_larger_battery_that_starts_empty_never_lowers_the_optimum(problem, energy, power):
    def optimum(more_energy, more_power):
        supply = problem.network.supply
        supply = replace(
            supply,
            battery_energy=supply.battery_energy + more_energy,
            battery_power=supply.battery_power + more_power,
            battery_initial=supply.battery_initial * 0,
            battery_final=supply.battery_final * 0,
        )
        changed = replace(problem, network=replace(problem.network, supply=supply))
        objective = solve_problem(changed, "exact", Options()).objective
        return -np.inf if objective is None else objective

    assert optimum(energy, power) >= optimum(0, 0) - 1e-6
