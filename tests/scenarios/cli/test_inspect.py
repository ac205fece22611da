"""`dpev inspect`, as users call it."""

import json

import pandas as pd
import pytest

from tests.scenarios.made_up import dpev, dpev_json, write

LOG = """Place,Driver,Start,End,Wh
Quay,ann,2024-05-13T23:30:00Z,2024-05-14T01:00:00Z,7500
Dock,bob,2024-05-15T08:00:00Z,2024-05-15T09:00:00Z,2500
=1+1,eve,2024-05-15T08:00:00Z,2024-05-15T09:00:00Z,0
"""
LOG_OPTIONS = ("--timezone", "Europe/London", "--column", "station=Place")
OTHERS = {
    "prices": (
        "time,p/kWh\n2024-05-13 00:00,-1\n2024-05-13 00:30,4\n",
        {"intervals": 2, "step_minutes": 30, "mean": 15, "min": -10, "max": 40},
        "15.00 GBP per MWh",
    ),
    "solar": (
        "time,kW\n2024-05-13 12:00,1\n2024-05-13 12:30,4\n",
        {"intervals": 2, "step_minutes": 30, "energy_kwh": 2.5},
        "2.50 kWh",
    ),
    "customers": ("budget,choices\n5,A@1;B@2\n", {"customers": 1, "stations": 2}, "2 choices"),
    "stations": ("id,plugs\nA,2\nB,3\n", {"stations": 2, "plugs": 5}, "plugs = plugs"),
}


@pytest.fixture
def log(tmp_path):
    return write(tmp_path / "log.csv", LOG)


def test_a_log(log):
    assert dpev_json("inspect", "log", log, *LOG_OPTIONS) == {
        "rows": 3, "kept": 2, "dropped": {"zero energy": 1}, "stations": 2, "energy_kwh": 10,
        "first_day": "2024-05-14", "last_day": "2024-05-15", "timezone": "Europe/London",
        "starts_by_hour": [int(hour in (0, 9)) for hour in range(24)], "assumed_durations": 0,
    }  # fmt: skip
    result = dpev("inspect", "log", log, *LOG_OPTIONS)
    assert "station = Place" in result.stdout and "Quay (1)" in result.stdout
    assert "dropped 1 of 3 rows" in result.stderr


@pytest.mark.parametrize("kind", OTHERS)
def test_the_other_kinds(tmp_path, kind):
    content, figures, words = OTHERS[kind]
    path = write(tmp_path / "file.csv", content)
    assert dpev_json("inspect", kind, path).items() >= figures.items()
    assert words in dpev("inspect", kind, path).stdout


def test_dropped_rows_are_saved_as_text_without_drivers(log, tmp_path):
    out = tmp_path / "dropped.csv"
    for _ in range(2):
        assert dpev("inspect", "log", log, *LOG_OPTIONS, "--dropped", out).exit_code == 0
    assert pd.read_csv(out).iloc[0, :3].tolist() == [4, "zero energy", "'=1+1"]
    assert "eve" not in out.read_text()


def test_dropped_rows_replace_no_other_file(log):
    result = dpev("inspect", "log", log, "--dropped", log)
    assert (result.exit_code, log.read_text()) == (2, LOG)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--timezone", "Europe/Londn"), "Did you mean 'Europe/London'"),
        (("--column", "Place"), "ROLE=HEADER"),
        (("--column", "colour=Wh"), "'colour' is not a role"),
        (("--zone", "FR"), "--zone does not apply to log"),
        (("--date-order", "backwards"), "dmy, mdy or ymd"),
        (("--energy-unit", "joules"), "Wh, kWh or MWh"),
        (("--duration-unit", "moons"), "seconds, minutes"),
        (("--decimal", ";"), "'.' or ','"),
    ],
)
def test_a_bad_option_exits_with_2(log, arguments, words):
    result = dpev("inspect", "log", log, *arguments, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


PRICED = "Site,Start,Duration,Charging time,kWh,Cost (EUR)\n" + "".join(
    f"Quay,2024-05-{day} 08:00,2h,1h,10,{3 + (day >= 20)}\n" for day in range(10, 30)
)


def test_the_prices_of_a_log_are_shown_and_can_be_saved(tmp_path):
    log, out = write(tmp_path / "log.csv", PRICED), tmp_path / "asked.csv"
    summary = dpev_json("inspect", "log", log, "--save-tariff", out)
    assert (summary["revenue"], summary["currency"], summary["charging_share"]) == (70, "EUR", 0.5)
    assert (summary["asked"]["explained"], summary["asked"]["range"]) == (20, [0.3, 0.4])
    assert "explain 20 of 20 costs" in dpev("inspect", "log", log).stdout
    assert dpev_json("inspect", "tariff", out)["tariff"] == summary["asked"]["tariff"]

    edited = write(out, "days,price\nMon-Sat,0.3\n")
    assert dpev("inspect", "log", log, "--save-tariff", out).exit_code == 2
    assert "no row covers Sun at 00:00" in dpev("inspect", "tariff", edited).stderr


def test_a_rate(tmp_path):
    hours = [[0] * 24] * 12
    rate = {"energyratestructure": [[{"rate": 0.125}]]}
    rate |= {"energyweekdayschedule": hours, "energyweekendschedule": hours}
    path = write(tmp_path / "rate.json", json.dumps(rate))
    assert "per kWh: 0.125" in dpev("inspect", "rate", path).stdout
