"""A scenario of each version of the format keeps its meaning."""

from collections import Counter
from pathlib import Path

from agents.policies.view import DemandResponse
from scenarios import load
from simulator import simulate
from simulator.market.inputs import Outage


def test_version_1():
    scenario = load(Path(__file__).with_name("scenario-1.toml"))
    market = scenario.market()
    network, supply = market.network, market.network.supply
    assert (market.name, scenario.seed, market.units.money) == ("Två torg", 3, "SEK")
    assert (market.regular_periods, market.horizon, network.billing_periods) == (98, 12, 1)
    assert (network.stations, network.spots[:, 0].tolist()) == (("Östra", "Västra"), [3, 2])
    assert (network.menu.tolist(), set(network.energy_cost)) == ([3, 4.5, 6], {1.5})
    assert Counter(market.customers.segment) == {"taxis": 10, "commuters": 6}
    assert (supply.battery_energy.tolist(), supply.battery_initial.tolist()) == ([30, 0], [5, 0])
    assert (supply.station_limit[1, 0], supply.grid_limit[0], supply.background[0]) == (40, 90, 4)
    assert supply.solar.any(axis=1).tolist() == [True, False]
    assert market.events == (DemandResponse(84, 88, 76, 30, 50, 70),)
    assert market.disturbances.outages == (Outage(1, 480, 600),)
    assert (market.forecast.size, market.competitor_price, market.warnings) == (4, 6.5, ())
    summary = simulate(scenario, effort=0.05).summary
    assert (summary["policy"], summary["k"]) == ("myopic", 5)
    assert summary["customers"] == 16 + len(market.walk_ins.customers)
