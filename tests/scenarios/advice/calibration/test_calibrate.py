"""From known drivers to a log, and back."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agents.errors import InputError
from benchmarks.worlds import World
from scenarios import load
from scenarios.advice.calibration import calibrate, is_fitted, plausible_drivers
from scenarios.demand.budgets import budgets_of
from scenarios.readers import Tariff
from tests.scenarios.demand.test_selection import bought, with_log
from tests.scenarios.made_up import dpev, dpev_json, scenario, write

MENU = [0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8]


def calibrated(folder, log, **changes):
    return calibrate(with_log(folder, log, demand__fit=True, provider__menu=MENU, **changes))


def at(result, price):
    return result.response.set_index("price").loc[price]


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    world = World(3, sites=6, drivers_a_day=400, weeks=12)
    log = world.log(world.history("trial"))
    return world, log, calibrated(tmp_path_factory.mktemp("trial"), log, days=14)


def test_a_trial_finds_the_response_and_does_not_take_moving_for_leaving(trial):
    world, _, result = trial
    assert (result.evidence, result.range) == ("measured", (0.3, 0.65))
    share, low, high = at(result, 0.5)
    assert low < world.share(0.5, 0.3) < high < low + 0.12
    assert share == pytest.approx(world.share(0.5, 0.3), abs=0.04)
    assert result.moves.loc[["other_times", "other_stations"], "low"].min() > 0.2
    beyond = at(result, 0.8)  # hardly anyone pays it, so widths are compared as shares
    assert (beyond.high - beyond.low) / beyond.high > 3 * (high - low) / high


@pytest.mark.parametrize("growth", [-0.05, 0, 0.05])
def test_the_plausible_volumes_reach_where_the_logs_trend_leads(tmp_path, growth):
    world = World(4, sites=3, drivers_a_day=300, weeks=10)
    world.growth, world.season = growth, (0, 0)
    fitted = calibrated(tmp_path, world.log(0.35, days=70)).scenario
    levels = [draw["level"] for draw in fitted.setting("demand.calibration.draws")]
    low, high = np.quantile(levels, (0.05, 0.95))
    assert low < np.exp(3 * growth) < high
    assert growth or high - low < 0.2


def test_the_back_test_is_what_its_definition_says(trial):
    _, log, result = trial
    weeks = pd.crosstab(log["Site"], (log["Start"] - pd.Timestamp("2025-01-06")).dt.days // 7)
    held_out = weeks.iloc[:, -2:]
    naive = held_out.sub(weeks.iloc[:, -3], axis=0).abs().sum(axis=None) / held_out.sum(axis=None)
    assert result.backtest["days"] == 14
    assert result.backtest["naive_error"] == pytest.approx(naive, abs=1e-4)
    assert result.backtest["error"] < naive / 2


def test_the_back_test_does_not_see_the_last_weeks(tmp_path):
    log = World(4, sites=3, drivers_a_day=150, weeks=5).log(0.35, days=35)
    thinned = log[(log["Start"] < "2025-02-03") | (log.index % 2 == 0)]
    full, half = (calibrated(tmp_path, each).weeks["forecast"].sum() for each in (log, thinned))
    assert half == pytest.approx(full, rel=0.001)


def test_the_fitted_drivers_answer_as_the_response_says_and_every_draw_fits_the_log(trial):
    _, log, result = trial
    paying = budgets_of(result.scenario.setting("demand.budget_per_kwh")).share_paying(MENU)
    assert paying / paying[0] == pytest.approx(result.response["share"].to_numpy(), abs=0.005)
    last_week = (log["Start"] >= "2025-03-24").sum()
    for changes in result.draws(3):
        drawn = result.scenario.with_settings(changes)
        charges = bought(drawn.market(), drawn.blueprint.demand.today)
        at_the_logs_level = len(charges) / 2 / changes["demand.scale"]
        assert at_the_logs_level == pytest.approx(last_week, rel=0.1)


def test_a_saved_calibration_loads_with_its_uncertainty(trial, tmp_path):
    result = trial[2]
    report = result.save(tmp_path / "deep" / "fitted.toml")
    again = load(tmp_path / "deep" / "fitted.toml")
    assert is_fitted(again) and "Response to price" in report.read_text("utf-8")
    draws = plausible_drivers(again, 60, seed=1)
    assert draws == result.draws(60, seed=1) and len({json.dumps(each) for each in draws}) == 60
    curves = [budgets_of(each["demand.budget_per_kwh"]).share_paying([0.3, 0.7]) for each in draws]
    low, high = np.quantile([dear / cheap for cheap, dear in curves], (0.05, 0.95))
    assert (low, high) == pytest.approx(tuple(at(result, 0.7)[["low", "high"]]), abs=0.03)
    with pytest.raises(InputError, match="has changed since it was fitted"):
        plausible_drivers(again.with_settings({"demand.other_times": 0.1}), 1)


def test_a_stored_calibration_still_loads():
    stored = load(Path(__file__).parents[3] / "formats" / "fitted-1" / "fitted.toml")
    assert stored.setting("demand.calibration.evidence") == "assumed"
    for changes in plausible_drivers(stored, 2):
        assert len(stored.with_settings(changes).market().customers) > 0


@pytest.mark.parametrize("history", ["constant", "evenings"])
def test_prices_that_never_changed_are_no_evidence(tmp_path, history):
    world = World(2, sites=4, drivers_a_day=200, weeks=8)
    by_site = np.array([0, 0.05, 0.1, 0])[:, None, None]
    result = calibrated(tmp_path, world.log(world.history(history) + by_site))
    assert result.evidence == "assumed"
    assert repr(result).startswith("The response to price is assumed, not measured")
    assert at(result, 0.7).low < 0.1 and at(result, 0.7).high > 0.7


@pytest.mark.parametrize("real", [True, False])
def test_a_rise_is_told_from_growth_and_from_a_rise_that_never_was(tmp_path, real):
    world = World(6, sites=4, drivers_a_day=300)
    world.growth, world.day_noise = 0.02, 0.05
    asked = Tariff.from_rows([{"price": 0.35}, {"from": "2025-03-03", "price": 0.5}])
    log = world.log(world.history("rise" if real else "constant"))
    _, low, high = at(calibrated(tmp_path, log, demand__asked=asked), 0.5)
    assert high - low < 0.2
    assert low < world.share(0.5, 0.35) < high if real else high > 0.98


def test_the_fall_at_caltech_is_found(tmp_path, shared):
    changes = {"demand.log": shared / "data" / "logs" / "caltech.csv", "provider.menu": [0.12]}
    changes["demand.asked"] = Tariff.from_rows(
        [{"price": 0}, {"from": "2018-11-01", "price": 0.12}]
    )
    text = 'timezone = "America/Los_Angeles"\nstart = 2019-04-01'
    result = calibrate(scenario(tmp_path, text, changes))
    assert (result.evidence, result.summary["last_day"]) == ("measured", "2019-03-31")
    assert at(result, 0.12).low < 0.57 < at(result, 0.12).high < 0.8


def test_the_commands_go_from_the_bundled_drivers_to_a_log_and_back(tmp_path):
    log, out = tmp_path / "charges.csv", tmp_path / "fitted.toml"
    dpev_json("generate", "--from", "operator", "--set", "days=49", "--out", log)
    text = 'timezone = "Europe/London"\nstart = 2025-05-26\n[demand]\nlog = "charges.csv"'
    own = write(tmp_path / "own.toml", text)
    found = dpev_json("calibrate", own, "--out", out)
    truth = budgets_of(load("operator").setting("demand.budget_per_kwh")).share_paying([0.3, 0.5])
    (row,) = (row for row in found["response"] if row["price"] == 0.5)
    assert row["low"] < truth[1] / truth[0] < row["high"] < row["low"] + 0.15
    assert dpev_json("run", out, "--policy", "today")["outcomes"]["served"] > 100
    for command in (
        ["calibrate", own, "--out", own],
        ["generate", "--from", "operator", "--out", log],
    ):
        assert "is left as it is" in dpev(*command).stderr
    assert own.read_text() == text


@pytest.mark.parametrize(
    ("days", "columns", "changes", "words"),
    [
        (3, 7, {}, "3 days and .* needs 14 days"),
        (21, 7, {"start": "2025-01-12"}, "read up to start, 2025-01-12: move that later"),
        (21, 4, {}, "prices asked .* are not known.* demand.asked"),
        (21, 7, {"demand__family": "scatter"}, "demand.family is 'scatter'"),
    ],
)
def test_a_log_that_cannot_be_calibrated_is_explained(tmp_path, days, columns, changes, words):
    log = World(0, sites=2, drivers_a_day=100).log(0.35, days=days).iloc[:, :columns]
    with pytest.raises(InputError, match=words):
        calibrated(tmp_path, log, **changes)


def test_a_sites_name_stays_text_in_the_report(tmp_path):
    world = World(0, sites=2, drivers_a_day=100, weeks=4)
    world.names[0], world.closed[0, 8:14] = "<img src=x>", True
    page = calibrated(tmp_path, world.log(0.35, days=28)).report()
    assert "&lt;img src=x&gt;" in page and "<img src=x>" not in page
