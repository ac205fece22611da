from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.pricing.core.choice import COMPETITOR, best_answers, utility_table
from agents.pricing.core.customers import Customers

SCALES = st.sampled_from([Fraction(1), Fraction(1, 10), Fraction(1, 10**9), Fraction(10**12)])


def test_a_tenth_and_two_tenths_tie_with_three():
    assert best_answers("cost", {0: 0.3, 1: 0.1}, 0.3, 0.2, 1) == [0, 1, COMPETITOR]


def test_rank_takes_the_first_affordable_slot_however_dear():
    assert best_answers("rank", {0: 11, 1: 10, 2: 1}, 10, 50, 1) == [1]


@pytest.mark.parametrize("rule", ["cost", "rank"])
@given(
    menu=st.lists(st.integers(0, 9), min_size=3, max_size=3),
    budget=st.integers(0, 12),
    step=st.integers(0, 3),
    money=SCALES,
    energy=st.sampled_from([Fraction(1), Fraction(3, 10), Fraction(7, 10**6)]),
)
def test_customers_and_solvers_agree_with_fractions(rule, menu, budget, step, money, energy):
    prices = [price * money for price in menu]
    budget, step = budget * money * energy, step * money * energy
    costs = {rank: price * energy + rank * step for rank, price in enumerate(prices)}
    costs[COMPETITOR] = budget
    expected = [rank for rank, cost in costs.items() if cost == min(costs.values())]
    if rule == "rank":
        expected = [next((r for r in range(3) if prices[r] * energy <= budget), COMPETITOR)]

    traits = {"budget": float(budget), "inconvenience": float(step), "energy": float(energy)}
    floats = [float(price) for price in prices]
    assert best_answers(rule, dict(enumerate(floats)), **traits) == expected
    record = {"id": "u", "choices": [("A", t) for t in range(3)], **traits}
    table = utility_table(rule, Customers.from_records([record], ["A"]), np.array(floats))
    utilities = dict(zip((0, 1, 2, COMPETITOR), (*table.diagonal(), 0), strict=True))
    assert [
        rank for rank, value in utilities.items() if value == max(utilities.values())
    ] == expected
