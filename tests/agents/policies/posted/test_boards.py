"""The policies that post a board."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from agents.policies.forecast import Forecast
from agents.policies.posted.samples import NO_FORECAST
from agents.policies.view import DemandResponse
from scenarios import load
from simulator import simulate
from tests.simulator.markets import Fixed, driver, market_of, network_of, random_market

DAYS = Path(__file__).parents[4] / "benchmarks" / "cases" / "days"


@pytest.fixture(scope="module")
def today():
    return load(DAYS / "today.json", history=sorted(DAYS.glob("past-*.json")))


def foreseen(seed):
    market = random_market(seed)
    return replace(market, forecast=Forecast.of([market.customers], "the day itself"))


def with_provider(market, **changes):
    return replace(market, provider=replace(market.provider, **changes))


@pytest.mark.parametrize("seed", range(4))
def test_flat_is_the_best_single_price_on_its_forecast(seed):
    market = foreseen(seed)
    each = [simulate(market, policy=Fixed(price), information="posted") for price in (10, 20, 30)]
    best = max(run.summary["objective"] for run in each)
    assert simulate(market, policy="flat").summary["objective"] == best


def test_a_given_tariff_is_posted_as_it_is(today):
    hourly = [100.0] * 12 + [160.0] * 12
    run = simulate(with_provider(today.market(), hourly_prices=hourly), policy="time-of-use")
    assert run.prices["price"].tolist() == [hourly[period] for period in run.prices["period"]]
    assert run.summary["tariff"]["hourly_prices"] == hourly


def test_a_given_price_need_not_be_on_the_menu(today):
    run = simulate(with_provider(today.market(), flat_price=99), policy="flat")
    assert run.summary["revenue"] == 99 * run.summary["outcomes"]["served"] > 0


@pytest.mark.parametrize(("pricing", "bill"), [("start", 4 * 11), ("running", 2 * 11 + 2 * 17)])
def test_a_tariff_bills_a_long_charge_as_its_pricing_says(pricing, bill):
    car = driver("u", ("B", 1), energy=4, duration=2)
    market = market_of(network_of({"A": 1, "B": 1}, 3), [car])
    prices = np.array([[1.0, 2, 3], [5, 11, 17]])
    run = simulate(with_provider(market, tariff_prices=prices, pricing=pricing), policy="tariff")
    assert run.summary["revenue"] == bill


def test_day_ahead_never_changes_a_price_within_the_day(today):
    prices = simulate(today, policy="day-ahead", k=250).prices
    assert prices.groupby("period")["price"].nunique().max() == 1


def test_a_cap_on_load_beats_the_flat_tariff_when_the_peak_is_dear(today):
    flat, board = (
        simulate(today, policy=policy, information="posted", k=250).summary
        for policy in ("flat", "dpev")
    )
    assert flat["objective"] == 17466  # from a separate implementation
    assert board["objective"] > 1.03 * flat["objective"] and board["peak"] < flat["peak"]


def test_a_board_keeps_the_grid_and_station_limits(today):
    market = today.market()
    supply = market.network.supply
    limits = {"grid_limit": np.full(24, 9.0), "station_limit": np.full(supply.solar.shape, 2.0)}
    market = replace(market, network=replace(market.network, supply=replace(supply, **limits)))
    run = simulate(market, information="posted")
    assert (run.summary["peak"], run.occupancy["load"].max()) == (9, 2)


@pytest.mark.parametrize("policy", ["flat", "dpev"])
def test_without_a_forecast_the_assumed_price_is_reported(policy):
    run = simulate(load(DAYS / "today.json"), policy=policy, information="posted")
    assert NO_FORECAST in run.summary["notes"]
    assert set(run.prices["price"]) == {140}


def board_on(network, drivers, **others):
    """Posted `dpev`, with the day itself as its forecast."""
    market = market_of(network, drivers, **others)
    market = replace(market, forecast=Forecast.of([market.customers] * 2, "the day itself"))
    return simulate(market, information="posted").summary


def test_each_meter_gets_a_cap_of_its_own():
    # A second kW pays at A, where it serves three cars at 29 each, and not at B.
    slots = [("A", t) for t in range(3)] * 2 + [("B", t) for t in range(3)] + [("B", 1)]
    drivers = [driver(f"u{n}", slot, budget=30) for n, slot in enumerate(slots)]
    summary = board_on(network_of({"A": 2, "B": 2}, 3, meters=("a", "b")), drivers, k=50)
    assert summary["meter_peaks"] == {"a": 2, "b": 1}
    assert summary["objective"] == 9 * 29 - 3 * 50


def test_a_board_sells_what_a_battery_can_give_beyond_the_grid_limit():
    battery = {"battery_energy": 5, "battery_power": 2, "battery_initial": 5, "battery_final": 5}
    network = network_of({"A": 1}, 4, supply={"grid_limit": 1, **battery})
    summary = board_on(network, [driver("u", ("A", 1), budget=60, energy=2)])
    assert (summary["objective"], summary["peak"]) == pytest.approx((2 * 29, 1))


def test_a_board_leaves_the_sun_when_it_is_paid_to_buy():
    network = network_of({"A": 1}, 2, cost=[1, -4], supply={"solar": 3})
    assert board_on(network, [driver("u", ("A", 1), budget=30)])["objective"] == 30 + 4


@pytest.mark.parametrize(("payment", "objective"), [(100, 100), (5, 29)])
def test_a_board_keeps_an_event_only_if_that_pays(payment, objective):
    event = DemandResponse(start=1, end=2, announced=0, limit=0, payment=payment, penalty=0)
    summary = board_on(network_of({"A": 1}, 2), [driver("u", ("A", 1))], events=(event,))
    assert summary["objective"] == objective
