"""Customers and stations from spreadsheets."""

import json

import numpy as np
import pytest

from agents.errors import InputError
from scenarios.readers import read_customers, read_stations

RECORDS = [
    {"id": "007", "segment": "all", "arrival": 7, "budget": 9.5, "inconvenience": 0, "energy": 20,
     "duration": 1, "choices": [["Dock 2", 8], ["B", 9]]},
    {"id": "u1", "segment": "all", "arrival": 0, "budget": 4, "inconvenience": 0, "energy": 7.5,
     "duration": 1, "choices": [["B", 17]]},
]  # fmt: skip
HEAD = "id,arrival,budget,energy"
LAYOUTS = {
    "one cell": f"{HEAD},choices\n007,7,9.5,20,Dock 2@8; B@9\nu1,0,4,7.5,B@17",
    "colons": f'{HEAD},choices\n007,7,9.5,20,"Dock 2:8, B:9"\nu1,0,4,7.5,B:17',
    "spaces": f"{HEAD},choices\n007,7,9.5,20,Dock 2@8 B@9\nu1,0,4,7.5,B 17",
    "clock times": f"{HEAD},list\n007,07:15,9.5,20,Dock 2 08:00|B@9:59\nu1,,4,7.5,B@17:30",
    "clock times and commas": f'{HEAD},list\n007,7,9.5,20,"Dock 2 08:00, B 9:00"\nu1,,4,7.5,B@17',
    "pairs": f"{HEAD},choices\n007,7,9.5,20,\"[['Dock 2', 8], ['B', 9]]\"\nu1,0,4,7.5,\"(B,17)\"",
    "a column each": f"{HEAD},Choice 2,First choice\n007,7,9.5,20,B@9,Dock 2@8\nu1,0,4,7.5,,b@17",
    "two columns each": f"{HEAD},station_1,period_1,station_2,period_2\n"
    "007,7,9.5,20,Dock 2,8,B,9.0\nu1,0,4,7.5,B,17,,",
    "a row each": f"{HEAD},station,period\n007,7,9.5,20,Dock 2,8\nu1,0,4,7.5,B,17\n007,,,,B,9",
    "ranked rows": f"{HEAD},rank,station,period\n"
    "007,7,9.5,20,2,B,9\n007,7,9.5,20,1,Dock 2,8\nu1,0,4,7.5,1,B,17",
    "European": "Customer;Arrival;Budget (€);Energy (Wh);Choices\n"
    '007;7;9,50 €;20.000;"Dock 2@8;B@9"'
    "\nu1;0;4 €;7.500;B@17\nTotal;;13,5;27.500;",
    "JSON": json.dumps({"customers": RECORDS}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_lists(saved, layout):
    table = read_customers(saved(LAYOUTS[layout]))
    assert table.records == RECORDS
    assert table.summary() == {
        "customers": 2, "stations": 2, "choices": 3, "periods": 18, "energy_kwh": 27.5,
        "mean_budget": 6.75,
    }  # fmt: skip


def test_times_become_the_runs_periods(saved):
    path = saved("budget,arrival,duration (min),segment,choices\n5,08:10,40,taxi,A@08:30;A@25:00")
    (record,) = read_customers(path, period_minutes=15).records
    assert (record["arrival"], record["duration"], record["segment"]) == (32, 3, "taxi")
    assert record["choices"] == [["A", 34], ["A", 100]]


def test_unused_columns_and_empty_cells_are_reported(saved):
    table = read_customers(saved("name,budget,inconveniance,energy,choices\nAnn,5,1,,A@1"))
    assert "not used: 'name', 'inconveniance'" in table.warnings[0]
    assert "energy as 1 in 1 empty cell" in table.warnings[1]
    assert "Ann" not in repr(table)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,0,,1,A@1", "'budget': '' is no budget"),
        ("b,0,-5,1,A@1", "'-5' is out of range"),
        ("b,0,lots,1,A@1", "'lots' is not a number"),
        ("b,0,50p,1,A@1", "'50p' has a unit"),
        ("b,0,5,0,A@1", "'0' is no energy"),
        ("b,1.5,5,1,A@2", "'1.5' is not a period"),
        ("a,0,5,1,A@1", "'a' is also in row 2"),
        ("b,0,5,1,", "is no choice"),
        ("b,0,5,1,A", "Write STATION@PERIOD"),
        ("b,0,5,1,A@1.5", "Write STATION@PERIOD"),
        ("b,0,5,1,A@1;A@1", "twice"),
        ("b,3,5,1,A@1", "before the arrival"),
        ("b,0,5,1,A@24", "the last is 23"),
        ("b,0,5,1,Quai@1", "Did you mean 'Quay'"),
    ],
)
def test_a_bad_customer_is_an_error(saved, row, message):
    path = saved(f"{HEAD},choices\na,0,5,1,A@1\n{row}")
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        read_customers(path, stations=["A", "Quay"], periods=24)


def test_rows_of_one_customer_must_agree(saved):
    with pytest.raises(InputError, match="row 3.*differs"):
        read_customers(saved("id,budget,station,period\na,5,A,1\na,6,A,2"))


def test_a_budget_per_kwh_is_not_taken_for_a_budget(saved):
    with pytest.raises(InputError, match="is per kWh"):
        read_customers(saved("budget (EUR/kWh),choices\n0.4,A@1"))


def test_stations(saved):
    stations = read_stations(
        saved(
            "Name;Number of plugs;Lat;Long;Grid limit (W);PV (kWp);Battery (kW);Battery (kWh)\n"
            "Quay;4;56,461;-2,968;50000;12,5;20;40\n12;;;;;;;\n"
        )
    )
    table = stations.table.set_index("id")
    assert table.loc["Quay"].dropna().to_dict() == {
        "plugs": 4, "latitude": 56.461, "longitude": -2.968, "limit": 50, "solar_kw": 12.5,
        "battery_energy": 40, "battery_power": 20,
    }  # fmt: skip
    assert np.isnan(table.loc["12"]).all()
    assert stations.warnings == ()


@pytest.mark.parametrize(
    ("row", "message"),
    [("A,2,1,1", "also in row 2"), ("B,1.5,1,1", "whole"), (",2,1,1", "no name"),
     ("B,2,north,1", "not a number")],
)  # fmt: skip
def test_a_bad_station_is_an_error(saved, row, message):
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        read_stations(saved(f"id,plugs,latitude,longitude\nA,2,50,4\n{row}"))
