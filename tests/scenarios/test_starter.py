"""`dpev init` points out what only an operator knows."""

import re

from scenarios import load
from tests.scenarios.made_up import dpev_json, march_charges, write_log
from tests.scenarios.made_up_rates import write_rate


def test_what_is_left_to_defaults_is_said_until_it_is_filled_in(tmp_path):
    log, path = write_log(tmp_path / "depot.csv", march_charges()), tmp_path / "scenario.toml"
    result = dpev_json("init", path, "--log", log, "--timezone", "UTC")
    assert set(result["unfilled"]) == {"demand.asked", "energy.price", "provider.k"}
    text = path.read_text()
    assert [line[:7] for line in text.splitlines()[1:4]] == ["#   [ ]"] * 3
    for line in ("asked =", "price = 0.15", "peak_charges ="):
        text = text.replace(f"# {line}", line)
    path.write_text(text)
    assert (load(path).unfilled, load(path).name) == ({}, "depot")


def test_every_line_that_the_template_offers_is_valid_and_in_effect(tmp_path):
    dpev_json("init", path := tmp_path / "town.toml")
    needs_a_file = r"(table|log|asked|fit|prices|rate|tariff) = "
    path.write_text(re.sub(rf"(?m)^# (?!{needs_a_file})(?=\w+ = |\[)", "", path.read_text()))
    market = load(path).market()
    assert (len(market.events), set(market.customers.segment)) == (1, {"taxis", "others"})
    assert [warning for warning in market.warnings if "no effect" in warning] == []


def test_the_menu_reaches_twice_todays_price(tmp_path):
    log, path = write_log(tmp_path / "log.csv", march_charges()), tmp_path / "own.toml"
    rate = write_rate(tmp_path / "rate.json")
    result = dpev_json(
        "init", path, "--log", log, "--timezone", "UTC", "--asked", 4, "--rate", rate
    )
    menu = load(path).setting("provider.menu")
    assert (result["unfilled"], menu[0] < 4, menu[-1] > 8, 4 in menu) == ({}, True, True, True)
