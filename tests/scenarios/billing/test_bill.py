"""Bills of readings, logs and runs, against cases worked on paper."""

import numpy as np
import pandas as pd
import pytest

from agents.errors import InputError
from scenarios import bill
from simulator import simulate
from tests.scenarios.made_up import dpev, dpev_json, march_charges, scenario, write_log
from tests.scenarios.made_up_rates import readings, saved, write_rate


@pytest.fixture
def rate(tmp_path):
    return write_rate(tmp_path / "rate.json")


@pytest.fixture
def billed(tmp_path, rate):
    def of(table, zone="UTC", **options):
        return bill(saved(tmp_path / "load.csv", table), rate, timezone=zone, **options)

    return of


def with_spikes():
    table = readings()
    table.loc[table["time"] == "2024-03-09 17:00", "kW"] = 44  # a Saturday
    table.loc[table["time"] == "2024-03-12 20:45", "kW"] = 24
    return table


# March 2024 has 744 hours, of which 105 are on weekday evenings.
ENERGY = 4 * (639 * 0.1 + 105 * 0.3) + 10 * 0.1 + 5 * 0.3
TOTAL = ENERGY + 44 * 10 + 24 * 5 + 20


def test_a_month_and_the_quarters_that_set_its_peaks(tmp_path, rate):
    line = (
        "bill",
        saved(tmp_path / "load.csv", with_spikes()),
        "--rate",
        rate,
        "--timezone",
        "UTC",
    )
    result = dpev_json(*line)
    (month,) = result["months"]
    assert [month[part] for part in ("month", "demand", "fixed")] == ["2024-03", 560, 20]
    assert [month["energy"], month["total"], result["total"]] == pytest.approx(
        [ENERGY, TOTAL, TOTAL]
    )
    assert [peak["time"][:16] for peak in result["peaks"]] == [
        "2024-03-09T17:00",
        "2024-03-12T20:45",
    ]
    assert "Tue 12 Mar 20:45" in dpev(*line).stdout


