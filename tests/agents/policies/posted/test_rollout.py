"""The compiled rollout books as the simulator's customers do."""

from dataclasses import replace

import numpy as np
import pytest

from agents.policies import Posting
from agents.policies.forecast import Forecast
from agents.policies.posted.rollout import Limits, Rollout
from agents.pricing.core.peaks import PeakCharge
from simulator import simulate
from tests.simulator.markets import driver, market_of, network_of, random_market


def metered(seed):
    """With sun, costs by station, a meter each, and a second charge on some periods."""
    market, rng = random_market(seed), np.random.default_rng(seed)
    network = market.network
    shape = network.spots.shape
    network = replace(
        network,
        supply=replace(network.supply, solar=rng.integers(0, 2, shape) / 2),
        station_energy_cost=rng.integers(0, 9, shape).astype(float),
        peak_charges=(PeakCharge(np.arange(2), np.array([2, 3, 6]), 3.0),),
        choice_rule=("cost", "rank")[seed % 4 == 3],
    )
    forecast = Forecast.of([market.customers], "the day itself")
    return replace(market, network=network, forecast=forecast), rng


class Board:
    def __init__(self, prices, running=False, cap=None):
        self.prices, self.running, self.cap, self.first_view = prices, running, cap, None

    def post(self, view):
        self.first_view = self.first_view or view
        prices = self.prices[:, view.period :][:, : view.network.periods]
        return Posting(
            prices[:, : view.horizon],
            running_prices=prices if self.running else None,
            peak_caps=self.cap,
        )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("terms", ["start", "running", "capped"])
def test_it_earns_what_the_simulator_does(seed, terms):
    market, rng = metered(seed)
    network = market.network
    cap = 2 / network.period_hours if terms == "capped" else None
    board = Board(rng.choice(network.menu, network.spots.shape), terms == "running", cap)
    real = simulate(market, policy=board, information="posted").summary

    view = board.first_view
    rollout = Rollout(network, [view.forecast(0)], view.peak_charges, running=board.running)
    limits = cap and Limits(np.full(len(view.peak_charges), cap))
    outcomes = rollout.run(board.prices, limits)
    assert outcomes.served == [real["outcomes"]["served"]]
    assert outcomes.objective == pytest.approx([real["objective"]])
    assert outcomes.peak == pytest.approx([real["peak"]])
    assert rollout.by_station(outcomes).sum() == pytest.approx(real["objective"])


def test_money_is_decimal():
    # 0.1 + 0.2 ties with 0.3: with the budget, where she buys, and with her first choice.
    ties = [
        driver("with the competitor", ("A", 1), ("A", 0), budget=0.3, inconvenience=0.2),
        driver("with a better rank", ("A", 2), ("A", 0), budget=1, inconvenience=0.2),
    ]
    market = market_of(network_of({"A": 2}, 3), ties)
    outcomes = Rollout(market.network, [market.customers], ()).run([0.1, 9, 0.1 + 0.2])
    assert outcomes.sold.tolist() == [[1, 0, 1]]
