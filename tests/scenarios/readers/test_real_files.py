"""Publishers' own exports, against figures that were computed separately with pandas."""

import numpy as np
import pytest

from scenarios.readers import read_log, read_prices, read_solar

# The zone, rows, rows with positive energy, their kWh, first and last day, and busiest hour.
LOGS = {
    "dundee.csv": ("Europe/London", 19227, 18414, 184846, "2018-06-06", "2018-09-06", 12),
    "cary.csv": ("America/New_York", 20142, 18010, 163201, "2012-04-11", "2023-01-03", 17),
    "boulder.csv": ("America/Denver", 24081, 21984, 187366, "2018-01-01", "2021-03-31", 12),
    "perth.csv": ("Europe/London", 13676, 13171, 139121, "2016-09-01", "2017-08-31", 15),
    "norway.csv": ("Europe/Oslo", 6878, 6878, 87493, "2018-12-21", "2020-01-31", 16),
    "acn-office.json": (None, 1481, 1481, 25100, "2019-03-25", "2021-04-12", 8),
    "epfl.xlsx": ("Europe/Zurich", 1878, 1878, 60442, "2022-04-12", "2023-07-04", 18),
    "ocpi-cdr-2.2.1.json": (None, 1, 1, 15, "2015-06-29", "2015-06-29", 21),
    "ocpi-cdr-2.3.0.json": (None, 1, 1, 15, "2024-12-05", "2024-12-05", 17),
}
PRICES = {
    "octopus-agile.csv": (None, 61532, 30, 127.46, -107.84, 349.97),
    "smard-2024.csv": (None, 8784, 60, 78.51, -135.45, 936.28),
    "entsoe-fr-2019.csv": (None, 8760, 60, 39.45, -24.92, 121.46),
    "entsoe-fi-2025.csv": (None, 35040, 15, 40.48, -21.39, 572.20),
    "nyiso-2017-11-05.csv": ("N.Y.C.", 25, 60, 22.04, 11.81, 35.51),
}


@pytest.mark.parametrize("name", LOGS)
def test_logs(shared, name):
    zone, rows, charges, kwh, *when = LOGS[name]
    log = read_log(shared / "data/logs" / name, timezone=zone)
    summary = log.summary()
    absurd = log.dropped_rows[log.dropped_rows["reason"].str.startswith("energy above")]
    assert (summary["rows"], summary["kept"] + len(absurd)) == (rows, charges)
    assert round(summary["energy_kwh"] + sum(map(float, absurd.iloc[:, -1]))) == kwh
    assert [summary["first_day"], summary["last_day"], np.argmax(summary["starts_by_hour"])] == when
    assert any("day and month are swapped" in one for one in log.warnings) == (name == "perth.csv")


def test_a_day_in_dundee(shared):
    log = read_log(shared / "data/logs/dundee.csv", timezone="Europe/London")
    day = log.charges[log.charges["start"].dt.strftime("%F") == "2018-08-15"]
    assert (len(log.sites), len(day), round(day["energy"].sum())) == (27, 235, 2230)


@pytest.mark.parametrize("name", PRICES)
def test_prices(shared, name):
    zone, *figures = PRICES[name]
    summary = read_prices(shared / "data/prices" / name, zone=zone).summary()
    found = [summary[key] for key in ("intervals", "step_minutes", "mean", "min", "max")]
    assert found == pytest.approx(figures, abs=0.0051)
    assert summary["gaps"] == 0


@pytest.mark.parametrize(
    ("name", "kwh"), [("pvwatts.csv", 6024), ("pvgis-2023.csv", 4677974), ("pvgis-short.json", 5)]
)
def test_solar(shared, name, kwh):
    assert round(read_solar(shared / "data/solar" / name).summary()["energy_kwh"]) == kwh
