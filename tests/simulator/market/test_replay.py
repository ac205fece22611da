"""Charges that keep their own minutes, and what the meters then see."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from agents import Customer
from agents.pricing.core.peaks import PeakCharge
from simulator import load_run, simulate
from simulator.billing import DemandCharge, Rate, Tier
from simulator.billing.rate import SCHEDULE
from simulator.market.inputs import Disturbances, Timing
from tests.simulator.markets import Fixed, driver, market_of, network_of, outcomes

JULY = pd.Timestamp("2018-07-02", tz="Europe/London")


def replay_of(charges, plugs=1, minutes=60, hours=4, k=0.0, **network):
    """Each charge is a station, a first minute, minutes drawing, minutes staying, and kWh."""
    station, start, drawing, stay, energy = map(np.array, zip(*charges, strict=True))
    drivers = [
        driver(
            f"u{n}",
            (station[n], start[n] // minutes),
            arrival=start[n] // minutes,
            budget=1e6,
            energy=energy[n],
            duration=np.ceil(stay[n] / minutes),
        )
        for n in range(len(charges))
    ]
    spots = dict.fromkeys(sorted(set(station.tolist())), plugs)
    network = network_of(spots, hours * 60 // minutes, period_minutes=minutes, **network)
    timing = Timing(start % minutes, drawing, stay)
    return market_of(network, drivers, timing=timing, start=JULY, k=k)


def test_charges_share_a_plug_within_a_period_unless_they_overlap():
    stays = [(0, 20), (20, 25), (50, 30), (70, 5), (80, 10)]
    run = simulate(replay_of([("A", at, stay, stay, 1) for at, stay in stays]), policy=Fixed)
    assert list(outcomes(run).values()) == ["served"] * 3 + ["no_room", "served"]
    assert run.customers["left_minute"].dropna().tolist() == [20, 45, 80, 90]


def test_power_is_drawn_while_charging_and_the_plug_is_held_for_the_stay():
    policy = Fixed()
    run = simulate(replay_of([("A", 45, 30, 105, 10)]), policy=policy)
    assert run.periods["load"].tolist() == [5, 5, 0, 0]
    assert run.periods["occupied"].tolist() == [0.25, 1, 0.5, 0]
    assert policy.views[1].network.spots.tolist() == [[0, 0, 1]]
    assert policy.views[1].booked_energy.tolist() == [[5, 0, 0]]


@pytest.mark.parametrize("customer", [None, Customer])
@pytest.mark.parametrize("minutes", [5, 20, 60])
def test_a_replay_gives_back_the_log_and_its_quarter_hour_peaks(minutes, customer):
    rng, charges, by_second = np.random.default_rng(minutes), [], np.zeros((2, 12 * 3600))
    for site, station in enumerate("AABB"):
        second = 0
        for _ in range(10):  # back to back on one plug, or with a gap
            second += rng.integers(0, 900) * rng.integers(0, 2)
            drawing, idle, power = rng.integers(200, 2000), rng.integers(0, 900), rng.uniform(5, 50)
            stay = (drawing + idle) / 60
            charges.append((station, second / 60, drawing / 60, stay, power * drawing / 3600))
            by_second[site // 2, second : second + drawing] += power
            second += drawing + idle
    market = replay_of(charges, 2, minutes, hours=12, k=2, meters=("a", "b"))
    run = simulate(market, policy=Fixed, customer=customer)
    quarters = by_second.reshape(2, -1, 900).mean(axis=2)
    assert run.summary["outcomes"]["served"] == 40 and run.summary["waiting"]["waited"] == 0
    assert list(run.summary["meter_peaks"].values()) == pytest.approx(quarters.max(axis=1))
    assert pytest.approx(quarters, abs=1e-4) == run.meter_load().to_numpy().T
    assert run.summary["peak_cost"] == pytest.approx(2 * quarters.max(axis=1).sum())
    assert run.periods["objective"].sum() == pytest.approx(run.summary["objective"])


def test_the_papers_single_k_stays_on_the_mean_over_a_period():
    summary = simulate(replay_of([("A", 0, 15, 15, 10)], k=1), policy=Fixed).summary
    assert (summary["peak_cost"], summary["meter_peaks"]) == (10, {"": 10})


def test_a_suggestion_that_fits_no_plug_by_the_minute_is_no_error():
    market = replay_of([("A", 50, 30, 30, 1), ("A", 60, 30, 30, 1)])
    market = replace(market, customers=replace(market.customers, arrival=np.zeros(2, np.int64)))
    policy = Fixed()
    policy.post = lambda view: replace(policy.posting, suggestions=0)
    assert outcomes(simulate(market, policy=policy)) == {"u0": "served", "u1": "no_room"}


def test_every_peak_charge_is_followed_and_shown_and_energy_costs_what_its_slot_does():
    evening = PeakCharge(np.array([1]), np.array([1, 2, 3]), 7.0, name="evening")
    network = network_of({"A": 1, "B": 1}, 4, meters=("a", "b"), peak_charges=(evening,))
    network = replace(network, station_energy_cost=np.array([[1.0] * 4, [2.0] * 4]))
    draws = [("A", 0, 3), ("B", 0, 5), ("B", 1, 2), ("B", 2, 1)]
    drivers = [driver(f"{s}{t}", (s, t), energy=energy) for s, t, energy in draws]
    policy = Fixed()
    summary = simulate(market_of(network, drivers, k=10), policy=policy).summary
    assert (summary["energy_cost"], summary["peak_cost"]) == (3 + 2 * 8, 10 * (3 + 5) + 7 * 2)
    assert (summary["peak"], summary["meter_peaks"]) == (8, {"a": 3, "b": 5})
    seen = [(c.price, c.paid, c.periods.tolist()) for c in policy.views[2].peak_charges]
    assert seen == [(10, 3, [0, 1]), (10, 5, [0, 1]), (7, 2, [0, 1])]


def test_a_rate_is_billed_exactly_and_its_bills_are_saved(tmp_path):
    """The first 5 kWh cost 1 and the rest 2. 10 kWh in a quarter of an hour are 40 kW at 3."""
    rate = Rate(
        energy_tiers=((Tier(1, limit=5), Tier(2)),),
        energy_period=np.zeros(SCHEDULE, np.int64),
        demand_charges=(DemandCharge("any time", np.ones(SCHEDULE, bool), (Tier(3),)),),
        fixed_per_month=9,
    )
    market = replay_of([("A", 15, 15, 15, 10)], k=4, meters=("a",), rated_meters=frozenset("a"))
    run = simulate(replace(market, rates={"a": rate}), policy=Fixed)
    figures = ("energy_cost", "peak_cost", "fixed_charges", "objective")
    assert [run.summary[key] for key in figures] == [15, 120, 9, 100 - 135]
    assert run.periods["energy_cost"].tolist() == [15, 0, 0, 0]
    assert run.bill_peaks["time"].tolist() == ["2018-07-02T00:15:00+01:00"]
    assert any("k = 4 does nothing" in warning for warning in run.summary["warnings"])
    run.save(tmp_path)
    assert load_run(tmp_path) == run and run.bills["total"].tolist() == [144]
    simulate(market, policy=Fixed).save(tmp_path)
    assert not (tmp_path / "bills.csv").exists()


class Running:
    def post(self, view):
        prices = np.array([10, 30, 20, 20, 20, 20])[view.period :]
        return replace(Fixed(prices).posting, running_prices=prices)


def test_under_running_prices_each_kwh_costs_what_its_period_does():
    drivers = [
        driver("pays", ("A", 0), energy=2, duration=2, budget=40),
        driver("leaves", ("A", 0), energy=2, duration=2, budget=39),
        driver("moves", ("A", 1), ("A", 2), energy=2, duration=2, budget=60, inconvenience=9),
    ]
    market = market_of(network_of({"A": 3}, 6), drivers)
    run = simulate(market, policy=Running)
    assert run.customers["paid"].tolist() == [40, 0, 40]
    assert run.customers["period"].fillna(-1).tolist() == [0, -1, 2]
    assert run.periods["revenue"].tolist() == [10, 30, 20, 20, 0, 0]

    late = Disturbances(late_share=1, late_minutes=10)
    first = simulate(replace(market, disturbances=late), policy=Running).customers.iloc[0]
    assert first["paid"] == pytest.approx(40 + 10 * first["plugged_minute"] / 60)
    assert first["price"] == pytest.approx(first["paid"] / 2)
