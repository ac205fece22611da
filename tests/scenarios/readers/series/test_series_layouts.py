"""Where the times of a series are ends, numbers, or across the columns. All rows are made up."""

import pandas as pd
import pytest

from agents.errors import InputError
from scenarios.readers import read_prices, read_solar

CET = "Europe/Berlin"


def day(zone, date="2024-05-14", minutes=60):
    first = pd.Timestamp(date, tz=zone)
    last = first + pd.DateOffset(days=1)
    return pd.date_range(first, last, freq=f"{minutes}min", inclusive="left")


def rows(header, row, footer=""):
    """`row` gets an interval's number from 1, its start, its end and its price."""

    def write(times):
        step = times[1] - times[0]
        return "\n".join(
            [header, *(row(n, t, t + step, 40 + n) for n, t in enumerate(times, 1)), footer]
        )

    return write


def across(titles, label, *names, mark=","):
    def write(times):
        labels = [label(n, time) for n, time in enumerate(times, 1)]
        values = [
            [str(40 + n + 100 * other) for n in range(1, len(times) + 1)] for other in range(3)
        ]
        lines = [[name, *own] for name, own in zip(names[1:], values, strict=False)]
        table = "\n".join(mark.join(line) for line in [[names[0], *labels], *lines])
        return f"{titles}\n{table}".format(t=times[0])

    return write


def clock_hour(time):
    """Numbered on the clock, so that a change of the clocks skips or repeats one."""
    return time.hour + 1


