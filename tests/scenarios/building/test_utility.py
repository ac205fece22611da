"""Meters, rates, peak charges and tariffs reach the market."""

import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agents.errors import InputError
from scenarios import load
from scenarios.readers import Tariff
from simulator import simulate
from tests.scenarios.made_up import march_charges, scenario, write, write_log
from tests.scenarios.made_up_rates import write_rate

TOWN = """
start = 2024-03-04
demand = { customers = 12 }
stations = { list = [{ id = "A" }, { id = "B" }, { id = "C" }] }
"""


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_rate(tmp_path / "rate.json")
    return scenario(tmp_path, TOWN).with_settings


def charges_of(market):
    charges = market.network.all_peak_charges(market.provider.k)
    return [(c.stations.tolist(), len(c.periods), round(c.price, 9)) for c in charges]


def test_a_rate_stands_in_place_of_energy_and_k(town):
    changes = {"utility.rate": "rate.json", "provider.k": 3, "utility.peak_scale": 31}
    market = town(changes).market()
    assert market.network.energy_cost[14:23].tolist() == [0.1] * 2 + [0.3] * 5 + [0.1] * 2
    of_each = ((market.network.periods, 10), (5, 5))  # a day pays a 31st
    assert charges_of(market) == [([s], *charge) for charge in of_each for s in range(3)]
    assert (market.provider.k, market.units.money) == (0, "USD")
    assert [("provider.k" in w, "short peaks" in w) for w in market.warnings] == [(1, 0), (0, 1)]


def test_a_station_with_its_own_rate_beside_others_under_k(town):
    changes = {"stations.list.0.rate": "rate.json", "provider.k": 2, "utility.part_month": "whole"}
    own = town(changes | {"stations.list.1.meter": "M", "stations.list.2.meter": "M"})
    market = own.market()
    assert [(s, price) for s, _, price in charges_of(market)] == [([1, 2], 2), ([0], 10), ([0], 5)]
    assert market.network.slot_cost[:, 17].tolist() == [0.3, 0.15, 0.15]
    run = simulate(own, policy="static")
    shared = run.bills.set_index("meter").loc["M"]
    assert (shared["energy"], shared["demand"]) == pytest.approx((0.15 * shared["kwh"], 0))


def test_a_stated_charge_by_station_month_day_and_hour(town):
    charge = {
        "price": 7,
        "stations": ["b"],
        "months": [3],
        "days": "Tue",
        "from_hour": 22,
        "to_hour": 1.5,
    }
    changes = {"utility.peak_charges": [charge], "days": 3, "utility.part_month": "whole"}
    (stated,) = town(changes | {"utility.meters": "station"}).market().network.peak_charges
    assert (stated.stations.tolist(), stated.periods.tolist(), stated.price) == (
        [1],
        [24, 25, 46, 47],
        7,
    )
    with pytest.raises(InputError, match="leaves out 'A', 'C', behind the same meter"):
        town(changes)


def test_the_provider_plans_with_the_tier_that_the_forecast_reaches(town, tmp_path):
    tiers = [{"rate": 0.5, "max": 10_000}, {"rate": 0.2}]
    write_rate(tmp_path / "tiers.json", energyratestructure=[tiers, tiers])
    for customers, price in ((12, 0.5), (600, 0.2)):
        network = (
            town({"utility.rate": "tiers.json", "demand.customers": customers}).market().network
        )
        assert set(network.slot_cost.ravel()) == {price}


def test_the_manuals_examples_load_with_every_key_in_effect(town, tmp_path):
    page = (Path(__file__).parents[3] / "docs/bills.md").read_text("utf-8")
    examples = re.findall(r"(?s)```toml\n(.*?)```", page)
    markets = [scenario(tmp_path, text).market() for text in examples]
    assert [(bool(market.rates), market.warnings) for market in markets] == [(True, ())] * 2


