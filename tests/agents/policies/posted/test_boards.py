"""The policies that post a board, and the replay that they are fitted on."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from agents.errors import InputError
from agents.policies import Posting
from agents.policies.forecast import Forecast
from agents.policies.posted import boards as posted
from agents.policies.posted.rollout import Rollout
from scenarios import load
from simulator import simulate
from tests.simulator.markets import Fixed, random_market

DAYS = Path(__file__).parents[4] / "benchmarks" / "cases" / "days"


@pytest.fixture(scope="module")
def today():
    return load(DAYS / "today.json", history=sorted(DAYS.glob("past-*.json")))


def foreseen(seed):
    market = random_market(seed)
    return replace(market, forecast=Forecast.of([market.customers], "the day itself"))


def with_provider(market, **changes):
    return replace(market, provider=replace(market.provider, **changes))


@pytest.mark.parametrize("seed", range(8))
def test_the_replay_books_as_customers_do(seed):
    market, rng = foreseen(seed), np.random.default_rng(seed)
    network = market.network
    index, cap = rng.integers(0, 3, network.periods), 3 / network.period_hours

    class Board:
        first_view = None

        def post(self, view):
            self.first_view = self.first_view or view
            prices = network.menu[index[view.period :][: view.horizon]]
            return Posting(
                prices, load_limit=cap - view.booked_energy.sum(0) / network.period_hours
            )

    board = Board()
    real = simulate(market, policy=board, information="posted").summary["objective"]
    replay = Rollout(board.first_view, 1, network.spots, network.supply.solar)
    assert replay.objectives(index, np.full(network.periods, cap)) == pytest.approx([real])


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
    with pytest.raises(InputError, match="flat_price has 99, which is not on the menu"):
        simulate(with_provider(today.market(), flat_price=99), policy="flat")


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
    assert posted.NO_FORECAST in run.summary["notes"]
    assert set(run.prices["price"]) == {140}
