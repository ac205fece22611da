"""Recommendations for drivers whose best price can be worked out on paper, and from a log."""

import json

import numpy as np
import pandas as pd
import pytest

from agents.errors import InputError
from benchmarks.worlds import World
from scenarios import load, recommend
from scenarios.readers import read_tariff
from tests.scenarios.made_up import dpev, dpev_json, scenario

# A price p sells to the share 1 - p, so the best is (1 + cost) / 2: 0.6, or 0.8 at a cost of 0.6.
EVEN = """
days = 1
[stations]
plugs = 500
list = [{id = "<b>Quay</b>"}, {id = "=Depot"}]
[demand]
customers = 1500
energy = [10, 10]
budget_per_kwh = [0, 1]
list_length = [1, 1]
[energy]
price = 0.2
[provider]
menu = [0.2, 0.4, 0.6, 0.8, 0.95]
flat_price = 0.4
k = 0
"""
DEAR_EVENING = {"energy.price": [0.2] * 15 + [0.6] * 9, "demand.duration_minutes": [30, 30]}
DAY = pd.date_range("2025-06-02", periods=24, freq="h")


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    return scenario(tmp_path_factory.mktemp("even"), EVEN)


@pytest.fixture(scope="module")
def best(even):
    return recommend(even)


def test_the_price_and_its_gain_are_those_on_paper(best):
    summary = best.summary
    assert best.tariff.table["price"].tolist() == [0.6]
    assert summary["today"]["objective"] == pytest.approx(15_000 * 0.6 * 0.2, rel=0.05)
    assert summary["recommended"]["objective"] == pytest.approx(15_000 * 0.4 * 0.4, rel=0.05)
    assert summary["gain"]["low"] < 15_000 * (0.16 - 0.12) < summary["gain"]["high"]
    assert sum(summary["causes"].values()) == pytest.approx(summary["gain"]["mean"])
    assert best.drivers["leave"].sum() == pytest.approx(1500 * 0.2, rel=0.1)
    assert repr(best).startswith("The gain rests on an assumption")


def test_dear_hours_get_a_band_unless_one_is_all_that_is_allowed(even):
    dear = even.with_settings(DEAR_EVENING)
    (prices,) = recommend(dear).tariff.grid(["=Depot"], DAY)
    assert (prices[8:15] == 0.6).all() and (prices[15:21] == 0.8).all()
    assert len(recommend(dear, bands=1).tariff.table) == 1


def test_when_today_is_best_there_is_nothing_sure_to_gain(even):
    result = recommend(even.with_settings({"provider.flat_price": 0.6}))
    assert "nothing sure to gain" in repr(result) and not result.summary["changed"]
    assert result.summary["gain"] == {"mean": 0, "low": 0, "high": 0}


def test_bounds_on_the_price_and_on_drivers_lost_hold(even):
    assert recommend(even, lowest=0.7).tariff.table["price"].tolist() == [0.8]
    summary = recommend(even, max_lost=0.15).summary
    assert 0.83 < summary["recommended"]["served"] / summary["today"]["served"] < 0.95
    assert summary["gain"]["low"] > 0


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"lowest": 2}, "No price of provider.menu"),
        ({"bands": 0}, "bands is 0"),
        ({"max_lost": 10}, "a share from 0 to 1"),
        ({"lowest": 0.8, "max_lost": 0.1}, "loses more drivers than"),
    ],
)
def test_bounds_that_cannot_hold_are_refused(even, bounds, message):
    with pytest.raises(InputError, match=message):
        recommend(even, **bounds)


def test_an_instance_has_no_week():
    with pytest.raises(InputError, match="has no dates"):
        recommend(load("lost-customer"))


def test_the_folder_keeps_names_as_text_and_an_edited_file_as_it_is(best, tmp_path):
    best.save(tmp_path)
    best.save(tmp_path)
    assert "<b>Quay" not in (tmp_path / "report.html").read_text("utf-8")
    trial = (tmp_path / "trial.csv").read_text("utf-8")
    assert "\n=" not in trial
    assert set(read_tariff(tmp_path / "trial.csv").table["station"]) >= {"=Depot"}
    (tmp_path / "trial.csv").write_text(edited := trial + ",,,,,,0.5\n", "utf-8")
    with pytest.raises(InputError, match="would be written over"):
        best.save(tmp_path)
    assert (tmp_path / "trial.csv").read_text("utf-8") == edited


def test_two_commands_lead_from_a_log_to_a_tariff(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    world = World(3, sites=4, drivers_a_day=250, weeks=8)
    world.log(world.history("trial")).to_csv("charges.csv", index=False)
    assert dpev("init", "--log", "charges.csv", "--timezone", "UTC").exit_code == 0
    summary = dpev_json("recommend", "scenario.toml", "--out", "next", "--days", 2, "--bands", 1)
    assert (summary["evidence"], summary["start"]) == ("measured", "2025-03-03")
    assert "after the log ends" in summary["notes"][0] and len(summary["defaults"]) == 2
    stored = json.loads((tmp_path / "next" / "recommendation.json").read_text("utf-8"))
    assert stored["gain"] == summary["gain"]

    def margin(price):
        return world.share(price, 0.3) * (price - 0.15)

    asked = read_tariff("next/tariff.csv").grid(world.names, DAY)[:, 0]
    assert np.mean([*map(margin, asked)]) > 0.95 * max(map(margin, np.arange(0.25, 0.9, 0.05)))
