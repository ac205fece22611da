"""Bad input ends with status 2 and one message that names the cause."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.errors import InputError
from scenarios import load
from scenarios.settings.checking import declared_keys
from scenarios.settings.schema import Settings
from tests.scenarios.made_up import (
    dpev,
    dpev_json,
    march_charges,
    write,
    write_instance,
    write_log,
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_log(tmp_path / "log.csv", march_charges())
    write(tmp_path / "prices.csv", "start,EUR/MWh\n2020-01-01 00:00,5\n2020-01-01 01:00,6\n")
    write_instance(tmp_path / "day.json")


def assert_refused(result, *words):
    assert (result.exit_code, result.stdout) == (2, "")
    for word in words:
        assert word in result.stderr


def customer(**changes):
    return {"customers": [{"id": "u", "budget": 90, "choices": [["A", 0]], **changes}]}


@pytest.mark.parametrize("command", ["solve", "run"])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (customer(choices=[["Z", 0]]), "unknown station"),
        (customer(budgte=1), "budgte"),
        ({"customers": customer()["customers"] * 2}, "duplicate id"),
        (customer(choices=[["A", 0], ["A", 0]]), "listed twice"),
        (customer(arrival=1), "before the arrival"),
        (customer(choices=[["A", 2]]), "choices[0]"),
        (customer(budget="much"), "budget"),
        (customer(budget=float("nan")), "budget"),
        ({"energy_cost": [1, 2, 3]}, "energy_cost"),
        ({"periods": 10**12}, "periods"),
    ],
)
def test_a_bad_instance(tmp_path, command, changes, words):
    write_instance(tmp_path / "bad.json", **changes)
    assert_refused(dpev(command, "bad.json", "--json"), "bad.json", words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[provider]\nmenue = [1]", "Did you mean 'provider.menu'?"),
        ("[provder]\nk = 1", "Did you mean 'provider'?"),
        ("k = 1", "Did you mean 'provider.k'?"),
        ("[demand.segments.taxis]\nshar = 1", "'demand.segments.taxis.share'"),
        ("provider.k = 'high'", "provider.k is 'high'"),
        ("provider.k = nan", "provider.k is nan"),
        ("provider.k = true", "provider.k is True"),
        ("provider.k = 0,5", "decimals with a point"),
        ("provider.menu = []", "provider.menu"),
        ("provider.policy = 'mine:Policy'", "never runs code"),
        ("provider.policy = 'myopc'", "'myopic'"),
        ("energy.price = [1, 2]", "24 by local hour, not 2"),
        ("energy = { price = 1, prices = 'p.csv' }", "both price and prices"),
        ("days = 1000000000000", "days is 1000000000000"),
        ("days = 3000\nstations.count = 90000", "over the limit"),
        ("days = 3000\ndemand.customers = 9000\nstations.count = 1", "over the limit"),
        ("walk_ins.per_hour = 1e9", "walk_ins.per_hour"),
        ("period_minutes = 45", "15, 30 or 60"),
        ("timezone = 'Europe/Lodnon'", "'Europe/London'"),
        ("timezone = Europe/London", "Put text in quotes"),
        ("timezone = “UTC”", "straight quotes"),
        ("start = 15/08/2018", "year-month-day"),
        ("days = 1\ndays = 2", "line 2"),
        ("format = 'dpev-scenario/2'\nnew = 1", "Upgrade dpev"),
        ("", "dpev init"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep list"),
        pytest.param("a." * 50_000 + "a = 1", "nested too deeply", id="deep key"),
        ("stations.list = [{ id = 'A' }, { id = 'A' }]", "duplicate id 'A'"),
        ("battery = { energy = 5, stations = ['Nowhere'] }", "unknown station 'Nowhere'"),
        ("grid.events = [{ day = 2, from_hour = 1, to_hour = 2, limit = 0 }]", "events.0.day is 2"),
        ("demand.log = 'absent.csv'", "demand.log is 'absent.csv'"),
        ('demand.log = "data\\new.csv"', "backslash"),
        ("start = 2024-03-29\ndays = 2\ndemand.log = 'log.csv'", "need 2024-03-30"),
        ("demand = { log = 'log.csv', scale = 3 }", "demand.fit = true"),
        ("demand.log = 'log.csv'\nstations.list = [{ id = 'Nort' }]", "Did you mean 'North'?"),
        ("forecast.source = 'history'", "no past days"),
    ],
)
def test_a_bad_scenario(tmp_path, text, words):
    write(tmp_path / "bad.toml", text)
    assert_refused(dpev("run", "bad.toml", "--json"), words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run citty", "Did you mean 'city'?"),
        ("run absent.toml", "absent.toml"),
        ("run log.csv", "dpev init --log log.csv"),
        ("run --k -1", "k is -1"),
        ("run --k nan", "k is nan"),
        ("run --seed -1", "seed is -1"),
        ("run --method serach", "'search'"),
        ("run --information secret", "'declared' or 'posted'"),
        ("run --policy absent_module:Policy", "absent_module"),
        ("run --set provider.k", "KEY=VALUE"),
        ("run --set provider.kk=1", "'provider.k'"),
        ("run --set energy.prices=prices.csv", "2025-06-02"),
        ("run --history day.json", "only for an instance"),
        ("run day.json --history absent.json", "absent.json"),
        ("run day.json --out log.csv", "log.csv"),
        ("solve day.json --time-limit 0", "time_limit"),
        ("solve city", "dpev run"),
        ("generate --customers -1 --out new.json", "customers is -1"),
        ("generate --customers 1000000000000 --out new.json", "customers"),
        ("generate --customers 5 --family town --out new.json", "'city' or 'scatter'"),
        ("generate --customers 5 --out log.csv", "log.csv"),
        ("init log.csv", "--log"),
        ("init --set provider.policy=flatt", "'flat'"),
        ("init --log absent.csv", "absent.csv"),
    ],
)
def test_a_bad_command_changes_no_file(tmp_path, line, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert_refused(dpev(*line.split()), words)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"periods": 3, "energy_cost": 1, "stations": [], "customers": []}, "periods is 3"),
        ({"stations": [{"id": "Z", "spots": 1}], **customer(choices=[["Z", 0]])}, "station 'Z'"),
    ],
)
def test_history_from_another_network(tmp_path, changes, words):
    write_instance(tmp_path / "past.json", **changes)
    assert_refused(dpev("run", "day.json", "--history", "past.json"), "past.json", words)


@pytest.mark.parametrize("command", ["solve", "run"])
@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({"customers": []}, 0),
        ({"stations": [{"id": "A", "spots": 0}, {"id": "B", "spots": 0}]}, 0),
        ({"energy_cost": [-5, -10]}, 90 + 110),
    ],
)
def test_no_customers_no_plugs_and_negative_prices_are_valid(tmp_path, command, changes, profit):
    assert dpev_json(command, write_instance(tmp_path / "odd.json", **changes))["profit"] == profit


@pytest.mark.parametrize("setting", ["demand.customers=0", "stations.plugs=0"])
def test_an_empty_scenario_is_valid(setting):
    assert dpev_json("run", "--set", setting)["revenue"] == 0


KEYS = [key.replace("NAME", "taxis").replace(".N.", ".0.") for key, _ in declared_keys(Settings)]
VALUES = [
    None,
    0,
    1,
    -1,
    0.5,
    1e-9,
    24,
    1e300,
    "",
    "S0",
    "\0",
    True,
    [],
    [0, 0],
    [1, 3],
    {},
    {"a": 1},
]


@settings(max_examples=200)
@given(
    base=st.sampled_from(["city", "solar-hub", "twins"]),
    changes=st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), max_size=2),
)
def test_any_setting_gives_a_market_or_a_message(base, changes):
    try:
        market = load(base).with_settings(changes).market()
    except InputError as error:
        assert str(error).startswith(f"{base}: ")
    else:
        json.dumps(market.settings, allow_nan=False)
        assert market.customers.list_end.max(initial=0) <= market.network.periods
