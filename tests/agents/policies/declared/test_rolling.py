"""`dpev`, `myopic` and `hindsight`, on days worked on paper and on the sample city."""

from dataclasses import replace
from pathlib import Path

import pytest

from agents.errors import NoSolutionError
from agents.policies.forecast import Forecast
from agents.policies.view import DemandResponse
from agents.pricing.core.customers import Customers
from scenarios import load
from simulator import simulate
from simulator.market.inputs import Disturbances, Outage
from tests.simulator.markets import driver, market_of, network_of, outcomes

DAYS = Path(__file__).parents[4] / "benchmarks" / "cases" / "days"
EARLY, LATE = driver("early", ("A", 1), budget=10), driver("late", ("A", 1), budget=30, arrival=1)


def forecast_of(*days):
    return Forecast.of([Customers.from_records(day, "AB") for day in days], "past days")


@pytest.mark.parametrize(
    ("policy", "method", "revenue"),
    [("dpev", "auto", 30), ("dpev", "sl", 30), ("hindsight", "auto", 30), ("myopic", "auto", 10)],
)
def test_the_last_plug_is_kept_for_a_better_customer(policy, method, revenue):
    market = market_of(network_of({"A": 1}, 2), [EARLY, LATE], forecast=forecast_of([LATE], [LATE]))
    assert simulate(market, policy=policy, method=method).summary["revenue"] == revenue


def test_it_is_not_kept_for_one_who_seldom_comes():
    forecast = forecast_of([LATE], *[[]] * 7)
    market = market_of(network_of({"A": 1}, 2), [EARLY], forecast=forecast)
    assert outcomes(simulate(market)) == {"early": "served"}


def test_a_short_horizon_does_not_make_the_peak_too_dear():
    day = [driver(f"u{t}", ("A", t), budget=20, arrival=t) for t in range(6)]
    market = market_of(
        network_of({"A": 1}, 6), day, k=50, horizon=1, forecast=forecast_of(day, day)
    )
    assert simulate(market).summary["objective"] == 6 * 19 - 50
    assert simulate(market, policy="myopic").summary["objective"] == 0


@pytest.mark.parametrize("policy", ["dpev", "hindsight"])
@pytest.mark.parametrize(("payment", "kept"), [(40, True), (10, False)])
def test_an_event_is_kept_when_it_pays_more_than_the_sale(policy, payment, kept):
    event = DemandResponse(start=1, end=2, announced=0, limit=0, payment=payment, penalty=5)
    market = market_of(network_of({"A": 1}, 2), [LATE], events=(event,))
    summary = simulate(market, policy=policy).summary
    assert summary["events"][0]["kept"] is kept
    assert summary["objective"] == (payment if kept else 29 - 5)


def test_a_limit_that_is_already_broken_is_reported_and_not_made_worse():
    network = network_of({"A": 2}, 2, supply={"background": [0, 3], "grid_limit": 2})
    run = simulate(market_of(network, [driver("first", ("A", 0)), LATE]))
    assert outcomes(run) == {"first": "served", "late": "priced_out"}
    assert any("already broke a limit" in note for note in run.summary["notes"])


def test_idle_slots_show_a_price_and_full_ones_are_closed():
    day = [driver("u", ("A", 2), budget=20)]
    prices = simulate(market_of(network_of({"A": 1, "B": 1}, 3), day)).prices.dropna()
    shown = set(zip(prices["posted_in"], prices["station"], prices["period"], strict=True))
    assert {(0, "B", 0), (0, "A", 1), (1, "B", 2)} <= shown and (1, "A", 2) not in shown


@pytest.mark.parametrize("policy", ["dpev", "hindsight"])
def test_twins_without_closure_end_the_run(policy):
    twins = [driver(name, ("A", 0)) for name in "ab"]
    with pytest.raises(NoSolutionError, match="closure"):
        simulate(market_of(network_of({"A": 1}, 1, closure=False), twins), policy=policy)


def test_the_search_stands_in_for_a_method_that_runs_out_of_time():
    market = market_of(network_of({"A": 1}, 2), [LATE])
    summary = simulate(market, method="kkt-bigm", time_limit=1e-9).summary
    assert summary["revenue"] == 30
    assert any("so the search set them" in note for note in summary["notes"])


def test_hindsight_plans_again_when_a_plug_fails():
    flexible = driver("u", ("A", 1), ("B", 1), budget=30, inconvenience=5, arrival=1)
    market = market_of(network_of({"A": 1, "B": 1}, 2), [flexible])
    market = replace(market, disturbances=Disturbances(outages=(Outage(0, 30, 200),)))
    run = simulate(market, policy="hindsight")
    assert (run.customers["station"][0], run.summary["revenue"]) == ("B", 20)


@pytest.mark.parametrize(("k", "best_known", "bound"), [(0, 36416, 36946), (250, 30631, 31018)])
def test_dpev_comes_close_to_hindsight_on_the_sample_day(k, best_known, bound):
    today = load(DAYS / "today.json", history=sorted(DAYS.glob("past-*.json")))
    assert 0.97 * best_known <= simulate(today, k=k).summary["objective"] <= bound