QUARTER = pd.Timedelta(minutes=15)
LAYOUTS = {
    "kWh": lambda t: t.assign(kW=t["kW"] / 4).rename(columns={"kW": "Usage (kWh)"}),
    "watts": lambda t: t.assign(kW=t["kW"] * 1000).rename(columns={"kW": "power_W"}),
    "ends": lambda t: t.assign(time=t["time"] + QUARTER).rename(columns={"time": "Interval End"}),
    "start and end": lambda t: pd.DataFrame(
        {"start": t["time"], "end": t["time"] + QUARTER, "kWh": t["kW"] / 4}
    ),
    "a unit in each row": lambda t: pd.DataFrame(
        {
            "DATE": t["time"].dt.date,
            "START TIME": t["time"].dt.strftime("%H:%M"),
            "END TIME": (t["time"] + pd.Timedelta(minutes=14)).dt.strftime("%H:%M"),
            "USAGE": t["kW"] / 4,
            "UNITS": "kWh",
        }
    ),
    "a row for each day": lambda t: (
        t.assign(Date=t["time"].dt.date, Unit="kW", at=t["time"].dt.strftime("%H:%M"))
        .pivot(index=["Date", "Unit"], columns="at", values="kW")
        .reset_index()
    ),
    "newest first": lambda t: t[::-1],
    "a repeated row": lambda t: pd.concat([t, t[5:6]]),
    "beside kVA": lambda t: t.assign(kVA=t["kW"] * 1.1),
    "five minutes": lambda t: pd.concat(
        [t.assign(time=t["time"] + i * QUARTER / 3, kW=t["kW"] * (0.5 + i / 2)) for i in range(3)]
    ),
    "a running total": lambda t: pd.DataFrame(
        {
            "time": [*t["time"], t["time"].iloc[-1] + QUARTER],
            "kWh": 500 + np.append(0, t["kW"].cumsum() / 4),
        }
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_the_same_readings(billed, layout):
    assert billed(LAYOUTS[layout](with_spikes())).total == pytest.approx(TOTAL)


def test_a_running_total_that_is_read_at_each_end(billed):
    table = LAYOUTS["a running total"](with_spikes()).rename(columns={"time": "end"})
    assert billed(table).total == pytest.approx(TOTAL)


def test_times_that_look_like_ends_are_starts_with_a_warning(billed):
    result = billed(readings().assign(time=lambda table: table["time"] + QUARTER))
    assert (len(result.months), "look like ends" in result.warnings[0]) == (2, True)


def test_many_meters_in_rows_or_in_columns(billed):
    a, b = with_spikes(), readings()
    wide = pd.DataFrame({"time": a["time"], "A (kW)": a["kW"], "B (kW)": b["kW"]})
    long = pd.concat([a.assign(meter="A"), b.assign(meter="B")]).sort_values("time")
    for table in (wide, long):
        meters = billed(table).meters
        assert meters[["meter", "demand"]].to_numpy().tolist() == [["A", 560], ["B", 60]]
    late = billed(wide.assign(**{"B (kW)": b["kW"].where(b["time"] >= "2024-03-17")}))
    assert late.meters["covered"].tolist() == pytest.approx([1, 15 / 31])


def test_months_follow_the_local_clock_through_a_leap_day_and_both_changes(billed, rate):
    write_rate(rate, fixedchargefirstmeter=1, fixedchargeunits="$/day")
    table = readings("2024-02-01", "2024-11-01", zone="Europe/London")
    local = billed(table, "Europe/London")
    months = local.meters.set_index("month").loc[["2024-02", "2024-03", "2024-10"]]
    assert (months["kwh"] / 4).tolist() == [29 * 24, 743, 745]
    assert (months["fixed"].tolist(), local.assumptions) == ([29, 31, 31], ())
    utc = pd.date_range("2024-02-01", periods=len(table), freq="15min", tz="UTC")
    assert billed(table.assign(time=utc), "Europe/London").total == pytest.approx(local.total)


def test_a_longer_window_averages_the_peak(billed, rate):
    write_rate(rate, demandwindow=30)
    assert billed(with_spikes()).peaks["peak"].tolist() == [24, 14]


def test_a_part_of_a_month_is_said_and_can_pay_its_share(billed):
    whole, share = (billed(readings(end="2024-03-08"), part_month=p) for p in (None, "share"))
    assert (whole.months["demand"][0], share.months["demand"][0]) == pytest.approx(
        (60, 60 * 7 / 31)
    )
    assert "7 of the 31 days" in whole.assumptions[0]


@pytest.mark.parametrize(
    ("table", "zone", "words"),
    [
        (readings().drop(index=[8, 9]), "UTC", "gap.*2024-03-01 02:00 to 2024-03-01 02:30"),
        (readings().assign(kW=lambda t: t["kW"].mask(t.index == 8)), "UTC", "gap"),
        (readings(end="2024-04-02", zone="Europe/Paris"), None, "gap.*--timezone"),
        (readings(minutes=60), "UTC", "60 minutes is coarser than .* window of 15"),
        (readings().rename(columns={"kW": "Demand (kVA)"}), "UTC", "is in kVA"),
        (readings().rename(columns={"kW": "value"}), "UTC", "--unit"),
    ],
)
def test_readings_that_cannot_be_billed(billed, table, zone, words):
    with pytest.raises(InputError, match=f"load.csv.*{words}"):
        billed(table, zone)


def test_a_log_spreads_each_charge_over_its_own_minutes(tmp_path, rate):
    charges = [
        ("A", "2024-03-04 10:05", 20, 10),  # 30 kW, and 20 kW in each of two quarters
        ("A", "2024-03-04 10:15", 60, 8),
        ("B", "2024-03-04 10:15", 15, 5),
    ]
    log = write_log(tmp_path / "log.csv", charges)
    each, one = (bill(log, rate, timezone="UTC", meters=m) for m in (None, "network"))
    assert each.meters["peak"].tolist() == pytest.approx([28, 20])
    assert (each.total, one.total) == pytest.approx((2.3 + 480 + 40, 2.3 + 480 + 20))


def test_a_replay_has_the_logs_peaks_and_its_folder_its_own_bills(tmp_path, rate):
    charges = [(site, start, 20, energy) for site, start, _, energy in march_charges()]
    log = write_log(tmp_path / "log.csv", charges)
    text = """
        timezone = "UTC"
        start = 2024-03-23
        days = 7
        demand = { log = "log.csv", asked = 0.4 }
        utility = { rate = "rate.json" }
    """
    run = simulate(scenario(tmp_path, text), policy="today")
    assert run.bills["peak"].tolist() == pytest.approx(bill(log, rate).meters["peak"].tolist())
    costs = run.bills[["energy", "demand"]].sum().sum()
    assert run.summary["objective"] == pytest.approx(run.summary["revenue"] - costs)
    run.save(tmp_path / "run")
    again = dpev_json("bill", tmp_path / "run", "--rate", rate)
    assert again["total"] == pytest.approx(run.bills["total"].sum())


def test_a_run_of_whole_hours_is_billed_by_station_with_a_warning(tmp_path, rate):
    text = "stations = { count = 2 }\ndemand = { customers = 10 }"
    run = simulate(scenario(tmp_path, text), policy="static")
    result = bill(run, rate)
    assert result.meters.groupby("meter")["kwh"].sum().sum() == pytest.approx(run.summary["energy"])
    assert result.meters["meter"].tolist() == ["S0", "S1"]
    assert "hides short peaks" in result.warnings[0]
