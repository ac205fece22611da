"""Price files in their publishers' layouts. All rows here are made up."""

import json

import numpy as np
import pandas as pd
import pytest

from agents.errors import InputError
from scenarios.readers import read_prices

UTC, HOUR = "UTC", pd.Timedelta(hours=1)
CET, NEW_YORK = "Europe/Berlin", "America/New_York"


def lines(header, row):
    return lambda times: "\n".join(
        [header, *(row(t, t + HOUR, price) for t, price in priced(times))]
    )


def priced(times):
    return [(time, 10.25 * n - 20) for n, time in enumerate(times)]


def comma(price):
    return f"{price:,.2f}".translate(str.maketrans(",.", ".,"))


def utc(time):
    return f"{time.tz_convert(UTC):%FT%T}"


def number_in_day(time):
    return (time - time.normalize()) // HOUR + 1


def octopus_api(times):
    rows = [
        {"value_exc_vat": 1, "value_inc_vat": p / 10, "valid_from": utc(t) + "Z",
         "valid_to": utc(t + HOUR) + "Z"}
        for t, p in reversed(priced(times))
    ]  # fmt: skip
    return json.dumps({"count": len(rows), "results": rows})


def awattar(times):
    rows = [
        {"start_timestamp": int(t.timestamp()) * 1000, "marketprice": p, "unit": "Eur/MWh"}
        for t, p in priced(times)
    ]
    return json.dumps({"object": "list", "data": rows})


def energy_charts(times):
    seconds, prices = zip(*((int(t.timestamp()), p) for t, p in priced(times)), strict=True)
    return json.dumps({"unix_seconds": seconds, "price": prices, "unit": "EUR / MWh"})


