"""Queues, patience, lateness, overstays, no-shows, walk-ins and outages."""

from dataclasses import replace

import numpy as np
import pytest

from simulator import simulate
from simulator.market.inputs import Disturbances, Outage
from tests.simulator.markets import (
    Erratic,
    Fixed,
    driver,
    market_of,
    network_of,
    outcomes,
    random_market,
    walk_ins_at,
    without_timings,
)


def with_walk_ins(network, minutes, lengths, drivers=(), policy=None, **disturbances):
    walk_ins = walk_ins_at(network, minutes, lengths)
    market = market_of(
        network, drivers, walk_ins=walk_ins, disturbances=Disturbances(**disturbances)
    )
    return simulate(market, policy=policy or Fixed())


def test_a_queue_worked_on_paper():
    """w0 holds the plug from 10 to 70. The booked driver goes ahead of w1, who gives up at 80."""
    booked = [driver("booked", ("A", 1), energy=6)]
    run = with_walk_ins(network_of({"A": 1}, 3), [10, 50], 60, booked, patience_minutes=30)
    assert outcomes(run) == {"booked": "served", "w0": "served", "w1": "gave_up"}
    assert run.customers["wait_minutes"].tolist() == [10, 0, 30]
    assert run.customers["left_minute"].tolist() == [130, 70, 80]
    assert run.periods["load"].tolist() == pytest.approx([5 / 6, 1 / 6 + 5, 1])
    assert run.periods["booked_load"].tolist() == [0, 6, 0]
    assert run.periods["queue"].tolist() == pytest.approx([10 / 60, 30 / 60, 0])
    assert run.periods["lost"].tolist() == [0, 1, 0]
    assert run.summary["waiting"] == pytest.approx(
        {"mean_minutes": 40 / 3, "max_minutes": 30, "waited": 2, "longest_queue": 2}
    )
    assert (run.summary["revenue"], run.summary["losses"]["gave_up"]) == (70, 100)


def test_a_plug_that_comes_free_as_patience_ends_is_taken():
    run = with_walk_ins(network_of({"A": 1}, 2), [0, 10], 25, patience_minutes=15)
    assert run.customers["plugged_minute"].tolist() == [0, 25]


def test_back_to_back_bookings_go_ahead_of_a_waiting_walk_in():
    drivers = [driver("first", ("A", 0)), driver("second", ("A", 1))]
    run = with_walk_ins(network_of({"A": 1}, 3), [50], 30, drivers, patience_minutes=100)
    assert run.customers["plugged_minute"].tolist() == [0, 60, 120]


def test_no_patience_is_needed_in_periods_of_an_awkward_length():
    network = network_of({"A": 1}, 30, period_minutes=0.1)
    drivers = [driver(f"u{t}", ("A", t), duration=3) for t in range(0, 30, 3)]
    market = market_of(network, drivers, disturbances=Disturbances(patience_minutes=0))
    assert simulate(market, policy=Fixed).summary["outcomes"]["served"] == 10


def test_walk_ins_meet_the_posted_price_and_the_sales_limits():
    network = network_of({"A": 2}, 1)
    run = with_walk_ins(network, [0, 5], 30, policy=Fixed(slot_limit=1))
    assert outcomes(run) == {"w0": "served", "w1": "priced_out"}
    poor = walk_ins_at(network, [5], 30, budget=9)
    for plugs, cause in ((1, "priced_out"), (0, "no_room")):
        market = market_of(network_of({"A": plugs}, 1), walk_ins=poor)
        assert outcomes(simulate(market, policy=Fixed)) == {"w0": cause}


def test_a_walk_in_who_gives_up_does_not_use_up_a_limit():
    policy = Fixed(slot_limit=2)
    run = with_walk_ins(network_of({"A": 1}, 1), [0, 5, 30], 20, policy=policy, patience_minutes=0)
    assert list(outcomes(run).values()) == ["served", "gave_up", "served"]


def test_an_outage_delays_a_booking_and_is_seen_once_it_has_begun():
    policy, trouble = Fixed(), Disturbances(outages=(Outage(0, 30, 130),), patience_minutes=99)
    market = market_of(network_of({"A": 1}, 5), [driver("u", ("A", 1))], disturbances=trouble)
    run = simulate(market, policy=policy)
    assert run.customers.loc[0, "plugged_minute"] == 130
    assert run.occupancy["out_of_service"].tolist() == pytest.approx([0.5, 1, 1 / 6, 0, 0])
    free = [view.network.spots[0].tolist() for view in policy.views]
    assert free == [[1, 1, 1, 1, 1], [0, 0, 1, 1], [0, 1, 1], [0, 1], [1]]


def test_an_outage_unplugs_nobody():
    trouble = Disturbances(outages=(Outage(0, 10, 50),))
    market = market_of(network_of({"A": 1}, 1), [driver("u", ("A", 0))], disturbances=trouble)
    assert simulate(market, policy=Fixed).customers.loc[0, "left_minute"] == 60


