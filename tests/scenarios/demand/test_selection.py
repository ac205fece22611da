"""Replays and fits of a log whose prices are known."""

import numpy as np
import pandas as pd
import pytest

from agents.errors import InputError
from benchmarks.worlds import World
from scenarios import generate_log, load
from scenarios.demand.closures import open_days
from scenarios.readers import Tariff
from simulator import simulate
from tests.scenarios.made_up import march_charges, scenario, write, write_log

EVENINGS = Tariff.from_rows(
    [
        {"price": 0.35},
        {"station": "Harbour", "price": 0.5},
        {"start": "17:00", "end": "19:00", "price": 0.6},
    ]
)


def with_log(folder, log, **changes):
    log.to_csv(folder / "log.csv", index=False)
    text = 'timezone = "UTC"\n[demand]\nlog = "log.csv"'
    return scenario(folder, text, {key.replace("__", "."): v for key, v in changes.items()})


def bought(market, tariff):
    """The station and local hour of each customer who buys, where plugs never run out."""
    prices = tariff.grid(market.network.stations, market.times(market.network.periods))
    customers = market.customers
    owner = customers.list_owner
    cost = prices[customers.list_station, customers.list_period] * customers.energy[owner]
    cost += customers.list_rank * customers.inconvenience[owner]
    best = np.lexsort((cost, owner))[customers.list_start[:-1]]
    best = best[cost[best] <= customers.budget + 1e-9]
    return pd.DataFrame(
        {
            "station": np.array(market.network.stations)[customers.list_station[best]],
            "hour": market.hours(market.network.periods)[customers.list_period[best]],
        }
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"period_minutes": 15, "demand__list_length": 7, "demand__inconvenience": 0},
        {"demand__choice_rule": "rank", "demand__money_step": 0.5},
        {"demand__family": "scatter", "demand__budget_per_kwh": [0.1, 0.4]},
        {"demand__segments": {"low": {"budget_per_kwh": 0.4}, "high": {"budget_per_kwh": [0, 2]}}},
    ],
)
def test_a_replay_at_the_prices_asked_gives_back_the_log(tmp_path, changes):
    world = World(1, sites=4, drivers_a_day=200, weeks=3)
    log = world.log(world.history("trial"))
    replay = with_log(tmp_path, log, start="2025-01-19", days=2, **changes)
    replay = replay.with_settings({"provider.tariff": replay.blueprint.demand.asked})
    run = simulate(replay, policy="tariff")
    real = log[log["Start"].between("2025-01-19", "2025-01-20 23:59")]
    served = run.customers.query("outcome == 'served'")
    minutes = (real["Start"] - pd.Timestamp("2025-01-19")).dt.total_seconds() / 60
    assert sorted(
        zip(served.station, served.plugged_minute.round(), served.energy, strict=True)
    ) == (sorted(zip(real["Site"], minutes, real["Energy (kWh)"], strict=True)))
    assert run.summary["revenue"] == pytest.approx(real["Cost"].sum(), rel=0.001)
    assert run.summary["customers"] > len(real)


@pytest.mark.parametrize("fit", [False, True])
def test_those_who_left_or_moved_come_back_when_prices_fall(tmp_path, fit):
    known = load("operator").with_settings({"days": 7, "demand.customers": 1500, "timezone": "UTC"})
    known = known.with_settings({"stations.plugs": 500, "demand.day_spread": 0})
    traits = ("budget_per_kwh", "inconvenience", "other_times", "other_stations")
    drivers = {f"demand__{key}": known.setting(f"demand.{key}") for key in traits}
    log = generate_log(known, EVENINGS)
    again = with_log(tmp_path, log, start="2025-04-07", days=7, demand__fit=fit, **drivers)

    def counts(market, tariff):
        charges = bought(market, tariff)
        harbour, evening = charges["station"] == "Harbour", charges["hour"].between(17, 18)
        return np.array([len(charges), harbour.sum(), evening.sum()])

    logged, truth = (counts(known.market(), each) for each in (EVENINGS, Tariff.flat(0.3)))
    assert (logged < truth * [0.9, 0.7, 0.5]).all()
    assert counts(again.market(), Tariff.flat(0.3)) == pytest.approx(truth, rel=0.1)
    assert len(bought(again.market(), Tariff.flat(0.3))) == pytest.approx(truth[0], rel=0.03)
    assert len(bought(again.market(), EVENINGS)) == pytest.approx(len(log), rel=0.03)


