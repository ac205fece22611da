"""Limits, events and caps are kept by each charge's own power, and nothing that fits is refused."""

from dataclasses import replace

import numpy as np
import pytest

from agents.policies import Posting
from agents.policies.forecast import Forecast
from agents.policies.view import DemandResponse
from agents.pricing.milp.dispatch import best_dispatch
from simulator import simulate
from simulator.market.inputs import Disturbances, Timing
from tests.simulator.markets import (
    EVERY_DISTURBANCE,
    Fixed,
    driver,
    market_of,
    network_of,
    outcomes,
    random_drivers,
    walk_ins_at,
)


class Reckless:
    """Sells at the lowest price and works the batteries at random, but asks for every limit."""

    def __init__(self, cap=np.inf):
        self.cap = cap

    def post(self, view):
        rng, stations = np.random.default_rng(view.period), len(view.network.stations)
        return Posting(
            view.network.menu[0],
            battery_flow=rng.normal(0, 3, stations),
            curtailment=rng.uniform(0, 1, stations),
            keep_limits=True,
            keep_events=view.events,
            peak_caps=self.cap,
        )


def limited_market(seed, *, batteries=(3, 0, 2), disturbed=False, replayed=False, periods=8):
    """Selling nothing keeps every limit."""
    rng, minutes = np.random.default_rng(seed), (30, 60)[seed % 2]
    charge = np.array(batteries) * rng.uniform(0, 1)
    supply = {
        "solar": rng.integers(0, 3, (3, periods)) / 2,
        "battery_energy": batteries,
        "battery_power": rng.uniform(0.5, 3, 3),
        "battery_efficiency": rng.uniform(0.7, 1),
        "battery_initial": charge,
        "battery_final": charge * rng.integers(0, 2),
        "background": rng.uniform(0, 1, periods),
        "station_limit": rng.choice([1, 2, np.inf], (3, 1)),
        "grid_limit": rng.uniform(1.5, 4),
    }
    network = network_of(dict.fromkeys("ABC", 2), periods, supply=supply, period_minutes=minutes)
    event = DemandResponse(start=3, end=6, announced=0, limit=1.2, payment=500, penalty=500)
    market = market_of(network, random_drivers(rng, network, 30), events=(event,), horizon=4)
    if replayed:
        stay = market.customers.duration * minutes * rng.uniform(0.3, 1, 30)
        timing = Timing(rng.uniform(0, minutes, 30), stay * rng.uniform(0.5, 1, 30), stay)
        market = replace(market, timing=timing)
    if disturbed:
        come = np.sort(rng.uniform(0, (periods - 2) * minutes, 12))
        market = replace(
            market,
            walk_ins=walk_ins_at(network, come, rng.uniform(10, 2 * minutes, 12)),
            disturbances=EVERY_DISTURBANCE,
            solar_forecast=network.supply.solar * rng.uniform(0.6, 1.4),
        )
    return market


def check_limits_are_kept(run):
    assert not any(run.summary["breaches"].values())
    assert run.summary["events"][0]["kept"]


@pytest.mark.parametrize("seed", range(24))
def test_no_limit_is_broken_that_refusing_a_sale_would_have_kept(seed):
    market = limited_market(seed, disturbed=seed % 4 > 1, replayed=seed % 3 == 0)
    run = simulate(market, policy=Reckless, seed=seed)
    check_limits_are_kept(run)
    assert run.summary["outcomes"]["served"] > 0
    assert "broken" in " ".join(simulate(market, policy=Fixed, seed=seed).summary["warnings"])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("policy", "information"),
    [("dpev", "declared"), ("dpev", "posted"), ("myopic", "declared"), ("day-ahead", "posted")],
)
def test_no_managing_policy_breaks_a_limit(policy, information, seed):
    market = limited_market(seed, disturbed=seed > 0, replayed=seed == 3)
    market = replace(market, forecast=Forecast.of([limited_market(9).customers], "another day"))
    run = simulate(market, policy=policy, information=information, seed=seed, effort=0.2)
    assert not any(run.summary["breaches"].values())