# The file's own zone, how it is written, the options that it needs, and its currency.
LAYOUTS = {
    "ENTSO-E, older": (CET, lines(
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|FR"',
        lambda a, b, p: f'"{a:%d.%m.%Y %R} - {a.tz_localize(None) + HOUR:%d.%m.%Y %R}","{p}","EUR"',
    ), {"zone": "FR"}, "EUR"),
    "ENTSO-E, newer": (CET, lines(
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)",
        lambda a, b, p: "\n".join(
            " - ".join(f"{t:%d/%m/%Y %T}" + f" ({t:%Z})" * (t.hour == 2) for t in (a, b))
            + f",BZN|DE-LU,Sequence Sequence {n},{p * n}," for n in (1, 2)),
    ), {}, "EUR"),
    "ENTSO-E in UTC": (UTC, lines(
        "MTU (UTC),Day-ahead Price [EUR/MWh]",
        lambda a, b, p: f"{a:%d.%m.%Y %R} - {b:%d.%m.%Y %R},{p}"
    ), {}, "EUR"),
    "SMARD": (CET, lines(
        "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;"
        "∅ Anrainer DE/LU [€/MWh] Originalauflösungen;Polen [€/MWh] Originalauflösungen",
        lambda a, b, p: f"{a:%d.%m.%Y %R};{b:%d.%m.%Y %R};{comma(p)};1,00;-",
    ), {}, "EUR"),
    "SMARD, older": (CET, lines(
        "Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh];Dänemark 1 [€/MWh];Dänemark 2 [€/MWh]",
        lambda a, b, p: f"{a:%d.%m.%Y;%R};{b:%R};1,00;{comma(p)};2,00",
    ), {"zone": "Danemark 1"}, "EUR"),
    "SMARD in English": (CET, lines(
        "Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions",
        lambda a, b, p: f"{a:%b %d, %Y %I:%M %p};{b:%b %d, %Y %I:%M %p};{p:,.2f}",
    ), {}, "EUR"),
    "NYISO": (NEW_YORK, lines(
        "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr)",
        lambda a, b, p: f"{a:%m/%d/%Y %R},WEST,1,3,0.1\n{a:%m/%d/%Y %R},N.Y.C.,2,{p},0.1",
    ), {"zone": "nyc"}, "USD"),
    "Octopus": (UTC, lines(
        "", lambda a, b, p: f"{utc(a)}Z,{a:%R},C,London,{p / 10}"
    ), {}, "GBP"),
    "Octopus API": (UTC, octopus_api, {}, "GBP"),
    "Nord Pool": (CET, lines(
        "Delivery Start (CET);Delivery End (CET);NO1 Price (NOK);NO2 Price (NOK)",
        lambda a, b, p: f"{a:%d.%m.%Y %T};{b:%d.%m.%Y %T};5;{p}",
    ), {"zone": "NO2"}, "NOK"),
    "Nord Pool, two header rows": (CET, lines(
        "Delivery Start (CET);Delivery End (CET);AT;BE\n;;Price (EUR);Price (EUR)",
        lambda a, b, p: f"{a:%d.%m.%Y %T};{b:%d.%m.%Y %T};5;{p}",
    ), {"zone": "BE"}, "EUR"),
    "Nord Pool, older": (CET, lines(
        "Elspot Prices in DKK/MWh;;;\nData was last updated 31-12-2024;;;\n;Hours;SYS;DK1",
        lambda a, b, p: f"{a:%d-%m-%Y;%H}\u00a0-\u00a0{(a.hour + 1) % 24:02};5;{comma(p)}",
    ), {"columns": {"price": "DK1"}}, "DKK"),
    "Energinet": (CET, lines(
        "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
        lambda a, b, p: f"{utc(a)};{a:%F %R};DK1;{comma(p)};1,5",
    ), {}, "DKK"),
    "Ember": (CET, lines(
        "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)",
        lambda a, b, p: f"Austria,AUT,{utc(a)},{a:%F %T},{p}",
    ), {}, "EUR"),
    "PJM": (NEW_YORK, lines(
        "datetime_beginning_utc,datetime_beginning_ept,pnode_name,system_energy_price_da,"
        "total_lmp_da,congestion_price_da",
        lambda a, b, p: f"{a.tz_convert(UTC):%m/%d/%Y %r},{a:%m/%d/%Y %r},PJM-RTO,1,{p},2",
    ), {}, "USD"),
    "CAISO": (UTC, lines(
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,MW",
        lambda a, b, p: "\n".join(
            f"{utc(a)}-00:00,{utc(b)}-00:00,{a:%F},1,SP15,{kind},{value}"
            for kind, value in (("MCC", 1), ("LMP", p))),
    ), {}, "USD"),
    "ERCOT": ("America/Chicago", lines(
        "Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Settlement Point Price",
        lambda a, b, p: f"{a:%m/%d/%Y},{a.hour + 1:02}:00,N,HB_WEST,{p}",
    ), {}, "USD"),
    "AEMO": ("Etc/GMT-10", lines(
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        lambda a, b, p: f"NSW1,{b:%Y/%m/%d %T},7000,{p},TRADE",
    ), {}, "AUD"),
    "hours numbered from 1": (CET, lines(
        "Fecha;Hora;Precio (€/MWh)", lambda a, b, p: f"{a:%d/%m/%Y};{number_in_day(a)};{comma(p)}"
    ), {"timezone": CET}, "EUR"),
    "hours numbered from 0": (CET, lines(
        "Datum;Stunde;Preis (ct/kWh)", lambda a, b, p: f"{a:%F};{a.hour};{p / 10}"
    ), {"timezone": CET}, None),
    "aWATTar": (UTC, awattar, {}, "EUR"),
    "Energy-Charts": (UTC, energy_charts, {}, "EUR"),
    "plain": (CET, lines("time,price_eur_per_kwh", lambda a, b, p: f"{a:%F %R},{p / 1000}"),
              {"timezone": CET}, "EUR"),
    "plain, newest first": (CET, lambda times: "when,cost\n" + "\n".join(
        f"{t:%F %R},{p}" for t, p in reversed(priced(times))
    ), {"timezone": CET, "unit": "GBP/MWh"}, "GBP"),
    "JSON pairs": (UTC, lambda times: json.dumps([[utc(t), p] for t, p in priced(times)]),
                   {"timezone": UTC}, None),
    "from pandas": (CET, lambda times: pd.Series(dict(priced(times))).to_csv(), {}, None),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("season", ["spring", "autumn"])
