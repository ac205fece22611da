"""Comparisons hold like against like, and say what they found."""

import pytest

from scenarios import compare, load, load_sweep, sweep
from simulator import plots

HERE = {"scheduler": "synchronous", "progress": False}


def words(result):
    return " ".join(result.text().split())


def test_by_default_nobody_sees_more_than_the_baseline(town):
    result = compare(town, seeds=1, **HERE)
    assert result.runs["policy"].tolist() == ["dpev", "day-ahead", "time-of-use", "flat"]
    assert set(result.runs["information_used"]) == {"posted"}
    assert result.baseline == "flat" and not result.runs["saw_more"].any()
    price = result.run(policy="flat").prices["price"].max()
    assert result.summary["runs"][3]["tariff"] == {"flat_price": price}
    assert f"flat: {price:.2f}" in words(result) and "time-of-use: 0." in words(result)
    assert "wait (min)" not in words(result) and "peak cost" not in words(result)


def test_a_policy_that_saw_more_is_set_apart_everywhere(town):
    policies = {"keen": "myopic", "fixed": "tariffs:Fixed"}
    result = compare(town, policies, information="posted", seeds=2, out="out", **HERE)
    objective = result.runs.pivot(index="seed", columns="policy", values="objective")
    gaps = objective[["keen", "fixed"]].sub(objective["flat"], axis=0).mean()
    assert result.differences["objective"].tolist() == pytest.approx(gaps.tolist())
    assert gaps["keen"] > gaps["fixed"]
    assert "fixed earns" in result.summary["conclusion"]
    assert "keen" not in result.summary["conclusion"]
    assert words(result).startswith(result.summary["conclusion"])
    for rows in (result.summary[name] for name in ("runs", "means", "differences")):
        assert {row["policy"] for row in rows if row["saw_more"]} == {"keen"}
    assert result.means.query("policy != 'keen'")["frontier"].any()
    assert plots.differences(result).layout.yaxis.ticktext[-1].strip() == "keen (saw budgets)"
    labels = {label.text for label in plots.frontier(result).layout.annotations}
    assert labels == {"keen (saw budgets)", "fixed", "flat"}
    assert all(knows in words(result) for knows in result.runs["knows"])
    assert load_sweep("out").differences.equals(result.differences)


@pytest.mark.parametrize(
    ("policies", "information", "expected"),
    [
        (["myopic"], "declared", [""]),
        (["myopic"], "posted", ["saw budgets"]),
        (["myopic", "flat"], "declared", ["saw budgets", ""]),
        (["myopic", "hindsight"], "declared", ["", "saw the future"]),
        (["static", "myopic"], "declared", ["ignores budgets and plugs", ""]),
    ],
)
def test_sweeps_set_apart_too(policies, information, expected):
    result = sweep("lost-customer", policy=policies, information=information, seeds=1, **HERE)
    assert result.means["set_apart"].tolist() == expected


def test_today_is_the_baseline_where_the_asked_prices_are_known(folder):
    rows = [
        f"A,2025-06-{day:02} {hour}:00,2025-06-{day:02} {hour}:50,10,3.7\n"
        for day in range(1, 11)
        for hour in (10, 12, 17)
    ]
    (folder / "log.csv").write_text("station,start,end,energy (kWh),cost\n" + "".join(rows))
    (folder / "log.toml").write_text("start = 2025-06-10\n[demand]\nlog = 'log.csv'\n")
    result = compare(load("log.toml"), ["static"], seeds=1, **HERE)
    assert result.baseline == "today" and "today: 0.37" in words(result)
    assert compare(load("log.toml"), ["today"], baseline="flat", seeds=1, **HERE).baseline == "flat"
    (folder / "log.csv").write_text("station,start,end,energy (kWh),other\n" + "".join(rows))
    result = compare(load("log.toml"), ["static"], seeds=1, **HERE)
    assert result.baseline == "flat" and words(result).startswith("The budgets are made up")
