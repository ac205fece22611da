"""Solar series in their publishers' layouts. All rows here are made up."""

import json

import pandas as pd
import pytest

from agents.errors import InputError
from scenarios.readers import read_solar

YEAR = pd.date_range("2023-01-01", "2023-12-31 23:00", freq="h")


def watts(time):
    """Output at noon only, which tells the day."""
    return 100 * time.month + time.day if time.hour == 12 else 0


def day(date, zone, minutes=60):
    return pd.date_range(date, periods=1440 // minutes, freq=f"{minutes}min", tz=zone)


@pytest.fixture(scope="module")
def pvwatts(tmp_path_factory):
    path = tmp_path_factory.mktemp("solar") / "pvwatts.csv"
    path.write_text(
        "PVWatts: Hourly PV Performance Data,,,,\nLat (deg N):,40,,,\nDC System Size (kW):,4,,,\n"
        ",,,,\nMonth,Day,Hour,DC Array Output (W),AC System Output (W)\n"
        + "".join(f"{t.month},{t.day},{t.hour},9999,{watts(t)}\n" for t in YEAR)
        + "Totals, , ,1,1\n"
    )
    return read_solar(path)


def test_pvwatts(pvwatts):
    summary = pvwatts.summary()
    assert (summary["intervals"], summary["step_minutes"], pvwatts.peak_kw) == (8760, 60, 4)
    assert summary["energy_kwh"] == pytest.approx(sum(map(watts, YEAR)) / 1000)


@pytest.mark.parametrize(
    ("date", "hour", "kwh"),
    [("2018-08-15", 13, 0.815), ("2030-12-31", 12, 1.231), ("2024-02-29", 12, 0.228)],
)
def test_a_typical_year_is_in_standard_time_in_any_year(pvwatts, date, hour, kwh):
    energy, notes = pvwatts.energy_kwh(day(date, "America/Denver"), 60)
    assert (energy[hour], energy.sum(), notes) == (pytest.approx(kwh), pytest.approx(kwh), [])


def test_pvgis_is_in_utc_and_serves_other_years(saved):
    solar = read_solar(
        saved(
            "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\n\n"
            "Nominal power of the PV system (c-Si) (kWp):\t2.5\ntime,P,G(i),H_sun,Int\n"
            + "".join(f"{t:%Y%m%d:%H}10,{watts(t)}.0,5.5,1.0,0.0\n" for t in YEAR)
            + "\nP: PV system power (W)\nG(i): Global irradiance on the plane (W/m2)\n"
            "H_sun: Sun height (degree)\n\nPVGIS (c) European Union, 2001-2024\n"
        ),
        timezone="Europe/Rome",
    )
    assert (solar.peak_kw, solar.summary()["intervals"]) == (2.5, 8760)
    energy, notes = solar.energy_kwh(day("2023-07-04", "Europe/Rome", 30), 30)
    assert (energy[27:31].tolist(), notes) == ([0, 0.352, 0.352, 0], [])
    energy, notes = solar.energy_kwh(day("2018-01-01", "Europe/Rome"), 60)
    assert energy[13] == 0.101
    assert "same dates in 2023" in notes[0]


def test_pvgis_json(saved):
    hourly = [{"time": f"20130101:{h}10", "P": 1500.0, "G(i)": 3.0} for h in (10, 11)]
    document = {"inputs": {"pv_module": {"peak_power": 10.0}}, "outputs": {"hourly": hourly}}
    solar = read_solar(saved(json.dumps(document), ".json"))
    assert (solar.summary()["energy_kwh"], solar.peak_kw) == (3, 10)


@pytest.mark.parametrize(
    ("header", "unit", "kwh"),
    [("kW", None, 2), ("PV power (W)", None, 0.002), ("yield_kwh", None, 8), ("x", "Wh", 0.008)],
)
def test_power_and_energy_differ_by_the_step(saved, header, unit, kwh):
    path = saved(f"time,{header}\n2024-05-13 12:00,3\n2024-05-13 12:15,5\n2024-05-13 12:30,-0.1")
    solar = read_solar(path, unit=unit, timezone="UTC")
    assert solar.summary()["energy_kwh"] == pytest.approx(kwh)
    assert "negative output as 0 in 1 row" in solar.warnings[0]


def test_a_measured_series_serves_other_years_only_on_request(saved):
    rows = "".join(f"{t},{watts(t)}\n" for t in YEAR[:72])
    solar = read_solar(saved("time,W\n" + rows), timezone="UTC")
    with pytest.raises(InputError, match="no output from 2025-01-02 00:00"):
        solar.energy_kwh(day("2025-01-02", "UTC"), 60)
    assert solar.energy_kwh(day("2025-01-02", "UTC"), 60, fill=True)[0].sum() == 0.102


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,solar\n2024-05-13 12:00,3", "does not say its unit"),
        ("time,G(i),T2m\n20230101:1210,3,4", "weather but not the panels' output"),
        ("time,kW\n2024-05-13 12:00,-3", "is negative"),
        ("time,kW\n2024-05-13 12:00,0", "zero throughout"),
        ("Month,Day,Hour,kW\n2,30,0,1", "row 2.*not a day of that month"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_solar(saved(content))
