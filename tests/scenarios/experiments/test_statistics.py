import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios.experiments.sweeps import statistics


def runs(rows):
    table = pd.DataFrame(rows, columns=["policy", "k", "seed", "profit", "peak"])
    objective = table["profit"] - table["k"] * table["peak"]
    others = {name: 0 for name in statistics.MEASURES if name not in table}
    return table.assign(**others | {"objective": objective}, saw_more=False, set_apart="")


AXES = {"policy": ["a"], "k": [0, 1, 2, 3]}
WORKED = runs(
    [
        ("a", 0, 0, 100, 10), ("a", 0, 1, 120, 30),
        ("a", 1, 0, 100, 9), ("a", 1, 1, 120, 27),
        ("a", 2, 0, 90, 7), ("a", 2, 1, 108, 21),
        ("a", 3, 0, 80, 8), ("a", 3, 1, 90, 22),
    ]
)  # fmt: skip


def test_means_cuts_and_frontier_of_a_case_worked_on_paper():
    means = statistics.means(WORKED, AXES)
    assert means["profit"].tolist() == [110, 110, 99, 85]
    assert means["profit_ci"][0] == pytest.approx(12.7062 * 10, rel=1e-5)  # t for one degree
    assert means["peak_cut"].tolist() == pytest.approx([0, 10, 30, 25])
    assert means["peak_cut_ci"][2] == pytest.approx(0)  # both seeds fall by exactly 30 %
    assert means["frontier"].tolist() == [False, True, True, False]


@pytest.mark.parametrize(("percent", "k", "reached"), [(5, 1, True), (30, 2, True), (31, 2, False)])
def test_the_lowest_k_that_reaches_a_cut(percent, k, reached):
    means = statistics.means(WORKED, AXES)
    (answer,) = statistics.k_for_peak_cut(means, AXES, percent).to_dict("records")
    assert (answer["k"], answer["reached"]) == (k, reached)
    assert answer["free_peak_cut"] == pytest.approx(10)


def test_differences_are_paired_on_the_seeds_that_both_policies_have():
    rng = np.random.default_rng(1)
    base = rng.normal(1000, 200, 8)
    rival = base + rng.normal(20, 5, 8)
    rows = [("flat", 0, seed, profit, 1) for seed, profit in enumerate(base)]
    rows += [("new", 0, seed, rival[seed], 1) for seed in (7, 6, 5, 3, 2, 1, 0)]
    (found,) = statistics.differences(runs(rows), AXES, "flat").to_dict("records")
    low, high = stats.ttest_rel(np.delete(rival, 4), np.delete(base, 4)).confidence_interval()
    assert found["seeds"] == 7
    assert found["objective"] - found["objective_ci"] == pytest.approx(low)
    assert found["objective"] + found["objective_ci"] == pytest.approx(high)


def test_the_interval_of_a_cut_covers_the_truth_95_times_in_100():
    rng, covered = np.random.default_rng(2), 0
    for _ in range(400):
        base = rng.normal(100, 10, 10)
        lower = 70 + 0.3 * (base - 100) + rng.normal(0, 4, 10)
        change, width = statistics.paired_change(pd.Series(lower), pd.Series(base))
        covered += abs(change + 30) <= width
    assert 365 <= covered <= 393
