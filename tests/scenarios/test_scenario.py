"""Loading, changing, pickling and fingerprints."""

import codecs
import pickle
import shutil

import numpy as np
import pytest

import scenarios
from agents.errors import InputError
from scenarios import load
from scenarios.bundled import bundled
from tests.scenarios.made_up import (
    march_charges,
    records,
    scenario,
    write,
    write_instance,
    write_log,
)

LOGGED = 'start = 2024-03-27\n[demand]\nlog = "data/log.csv"\n'


@pytest.mark.parametrize("name", bundled())
def test_every_bundled_name_loads_without_a_warning_about_its_keys(name):
    market = load(name).market()
    assert market.name == name
    assert len(market.customers) > 0
    assert not [warning for warning in market.warnings if "no effect" in warning]


def test_the_default_is_a_city_in_real_units_and_paper_has_unit_charges():
    city, paper = load().market(), load("paper").market()
    assert (len(city.customers), city.units.energy, city.units.power) == (500, "kWh", "kW")
    assert city.provider.k > 0
    assert set(paper.customers.energy) == set(paper.customers.duration) == {1}
    assert paper.customers.budget.min() > paper.network.menu[0]


def test_every_public_name_can_be_imported():
    assert all(callable(getattr(scenarios, name)) for name in scenarios.__all__)


def test_a_seed_repeats_and_the_provider_does_not_change_the_customers():
    city = load("city")
    other = city.with_settings({"provider.k": 9, "forecast.volume_error": 0.5})
    assert records(city.market(3).customers) == records(other.market(3).customers)
    assert records(city.market(3).customers) != records(city.market(4).customers)


def test_ten_times_the_customers_and_stations():
    market = load("city").with_settings({"demand.customers": 5000, "stations.count": 120}).market()
    assert (len(market.customers), len(market.network.stations)) == (5000, 120)


def test_scale_adds_customers_but_no_stations(tmp_path):
    plain, tripled = scenario(tmp_path), scenario(tmp_path, changes={"demand.scale": 3})
    assert len(tripled.market().customers) == 3 * len(plain.market().customers)
    assert tripled.setting("stations.count") == plain.setting("stations.count")


def test_a_variant_or_a_market_leaves_the_scenario_as_it_was():
    city = load("city")
    assert city.with_settings({"provider.k": np.float64(7)}).setting("provider.k") == 7
    city.settings["provider"]["k"] = 8
    city.market().network.spots[:] = 0
    assert city.setting("provider.k") == 1
    assert city.market().network.spots.all()
    assert city.with_settings({"provider.k": None}).setting("provider.k") == 0


def test_it_travels_with_its_data(tmp_path):
    write_log(tmp_path / "data/log.csv", march_charges())
    original = scenario(tmp_path, LOGGED)
    packed = pickle.dumps(original)
    shutil.rmtree(tmp_path)
    variant = pickle.loads(packed).with_settings({"provider.k": 2})
    assert records(variant.market(1).customers) == records(original.market(1).customers)
    assert pickle.loads(packed).fingerprint == original.fingerprint


def test_the_fingerprint_follows_settings_and_data_but_not_the_folder(tmp_path):
    for folder, charges in {
        "a": march_charges(),
        "b": march_charges(),
        "c": march_charges()[1:],
    }.items():
        write_log(tmp_path / folder / "data/log.csv", charges)
    a, b, c = (scenario(tmp_path / folder, LOGGED) for folder in "abc")
    assert a.fingerprint == b.fingerprint != c.fingerprint
    assert a.with_settings({"disturbances.late_share": 0.1}).fingerprint != a.fingerprint


def test_the_fingerprint_tells_an_unset_key_from_one_that_overrides_an_instance(tmp_path):
    plain = load(write_instance(tmp_path / "day.json", background=5))
    assert plain.with_settings({"grid.background": 0}).fingerprint != plain.fingerprint


def test_a_changed_path_starts_from_the_working_directory(tmp_path, monkeypatch):
    write_log(tmp_path / "mine.csv", march_charges())
    monkeypatch.chdir(tmp_path)
    variant = scenario(tmp_path / "elsewhere", changes={"demand.log": "mine.csv"})
    assert variant.market().network.stations == ("North", "South")


def test_a_path_may_be_typed_as_on_windows(tmp_path):
    write_log(tmp_path / "data/log.csv", march_charges())
    assert len(scenario(tmp_path, "[demand]\nlog = 'data\\log.csv'").market().customers) == 4


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
    ],
)
def test_a_file_survives_the_ways_it_is_saved(tmp_path, save):
    path = tmp_path / "Zürich 駅.toml"
    path.write_bytes(save('[stations]\nlist = [{ id = "Café" }, { id = "東京" }]\n'))
    market = load(path).market()
    assert (market.name, market.network.stations) == ("Zürich 駅", ("Café", "東京"))


def test_a_legacy_code_page_is_named_and_not_guessed(tmp_path):
    (tmp_path / "s.toml").write_bytes('name = "Café"'.encode("cp1252"))
    with pytest.raises(InputError, match="line 1.*UTF-8"):
        load(tmp_path / "s.toml")


def test_an_accent_stored_in_two_ways_is_one_station(tmp_path):
    text = 'stations.list = [{id="A"}, {id="Caf\u00e9"}]\nbattery.stations = ["Cafe\u0301"]'
    text += "\nbattery.energy = 5"
    assert scenario(tmp_path, text).market().network.supply.battery_energy.tolist() == [0, 5]


def test_a_key_that_does_nothing_is_reported(tmp_path):
    warnings = scenario(tmp_path, "[energy]\nzone = 'N.Y.C.'").market().warnings
    assert warnings == ("energy.zone has no effect without energy.prices.",)


def test_an_instance_without_history_says_that_it_has_no_forecast(tmp_path):
    market = load(write_instance(tmp_path / "day.json")).market()
    assert (market.forecast.size, market.horizon, market.start) == (0, 2, None)
    assert "no forecast" in market.warnings[0]


def test_history_is_matched_by_station_name(tmp_path):
    stations = [{"id": "B", "spots": 1}, {"id": "A", "spots": 1}]
    visitor = {"id": "v", "budget": 70, "choices": [["B", 1]]}
    past = write_instance(tmp_path / "past.json", stations=stations, customers=[visitor])
    market = load(write_instance(tmp_path / "day.json"), history=[past] * 25).market()
    assert (market.forecast.size, market.warnings) == (25, ())
    assert records(market.forecast.draw(0))[0]["choices"] == [(1, 1)]


def test_history_that_is_the_day_itself_is_reported(tmp_path):
    day = write_instance(tmp_path / "day.json")
    assert "sees the future" in load(day, history=day).market().warnings[0]


def test_an_instance_takes_the_settings_that_its_file_does_not_fix(tmp_path):
    day = load(write(tmp_path / "day", write_instance(tmp_path / "day.json").read_text()))
    changes = {"battery.energy": 4, "provider.menu": [70], "walk_ins.per_hour": 20}
    market = day.with_settings(changes).market()
    assert market.network.supply.battery_power.tolist() == [2, 2]
    assert market.network.menu.tolist() == [70]
    assert (
        90 <= market.walk_ins.customers.budget.min() < market.walk_ins.customers.budget.max() <= 105
    )
    with pytest.raises(InputError, match="energy.price cannot be set"):
        day.with_settings({"energy.price": 1})