def test_the_provider_sees_an_overstay_but_not_its_end():
    policy, trouble = Fixed(), Disturbances(overstay_share=1, overstay_minutes=1e6)
    market = market_of(network_of({"A": 1}, 3), [driver("u", ("A", 0))], disturbances=trouble)
    run = simulate(market, policy=policy)
    assert policy.views[1].network.spots.tolist() == [[0, 1]]
    assert run.occupancy["occupied"].tolist() == [1, 1, 1]
    assert run.periods["load"].tolist() == [1, 0, 0]


def test_a_no_show_pays_nobody_and_frees_the_plug():
    policy, drivers = Fixed(), [driver("u", ("A", 1), duration=2)]
    market = market_of(network_of({"A": 1}, 3), drivers, disturbances=Disturbances(no_show_share=1))
    run = simulate(market, policy=policy)
    assert outcomes(run) == {"u": "no_show"}
    assert [run.summary[key] for key in ("revenue", "competitor_revenue", "energy")] == [0, 0, 0]
    assert [view.network.spots.tolist() for view in policy.views[1:]] == [[[0, 0]], [[1]]]


def test_the_clock_runs_on_for_a_late_charge():
    network = network_of({"A": 1}, 2, cost=[1, 3], billing=[0, 1])
    trouble = Disturbances(late_share=1, late_minutes=200)
    market = market_of(network, [driver("u", ("A", 1), energy=2)], disturbances=trouble, k=1)
    run = simulate(market, policy=Fixed)
    assert len(run.periods) == np.ceil(run.customers.loc[0, "left_minute"] / 60) > 2
    assert run.summary["energy_cost"] == pytest.approx(6)
    assert run.summary["peaks"] == [0, pytest.approx(run.periods["load"].max())]
    assert "past the last period" in run.summary["assumptions"][0]


def test_disturbances_have_the_shares_and_means_that_were_set():
    drivers = [driver(f"u{n}", ("A", 0)) for n in range(3000)]
    trouble = Disturbances(0.3, 10, 0.5, 40, 0.2, outages_per_plug_day=0.1, outage_minutes=144)
    market = market_of(network_of({"A": 6000}, 24), drivers, disturbances=trouble)
    run = simulate(market, policy=Fixed)
    delay = run.customers["came_minute"].dropna()
    overstay = (run.customers["left_minute"] - run.customers["plugged_minute"] - 60).dropna()
    found = [(delay > 0).mean(), delay[delay > 0].mean(), (overstay > 0).mean()]
    found += [overstay[overstay > 0].mean(), run.summary["outcomes"]["no_show"] / 3000]
    assert found == pytest.approx([0.3, 10, 0.5, 40, 0.2], rel=0.1)
    assert run.occupancy["out_of_service"][8:].mean() / 6000 == pytest.approx(0.01, rel=0.25)


@pytest.mark.parametrize(("plugs", "offered"), [(1, 0.5), (3, 2.5)])
def test_the_share_turned_away_is_erlang_b(plugs, offered):
    rng, count, mean_charge = np.random.default_rng(plugs), 12_000, 2.0
    minutes = np.cumsum(rng.exponential(mean_charge / offered, count))
    network = network_of({"A": plugs}, int(minutes[-1] // 60) + 2)
    walk_ins = walk_ins_at(network, minutes, rng.uniform(0.5, 3.5, count))
    market = market_of(
        network, walk_ins=walk_ins, horizon=1, disturbances=Disturbances(patience_minutes=0)
    )
    blocked = 1.0
    for servers in range(1, plugs + 1):
        blocked = offered * blocked / (servers + offered * blocked)
    lost = simulate(market, policy=Fixed).summary["outcomes"]["gave_up"]
    assert lost / count == pytest.approx(blocked, abs=0.015)


def test_disturbances_that_are_off_change_nothing():
    market = random_market(1)
    idle = Disturbances(late_minutes=99, overstay_minutes=99, patience_minutes=0, outage_minutes=1)
    runs = [simulate(each, policy=Erratic) for each in (market, replace(market, disturbances=idle))]
    assert without_timings(runs[0]) == without_timings(runs[1])
    assert runs[0].summary["waiting"]["max_minutes"] == 0


def test_a_customer_has_the_same_disturbances_under_every_policy():
    market = random_market(2, count=80, disturbed=True)
    minutes = market.network.period_minutes

    def behaviour(policy, seed):
        table = simulate(market, policy=policy, seed=seed).customers.dropna(subset="station")
        table = table[~table["walk_in"]].set_index("id")
        return (table["came_minute"] - table["period"] * minutes).astype(float).fillna(-1)

    one, other = behaviour("static", 5).align(behaviour(Erratic, 5), join="inner")
    assert one.equals(other)
    assert {-1, 0} < set(one)
    assert not behaviour("static", 5).equals(behaviour("static", 6))
