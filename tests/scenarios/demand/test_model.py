"""Made-up customers, in instances and in scenarios."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.pricing.files.reading import instance_content, parse_instance
from scenarios import generate, load
from scenarios.geography import nearest, on_globe
from tests.scenarios.made_up import records, scenario


@given(
    customers=st.integers(0, 60),
    family=st.sampled_from(["city", "scatter"]),
    stations=st.integers(1, 5),
    periods=st.integers(2, 30),
    longest=st.integers(1, 9),
    duration=st.integers(1, 2),
    seed=st.integers(0, 9),
)
def test_every_generated_instance_is_a_valid_file(
    customers, family, stations, periods, longest, duration, seed
):
    settings = {"stations": stations, "periods": periods, "duration": [1, duration]}
    made = generate(customers, family, seed, list_length=[1, longest], **settings)
    read = parse_instance(instance_content(made), "generated")
    assert records(read.customers) == records(made.customers)
    assert len(made.customers) == customers
    assert set(made.customers.list_length) <= set(range(1, longest + 1))


@pytest.mark.parametrize("family", ["city", "scatter"])
def test_the_generator_is_like_the_papers(family):
    made = generate(2000, family)
    firsts = Counter(record["choices"][0] for record in records(made.customers))
    assert made.network.spots.sum() > 2000
    assert made.customers.budget.min() > made.network.menu[0]
    assert max(firsts.values()) > 3 * 2000 / made.network.spots.size


def test_city_lists_stay_close_and_scatter_lists_do_not():
    def widest(family):
        lists = [record["choices"] for record in records(generate(300, family).customers)]
        return max(np.ptp([period for _, period in slots]) for slots in lists)

    assert widest("city") <= 2 < 12 < widest("scatter")


def test_another_day_has_other_customers_at_the_same_popular_stations():
    days = [generate(5000, seed=1, day=day, stations=20).customers for day in (0, 1)]
    counts = [np.bincount(day.list_station[day.list_start[:-1]]) for day in days]
    assert records(days[0])[:5] != records(days[1])[:5]
    assert np.corrcoef(counts)[0, 1] > 0.9


def test_neighbours_are_the_nearest_within_reach():
    # 0.01 degrees of latitude are 1.1 km.
    latitude = np.array([50, 50.01, 50.03, 51, np.nan])
    found = nearest(on_globe(latitude, np.zeros(5)), 2, within=3)
    assert found.tolist() == [[1, -1], [0, 2], [1, -1], [-1, -1], [-1, -1]]


def test_segments_have_their_own_share_hours_and_budgets(tmp_path):
    text = f"""
        [demand]
        customers = 400
        energy = 10
        [demand.segments.owls]
        share = 1
        hours = {[0] * 23 + [1]}
        budget_per_kwh = 0.9
        [demand.segments.others]
        share = 3
    """
    everyone = records(scenario(tmp_path, text).market().customers)
    owls = [record for record in everyone if record["segment"] == "owls"]
    assert (len(owls), len(everyone)) == (100, 400)
    assert {(owl["choices"][0][1], owl["budget"]) for owl in owls} == {(23, 9)}
    assert max(each["budget"] for each in everyone if each["segment"] == "others") <= 6.5


def test_weekends_have_their_own_volume(tmp_path):
    text = "start = 2025-06-06\ndays = 2\n[demand]\ncustomers = 100\nweekend_factor = 0.3"
    ids = scenario(tmp_path, text).market().customers.ids
    assert Counter(name.split("-")[0] for name in ids) == {"d1": 100, "d2": 30}


@given(
    minutes=st.sampled_from([15, 30, 60]),
    start=st.sampled_from(["2025-03-29", "2025-10-25"]),
    family=st.sampled_from(["city", "scatter"]),
    seed=st.integers(0, 99),
)
def test_every_list_fits_the_run(minutes, start, family, seed):
    changes = {"period_minutes": minutes, "start": start, "timezone": "Europe/Oslo", "days": 2}
    changes |= {"demand.family": family, "demand.customers": 150}
    market = load("city").with_settings(changes).market(seed)
    for customers in (market.customers, market.forecast.draw(0)):
        assert len(set(customers.ids)) == len(customers)
        assert customers.list_end.max() <= market.network.periods
        for record in records(customers):
            periods = [period for _, period in record["choices"]]
            assert 0 <= record["arrival"] <= min(periods) <= max(periods) < market.regular_periods
            assert len(set(record["choices"])) == len(periods)


def test_the_forecast_never_holds_the_day_being_run():
    market = load("city").with_settings({"demand.customers": 30}).market()
    days = [market.customers, *map(market.forecast.draw, range(market.forecast.size))]
    assert len({tuple(day.budget) for day in days}) == 21


@pytest.mark.parametrize("volume", [-1, -0.4, 0, 1.5])
def test_a_forecast_can_be_wrong_in_volume_and_budgets(volume):
    city = load("city").with_settings({"demand.customers": 4000})
    errors = {"forecast.volume_error": volume, "forecast.budget_error": -0.25}
    right, wrong = (each.market().forecast.draw(2) for each in (city, city.with_settings(errors)))
    assert len(wrong) == pytest.approx(4000 * (1 + volume), abs=120)
    budgets = dict(zip(right.ids, right.budget, strict=True))
    assert wrong.budget.tolist() == pytest.approx([0.75 * budgets[name] for name in wrong.ids])


def test_the_forecast_can_be_switched_off():
    assert load("city").with_settings({"forecast.source": "none"}).market().forecast.size == 0
