"""Sweeps in this process: what is computed, kept, reused and refused."""

import json
import sys
import threading

import pandas as pd
import pytest

from agents.errors import InputError
from agents.policies import Posting
from scenarios import compare, load, load_sweep, sweep
from simulator import simulate

HERE = {"scheduler": "synchronous", "progress": False}
ONE = {"policy": "static", "seeds": 1, **HERE}


def test_each_run_is_what_simulate_gives_and_loads_back_whole(town):
    result = sweep(town, k=[2, 0], settings={"stations.plugs": [1, 3]}, seeds=1, out="out", **HERE)
    direct = simulate(town.with_settings({"stations.plugs": 1}), k=2, seed=0)
    loaded = load_sweep("out")
    stored = loaded.run({"stations.plugs": 1}, k=2)
    for name in ("customers", "prices", "occupancy", "periods", "segments"):
        pd.testing.assert_frame_equal(getattr(stored, name), getattr(direct, name))
    assert result.runs["k"].tolist() == [0, 2, 0, 2]
    assert result.runs["objective"][1] == direct.summary["objective"]
    assert loaded.summary == result.summary
    assert pd.read_csv("out/runs.csv")["profit"].tolist() == result.runs["profit"].tolist()


def test_a_seed_fixes_the_customers_for_every_setting(town):
    result = sweep(town, k=[0, 1], policy=["flat", "static"], seeds=[4, 9], **HERE)
    met = {
        (row.seed, *result.run(policy=row.policy, k=row.k, seed=row.seed).customers["budget"])
        for row in result.runs.itertuples()
    }
    assert len(met) == 2
    assert len({budgets[1:] for budgets in met}) == 2


def test_a_larger_grid_computes_only_what_is_new(town):
    first = sweep(town, k=[0], out="out", **ONE)
    second = sweep(town, k=[0, 1], out="out", **{**ONE, "seeds": 2})
    assert (first.computed, first.reused, second.computed, second.reused) == (1, 0, 3, 1)


def test_a_changed_scenario_or_data_file_is_never_answered_from_old_results(folder):
    def swept(setting, price):
        rows = "".join(f"2025-06-{2 + h // 24:02}T{h % 24:02}:00Z,{price}\n" for h in range(72))
        (folder / "prices.csv").write_text(f"start,price (EUR/MWh)\n{rows}")
        text = f"start = 2025-06-02\n[energy]\nprices = 'prices.csv'\n[demand]\n{setting}"
        (folder / "own.toml").write_text(text)
        result = sweep(load("own.toml"), out="out", **ONE)
        return result.computed, result.runs["energy_cost"][0]

    computed, cost = swept("customers = 20", 100)
    assert computed == 1
    assert swept("customers = 20  # a comment changes nothing", 100) == (0, cost)
    assert swept("customers = 20", 200) == (1, pytest.approx(2 * cost))
    assert swept("customers = 21", 200)[0] == 1


def test_a_changed_policy_is_computed_again(town, folder):
    def swept():
        sys.modules.pop("tariffs", None)
        result = sweep(town, policy="tariffs:Fixed", seeds=1, out="out", **HERE)
        return result.computed, result.run().customers["price"].max()

    assert [swept(), swept()] == [(1, 0.4), (0, 0.4)]
    module = folder / "tariffs.py"
    module.write_text(module.read_text().replace("PRICE = 0.40", "PRICE = 0.3"))
    assert swept() == (1, 0.3)


def test_a_damaged_run_is_computed_again(town, folder, capsys):
    before = sweep(town, k=[0, 1], out="out", **ONE)
    table = next(folder.glob("out/runs/*/periods.parquet"))
    table.write_bytes(table.read_bytes()[:-20])
    assert "1 runs are missing or damaged" in load_sweep("out").text()
    after = sweep(town, k=[0, 1], out="out", **ONE)
    assert (after.computed, after.reused) == (1, 1)
    assert "damaged" in capsys.readouterr().err
    assert load_sweep("out").means.equals(before.means)


