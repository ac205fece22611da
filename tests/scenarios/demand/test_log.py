"""Customers from a charging log, and from a table."""

import datetime
import pickle

import numpy as np
import pytest

from agents.errors import InputError
from tests.scenarios.made_up import march_charges, records, scenario, write, write_log


def logged(folder, charges, start="2024-03-27", more_columns="", **changes):
    write_log(folder / "log.csv", charges, more_columns)
    first = f"start = {start}\n" if start else ""
    text = f'timezone = "Europe/London"\n{first}[demand]\nlog = "log.csv"'
    return scenario(folder, text, {key.replace("__", "."): v for key, v in changes.items()})


def observed(customers):
    return sorted((*r["choices"][0], r["duration"], r["energy"]) for r in records(customers))


def forecast_days(market):
    return [set(market.forecast.draw(i).energy) for i in range(market.forecast.size)]


WORKED = [
    ("A", "2024-03-27 08:50", 20, 4.5),
    ("A", "2024-03-27 08:05", 61, 7),
    ("A", "2024-03-27 10:00", 60, 3),
    ("B", "2024-03-27 23:40", 200, 30),
    ("B", "2024-03-28 00:10", 30, 2),
]


def test_starts_round_down_durations_round_up_and_a_charge_passes_midnight(tmp_path):
    market = logged(tmp_path, WORKED).market()
    assert observed(market.customers) == [
        (0, 8, 1, 4.5),
        (0, 8, 2, 7),
        (0, 10, 1, 3),
        (1, 23, 4, 30),
    ]
    assert (market.regular_periods, market.network.periods) == (24, 27)
    assert not market.network.billing.any()


def test_plugs_are_the_most_at_once_after_rounding_unless_set(tmp_path):
    def plugs(**changes):
        return logged(tmp_path, WORKED, **changes).market().network.spots[:, 0].tolist()

    assert plugs() == [2, 2]
    assert plugs(stations__plugs=5) == [5, 5]
    assert plugs(stations__list=[{"id": "B", "plugs": 0}]) == [2, 0]


