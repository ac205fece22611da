"""What a policy is shown."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from agents.policies import Posting
from agents.policies.forecast import Forecast
from agents.pricing.core.customers import Customers
from simulator import simulate
from tests.simulator.markets import (
    Fixed,
    driver,
    market_of,
    network_of,
    random_market,
    without_timings,
)


def views_of(market, **settings):
    policy = Fixed()
    simulate(market, policy=policy, **settings)
    return policy.views


def arrays_of(view):
    records = (view, view.network, view.network.supply, view.arrivals, view.forecast(0))
    return [a for record in records for a in vars(record).values() if isinstance(a, np.ndarray)]


def test_a_view_shows_bookings_and_this_periods_arrivals_from_now():
    drivers = [
        driver("a", ("A", 0), energy=6, duration=2),
        driver("b", ("A", 2), energy=5),
        driver("c", ("A", 4), ("A", 2), arrival=1),
        driver("d", ("A", 3), arrival=2),
    ]
    market = market_of(network_of({"A": 2}, 5, cost=[1, 2, 3, 4, 5]), drivers, horizon=3)
    view = views_of(market)[1]
    assert (view.period, view.horizon, view.peak_so_far) == (1, 3, 3)
    assert view.network.spots.tolist() == [[1, 1, 2, 2]]
    assert view.network.energy_cost.tolist() == [2, 3, 4, 5]
    assert view.booked_energy.tolist() == [[3, 5, 0, 0]]
    assert view.arrivals.ids.tolist() == ["c"]
    assert (view.arrivals.list_period.tolist(), view.arrivals.list_rank.tolist()) == ([1], [1])
    assert all(view.arrivals is None for view in views_of(market, information="posted"))


def test_a_view_is_read_only_and_a_copy():
    class Scribbler:
        def post(self, view):
            with pytest.raises(ValueError, match="read-only"):
                view.network.spots[0, 0] = 9
            for array in arrays_of(view):
                if array is not view.network.menu:
                    array.flags.writeable = True
                    array[...] = 0
            return Posting(10)

    market = random_market(1, equipped=True)
    clean = without_timings(simulate(market, policy=Fixed))
    scribbled = simulate(market, policy=Scribbler)
    assert replace(scribbled, summary=clean.summary) == clean
    assert without_timings(simulate(market, policy=Fixed)) == clean


def test_a_view_covers_a_day_and_does_not_betray_a_long_charge_to_come():
    long = driver("long", ("A", 5), arrival=5, duration=30)
    market = market_of(network_of({"A": 1}, 60), [long], horizon=4)
    declared = [view.network.periods for view in views_of(market)]
    assert declared[:6] == [24] * 5 + [30]
    assert [view.network.periods for view in views_of(market, information="posted")][:6] == [24] * 6
    assert declared[-1] == 1


@pytest.mark.parametrize("information", ["declared", "posted"])
def test_the_length_of_the_run_does_not_betray_a_long_charge_to_come(information):
    def seen(duration):
        battery = {
            "battery_energy": 9,
            "battery_power": 1,
            "battery_initial": 9,
            "battery_final": 9,
        }
        drivers = [driver("early", ("A", 0), energy=9, duration=9)]
        drivers.append(driver("last", ("A", 22), arrival=22, duration=duration))
        network = network_of({"A": 1}, max(22 + duration, 25), supply=battery)
        market = replace(market_of(network, drivers, horizon=24), regular_periods=24)
        policy = Fixed(battery_flow=-1)
        run = simulate(replace(market, foreseen_periods=25), policy=policy, information=information)
        assert run.summary["outcomes"]["served"] == 2 and len(run.periods) >= 22 + duration
        return [
            (view.horizon, len(view.hour), view.network.supply.battery_initial[0])
            for view in policy.views[: 22 + (information == "posted")]
        ]

    assert seen(1) == seen(9)


def test_a_forecast_can_be_asked_for_past_the_view():
    drivers = [driver(f"f{t}", ("A", t), arrival=t) for t in (1, 30, 50)]
    forecast = Forecast.of([Customers.from_records(drivers, "A")], "one")
    market = market_of(network_of({"A": 1}, 60), forecast=forecast, horizon=4, k=1)
    view = views_of(market)[1]
    assert view.forecast(0).arrival.tolist() == [0]
    assert view.forecast_ahead(0, 40).list_period.tolist() == [0, 29]
    assert view.later_periods[0].tolist() == list(range(25, 60))
    assert view.peak_charges[0].share == 24 / 59


def test_the_forecast_meets_the_competitors_tariff_too():
    sample = Customers.from_records([driver("f", ("A", 1), arrival=1, energy=2)], "A")
    market = market_of(
        network_of({"A": 1}, 2), forecast=Forecast.of([sample], "one"), competitor_price=15
    )
    view = views_of(market)[1]
    assert (view.forecast(0).budget.tolist(), view.forecast(0).arrival.tolist()) == ([30], [0])


def test_the_share_of_each_billing_period_in_view():
    network = network_of({"A": 1}, 72, billing=[0] * 24 + [1] * 48)
    views = views_of(market_of(network, horizon=24))
    assert views[12].billing_share.tolist() == [1, 12 / 48]
    assert views[36].billing_share.tolist() == [24 / 36]
    with_tail = views_of(replace(market_of(network, horizon=24), regular_periods=48))
    assert [with_tail[t].billing_share.tolist() for t in (12, 36)] == [[1, 12 / 24], [1]]


@pytest.mark.parametrize(
    ("day", "periods", "hours"), [("2025-03-30", 23, [0, 2, 3]), ("2025-10-26", 25, [0, 1, 1])]
)
def test_days_of_23_and_25_hours(day, periods, hours):
    start = pd.Timestamp(day, tz="Europe/London")
    policy = Fixed()
    run = simulate(market_of(network_of({"A": 1}, periods), start=start), policy=policy)
    assert policy.views[0].hour[:3].tolist() == run.periods["hour"][:3].tolist() == hours
    assert run.periods["time"].iloc[-1].startswith(f"{day}T23:00")
    assert run.periods["time"].is_unique
    assert run.summary["timezone"] == "Europe/London"


def test_the_solar_forecast_learns_from_the_sun_so_far_and_not_from_the_sun_to_come():
    def expected_last(sun):
        network = network_of({"A": 1}, 4, supply={"solar": sun})
        views = views_of(market_of(network, solar_forecast=np.full((1, 4), 10.0)))
        return [view.network.supply.solar[0, -1] for view in views]

    dull = expected_last([5, 5, 5, 5])
    assert dull[0] == 10 and 5 < dull[3] < dull[1] < 6
    assert expected_last([5, 5, 5, 50]) == dull