def test_layouts_across_a_clock_change(saved, layout, season):
    zone, write, options, currency = LAYOUTS[layout]
    days = ("2024-03-09", "2024-11-02") if "America" in zone else ("2024-03-30", "2024-10-26")
    first = pd.Timestamp(days[season == "autumn"], tz=zone)
    times = pd.date_range(first, first + pd.DateOffset(days=3), freq="h", inclusive="left")
    prices = read_prices(saved(write(times)), **{"timezone": "Asia/Tokyo", **options})
    per_kwh, notes = prices.per_kwh(times, 60)
    assert per_kwh == pytest.approx([price / 1000 for _, price in priced(times)])
    assert (prices.first, prices.last) == (times[0], times[-1] + HOUR)
    assert (prices.summary()["intervals"], prices.currency, notes) == (len(times), currency, [])


def plain(saved, rows, header="time,price (EUR/MWh)", **options):
    content = "\n".join([header, *(f"2024-05-{row}" for row in rows)])
    return read_prices(saved(content), **{"timezone": UTC, **options})


def periods(first, count, minutes=60):
    return pd.date_range(f"2024-05-{first}", periods=count, freq=f"{minutes}min", tz=UTC)


def test_resampling_weighs_by_time(saved):
    prices = plain(saved, ["13 00:00,10", "13 00:30,-30", "13 01:00,50", "13 01:30,70"])
    assert prices.per_kwh(periods(13, 2), 60)[0].tolist() == [-0.01, 0.06]
    assert prices.per_kwh(periods(13, 3, 15), 15)[0].tolist() == [0.01, 0.01, -0.03]
    assert prices.per_kwh(periods("13 00:15", 1), 60)[0].tolist() == [0]  # (10 - 60 + 50) / 4


def test_a_market_may_change_its_step(saved):
    times = periods(13, 6).append(periods("13 06:00", 24, 15))
    prices = plain(saved, [f"{time:%d %R},{time.hour}" for time in times])
    assert prices.per_kwh(periods(13, 12), 60)[0] * 1000 == pytest.approx(range(12))
    assert "mixes steps of 15 and 60" in prices.warnings[0]


@pytest.mark.parametrize("lacking", [[], ["14 05:00,-", "14 06:00,"]])
def test_a_gap_is_named_or_filled(saved, lacking):
    rows = [f"{t:%d %R},{n}" for n, t in enumerate(periods(13, 48)) if n not in (29, 30)]
    prices = plain(saved, rows + lacking)
    assert (prices.summary()["intervals"], prices.summary()["gaps"]) == (46, 1)
    assert prices.per_kwh(periods(13, 24), 60)[1] == []
    with pytest.raises(InputError, match="from 2024-05-14 05:00 to 2024-05-14 07:00.*fill_gaps"):
        prices.per_kwh(periods(14, 24), 60)
    filled, notes = prices.per_kwh(periods("14 04:00", 4), 60, fill=True)
    assert (filled * 1000).tolist() == pytest.approx([28, 5, 6, 31])
    assert "05:00 to 2024-05-14 07:00" in notes[0]
    assert prices.per_kwh(periods(20, 1), 60, fill=True)[0] == [0.024]


def test_the_empty_row_of_the_skipped_hour_is_no_gap(saved):
    rows = [f"31.03.2024 0{h}:00 - 31.03.2024 0{h + 1}:00,{'' if h == 2 else h}" for h in range(4)]
    prices = read_prices(saved("\n".join(["MTU (CET/CEST),Day-ahead Price [EUR/MWh]", *rows])))
    assert (prices.summary()["intervals"], prices.summary()["gaps"], prices.warnings) == (3, 0, ())


