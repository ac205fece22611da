"""Bands, a week's tariff in OCPI and the trial's design, each against something independent."""

import datetime
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.advice.recommendation import trial
from scenarios.advice.recommendation.fitting.weekly import WeeklyTariff, bands_of, in_bands

MENU = np.arange(25, 85, 5) / 100
WEEK = pd.date_range("2025-06-02", periods=7 * 24, freq="h")
MONDAY = datetime.date(2025, 6, 2)


def error_of(fitted, day, weight):
    return weight @ (fitted - day) ** 2


@given(st.integers(0, 10_000), st.integers(2, 3))
def test_bands_are_the_closest_of_all_that_there_are(seed, count):
    rng = np.random.default_rng(seed)
    day, weight = rng.integers(0, 4, 24), rng.random(24)
    least = np.inf
    for cuts in itertools.combinations(range(24), count):
        bands = [np.arange(a, b) % 24 for a, b in itertools.pairwise((*cuts, cuts[0] + 24))]
        errors = (weight[each] @ (day[each, None] - np.arange(4)) ** 2 for each in bands)
        least = min(least, sum(each.min() for each in errors))
    fitted = in_bands(day, weight, count)
    assert len(bands_of(fitted)) <= count
    assert error_of(fitted, day, weight) == pytest.approx(least)


def ocpi_price(tariff, moment):
    """By OCPI's own rules: the first element that matches wins, and 00:00 as an end is midnight."""
    for element in tariff["elements"]:
        only = element.get("restrictions", {})
        start, end = only.get("start_time", "00:00"), only.get("end_time", "00:00")
        time, end = f"{moment:%H:%M}", "24:00" if end == "00:00" else end
        within = start <= time < end if start < end else time >= start or time < end
        day = moment.day_name().upper()
        if within and day in only.get("day_of_week", [day]):
            return element["price_components"][0]["price"]
    return 0


@given(st.integers(0, 10_000))
def test_the_table_and_ocpi_ask_the_weeks_prices_in_every_hour(seed):
    rng, names = np.random.default_rng(seed), ["Quay", "=Depot", "Hill"]
    days = [np.roll(np.repeat(rng.integers(0, 3, 4), 6), rng.integers(24)) for _ in range(3)]
    hourly = np.array(days)[rng.integers(0, 3, (3, 2))]
    tariff = WeeklyTariff.by_station(MENU, hourly).tariff(names)
    expected = MENU[hourly[:, (WEEK.day_of_week >= 5).astype(int), WEEK.hour]]
    assert (tariff.grid(names, WEEK) == expected).all()
    objects = tariff.to_ocpi("EUR", "NL", "ABC", stations=names)
    for name, prices in zip(names, expected, strict=True):
        (own,) = (o for o in objects if any(name in t["text"] for t in o["tariff_alt_text"]))
        assert [ocpi_price(own, moment) for moment in WEEK] == prices.tolist()
        assert "restrictions" not in own["elements"][-1]


def noon_prices(stations, design):
    rng = np.random.default_rng(0)
    made = trial.randomised(np.array(design), MENU, stations, MONDAY, 0.35, (16, 20), rng)
    noons = pd.date_range("2025-06-02 12:00", periods=56)
    return made.tariff.grid(stations or ["only"], noons).reshape(-1, 8, 7)


def test_each_site_takes_each_level_once_and_each_week_has_them_all():
    prices = noon_prices([f"Site {n}" for n in range(8)], range(8))
    assert (prices == prices[..., :1]).all()
    assert (np.sort(prices[..., 0], axis=1) == MENU[:8]).all()
    assert (MENU[:8] == np.sort(prices[..., 0], axis=0).T).all()


def test_one_site_varies_by_day_and_each_weekday_takes_each_level():
    (prices,) = noon_prices(None, range(8))
    assert (MENU[:8] == np.sort(prices, axis=0).T).all()


def test_without_evidence_the_levels_reach_twice_todays_price():
    served = 5000 * np.exp(-MENU / 0.3) * np.ones((10, 1))
    curves = trial.FlatCurves(MENU, served * (MENU - 0.1), served, 4)
    assumed, measured = (MENU[trial.best_levels(curves, 0.35, each, 5)] for each in (False, True))
    assert assumed.min() <= 0.35 and assumed.max() >= 0.7
    assert measured.min() < 0.4 < measured.max() < 0.55  # around the best price, 0.1 + 0.3
