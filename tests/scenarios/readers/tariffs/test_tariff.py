"""Tariffs against the plain words of their rules, and of OCPI's."""

import datetime
import json
import pickle

import numpy as np
import pandas as pd
import pytest

from agents.errors import InputError
from scenarios.readers import Tariff, read_tariff

SITES = ["Depot", "=1+1", "007", "NA", "Total", "'t Hoekje", 'A "b"; c, d', "Elsewhere"]
TIMES = pd.date_range("2025-06-01", "2025-06-16", freq="30min")
DAYS = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"]


def random_rows(seed):
    rng = np.random.default_rng(seed)
    rows = [{"price": 0.35}]
    for number in range(12):
        first, last = sorted(datetime.date(2025, 6, day) for day in rng.integers(2, 15, 2))
        row = {
            "station": SITES[number % 7],
            "from": first,
            "until": last,
            "days": rng.permutation(7)[: rng.integers(1, 7)].tolist(),
            "start": rng.integers(0, 48) / 2,
            "end": rng.integers(0, 49) / 2,
        }
        rows.append({k: v for k, v in row.items() if rng.random() < 0.6} | {"price": number / 8})
    return rows


def by_the_rules(rows, site, time):
    hour = time.hour + time.minute / 60
    for row in reversed(rows):
        start, end = row.get("start", 0), row.get("end", 24)
        in_hours = start <= hour < end if end > start else hour >= start or hour < end
        in_dates = row.get("from", time.date()) <= time.date() <= row.get("until", time.date())
        on_day = time.weekday() in row.get("days", range(7))
        if row.get("station", site) == site and in_dates and on_day and in_hours:
            return row["price"]


def by_ocpi(tariff, time):
    date, clock = f"{time:%Y-%m-%d}", f"{time:%H:%M}"
    for element in tariff["elements"]:
        only = element.get("restrictions", {})
        end = only.get("end_time", "00:00").replace("00:00", "24:00")
        if (
            only.get("start_time", "") <= clock < end
            and only.get("start_date", "") <= date < only.get("end_date", "9")
            and DAYS[time.weekday()] in only.get("day_of_week", DAYS)
        ):
            return element["price_components"][0]["price"]
    return 0


@pytest.mark.parametrize("seed", range(4))
def test_prices_follow_the_rules_in_every_form(saved, seed):
    rows = random_rows(seed)
    tariff, times = Tariff.from_rows(rows), list(TIMES[seed::3])
    expected = [[by_the_rules(rows, site, time) for time in times] for site in SITES]
    assert tariff.grid(SITES, times).tolist() == expected

    again = read_tariff(saved(tariff.to_csv()))
    assert again.table.equals(tariff.table)
    assert Tariff.from_rows(tariff.table).grid(SITES, times).tolist() == expected

    for stations in (None, SITES):
        objects = tariff.to_ocpi("EUR", "DE", "ABC", stations=stations)
        again = read_tariff(saved(json.dumps(objects), ".json"))
        assert (again.grid(SITES, times).tolist(), again.warnings) == (expected, ())
    for site, prices in zip(SITES, expected, strict=True):
        entry = {"language": "en", "text": f"Site: {site}"}
        (own,) = (one for one in objects if entry in one["tariff_alt_text"])
        assert [by_ocpi(own, time) for time in times] == prices
        assert "restrictions" not in own["elements"][-1]


def test_what_is_written():
    rows = [
        {"price": 0.35},
        {"days": "Monday to Friday", "start": 16, "price": 0.45},
        {"station": "=cmd", "from": "2025-06-02", "days": "Sat-Mon", "price": 0.3},
    ]
    assert Tariff.from_rows(rows).to_csv() == (
        "station,from,until,days,start,end,price\n,,,,,,0.35\n,,,Mon-Fri,16:00,00:00,0.45\n"
        '\'=cmd,2025-06-02,,"Mon,Sat,Sun",,,0.3\n'
    )


def test_sites_with_the_same_rows_share_an_ocpi_tariff():
    rows = [{"price": 0.3}, {"station": "A", "price": 0.4}, {"station": "C", "price": 0.4}]
    noon = datetime.datetime(2025, 1, 1, 12)
    first, second = Tariff.from_rows(rows).to_ocpi("eur", "de", "abc", stations="ABC", updated=noon)
    assert first == {
        "country_code": "DE", "party_id": "ABC", "currency": "EUR", "id": "dpev-1",
        "tariff_alt_text": [{"language": "en", "text": f"Site: {site}"} for site in "AC"],
        "elements": [{"price_components": [{"type": "ENERGY", "price": 0.4, "step_size": 1}]}],
        "last_updated": "2025-01-01T12:00:00Z",
    }  # fmt: skip
    assert by_ocpi(second, noon) == 0.3
    with pytest.raises(InputError, match="currency cannot be '€'"):
        Tariff.flat(0.3).to_ocpi("€", "DE", "ABC")


def test_times_are_those_of_their_own_clock():
    tariff = Tariff.from_rows([{"price": 1}, {"station": "a", "start": 2, "end": 3, "price": 2}])
    times = pd.date_range("2025-10-26 01:00", periods=4, freq="h", tz="Europe/Oslo")
    assert tariff.prices_at("A", times).tolist() == [1, 2, 2, 1]
    assert tariff.prices_at(pd.Categorical([*"BBAA"]), pd.Series(times)).tolist() == [1, 1, 2, 1]
    assert pickle.loads(pickle.dumps(tariff)) == tariff


def test_a_gap_is_named():
    tariff = Tariff.from_rows([{"days": "Mon-Sat", "price": 1}, {"end": "20:00", "price": 2}])
    with pytest.raises(InputError, match="no row covers 'A' on Sun 2025-06-01 at 20:00"):
        tariff.grid(["A"], TIMES)
    assert "no row covers Sun at 20:00" in tariff.summary()["gap"]
    weeks = [{"from": "2025-06-02", "until": "2025-06-08"}, {"from": "2025-06-10"}]
    assert "2025-06-09" in Tariff.from_rows([w | {"price": 1} for w in weeks]).summary()["gap"]
    assert Tariff.from_rows([weeks[0] | {"price": 1}]).summary()["gap"] is None


def test_a_tariff_must_fit_its_network():
    tariff = Tariff.from_rows([{"station": "Depott", "price": 35}])
    tariff.check(["DEPOTT"], menu=[20, 40])
    with pytest.raises(InputError, match="'Depott' is not among.*Did you mean 'Depot'"):
        tariff.check(["Depot"])
    with pytest.raises(InputError, match="35 per kWh is far above the menu.*hundredths"):
        tariff.check(["Depott"], menu=[0.3, 0.6])