def test_a_failed_run_is_reported_and_loses_no_other(town, folder):
    with pytest.warns(UserWarning, match="1 of the runs failed"):
        result = sweep(town, k=[0, 1, 2], policy="tariffs:Fragile", seeds=1, out="out", **HERE)
    assert result.runs["k"].tolist() == [0, 2]
    (failure,) = load_sweep("out").failures.to_dict("records")
    assert failure["k"] == 1 and "division by zero" in failure["message"]
    assert "division by zero" in (folder / "out/report.html").read_text(encoding="utf-8")
    with pytest.raises((RuntimeError, InputError), match="Every run failed"):
        sweep(town, k=1, policy="tariffs:Fragile", seeds=1, **HERE)


def test_no_run_inherits_a_policys_state(town):
    class Rising:
        seen = []

        def __init__(self):
            self.lock = threading.Lock()

        def post(self, view):
            self.seen.append(view.period)
            return Posting(prices=0.3 if self.seen.count(0) == 1 else 0.6)

    result = sweep(town, policy=Rising, seeds=2, **HERE)
    assert result.run(seed=1).customers["price"].max() == 0.3


def test_a_comparison_adds_its_baseline_and_says_what_each_knew(town):
    result = compare(town, ["myopic", "tariffs:Fixed"], seeds=2, out="out", **HERE)
    objective = result.runs.pivot(index="seed", columns="policy", values="objective")
    gaps = objective[["myopic", "tariffs:Fixed"]].sub(objective["flat"], axis=0).mean()
    assert result.differences["objective"].tolist() == pytest.approx(gaps.tolist())
    assert all(knows in " ".join(result.text().split()) for knows in result.runs["knows"])
    assert "about a quarter" in result.text()
    assert load_sweep("out").differences.equals(result.differences)


def test_a_run_states_the_information_that_it_really_had(town):
    result = sweep(town, policy="flat", information="declared", seeds=1, **HERE)
    assert result.summary["runs"][0]["information"] == "posted"
    assert "one seed" in result.text()


def test_a_sweep_in_memory_can_be_saved_and_resumed(town):
    sweep(town, **ONE).save("out")
    assert sweep(town, out="out", **ONE).reused == 1


def test_other_files_and_later_formats_are_left_alone(town, folder):
    (folder / "report.html").write_text("mine")
    with pytest.raises(InputError, match="report.html: is not from a sweep"):
        sweep(town, out=folder, **ONE)
    assert (folder / "report.html").read_text() == "mine"
    (folder / "sweep.json").write_text(json.dumps({"format": "dpev-sweep/2"}))
    with pytest.raises(InputError, match="upgrade dpev"):
        load_sweep(folder)
    (folder / "sweep.json").write_text(json.dumps({"format": "dpev-sweep/1", "runs": 3}))
    with pytest.raises(InputError, match="is damaged"):
        load_sweep(folder)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": [0, -1]}, "provider.k"),
        ({"k": [1, 1.0]}, "twice"),
        ({"k": []}, "needs from 1"),
        ({"seeds": 0}, "seeds: 0"),
        ({"seeds": [-1]}, "seed: -1"),
        ({"k": range(400), "seeds": 400}, "over the limit"),
        ({"policy": "flt"}, "Did you mean 'flat'"),
        ({"settings": {"battery.enrgy": [1]}}, "energy"),
        ({"settings": ["battery.energy"]}, "settings"),
        ({"k": 1, "settings": {"provider.k": [2]}}, "given twice"),
        ({"workers": 2}, "only one"),
        ({"scheduler": None, "workers": 0}, "workers: 0"),
        ({"peak_cut": 130}, "percentage"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(town, folder, options, message):
    with pytest.raises(InputError, match=message):
        sweep(town, out="out", **{**ONE, **options})
    assert not (folder / "out").exists()


def test_a_file_that_a_policy_reads_when_it_is_made_is_part_of_the_run(town, folder):
    class FromFile:
        def __init__(self):
            with open("price.txt") as file:
                self.price = float(file.read())

        def post(self, view):
            return Posting(prices=self.price)

    for price, computed in ((0.3, 1), (0.4, 1), (0.3, 0)):
        (folder / "price.txt").write_text(str(price))
        result = sweep(town, policy=FromFile, seeds=1, out="out", **HERE)
        assert (result.computed, result.run().customers["price"].max()) == (computed, price)