def test_thousands_and_signs(saved):
    cells = ["1.234,50", "\u22125,00", "(7,25)", "2,5-"]
    rows = [f"13 0{hour}:00;{cell}" for hour, cell in enumerate(cells)]
    assert plain(saved, rows, "Zeit;€/MWh").series.value.tolist() == [1234.5, -5, -7.25, -2.5]


@pytest.mark.parametrize(
    ("header", "per_mwh"),
    [("Zone C price (EUR/kWh)", 2000), ("Prix (c€/kWh)", 20), ("Pris øre/kWh", 20),
     ("price_p_per_kwh", 20), ("SpotPrice $/MWh", 2)],
)  # fmt: skip
def test_units_in_headers(saved, header, per_mwh):
    assert plain(saved, ["13 00:00,2"], f"time,{header}").summary()["mean"] == per_mwh


def test_zones_must_be_chosen(saved):
    times = pd.date_range("2024-11-05", periods=3, freq="h", tz=NEW_YORK)
    path = saved(LAYOUTS["NYISO"][1](times))
    with pytest.raises(InputError, match="several zones.*'WEST', 'N.Y.C.'.*--zone"):
        read_prices(path)
    with pytest.raises(InputError, match="Did you mean 'WEST'"):
        read_prices(path, zone="WETS")
    prices = read_prices(path, columns={"price": "WEST"})
    assert (prices.summary()["mean"], prices.first) == (3, times[0])
    with pytest.raises(InputError, match="several columns of prices"):
        read_prices(saved(LAYOUTS["Nord Pool"][1](times)))


def test_a_missing_unit_is_assumed_aloud_or_asked_for(saved):
    for cell in ("0.08", "80"):
        prices = plain(saved, [f"13 00:00,{cell}", f"13 01:00,{cell}"], "time,price")
        assert prices.summary()["mean"] == 80
        assert "does not say its unit" in prices.warnings[0]
    with pytest.raises(InputError, match="does not say its unit.*--unit"):
        plain(saved, ["13 00:00,8"], "time,price")
    assert plain(saved, ["13 00:00,8"], "time,price", unit="p/kWh").summary()["mean"] == 80


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["13 00:00,1", "13 01:00,about 2"], "row 3.*'about 2' is not a number"),
        (["13 00:00,1", "13 01:00,inf"], "row 3.*'inf' is not a number"),
        (["13 00:00,1", "33 01:00,2"], "row 3.*is not a date"),
        (["13 00:00,1", "13 00:00,2"], "row 3.*another price in row 2"),
        (["13 00:00,1", "13 01:00,2,5"], "row 3: has more cells"),
        (["13 00:00,-", "13 01:00,"], "no price in any row"),
    ],
)
def test_a_bad_row_is_an_error(saved, rows, message):
    with pytest.raises(InputError, match=message):
        plain(saved, rows)


def test_times_in_another_zone_are_noticed_at_the_clock_change(saved):
    rows = "".join(f"2024-03-31 0{hour}:00,{hour}\n" for hour in range(5))
    with pytest.raises(InputError, match="row 4.*does not exist in Europe/Berlin"):
        read_prices(saved("time,EUR/MWh\n" + rows), timezone=CET)


def test_consecutive_days_settle_the_order_of_a_series(saved):
    times = pd.date_range("2024-05-01", periods=48, freq="h")
    for form in ("%d/%m/%Y %R", "%m/%d/%Y %R"):
        path = saved("time,EUR/MWh\n" + "".join(f"{time:{form}},5\n" for time in times))
        assert read_prices(path).last == pd.Timestamp("2024-05-03", tz=UTC)


def test_daily_prices_cover_a_long_day(saved):
    rows = "".join(f"2024-10-{day},{day}\n" for day in range(25, 30))
    prices = read_prices(saved("date,EUR/MWh\n" + rows), timezone=CET)
    hours = pd.date_range("2024-10-27", periods=26, freq="h", tz=CET)
    assert np.round(prices.per_kwh(hours, 60)[0] * 1000).tolist() == [27] * 25 + [28]
