"""Batteries, panels, limits and demand response, worked on paper."""

from dataclasses import replace

import numpy as np
import pytest

from agents.policies import Posting
from agents.policies.view import DemandResponse
from simulator import simulate
from tests.simulator.markets import Fixed, driver, market_of, network_of

BATTERY = {"battery_energy": 4, "battery_power": 3}


class Flows:
    def __init__(self, *flows):
        self.flows = flows

    def post(self, view):
        return Posting(10, battery_flow=self.flows[view.period])


def day(draws, supply, **others):
    drivers = [driver(f"u{t}", ("A", t), energy=e) for t, e in enumerate(draws) if e]
    return market_of(network_of({"A": 1}, len(draws), supply=supply), drivers, **others)


def test_by_default_spare_sun_is_stored_for_the_next_cars():
    supply = {**BATTERY, "battery_efficiency": 0.8, "solar": [6, 4, 0, 0]}
    policy = Fixed()
    run = simulate(day([1, 0, 5, 5], supply, solar_forecast=np.full((1, 4), 9.0)), policy=policy)
    assert run.periods["battery_flow"].tolist() == [3, 2, -3, -1]
    assert run.periods["battery_charge"].tolist() == [2.4, 4, 1, 0]
    assert run.periods["solar_used"].tolist() == [4, 2, 0, 0]
    assert run.periods["solar_curtailed"].tolist() == [2, 2, 0, 0]
    assert run.periods["grid_import"].tolist() == [0, 0, 2, 4]
    assert (run.summary["peak"], run.summary["energy_cost"], run.summary["energy"]) == (4, 6, 11)
    seen = [view.network.supply for view in policy.views]
    assert [supply.battery_initial[0] for supply in seen] == pytest.approx([0, 2.4, 4, 1])
    assert (seen[0].solar == 9).all() and (seen[3].solar > 0).all()  # a forecast, not the sun


def test_a_flow_is_cut_to_the_power_the_room_the_cars_and_the_charge():
    run = simulate(day([0, 0, 2, 9], BATTERY), policy=Flows(99, np.inf, -99, -99))
    assert run.periods["battery_flow"].tolist() == [3, 1, -2, -2]
    assert run.periods["load"].tolist() == [3, 1, 0, 7]


def test_a_battery_ends_no_emptier_than_it_began():
    supply = {**BATTERY, "battery_initial": 4, "battery_final": 4}
    run = simulate(day([5, 5, 5, 5], supply), policy=Fixed(battery_flow=-9))
    assert run.periods["battery_charge"].tolist() == [1, 0, 1, 4]


def test_the_run_goes_on_until_the_battery_is_refilled():
    market = day([3, 0, 0, 0, 0], {**BATTERY, "battery_initial": 3, "battery_final": 3})
    run = simulate(replace(market, regular_periods=1), policy=Flows(-3, 0, 3))
    assert run.periods["battery_charge"].tolist() == [0, 0, 3]


def test_a_battery_that_a_limit_keeps_from_refilling_is_reported():
    supply = {**BATTERY, "battery_initial": 3, "battery_final": 3, "grid_limit": 1}
    run = simulate(day([3, 0], supply), policy=Fixed(battery_flow=-9))
    assert run.summary["supply"]["battery_final"] == 1
    assert "emptier" in run.summary["warnings"][0]


@pytest.mark.parametrize("limit", ["grid_limit", "station_limit"])
def test_bookings_are_honoured_over_a_limit_but_batteries_are_not(limit):
    run = simulate(day([1, 5], {**BATTERY, limit: 2}), policy=Fixed(battery_flow=3))
    assert run.periods["load"].tolist() == [2, 5]
    breaches = list(run.summary["breaches"].values())
    assert breaches == ([1, 3, 0, 0] if limit == "grid_limit" else [0, 0, 1, 3])
    assert "by up to 3" in run.summary["warnings"][0]


def test_curtailment_buys_from_the_grid_instead():
    run = simulate(day([3], {"solar": 5}), policy=Fixed(curtailment=2))
    assert [run.summary["supply"][key] for key in ("grid_import", "solar_curtailed")] == [2, 4]


def test_background_load_counts_towards_the_peak_but_not_the_energy_bill():
    summary = simulate(day([2, 0], {"background": [1, 2.5]}), policy=Fixed).summary
    assert (summary["peak"], summary["energy_cost"]) == (3, 2)


def test_demand_response_pays_once_or_fines_once():
    kept = DemandResponse(start=1, end=3, announced=0, limit=2, payment=7, penalty=100)
    broken = DemandResponse(start=3, end=9, announced=2, limit=2, payment=100, penalty=11)
    policy = Fixed()
    run = simulate(day([9, 2, 2, 3, 3], {}, events=(kept, broken)), policy=policy)
    assert run.periods["demand_response"].tolist() == [0, 0, 7, -11, 0]
    assert run.periods["event_limit"].fillna(-1).tolist() == [-1, 2, 2, 2, 2]
    assert run.summary["objective"] == run.summary["profit"] - 4 == 19 * 9 - 4
    assert [event["kept"] for event in run.summary["events"]] == [True, False]
    known = [[(event.start, event.end) for event in view.events] for view in policy.views]
    assert known == [[(1, 3)], [(0, 2)], [(0, 1), (1, 3)], [(0, 2)], []]
