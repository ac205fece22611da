"""Distributions of budgets, as scenario files state them."""

import numpy as np
import pytest

from agents.errors import InputError
from tests.scenarios.made_up import records, scenario


def drawn(folder, keys):
    text = f"[demand]\ncustomers = 20000\nenergy = 10\n{keys}\n[stations]\ncount = 4"
    return scenario(folder, text).market().customers


def test_budgets_can_be_log_normal(tmp_path):
    logs = np.log(drawn(tmp_path, "budget_per_kwh = { median = 0.5, spread = 0.3 }").budget / 10)
    assert (np.exp(logs.mean()), logs.std()) == pytest.approx((0.5, 0.3), abs=0.006)


def test_budgets_can_follow_a_curve_with_a_flat_stretch(tmp_path):
    curve = "budget_per_kwh = { prices = [0.2, 0.4, 0.6, 1], shares = [1, 0.3, 0.3, 0] }"
    per_kwh = drawn(tmp_path, curve).budget / 10
    paying = [np.mean(per_kwh >= price) for price in (0.2, 0.3, 0.41, 0.59, 0.8, 1.01)]
    assert paying == pytest.approx([1, 0.65, 0.3, 0.3, 0.15, 0], abs=0.012)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("{ median = 0.5 }", "Give median and spread"),
        ("{ median = 0.5, sprad = 0.3 }", "Did you mean 'demand.budget_per_kwh.spread'"),
        ("{ median = 0.5, spread = 40 }", "budget_per_kwh.spread is 40. Give at most 2"),
        ("{ prices = [0.4, 0.2], shares = [1, 0] }", "from the lowest to the highest"),
        ("{ prices = [0.2, 0.4, 0.5], shares = [1, 0] }", "one share for each of the 3 prices"),
        ("{ prices = [0.2, 0.4], shares = [0, 1] }", "begin at 1, never rise, and end at 0"),
        ("[0.6, 0.2]", r"budget_per_kwh is \[0.6, 0.2\]. Give one number, or \[lowest, highest\]"),
        ('"0.5"', "Give a number, without quotes"),
    ],
)
def test_a_wrong_distribution_is_explained(tmp_path, value, words):
    with pytest.raises(InputError, match=words):
        drawn(tmp_path, f"budget_per_kwh = {value}")


@pytest.mark.parametrize(("key", "column"), [("other_times", 1), ("other_stations", 0)])
def test_only_a_share_lists_another_time_or_station(tmp_path, key, column):
    customers = drawn(tmp_path, f"{key} = 0.3\nlist_length = 9").take(np.arange(0, 20000, 5))
    varied = [len({slot[column] for slot in each["choices"]}) > 1 for each in records(customers)]
    assert np.mean(varied) == pytest.approx(0.3, abs=0.03)


def test_days_can_vary_around_the_same_mean(tmp_path):
    text = "days = 150\n[demand]\ncustomers = 100\nday_spread = 0.2"
    ids = scenario(tmp_path, text).market().customers.ids
    counts = np.unique([name.split("-")[0] for name in ids], return_counts=True)[1]
    assert (counts.mean(), counts.std()) == pytest.approx((100, 20), abs=4)
