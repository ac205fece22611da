"""Dates, numbers and durations, as a log's columns hold them."""

import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.errors import InputError
from scenarios.readers import read_log


def log_of(saved, starts, energies=None, durations=None, energy="kWh", duration="Duration", **more):
    columns = (starts, durations or ["1:00"] * len(starts), energies or ["5"] * len(starts))
    rows = "".join("A;" + ";".join(row) + "\n" for row in zip(*columns, strict=True))
    return read_log(saved(f"Site;Start;{duration};{energy}\n{rows}"), **{"timezone": "UTC", **more})


def starts_of(log):
    return log.charges["start"].dt.strftime("%F %T").tolist()


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-05-31T17:30:00", "2024-05-31 17:30:00.123456", "2024/5/31 17:30", "20240531T173000Z",
        "20240531173000", "31/05/2024 17:30", "5/31/2024 5:30 PM", "5/31/24 5:30:00 p.m.",
        "31.05.2024, 17:30 Uhr", "31-05-2024 17.30", "31 May 2024 17:30", "31-MAY-24 17:30",
        "May 31, 2024 at 5:30pm", "Friday, 31st May 2024 17:30", "31. Mai 2024 17:30",
        "31 mai 2024 à 17h30", "31 de mayo de 2024 17:30", "Fri, 31 May 2024 17:30:00 GMT",
        "Fri May 31 17:30:00 UTC 2024", "2024-05-31 19:30+02", "2024-05-31T23:00:00+0530",
        "2024-05-31 12:30:00 -05:00", "2024-05-31 10:30 PDT", "31/05/2024 19:30 (CEST)",
        "45443.7291666667", "45443,7291666667", "1717176600", "1717176600000",
        "31/05/202417:30", "0024-05-31 17:30:00", "２０２４-05-31\u00a017:30",
    ],
)  # fmt: skip
def test_spellings_of_one_moment(saved, spelling):
    assert starts_of(log_of(saved, [spelling])) == ["2024-05-31 17:30:00"]


@pytest.mark.parametrize(
    "spelling",
    ["2023-02-29 10:00", "2024-05-31 25:00", "2024-05-31 10:61", "1970-01-01 00:00", "soon",
     "2024-05-31 10:00 XYZ", "2024-05-31 13:00 PM", "10:00"],
)  # fmt: skip
def test_an_impossible_start_is_dropped(saved, spelling):
    log = log_of(saved, ["2024-05-30 10:00", "2024-05-31 10:00", spelling])
    assert log.dropped == {"unreadable start": 1}


@given(
    st.lists(
        st.datetimes(datetime.datetime(1995, 1, 1), datetime.datetime(2060, 1, 1)), max_size=6
    ),
    st.sampled_from(["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%a, %d %B %Y %H:%M:%S"]),
)
def test_datetimes_agree_with_the_standard_library(saved, moments, form):
    moments = [*moments, datetime.datetime(2024, 5, 31)]
    log = log_of(saved, [moment.strftime(form) for moment in moments])
    assert starts_of(log) == sorted(f"{moment:%F %T}" for moment in moments)


def test_the_last_row_can_settle_the_order(saved):
    early = ["05/06/2024 10:00"] * 500
    assert starts_of(log_of(saved, [*early, "13/06/2024 10:00"]))[0].startswith("2024-06-05")
    assert starts_of(log_of(saved, [*early, "06/13/2024 10:00"]))[0].startswith("2024-05-06")


def test_an_ambiguous_order_names_the_setting(saved):
    starts = ["05/06/2024 10:00", "07/06/2024 10:00"]
    with pytest.raises(InputError, match="row 2.*'05/06/2024 10:00' is ambiguous.*date_order"):
        log_of(saved, starts)
    assert starts_of(log_of(saved, starts, date_order="mdy"))[1].startswith("2024-07-06")
    assert starts_of(log_of(saved, starts, date_order="dmy"))[1].startswith("2024-06-07")


def test_a_night_of_charging_settles_the_order(saved):
    log = read_log(saved("Start,End,kWh\n05/06/2024 23:00,06/06/2024 01:00,5\n"))
    assert starts_of(log) == ["2024-06-05 23:00:00"]
    assert "day first" in " ".join(log.warnings)


def test_contradicting_orders_are_refused(saved):
    with pytest.raises(InputError, match="is month first, but other dates are day first"):
        log_of(saved, ["13/06/2024 10:00", "14/06/2024 10:00", "06/15/2024 10:00"])
    with pytest.raises(InputError, match="is day first, but date_order is month first"):
        log_of(saved, ["13/06/2024 10:00"], date_order="mdy")


@pytest.mark.parametrize(("first", "count"), [("2023-09-01", 25), ("2023-01-01", 365)])
@pytest.mark.parametrize("rest", ["%F %T", "%d/%m/%Y %T"])
def test_swapped_day_and_month_are_repaired(saved, first, count, rest):
    days = pd.date_range(f"{first} 10:00", periods=count)
    damaged = [day.strftime("%Y-%d-%m %T" if day.day <= 12 else rest) for day in days]
    log = log_of(saved, damaged, energies=[str(n + 1) for n in range(count)])
    assert starts_of(log) == days.strftime("%F %T").tolist()
    assert log.charges["energy"].is_monotonic_increasing
    assert "day and month are swapped" in log.warnings[0]
    assert not log_of(saved, damaged, date_order="ymd").warnings


