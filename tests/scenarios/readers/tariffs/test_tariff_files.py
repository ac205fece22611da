"""Tariff files as people and back offices write them."""

import datetime
import json

import pandas as pd
import pytest

from agents.errors import InputError
from scenarios.readers import Tariff, read_tariff
from tests.scenarios.readers.tabular.test_table import workbook

HEADER = "station,from,until,days,start,end,price\n"
CLEAN = HEADER + ",,,,,,0.35\n,,,Mon-Fri,16:00,00:00,0.45\nDepot,2025-06-02,2025-06-15,,,,0.30\n"
ROWS = [
    {"price": 0.35},
    {"days": range(5), "start": 16, "end": 24, "price": 0.45},
    {"station": "Depot", "from": "2025-06-02", "until": "2025-06-15", "price": 0.3},
]
JUNE = [datetime.datetime(2025, 6, day) for day in (2, 15)]
WAYS = {
    "clean": CLEAN,
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "a totals row": CLEAN + "Total,,,,,,1.1\n",
    "in pence": CLEAN.replace("0.35", "35p").replace("0.45", "45p").replace("0.30", "£0.30"),
    "German": "Tarif 2025\n\nStandort;Gültig ab;Gültig bis;Tage;Beginn;Ende;Preis (ct/kWh)\n"
    ";;;täglich;;;35\n;;;Mo–Fr;16 Uhr;24 Uhr;45\nDepot;02.06.2025;15.06.2025;;;;30,0",
    "American": "Site,Start date,End date,Days,From,To,Price,Notes\n,,,,,,$0.35,base\n"
    ",,12/31/9999,weekdays,4:00 PM,11:59 PM,$0.45,\nDepot,6/2/2025,6/15/2025,All,,,30¢,trial",
    "from R": '"",' + HEADER + '"1",NA,NA,NA,NA,NA,NA,0.35\n"2",NA,NA,NA,"Mon,Tue,Wed,Thu,Fri",'
    '16,0,0.45\n"3","Depot",2025-06-02,2025-06-15,NA,NA,NA,0.3',
    "per MWh": CLEAN.replace("price", "EUR/MWh").replace("0.35", "350").replace("0.45", "450")
    .replace("0.30", "300"),
    "workbook": lambda: workbook(Sheet=[
        HEADER.strip().split(","), [None] * 6 + [0.35],
        [None] * 3 + ["Mon-Fri", datetime.time(16), datetime.timedelta(days=1), 0.45],
        ["Depot", *JUNE, None, None, None, 0.3],
    ]),
    "JSON": json.dumps([ROWS[0], {"days": "Mon-Fri", "start": "16:00", "price": 0.45}, ROWS[2]]),
}  # fmt: skip


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_tariff(saved, way):
    content = WAYS[way]() if callable(WAYS[way]) else WAYS[way]
    assert read_tariff(saved(content)) == Tariff.from_rows(ROWS)


