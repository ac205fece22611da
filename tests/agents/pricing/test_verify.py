import numpy as np
import pytest

from agents.pricing.core.problem import CLOSED, Plan
from agents.pricing.files.reading import parse_instance
from agents.pricing.verify import VerificationError, verify

CONTENT = {
    "format": "dpev-instance/1",
    "periods": 2,
    "prices": [10, 20],
    "energy_cost": [1, 2],
    "stations": [{"id": "A", "spots": 1}],
    "customers": [
        {"id": "rich", "budget": 30, "inconvenience": 5, "choices": [["A", 0], ["A", 1]]},
        {"id": "poor", "budget": 15, "choices": [["A", 0]]},
    ],
}


def check(price, choice, **changes):
    problem = parse_instance(CONTENT | changes, "test").problem(3)
    return verify(problem, Plan(np.array(price), np.array(choice)))


def test_figures_are_those_worked_on_paper():
    figures = check([1, 0], [1, -1])
    assert (figures.revenue, figures.energy_cost, figures.peak) == (10, 2, 1)
    assert figures.objective == 10 - 2 - 3


@pytest.mark.parametrize(
    ("price", "choice", "changes", "words"),
    [
        ([0, 1], [0, 2], {}, "overfull"),
        ([0, 1], [0, -1], {}, "better answer"),
        ([1, 0], [0, -1], {}, "better answer"),
        ([1, 1], [2, -1], {}, "off their list"),
        ([2, 1], [1, -1], {}, "not on the menu"),
        ([CLOSED, 1], [1, -1], {"closure": False}, "no price"),
        ([1, 1], [0, -1], {"grid_limit": [0.5, 9]}, "limit"),
    ],
)
def test_each_broken_rule_is_caught(price, choice, changes, words):
    with pytest.raises(VerificationError, match=words):
        check(price, choice, **changes)