@pytest.mark.parametrize("seed", range(12))
def test_with_one_battery_whoever_is_refused_could_not_have_been_supplied(seed):
    """Checked against a linear program, for customers who all book in period 0."""
    market = limited_market(seed, batteries=(3, 0, 0))
    network = replace(market.network, spots=market.network.spots * 99)
    firsts = market.customers.listing(market.customers.list_rank == 0)
    customers = replace(firsts, arrival=0 * firsts.arrival, budget=firsts.budget + 99)
    market = replace(market, network=network, customers=customers, events=(), horizon=8)
    served = simulate(market, policy=Reckless).customers["outcome"] == "served"
    drawn = np.zeros(network.spots.shape)
    for u, was_served in enumerate(served):
        more, periods = drawn.copy(), slice(customers.list_period[u], customers.list_end[u])
        more[customers.list_station[u], periods] += customers.energy[u] / customers.duration[u]
        assert (best_dispatch(network, more, ()) is not None) == was_served
        drawn = more if was_served else drawn


def test_a_charge_is_judged_by_its_own_power_in_all_its_periods():
    drivers = [
        driver("first", ("A", 0), energy=4, duration=2),
        driver("overlaps", ("A", 1), energy=4, duration=2),
        driver("slow", ("A", 1), energy=1, duration=2),
        driver("moves", ("A", 1), ("A", 2), energy=2),
    ]
    market = market_of(network_of({"A": 9}, 3, supply={"station_limit": 2.5}), drivers)
    run = simulate(market, policy=Fixed(keep_limits=True))
    assert run.customers["period"].fillna(-1).tolist() == [0, -1, 1, 2]
    assert outcomes(run)["overlaps"] == "priced_out"


def test_a_battery_fills_for_a_booking_and_keeps_that_charge_whatever_the_policy_wishes():
    supply = {"battery_energy": 4, "battery_power": 4, "grid_limit": 2}
    drivers = [driver("big", ("A", 2), energy=6), driver("later", ("A", 1), energy=1, arrival=1)]
    market = market_of(network_of({"A": 1}, 3, supply=supply), drivers)
    run = simulate(market, policy=Fixed(keep_limits=True, battery_flow=-9))
    assert outcomes(run) == {"big": "served", "later": "priced_out"}
    assert run.periods["battery_flow"].tolist() == [2, 2, -4]


def test_another_stations_battery_makes_room():
    supply = {"battery_energy": [3, 0], "battery_power": 3, "battery_initial": [3, 0]}
    network = network_of({"A": 1, "B": 1}, 1, supply={**supply, "grid_limit": 4})
    drivers = [driver("a", ("A", 0), energy=3), driver("b", ("B", 0), energy=3)]
    run = simulate(market_of(network, drivers), policy=Fixed(keep_limits=True, battery_flow=0))
    assert run.occupancy["load"].tolist() == [1, 3]


def test_a_limit_counts_only_on_the_sun_that_is_sure():
    network = network_of({"A": 2}, 1, supply={"solar": 8, "grid_limit": 0})
    drivers = [driver("hopeful", ("A", 0), energy=9), driver("safe", ("A", 0), energy=6)]
    market = market_of(network, drivers, solar_forecast=np.full((1, 1), 10.0), solar_error=0.15)
    run = simulate(market, policy=Fixed(keep_limits=True))
    assert outcomes(run) == {"hopeful": "priced_out", "safe": "served"}


def test_a_cap_holds_for_its_own_meter_but_not_against_a_suggestion():
    network = network_of({"A": 2, "B": 2}, 1, meters=("a", "b"))
    drivers = [driver(f"{s}{n}", (s, 0)) for s in "AB" for n in range(2)]
    market, caps = market_of(network, drivers, k=1), [1, np.inf]
    assert simulate(market, policy=Fixed(peak_caps=caps)).summary["meter_peaks"] == {"a": 1, "b": 2}
    suggested = simulate(market, policy=Fixed(peak_caps=caps, suggestions=0))
    assert suggested.summary["meter_peaks"] == {"a": 2, "b": 2}


def test_a_suggestion_that_breaks_a_limit_gives_way_to_the_next_best_slot():
    network = network_of({"A": 2}, 2, supply={"grid_limit": 1})
    drivers = [driver(name, ("A", 0), ("A", 1), inconvenience=1) for name in "uv"]
    run = simulate(market_of(network, drivers), policy=Fixed(keep_limits=True, suggestions=0))
    assert run.customers["period"].tolist() == [0, 1]


def test_no_power_is_kept_for_a_late_driver():
    network = network_of({"A": 2}, 4, supply={"grid_limit": [1, 0, 0, 0]})
    late = Disturbances(late_share=1, late_minutes=5)
    market = market_of(network, [driver("u", ("A", 0))], disturbances=late)
    assert outcomes(simulate(market, policy=Fixed(keep_limits=True))) == {"u": "gave_up"}
    assert outcomes(simulate(market, policy=Fixed)) == {"u": "served"}
