"""Meters and peak charges, against a brute force that reads the file's content itself."""

import itertools
import random
from fractions import Fraction
from importlib.util import find_spec

import highspy
import pytest

from agents.pricing import solve
from agents.pricing.instance_file import parse_instance
from agents.pricing.paper.export import export_model
from tests.agents.pricing.oracle import ROOT

METHODS = ["search", "exact", "enumerate", "sl", "kkt-bigm", "bilevel"]
METHODS += ["kkt-sos1"] * (find_spec("pyscipopt") is not None)


def drawn_instance(seed):
    """Three stations and two periods, of which four slots are on lists."""
    pick = random.Random(seed)
    stations = [{"id": name, "spots": pick.randint(1, 3)} for name in "ABC"]
    for station in stations:
        station |= pick.choice([{}, {"meter": "east"}, {"meter": "west"}])
        station |= pick.choice([{}, {}, {"energy_cost": [pick.randint(-1, 3) for _ in range(2)]}])
    slots = pick.sample([[name, t] for name in "ABC" for t in range(2)], 4)
    customers = []
    for u in range(5):
        energy, choices = pick.choice([1, 1, 2] if seed % 2 else [1]), pick.sample(slots, 2)
        duration = 2 if seed % 2 and not any(t for _, t in choices) else 1
        customers.append(
            {"id": f"u{u}", "budget": energy * pick.randint(5, 9), "choices": choices}
            | {"inconvenience": pick.randint(0, 2), "energy": energy, "duration": duration}
        )
    charges = [
        {"price": pick.randint(1, 3), "stations": pick.sample("ABC", pick.randint(1, 3))}
        | {"periods": pick.choice([[0], [1], [0, 1]]), "paid": pick.choice([0, 0, 1])}
        | {"background": pick.random() < 0.3}
        for _ in range(pick.randint(0, 3))
    ]
    return {
        "format": "dpev-instance/1", "periods": 2, "prices": [5, 7, 8], "energy_cost": [1, 2],
        "period_minutes": pick.choice([60, 120]), "background": [0, pick.randint(0, 1)],
        "stations": stations, "peak_charges": charges, "customers": customers,
    }  # fmt: skip


def supply_cost(content, k, slots):
    """Of energy and peaks when customers take these slots, or None if one is overfull."""
    stations = {station["id"]: station for station in content["stations"]}
    held = {slot: [] for slot in itertools.product(stations, range(2))}
    for customer, slot in zip(content["customers"], slots, strict=True):
        for later in range(customer["duration"] if slot else 0):
            held[slot[0], slot[1] + later].append(
                Fraction(customer["energy"], customer["duration"])
            )
    if any(len(cars) > stations[name]["spots"] for (name, _), cars in held.items()):
        return None

    def peak(names, periods, background):
        return max(
            sum(sum(held[name, t]) for name in names) * Fraction(60, content["period_minutes"])
            + background * content["background"][t]
            for t in periods
        )

    cost = sum(
        sum(cars) * stations[name].get("energy_cost", content["energy_cost"])[t]
        for (name, t), cars in held.items()
    )
    for meter in ("east", "west", None):
        names = [name for name in stations if stations[name].get("meter") == meter]
        cost += k * peak(names, [0, 1], meter is None)
    for x in content["peak_charges"]:
        cost += x["price"] * max(x["paid"], peak(x["stations"], x["periods"], x["background"]))
    return cost


def best_answers(customer, price):
    """Each as a slot, or None for the competitor, and the bill."""
    answers = [(customer["budget"], None, 0)]
    for rank, slot in enumerate(map(tuple, customer["choices"])):
        bill = price[slot] * customer["energy"]
        answers.append((bill + rank * customer["inconvenience"], slot, bill))
    least = min(answer[0] for answer in answers)
    return [(slot, bill) for cost, slot, bill in answers if cost == least]


def optimum(content, k):
    customers, revenue = content["customers"], {}
    listed = sorted({tuple(slot) for customer in customers for slot in customer["choices"]})
    for prices in itertools.product([*content["prices"], 1000], repeat=len(listed)):
        price = dict(zip(listed, prices, strict=True))
        for answers in itertools.product(*(best_answers(x, price) for x in customers)):
            slots, bills = zip(*answers, strict=True)
            revenue[slots] = max(revenue.get(slots, 0), sum(bills))
    costs = {slots: supply_cost(content, k, slots) for slots in revenue}
    return float(max(revenue[slots] - cost for slots, cost in costs.items() if cost is not None))


@pytest.mark.parametrize("seed", range(12))
def test_every_method_and_export_equals_brute_force(seed, tmp_path):
    content, k = drawn_instance(seed), (0, 2, 4)[seed % 3]
    best = pytest.approx(optimum(content, k))
    for method, solver in [*((method, None) for method in METHODS), ("exact", "highs")]:
        solution = solve(content, k, method=method, solver=solver)
        assert solution.objective == best, method
        assert solution.status == ("feasible" if method == "search" else "optimal"), method

    path, highs = tmp_path / "model.lp", highspy.Highs()
    export_model(parse_instance(content, "test"), path, k, method=("sl", "exact")[seed // 6])
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0}.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == best


def test_a_case_worked_by_hand():
    """u1 earns 8 and costs 14 x 0.5 in the afternoon. u0 and u2 have paid for its other peaks."""
    summary = solve(ROOT / "tests/formats/instance-1-meters.json", 3, method="exact").summary
    assert summary["choices"] == {"u0": ["A", 0], "u1": ["B", 1], "u2": ["C", 0]}
    assert (summary["profit"], summary["peak"]) == (30 - 1 - 2, 2)
    assert summary["meter_peaks"] == {"north": 1, "": 1}
    assert summary["peak_cost"] == 3 * 2 + 14 + 2
    assert summary["objective"] == 5
