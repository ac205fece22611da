"""A simulated day of each real log."""

import pytest

from tests.scenarios.made_up import dpev_json, write

ZONES = {
    "dundee.csv": "Europe/London",
    "cary.csv": "America/New_York",
    "boulder.csv": "America/Denver",
    "perth.csv": "Europe/London",
    "norway.csv": "Europe/Oslo",
    "acn-office.json": "America/Los_Angeles",
    "epfl.xlsx": "Europe/Zurich",
}
DUNDEE = """
timezone = "Europe/London"
start = 2018-08-15
days = 1

[demand]
log = "dundee.csv"            # real charges on those days; earlier days are the forecast

[energy]
prices = "octopus-agile.csv"  # or a constant: price = 0.15

[provider]
menu = [0.25, 0.30, 0.35, 0.40, 0.45, 0.50, 0.55, 0.60]   # per kWh
k = 0.5                                                   # per kW of each day's peak
"""


def test_a_day_in_dundee(shared, tmp_path):
    for name in ("logs/dundee.csv", "prices/octopus-agile.csv"):
        (tmp_path / name.split("/")[1]).write_bytes((shared / "data" / name).read_bytes())
    path = write(tmp_path / "dundee.toml", DUNDEE)
    unmanaged = dpev_json("run", path, "--policy", "static")
    assert (unmanaged["customers"], unmanaged["overfull_slots"]) == (235, 0)
    assert unmanaged["energy"] == pytest.approx(2230, abs=1)
    priced = dpev_json("run", path, "--effort", 0.2)
    assert priced["peak"] < unmanaged["peak"]
    assert priced["objective"] > unmanaged["objective"]


@pytest.mark.parametrize(("name", "zone"), ZONES.items())
def test_each_log_runs_a_day_after_init(shared, tmp_path, name, zone):
    path = tmp_path / "scenario.toml"
    dpev_json("init", path, "--log", shared / "data/logs" / name, "--timezone", zone)
    summary = dpev_json("run", path, "--effort", 0.1)
    assert summary["outcomes"]["served"] > 0
    assert "days of the log" in summary["forecast"]