def test_plugs_agree_with_a_plain_count(tmp_path):
    rng = np.random.default_rng(0)
    draws = rng.integers((0, 0, 5), (4, 3000, 400), (150, 3)).tolist()
    midnight = datetime.datetime(2024, 3, 26)
    charges = [
        (
            f"S{s}",
            f"{midnight + datetime.timedelta(minutes=at):%Y-%m-%d %H:%M}",
            length,
            1 + i / 100,
        )
        for i, (s, at, length) in enumerate(draws)
    ]
    held = np.zeros((4, 300), int)
    for s, at, length in draws:
        held[s, at // 15 : at // 15 - (-length // 15)] += 1
    market = logged(tmp_path, charges, period_minutes=15).market()
    assert market.network.spots[:, 0].tolist() == held.max(axis=1).tolist()


def test_what_a_log_does_not_show_is_listed_as_assumed(tmp_path):
    assumed = " ".join(logged(tmp_path, WORKED).market().assumptions)
    for key in ("budget_per_kwh", "list_length", "inconvenience", "lead_hours", "stations.plugs"):
        assert key in assumed


def test_the_forecast_is_earlier_days_of_the_same_kind(tmp_path):
    wednesday = logged(tmp_path, march_charges(), "2024-03-13").market()
    assert forecast_days(wednesday) == [{12}, {11}, {8}, {7}, {6}, {5}, {4}]
    saturday = logged(tmp_path, march_charges(), "2024-03-23").market()
    assert forecast_days(saturday) == [{17}, {16}, {10}, {9}]


def test_too_few_weekends_are_pooled_with_weekdays(tmp_path):
    saturday = logged(tmp_path, march_charges(), "2024-03-09", forecast__samples=3).market()
    assert forecast_days(saturday) == [{8}, {7}, {6}]


def test_no_day_of_a_long_run_is_in_its_forecast(tmp_path):
    for source in ("history", "model"):
        market = logged(tmp_path, march_charges(), "2024-03-20", days=9, forecast__source=source)
        assert max(set.union(*forecast_days(market.market()))) == 19


def test_a_gap_in_the_log_is_not_taken_for_quiet_days(tmp_path):
    charges = [charge for charge in march_charges() if not 8 < charge[3] < 26 and charge[3] != 6]
    assert forecast_days(logged(tmp_path, charges).market()) == [{26}, {8}, {7}, set(), {5}, {4}]


def test_the_first_day_of_a_log_has_no_forecast(tmp_path):
    market = logged(tmp_path, WORKED).market()
    assert market.forecast.size == 0
    assert any("no forecast" in warning for warning in market.warnings)


def test_a_clock_change_moves_periods_and_not_local_hours(tmp_path):
    charges = [("A", f"2024-03-{day} 14:10", 30, 5) for day in (30, 31)]
    market = logged(tmp_path, charges, "2024-03-31").market()
    assert market.regular_periods == 23
    assert observed(market.customers) == observed(market.forecast.draw(0)) == [(0, 13, 1, 5)]


def test_the_default_day_is_busy_and_has_history(tmp_path):
    rush = [
        ("South", f"2024-03-{day:02} 1{i}:00", 30, 9) for day in (5, 21) for i in range(26 // day)
    ]
    assert logged(tmp_path, march_charges() + rush, None).setting("start") == "2024-03-21"


def test_second_choices_are_at_neighbours_by_coordinates(tmp_path):
    places = {"A": (56.46, -2.97), "B": (56.47, -2.97), "Far": (57.5, -2.97)}
    charges = [
        (name, f"2024-03-27 {hour:02}:00", 30, 5, *place)
        for name, place in places.items()
        for hour in range(24)
    ]
    market = logged(tmp_path, charges, more_columns=",latitude,longitude").market()
    pairs = {(r["choices"][0][0], s) for r in records(market.customers) for s, _ in r["choices"]}
    assert pairs == {(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)}


def test_a_station_table_gives_a_log_its_plugs_and_places(tmp_path):
    table = "station,plugs,latitude,longitude\nA,7,56.46,-2.97\nB,,56.47,-2.97\nC,1,56.46,-2.98\n"
    path = write(tmp_path / "stations.csv", table)
    market = logged(tmp_path, WORKED, stations__table=path, demand__list_length=6).market()
    assert market.network.spots[:, 0].tolist() == [7, 2, 1]
    assert 2 in market.customers.list_station
    assert any("no charges at 'C'" in warning for warning in market.warnings)


def test_a_fit_keeps_the_logs_pattern_at_the_scale_asked(tmp_path):
    fit = logged(tmp_path, march_charges(), None, demand__fit=True, demand__scale=300)
    fit = fit.with_settings({"start": "2024-04-12", "days": 2})
    station, period, duration, _ = np.array(observed(fit.market().customers)).T
    friday = period < 24
    assert (friday.sum(), (~friday).sum()) == pytest.approx((1200, 300), rel=0.15)
    assert set(zip(friday, station, duration, strict=True)) == {(True, 0, 1), (False, 1, 2)}
    assert period[~friday].mean() == pytest.approx(24 + 14 + 1 / 6 - 0.5, abs=0.15)


def test_a_real_charge_gets_the_segment_of_its_hour_and_keeps_its_energy(tmp_path):
    early = {"hours": [1] * 12 + [0] * 12, "budget_per_kwh": 2, "energy": 99}
    segments = {"early": early, "late": {"hours": [0] * 12 + [1] * 12, "budget_per_kwh": 1}}
    market = logged(tmp_path, WORKED, demand__segments=segments).market()
    found = {(r["segment"], r["budget"]) for r in records(market.customers)}
    assert found == {("early", 9), ("early", 14), ("early", 6), ("late", 30)}
    assert "demand.segments.early.energy has no effect with demand.log." in market.warnings


def test_a_drivers_id_is_not_kept(tmp_path):
    charges = [(*charge, "driver-secret") for charge in [*WORKED, ("A", "2024-03-27 12:00", 5, -1)]]
    kept = logged(tmp_path, charges, more_columns=",user_id")
    assert b"driver-secret" not in pickle.dumps(kept)
    assert any("dropped 1 of 6" in warning for warning in kept.market().warnings)


TABLE = "id,budget,arrival,energy,duration,choices\nann,9.5,1,20,3,A:23; B:2\nbo,4,0,10,1,B:0\n"


def test_a_customer_table_is_run_as_it_is(tmp_path):
    write(tmp_path / "today.csv", TABLE)
    write(tmp_path / "past.csv", TABLE.replace("9.5", "7"))
    text = '[demand]\ntable = "today.csv"\n[forecast]\ntables = ["past.csv"]'
    market = scenario(tmp_path, text).market(5)
    assert (market.network.stations, market.network.periods) == (("A", "B"), 48)
    assert [r["choices"] for r in records(market.customers)] == [[(0, 23), (1, 2)], [(1, 0)]]
    assert (market.customers.budget[0], market.forecast.draw(0).budget[0]) == (9.5, 7)


@pytest.mark.parametrize(
    ("table", "more", "words"),
    [
        (TABLE.replace("A:23", "A:24"), "", "period 24, but the last is 23"),
        (TABLE, '[stations]\nlist = [{ id = "A" }]', "unknown station 'B'"),
    ],
)
def test_a_table_must_fit_its_scenario(tmp_path, table, more, words):
    write(tmp_path / "today.csv", table)
    with pytest.raises(InputError, match=f"today.csv.*{words}"):
        scenario(tmp_path, f'[demand]\ntable = "today.csv"\n{more}')
