"""Sweeps in this process: what is computed, kept, reused and refused."""

import pandas as pd
import pytest

from agents.errors import InputError
from scenarios import load, load_sweep, sweep
from simulator import plots, simulate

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


def test_a_failed_run_is_reported_and_loses_no_other(town, folder):
    with pytest.warns(UserWarning, match="1 of the runs failed"):
        result = sweep(town, k=[0, 1, 2], policy="tariffs:Fragile", seeds=1, out="out", **HERE)
    assert result.runs["k"].tolist() == [0, 2]
    (failure,) = load_sweep("out").failures.to_dict("records")
    assert failure["k"] == 1 and "division by zero" in failure["message"]
    assert "division by zero" in (folder / "out/report.html").read_text(encoding="utf-8")
    with pytest.raises((RuntimeError, InputError), match="Every run failed"):
        sweep(town, k=1, policy="tariffs:Fragile", seeds=1, **HERE)


def test_a_run_states_the_information_that_it_really_had(town):
    result = sweep(town, policy="flat", information="declared", seeds=1, **HERE)
    assert result.summary["runs"][0]["information"] == "posted"
    assert "one seed" in result.text()


def test_a_sweep_in_memory_can_be_saved_and_resumed(town):
    sweep(town, **ONE).save("out")
    assert sweep(town, out="out", **ONE).reused == 1


def test_the_scale_of_all_peak_charges_takes_the_place_of_k(town):
    scales = {"utility.peak_scale": [50, 0, 0.01]}
    result = sweep(town, policy="myopic", k=2, settings=scales, seeds=1, **HERE)
    direct = simulate(town, policy="myopic", k=100).summary
    assert result.runs["objective"][2] == direct["objective"]
    assert (result.runs["peak_cost"] == 2 * result.runs["peak"] * [0, 0.01, 50]).all()
    (answer,) = result.k_for_peak_cut(100).to_dict("records")
    assert (answer["utility.peak_scale"], answer["base_utility.peak_scale"]) == (50, 0)
    assert plots.against_k(result).data[1].x == ("0", "0.01", "50")


def test_an_axis_that_changes_nothing_is_named(town):
    result = sweep(town, effort=[1, 2], k=[0, 1], **ONE)
    assert [note.split()[0] for note in result.summary["notes"] if "no difference" in note] == [
        "effort"
    ]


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
        ({"scheduler": None, "workers": 0}, "workers is 0"),
        ({"peak_cut": 130}, "percentage"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(town, folder, options, message):
    with pytest.raises(InputError, match=message):
        sweep(town, out="out", **{**ONE, **options})
    assert not (folder / "out").exists()
