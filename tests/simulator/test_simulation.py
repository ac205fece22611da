"""The Mesa model, and drivers of a researcher's own."""

import subprocess
import sys
from dataclasses import replace

import mesa
import numpy as np
import pytest

from agents import Customer
from agents.errors import InputError
from simulator import Simulation, simulate
from simulator.market.inputs import Disturbances
from tests.simulator.markets import (
    Erratic,
    Fixed,
    driver,
    market_of,
    network_of,
    random_market,
    walk_ins_at,
    without_timings,
)

MARKET = market_of(network_of({"A": 1, "B": 1}, 2), [driver(n, ("A", 0), ("B", 1)) for n in "uvw"])


class Dice(Customer):
    def choose(self, prices):
        return self.rng.choice([*prices, -1])


def test_the_model_steps_collects_and_gives_the_run_that_simulate_does():
    market = random_market(1, disturbed=True)
    collector = mesa.DataCollector({"load": "load", "objective": "objective", "o": "outcomes"})
    model = Simulation(market, policy=Erratic, seed=2, datacollector=collector)
    with pytest.raises(InputError, match="not over"):
        model.result()
    model.run_model()
    run, collected = model.result(), collector.get_model_vars_dataframe()
    assert without_timings(run) == without_timings(simulate(market, policy=Erratic, seed=2))
    assert collected["load"][:7].tolist() == pytest.approx(run.periods["load"][:7].tolist())
    assert collected["objective"].iloc[-1] == pytest.approx(run.summary["objective"])
    assert collected["o"].iloc[-1] == run.summary["outcomes"]
    assert model.competitor.revenue == pytest.approx(run.summary["competitor_revenue"])
    with pytest.raises(InputError, match="is over"):
        model.step()


def test_a_collector_sees_the_drivers_who_are_still_to_leave():
    collector = mesa.DataCollector(agenttype_reporters={Customer: {"number": "number"}})
    Simulation(MARKET, policy=Fixed, customer=Customer, datacollector=collector).step()
    assert collector.get_agenttype_vars_dataframe(Customer)["number"].tolist() == [1]


@pytest.mark.parametrize("seed", range(8))
def test_customers_handled_together_fare_as_agents_with_processes_of_their_own_do(seed):
    market = random_market(seed, count=60, equipped=seed % 2, disturbed=seed > 5)
    if 2 < seed <= 5:
        walk_ins = walk_ins_at(market.network, [5, 20, 40], 30, station=1)
        market = replace(market, disturbances=Disturbances(no_show_share=0.3), walk_ins=walk_ins)
    together, apart = (simulate(market, policy=Erratic, customer=c) for c in (None, Customer))
    assert replace(apart, summary=together.summary) == together


def test_a_driver_is_shown_what_is_open_and_has_room_and_is_not_swayed_by_suggestions():
    shown = []

    class Last(Customer):
        def choose(self, prices):
            shown.append((prices, self.slots[max(prices)], self.budget))
            return max(prices)

    run = simulate(MARKET, policy="myopic", customer=Last)
    assert run.summary["customer"].endswith("Last")
    shown.clear()
    run = simulate(MARKET, policy=Fixed([[10], [20]]), customer=Last)
    assert shown == [({0: 10, 1: 20}, ("B", 1), 100), ({0: 10}, ("A", 0), 100)]
    assert run.customers["outcome"].tolist() == ["served", "served", "no_room"]


def test_a_drivers_random_numbers_follow_the_seed_and_not_the_other_drivers():
    market = market_of(network_of({"A": 99}, 1), [driver(f"u{n}", ("A", 0)) for n in range(40)])

    def bought(seed, **terms):
        run = simulate(market, policy=Fixed(**terms), customer=f"{__name__}:Dice", seed=seed)
        return (run.customers["outcome"] == "served").tolist()

    assert bought(1) == bought(1) != bought(2)
    assert 10 < sum(bought(1)) < 30
    assert bought(1, slot_limit=5) == (bought(1) & (np.cumsum(bought(1)) <= 5)).tolist()


def subclass(**members):
    return type("Mine", (Customer,), members)


@pytest.mark.parametrize(
    ("customer", "message"),
    [
        ("Dice", "names no module"),
        (f"{__name__}:Dise", "Did you mean 'Dice'"),
        (Fixed, "'Fixed' is not a subclass of agents.Customer"),
        (subclass(choose=lambda self, prices: 7), r"'u' in period 0: .*returned 7.*\[0, 1\]"),
        (subclass(choose=lambda self, prices: None), "returned None"),
        (subclass(choose=lambda self, prices: prices[0]), "returned 10.0"),
        (subclass(choose=lambda self, prices: 1 / 0), r"ZeroDivisionError.*test_simulation.py"),
        (subclass(choose=lambda self: 0), "TypeError.*positional argument"),
        (subclass(__init__=lambda self: None), r"__init__ raised TypeError.*\*args"),
        (subclass(__init__=lambda self, *args: None), "does not call that of agents.Customer"),
    ],
)
def test_a_wrong_driver_is_told_the_cause(customer, message):
    with pytest.raises(InputError, match=message):
        simulate(MARKET, policy=Fixed, customer=customer)


def test_a_driver_whose_method_is_misspelt_gets_a_warning():
    run = simulate(MARKET, policy=Fixed, customer=subclass(chose=lambda self, prices: 0))
    assert "Mine has no method choose" in run.summary["warnings"][0]


def test_a_wrong_answer_of_a_walk_in_is_told_too():
    network = network_of({"A": 1}, 1)
    market = market_of(network, walk_ins=walk_ins_at(network, [5], 10))
    with pytest.raises(InputError, match="customer Mine, driver 'w0'.*returned 3"):
        simulate(market, policy=Fixed, customer=subclass(choose=lambda self, prices: 3))


def test_the_pricing_problem_loads_no_mesa():
    code = "import sys, agents.pricing; sys.exit('mesa' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