NYISO = "Time Stamp,Name,PTID,LBMP ($/MWHr)"
# The zone, the step in minutes, the options that it needs, and how it is written.
LAYOUTS = {
    "NYISO, real time": ("America/New_York", 5, {}, rows(
        NYISO, lambda n, a, b, p: f"{b:%m/%d/%Y %T},WEST,1,{p}")),
    "NYISO, custom report": ("America/New_York", 15, {}, rows(
        "RTC End Time Stamp,Zone Name,Zone PTID,RTC Zonal LBMP,RTC Zonal Losses,RTC Price Version",
        lambda n, a, b, p: f"{b:%Y/%m/%d %T},WEST,1,{p},0.5,1")),
    "ERCOT, real time": ("America/Chicago", 15, {}, rows(
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag",
        lambda n, a, b, p: f"{a:%m/%d/%Y},{clock_hour(a)},{a.minute // 15 + 1},HB_WEST,{p},N")),
    "ISO New England": ("America/New_York", 60, {}, rows(
        "C,Day-Ahead Energy Market Hourly LMP Report\nH,Date,Hour Ending,Location ID,Location Name,"
        "Locational Marginal Price,Energy Component\nH,Date,HE,String,String,Number,Number",
        lambda n, a, b, p: f"D,{a:%m/%d/%Y},{clock_hour(a):02}{'X' * a.fold},4000,HUB,{p},1",
        "T,24 lines")),
    "SPP": ("America/Chicago", 60, {}, rows(
        "Interval,GMTIntervalEnd,Settlement Location,Pnode,LMP,MLC",
        lambda n, a, b, p: f"{b:%m/%d/%Y %T},{b.tz_convert('UTC'):%m/%d/%Y %T},HUB,N1,{p},0.1")),
    "AESO": ("America/Edmonton", 60, {}, rows(
        'Pool Price\n\n""\n\nDate (HE),Price ($),30Ravg ($),AIL Demand (MW)',
        lambda n, a, b, p: f"{a:%m/%d/%Y} {clock_hour(a):02}{'*' * a.fold},{p},3,9000")),
    "IESO": ("Etc/GMT+5", 60, {}, rows(
        "\\\\Yearly HOEP OR Predispatch Report,,,\nDate,Hour,HOEP,Hour 1 Predispatch",
        lambda n, a, b, p: f"{a:%F},{n},{p},3")),
    "MISO": ("Etc/GMT+5", 60, {"zone": "A.HUB"}, across(
        "Day Ahead Market ExPost LMPs\n{t:%m/%d/%Y}\n\n"
        ",,,All Hours-Ending are Eastern Standard Time (EST)",
        lambda n, t: f"HE {n}", "Node,Type,Value", "A.HUB,Hub,LMP", "A.HUB,Hub,MCC", "B,Hub,LMP")),
    "OMIE": ("Europe/Madrid", 15, {}, across(
        "OMIE - Mercado de electricidad;Fecha Emisión :01/01/2024 - 13:00;;{t:%d/%m/%Y};\n",
        lambda n, t: f"H{(n + 3) // 4}Q{(n - 1) % 4 + 1}", "",
        "Precio marginal en el sistema español (EUR/MWh)",
        "Precio marginal en el sistema portugués (EUR/MWh)", "Energía total (MWh)", mark=";")),
    "OMIE, without a header": ("Europe/Madrid", 60, {}, rows(
        "MARGINALPDBC;", lambda n, a, b, p: f"{a:%Y;%m;%d};{n};7;{p};", "*")),
    "JEPX": ("Asia/Tokyo", 30, {}, rows(
        "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh),エリアプライス東京(円/kWh)",
        lambda n, a, b, p: f"{a:%Y/%m/%d},{n},5000,{p / 1000},7")),
    "hours across": (CET, 60, {"timezone": CET, "unit": "EUR/MWh"}, across(
        "", lambda n, t: f"Hour {clock_hour(t)}", "Delivery day,Mean", "{t:%F},55")),
    "times across": (CET, 30, {"timezone": CET}, across(
        "Prices in EUR/MWh", lambda n, t: f"{t:%R}", "Date", "{t:%F}")),
    "year, month, day and hour": (CET, 60, {"timezone": CET}, rows(
        "Jahr;Monat;Tag;Stunde;Preis (EUR/MWh)", lambda n, a, b, p: f"{a:%Y;%m;%d;%H};{p}")),
    "an end in brackets": (CET, 15, {}, rows(
        "Time (end of interval),EUR/MWh", lambda n, a, b, p: f"{b.isoformat()},{p}")),
    "UTC beside local": (CET, 60, {"timezone": CET}, rows(
        "time,local_time,EUR/MWh",
        lambda n, a, b, p: f"{a.tz_convert('UTC'):%F %R},{a:%F %R},{p}")),
    "UTC in a title": (CET, 60, {"timezone": CET}, rows(
        "All times are in UTC\ntime,price flag,EUR/MWh",
        lambda n, a, b, p: f"{a.tz_convert('UTC'):%F %R},1,{p}")),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("season", ["summer", "spring", "autumn"])
def test_each_interval_gets_its_price(saved, layout, season):
    zone, minutes, options, write = LAYOUTS[layout]
    changes = ("2024-03-10", "2024-11-03") if "Europe" not in zone else ("2024-03-31", "2024-10-27")
    times = day(zone, "2024-05-14" if season == "summer" else changes[season == "autumn"], minutes)
    prices = read_prices(saved(write(times)), **{"timezone": "Asia/Dubai", **options})
    assert prices.per_kwh(times, minutes)[0] * 1000 == pytest.approx(range(41, 41 + len(times)))
    assert prices.summary()["intervals"] == len(times)


def test_dates_across_the_columns(saved):
    lines = [f"{hour},{hour},{100 + hour}" for hour in range(1, 25)]
    path = saved("\n".join(["Hour,2024-05-14,2024-05-15", *lines]))
    prices = read_prices(path, timezone=CET, unit="EUR/MWh")
    assert prices.series.value.tolist() == [*range(1, 25), *range(101, 125)]
    assert prices.first == day(CET)[0]


def test_hours_across_need_their_date(saved):
    with pytest.raises(InputError, match="hours across the columns.*which date"):
        read_prices(saved(across("", lambda n, t: str(n), "Area", "North")(day(CET))))


def test_ends_that_only_the_times_show_are_taken_aloud(saved):
    times = day(CET, minutes=15)
    path = saved(rows("time,EUR/MWh", lambda n, a, b, p: f"{b:%F %R},{p}")(times))
    prices = read_prices(path, timezone=CET)
    assert prices.first == times[0]
    assert "end their intervals" in prices.warnings[0]
    assert read_prices(path, timezone=CET, columns={"start": "time"}).first == times[1]


def test_standard_time_all_year_is_named(saved):
    times = day("Etc/GMT+5", "2024-03-10")
    path = saved(rows("Date,Hour,USD/MWh", lambda n, a, b, p: f"{a:%F},{n},{p}")(times))
    with pytest.raises(InputError, match=r"24 hours, but that day has 23.*standard time.*GMT\+5"):
        read_prices(path, timezone="America/Toronto")
    assert read_prices(path, timezone="Etc/GMT+5").first == times[0]


@pytest.mark.parametrize(
    ("header", "cell", "per_mwh", "warning"),
    [
        *((f"Price ({unit})", 21, 210, None) for unit in (
            "GBp/kWh", "GBX/kWh", "ZAc/kWh", "öre/kWh", "gr/kWh", "€ct/kWh",
            "cents per kilowatt-hour",
        )),
        ("price_eur_m_wh", 80, 80, None),
        ("price_ct_k_wh", 8, 80, None),
        ("Price (cents/MWh)", 8000, 80, None),
        ("CT Zone price ($/MWh)", 80, 80, None),
        ("Price (JPY/kWh)", 21, 21000, None),
        ("Price (Rp/kWh)", 21, 210, "Swiss Rappen"),
        ("Price (Rp/kWh)", 1300, 1300000, "rupiah"),
        ("Price per kWh", 21, 21000, "hundredths"),
        ("Price (GBP/kWh)", 21, 21000, "hundredths"),
        ("Price (EUR/MWh)", 0.21, 0.21, "If it is per kWh"),
    ],
)  # fmt: skip
def test_money_is_read_in_its_unit_or_doubted_aloud(saved, header, cell, per_mwh, warning):
    path = saved(f"time,{header}\n2024-05-14 00:00,{cell}\n2024-05-14 01:00,{cell}")
    prices = read_prices(path, timezone=CET)
    assert prices.summary()["mean"] == pytest.approx(per_mwh)
    assert [warning in one for one in prices.warnings] == [True] * bool(warning)


def sunny(hour):
    return max(0, 6 - abs(hour - 12))  # 36 kWh a day


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,Capacity (kWp),Electricity Generated (kW)", lambda t: f"{t},9,{sunny(t.hour)}"),
        ("time,Load (kW),Sonnenstrom (kW)", lambda t: f"{t},9,{sunny(t.hour)}"),
        ("time,ac_power_k_w,day,month", lambda t: f"{t},{sunny(t.hour)},{t:%m-%d,%m %B}"),
        ("time,Yield (kWh)", lambda t: f"{t},{5000 + 36 * t.day + sum(map(sunny, range(t.hour)))}"),
        ("time,Energy (kWh)", lambda t: f"{t},{sum(map(sunny, range(t.hour)))}"),
        ("period_end,pv (kW)", lambda t: f"{t + pd.Timedelta(hours=1)},{sunny(t.hour)}"),
    ],
)
def test_solar_columns_and_running_totals(saved, header, row):
    times = pd.date_range("2024-05-14", periods=48, freq="h", tz=CET)
    solar = read_solar(saved("\n".join([header, *map(row, times)])))
    assert solar.energy_kwh(times[:47], 60)[0].tolist() == [sunny(t.hour) for t in times[:47]]