def test_a_swap_is_repaired_after_the_dates_became_text_again(saved):
    days = pd.date_range("2023-09-01 10:00", periods=25)
    damaged = [day.strftime("%m/%d/%Y %T" if day.day <= 12 else "%d/%m/%Y %T") for day in days]
    assert starts_of(log_of(saved, damaged)) == days.strftime("%F %T").tolist()
    assert starts_of(log_of(saved, damaged, date_order="dmy"))[0].startswith("2023-01-09")


def test_nights_of_charging_show_a_swap_without_any_later_day(saved):
    rows = "".join(f"2023-0{n}-09 23:00,2023-0{n + 1}-09 01:00,5\n" for n in (1, 2, 3))
    assert starts_of(read_log(saved("Start,End,kWh\n" + rows)))[2] == "2023-09-03 23:00:00"


@given(st.lists(st.integers(0, 500), min_size=1, max_size=60, unique=True), st.booleans())
def test_sound_dates_are_left_alone(saved, offsets, in_order):
    days = pd.Timestamp("2023-01-01 10:00") + pd.to_timedelta(offsets, unit="D")
    written = (days.sort_values() if in_order else days).strftime("%F %T").tolist()
    assert starts_of(log_of(saved, written)) == sorted(written)


@pytest.mark.parametrize(
    ("cells", "header", "kwh"),
    [
        (["1.234,5", "12.000"], "Wh", [1.2345, 12]),
        (["1,234.5", "12,000"], "Wh", [1.2345, 12]),
        (["1\u00a0234,5", "12 000"], "Wh", [1.2345, 12]),
        (["1'234.5", "800"], "Wh", [1.2345, 0.8]),
        (["12.345", "800"], "Wh", [12.345, 0.8]),
        (["12.345", "8"], "kWh", [12.345, 8]),
        (["12,345", "0,125"], "kWh", [12.345, 0.125]),
        (["0.012", ".5"], "Energy (MWh)", [12, 500]),
        (["1500 Wh", "2 kWh"], "Energy", [1.5, 2]),
        (["9000", "15000"], "Energy", [9, 15]),
    ],
)
def test_marks_and_units_of_energy(saved, cells, header, kwh):
    log = log_of(saved, ["2024-05-30 10:00", "2024-05-31 10:00"], cells, energy=header)
    assert log.charges["energy"].tolist() == pytest.approx(kwh)


def test_a_guessed_mark_or_unit_is_reported_and_can_be_set(saved):
    start = ["2024-05-30 10:00"]
    assert "thousands mark" in log_of(saved, start, ["12.345"], energy="Wh").warnings[0]
    log = log_of(saved, start, ["12.345"], energy="Wh", decimal=".")
    assert log.charges["energy"][0] == 0.012345
    assert "read as Wh" in log_of(saved, start, ["900"], energy="Energy").warnings[0]
    log = log_of(saved, start, ["900"], energy="Energy", energy_unit="kWh")
    assert (log.charges["energy"][0], log.warnings) == (900, ())


@given(
    st.lists(st.decimals("0.000001", 999, places=6), min_size=1, max_size=8), st.sampled_from(".,")
)
def test_numbers_agree_with_float(saved, numbers, mark):
    cells = [f"{number:f}".replace(".", mark) for number in numbers]
    log = log_of(saved, ["2024-05-30 10:00"] * len(cells), cells)
    assert log.charges["energy"].tolist() == list(map(float, numbers))


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("Duration", "1:30", 90), ("Duration", "26:00:30", 1560.5), ("Duration", "1h 30m", 90),
        ("Duration", "PT1H30M", 90), ("Duration", "1 days 02:00:00", 1560),
        ("Duration", "1.02:00:00", 1560), ("Duration", "1.5 h", 90), ("Duration", "45 min", 45),
        ("Duration (mm:ss)", "45:30", 45.5), ("Duration (min)", "90", 90), ("Dauer [h]", "1,5", 90),
        ("durationSeconds", "90", 1.5), ("duration_s", "90", 1.5), ("Duration", "5400", 90),
    ],
)  # fmt: skip
def test_durations(saved, header, cell, minutes):
    charge = log_of(saved, ["2024-05-30 10:00"], durations=[cell], duration=header).charges.iloc[0]
    assert (charge["end"] - charge["start"]).total_seconds() == minutes * 60


def test_a_duration_that_fits_two_units_names_the_setting(saved):
    with pytest.raises(InputError, match="duration_unit"):
        log_of(saved, ["2024-05-30 10:00"], durations=["15"])
    log = log_of(saved, ["2024-05-30 10:00"], durations=["15"], duration_unit="hours")
    assert log.charges["end"][0].day == 31