def test_a_fit_keeps_the_latest_level_and_reopens_only_sites_that_work(tmp_path):
    days = pd.date_range("2025-01-06", periods=56)
    per_day = {
        "Growing": np.where(np.arange(56) < 42, 40, 60),
        "Mended": np.where(np.arange(56) < 42, 20, 30) * ~np.isin(np.arange(56), range(10, 30)),
        "Gone": np.where(np.arange(56) < 35, 20, 0),
    }
    rows = [
        (site, day + pd.Timedelta(minutes=15 + 23 * i), 30, 10)
        for site, counts in per_day.items()
        for day, count in zip(days, counts, strict=True)
        for i in range(count)
    ]
    log = pd.DataFrame(rows, columns=["station", "start", "duration_minutes", "energy_kwh"])
    fit = with_log(tmp_path, log, days=28, demand__fit=True, demand__asked=0.4, demand__scale=10)
    market = fit.market()
    daily = bought(market, Tariff.flat(0.4))["station"].value_counts() / 280
    assert daily.to_dict() == pytest.approx({"Growing": 60, "Mended": 30}, rel=0.08)
    assert any("'Gone'" in line for line in market.assumptions)


def test_a_closure_is_told_from_a_quiet_site_and_from_an_idle_weekend():
    weekend = np.arange(28) % 7 >= 5
    charges = np.array([np.full(28, 8), np.arange(28) % 9 == 0, 30 * ~weekend])
    charges[0, 10:13] = 0
    assert np.argwhere(~open_days(charges, weekend)).tolist() == [[0, 10], [0, 11], [0, 12]]


def march(folder, more="", columns="", cells=()):
    write_log(folder / "log.csv", [(*each, *cells) for each in march_charges()], columns)
    return scenario(
        folder, f'timezone = "UTC"\nstart = 2024-03-27\n[demand]\nlog = "log.csv"\n{more}'
    )


@pytest.mark.parametrize(("columns", "cells"), [("", ()), (",cost", (0,))])
def test_without_prices_the_first_thing_said_is_that_budgets_are_made_up(tmp_path, columns, cells):
    first = march(tmp_path, "", columns, cells).market().assumptions[0]
    assert first.startswith("The budgets are made up") and "demand.asked" in first


def test_nobody_left_a_free_network(tmp_path):
    market = march(tmp_path, "asked = 0").market()
    assert len(market.customers) == 4 and (market.customers.budget > 0).all()
    assert "made up" not in " ".join(market.assumptions)


def test_budgets_that_could_not_have_paid_the_log_get_a_warning(tmp_path):
    market = march(tmp_path, "asked = 0.9\nbudget_per_kwh = [0.2, 0.6]").market()
    assert any("budgets are too low" in warning for warning in market.warnings)


def test_today_repeats_the_last_week_by_weekday(tmp_path):
    write(
        tmp_path / "asked.csv",
        "from,until,price\n,,0.3\n2024-03-10,2024-03-24,0.4\n2024-03-28,,0.5",
    )
    today = march(tmp_path, 'asked = "asked.csv"').blueprint.demand.today
    week = pd.date_range("2024-05-06", periods=7)  # the log ends on a Friday
    assert today.prices_at("North", week).tolist() == [0.3, 0.3, 0.3, 0.5, 0.5, 0.4, 0.4]


def test_power_is_drawn_in_the_charging_time_and_the_plug_held_for_the_stay(tmp_path):
    timing = march(tmp_path, "", ",Charging time (min)", (20,)).market().timing
    assert set(zip(timing.offset, timing.charge_minutes, timing.stay_minutes, strict=True)) == {
        (10, 20, 50)
    }


@pytest.mark.parametrize(
    ("asked", "tariff", "words"),
    [
        ('"t.csv"', "from,price\n2024-03-10,0.3", "t.csv: has a gap"),
        ('"t.csv"', "station,price\n,0.3\nNroth,0.4", "'Nroth'.*Did you mean 'North'"),
        ("35", "", "demand.asked: 35 per kWh is far above the menu"),
        ("-1", "", "demand.asked is -1. Give a price per kWh from 0"),
        ("true", "", "demand.asked is True"),
        ('"missing.csv"', "", "is not a file"),
    ],
)
def test_wrong_asked_prices_are_explained(tmp_path, asked, tariff, words):
    write(tmp_path / "t.csv", tariff)
    with pytest.raises(InputError, match=words):
        march(tmp_path, f"asked = {asked}")