def test_only_a_price_is_needed(saved):
    for content in ("price\n0.35", "Price\n€ 0.35\n", "0.35", "Preis;\n0,35;"):
        assert read_tariff(saved(content)) == Tariff.flat(0.35)
    hours = read_tariff(saved("from,to,price\n06:00,22:00,0.4\n22:00,06:00,0.2"))
    assert hours.table["end"].tolist() == ["22:00", "06:00"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.removeprefix(HEADER), "no header row"),
        (CLEAN.replace("0.35", "n/a"), "row 2: has no price"),
        (HEADER + ",,,Mon,,,\n,,,,,,0.3", "row 2: has no price"),
        ("station,cents\nA,3", "no column for the price"),
        ("sttaion,price\nA,0.3", "columns that a tariff does not: 'sttaion'"),
        ("price,start fee\n0.3,1", "'start fee'.*Only prices per kWh"),
        ("days,price\nMon,", "row 2: has no price"),
        ("days,price\nMon,-0.1", "row 2, column 'price'.*not a price"),
        ("days,price\nMon,cheap", "row 2.*'cheap' is not a number"),
        ("days,price\nMon-Fry,0.3", "row 2.*'Mon-Fry' is not a range or a list"),
        ("days,price\n1-5,0.3", "row 2.*'1-5' is not a range or a list"),
        ("days,price\nMon,0.3\nSat,Sun,0.3", "row 3: has more cells.*quotes"),
        ("start,price\n25:00,0.3", "row 2.*'25:00' is not a time"),
        ("start (UTC),price\n16:00,0.3", "Give local times"),
        ("from,price\n2025-02-30,0.3", "row 2.*not a date"),
        ("from,price\n2025-06-02 16:00,0.3", "row 2.*has a time of day"),
        ("from,until,price\n01/02/2025,01/03/2025,0.3", "ambiguous"),
        ("from,until,price\n2025-06-02,2025-06-01,0.3", "row 2: until 2025-06-01 is before"),
        ("days,price\nMon,€0.3\nTue,£0.3", "mixes 'EUR', 'GBP'|mixes 'GBP', 'EUR'"),
        ("days,price (EUR)\nMon,0.3\nTue,35", "row 3.*too much for a kWh in EUR.*hundredths"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_tariff(saved(content))


def test_large_prices_are_judged_by_the_currency(saved):
    path = saved("price\n35")
    assert "hundredths" in read_tariff(path).warnings[0]
    assert read_tariff(path, currency="JPY").warnings == ()
    assert read_tariff(path, unit="p/kWh") == Tariff.flat(0.35)
    with pytest.raises(InputError, match="hundredths"):
        read_tariff(path, currency="£")
    assert "is in EUR, not GBP" in read_tariff(saved("price\n€0.3"), currency="GBP").warnings[0]


def element(price, kind="ENERGY", **restrictions):
    components = [{"type": kind, "price": price, "step_size": 1}]
    return {"price_components": components, "restrictions": restrictions}


def ocpi(*elements, **fields):
    return {"id": "7", "currency": "EUR", "elements": list(elements), **fields}


def test_in_ocpi_the_first_match_wins_and_the_rest_is_free(saved):
    tariff = ocpi(
        element(0, "FLAT"),
        element(0.5, start_time="22:00", end_time="06:00", day_of_week=["MONDAY"]),
        element(0.3, start_date="2025-06-02", end_date="2025-06-04", min_kwh=0),
    )
    read = read_tariff(saved(json.dumps({"data": [tariff], "status_code": 1000}), ".json"))
    times = pd.date_range("2025-06-01 23:00", periods=7, freq="12h")
    assert read.prices_at("A", times).tolist() == [0, 0.3, 0.5, 0.3, 0.3, 0, 0]
    assert read.currency == "EUR"
    assert "no element matches is free" in read.warnings[0]


def test_ocpi_tariffs_may_follow_one_another(saved):
    change = "2025-06-01T22:00:00Z"
    both = [ocpi(element(0.5), start_date_time=change), ocpi(element(0.3), end_date_time=change)]
    read = read_tariff(saved(json.dumps(both)), timezone="Europe/Berlin")
    assert read.prices_at("A", ["2025-06-01 23:59", "2025-06-02 00:00"]).tolist() == [0.3, 0.5]
    assert read.warnings == ()


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (ocpi(element(0.3), element(2, "PARKING_TIME")), "'PARKING_TIME'.*parked, in element 2"),
        (ocpi(element(1, "FLAT"), element(2, "TIME")), "'FLAT'.* and 'TIME'"),
        (ocpi(element(0.3, max_power=22), element(0.5)), "element 1.*'max_power'"),
        (ocpi(element(0.3), min_price={"excl_vat": 0.5}), "min_price"),
        (ocpi(element(0, "TIME")), "no ENERGY component"),
        (ocpi(element("x")), "element 1.*'x' is not a price"),
        (ocpi(element(0.3, day_of_week=["FUNDAY"])), "'FUNDAY'"),
        (ocpi(element(0.3), start_date_time=5), "start_date_time is '5'"),
        (ocpi(), "no list of elements"),
        (ocpi(3), "'3' is not an object"),
        ([ocpi(element(0.3)), ocpi(element(0.4))], "2 tariffs at once.*which site"),
    ],
)
def test_what_cannot_be_simulated_is_named(saved, document, message):
    with pytest.raises(InputError, match=message):
        read_tariff(saved(json.dumps(document), ".json"))


def test_the_specifications_examples(shared):
    folder = shared / "data/ocpi"
    assert read_tariff(folder / "tariff_8_simple_025kwh.json") == Tariff.flat(0.25)
    for name in ("tariff_4_complex", "tariff_14_step_size"):
        with pytest.raises(InputError, match="'TIME'.*'PARKING_TIME'"):
            read_tariff(folder / f"{name}.json")