def test_a_meter_has_one_rate(town, tmp_path):
    write_rate(tmp_path / "other.json")
    rates = {"stations.list.0.rate": "rate.json", "stations.list.1.rate": "other.json"}
    with pytest.raises(InputError, match="'M' has two rates"):
        town(rates | {"stations.list.0.meter": "M", "stations.list.1.meter": "M"})


def test_a_tariff_from_a_file_or_from_memory(town, tmp_path):
    rows = [{"price": 0.31}, {"station": "B", "start": "16:30", "end": "18:00", "price": 0.77}]
    tariff = Tariff.from_rows(rows)
    write(tmp_path / "tariff.csv", tariff.to_csv())
    for given in ("tariff.csv", tariff):
        own = pickle.loads(pickle.dumps(town({"provider.tariff": given})))
        market = own.with_settings({"seed": 1}).market()
        assert np.argwhere(market.provider.tariff_prices != 0.31).tolist() == [[1, 17]]
        assert "at 16:30, inside a period" in market.warnings[0]
    assert own.fingerprint != town({"provider.tariff": Tariff.flat(0.31)}).fingerprint


@pytest.mark.parametrize(
    ("row", "words"), [({"station": "Z"}, "'Z' is not among"), ({"days": "Tue"}, "gap")]
)
def test_a_tariff_that_does_not_fit(town, row, words):
    with pytest.raises(InputError, match=words):
        town({"provider.tariff": Tariff.from_rows([{"price": 0.3} | row])})


def test_days_to_come_repeat_the_last_weeks_of_a_price_file(tmp_path):
    write_log(tmp_path / "log.csv", march_charges())
    hours = pd.date_range("2024-03-10", "2024-03-29 23:00", freq="h")
    prices = "".join(f"{time},{100 * time.day + time.hour}\n" for time in hours)
    write(tmp_path / "prices.csv", f"start,EUR/MWh\n{prices}")
    text = """
        timezone = "Europe/Paris"
        days = 16
        demand = { log = "log.csv", fit = true }
        energy = { prices = "prices.csv" }
    """
    market = scenario(tmp_path, text).market()
    cost = pd.Series(market.network.energy_cost, market.times(market.network.periods))
    assert cost[["2024-04-01 09:00", "2024-04-14 09:00"]].tolist() == [1.809, 1.709]
    assert any("last 2 weeks repeat" in line for line in market.assumptions)


def test_a_scenario_written_elsewhere_loads_the_same(town, tmp_path):
    segments = {"två ord": {"hours": list(range(24)), "share": 2}, "b": {}}
    own = town(
        {"stations.list.1.rate": "rate.json", "demand.segments": segments, "name": 'a "b"\n'}
    )
    text = own.to_toml("a/b", "Heading\nof two lines", {"demand.customers": "x\x07"})
    again = load(write(tmp_path / "a/b/copy.toml", text))
    assert again.setting("stations.list.1.rate") == "../../rate.json"
    assert again.given() == own.given() | {"format": "dpev-scenario/1"}


def test_short_charges_do_not_push_a_months_peak_up_until_selling_is_a_loss(tmp_path):
    """They straddle the hours that the provider plans with. Selling nothing would earn 0."""
    rng = np.random.default_rng(0)
    minutes = np.sort(rng.integers(45 * 24 * 60, size=45 * 50))
    starts = pd.Timestamp("2024-02-16") + pd.to_timedelta(minutes, "min")
    charges = [("Hub", f"{start:%Y-%m-%d %H:%M}", 30, rng.integers(8, 20)) for start in starts]
    write_log(tmp_path / "log.csv", charges)
    text = """
        timezone = "UTC"
        start = 2024-03-01
        days = 31
        demand.log = "log.csv"
        energy.price = 0.2
        provider.k = 0
        utility = { demand_minutes = 60, peak_charges = [{ price = 90 }] }
    """
    run = simulate(scenario(tmp_path, text), seed=0)
    assert run.summary["peak"] < 1.2 * run.periods["load"][:48].max()
    assert run.summary["objective"] > 0
