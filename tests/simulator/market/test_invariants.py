"""What holds for every run, with every disturbance on."""

import gc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.errors import InputError
from agents.pricing import solve
from agents.pricing.core.customers import Customers
from agents.pricing.core.instance import Instance
from simulator import Simulation, simulate
from tests.simulator.markets import (
    Erratic,
    Fixed,
    random_drivers,
    random_market,
    walk_ins_at,
    without_timings,
)

seeds = st.integers(0, 10**6)


def close(value):
    return pytest.approx(value, abs=1e-6)


def check_accounts(run, market):
    summary, periods, customers = run.summary, run.periods, run.customers
    served = customers[customers["outcome"] == "served"]
    lost = customers[~customers["outcome"].isin(["served", "no_show"])]
    assert sorted(customers["id"]) == sorted(market.everyone.ids)
    assert sum(summary["outcomes"].values()) == len(customers) == periods["arrivals"].sum()
    for outcome, count in summary["outcomes"].items():
        assert count == (customers["outcome"] == outcome).sum() == run.segments[outcome].sum()
    assert periods["lost"].sum() == len(lost)

    assert summary["revenue"] == close((served["price"] * served["energy"]).sum())
    for figure in ("revenue", "competitor_revenue"):
        assert summary[figure] == close(periods[figure].sum())
        assert summary[figure] == close(run.segments[figure].sum())
    outside = np.minimum(lost["budget"], lost["energy"] * (market.competitor_price or np.inf))
    assert summary["competitor_revenue"] == close(outside.sum())
    assert summary["competitor_revenue"] == close(sum(summary["losses"].values()))

    hours = market.network.period_hours
    bought = run.occupancy.groupby("period")["load"].sum() * hours
    assert summary["energy"] == close(run.occupancy["charging_load"].sum() * hours)
    assert summary["energy_cost"] == close((bought * periods["energy_price"]).sum())
    assert periods["load"].tolist() == close((bought / hours + periods["background"]).tolist())
    peaks = periods.groupby("billing_period")["load"].max()
    assert summary["peak"] == close(peaks.max())
    profit = periods["revenue"].sum() - periods["energy_cost"].sum()
    objective = profit + periods["demand_response"].sum() - summary["k"] * peaks.sum()
    assert summary["objective"] == close(objective)
    assert summary["objective"] == close(periods["objective"].sum())
    assert summary["occupancy"] == close(periods["occupied"].sum() / periods["spots"].sum())


def check_plugs(run, market):
    """Nobody plugs in unless a plug is free, and nobody waits beyond their patience."""
    network, customers = market.network, run.customers
    for station, cars in customers[customers["outcome"] == "served"].groupby("station"):
        plugged, left = cars["plugged_minute"].to_numpy(), cars["left_minute"].to_numpy()
        at_once = ((plugged <= plugged[:, None]) & (plugged[:, None] < left)).sum(axis=1)
        period = np.minimum(plugged // network.period_minutes, network.periods - 1).astype(int)
        assert (at_once <= network.spots[network.stations.index(station), period]).all()
    patience = market.disturbances.patience_minutes
    assert not (customers["wait_minutes"] > patience).any()
    assert (customers.loc[customers["outcome"] == "gave_up", "wait_minutes"] == patience).all()


def check_energy(run, market):
    supply, hours = market.network.supply, market.network.period_hours
    for s, station in enumerate(market.network.stations):
        slots = run.occupancy[run.occupancy["station"] == station]
        flow, charge = slots["battery_flow"].to_numpy(), slots["battery_charge"].to_numpy()
        supplied = slots["load"] * hours + slots["solar_used"]
        assert supplied.tolist() == close((slots["charging_load"] * hours + flow).tolist())
        assert (slots[["load", "solar_used", "solar_curtailed"]] >= 0).all(axis=None)
        assert (slots["solar_used"] + slots["solar_curtailed"]).sum() == close(
            supply.solar[s].sum()
        )
        stored = np.where(flow > 0, flow * supply.battery_efficiency[s], flow)
        assert charge == close(supply.battery_initial[s] + stored.cumsum())
        assert ((charge >= 0) & (charge <= supply.battery_energy[s])).all()
        assert (np.abs(flow) <= supply.battery_power[s] * hours + 1e-9).all()


@given(seeds, st.booleans(), st.booleans(), st.sampled_from([Erratic, Fixed]))
def test_customers_plugs_money_and_energy_are_conserved(seed, disturbed, equipped, policy):
    market = random_market(seed, disturbed=disturbed, equipped=equipped)
    run = simulate(market, policy=policy, seed=seed)
    for check in (check_accounts, check_plugs, check_energy):
        check(run, market)


@pytest.mark.parametrize("information", ["declared", "posted"])
@pytest.mark.parametrize(
    "policy", ["dpev", "myopic", "day-ahead", "flat", "time-of-use", "hindsight"]
)
def test_they_are_conserved_under_the_built_in_policies(policy, information):
    market = random_market(len(policy) + len(information), disturbed=True, equipped=True)
    run = simulate(market, policy=policy, information=information, effort=0.2)
    for check in (check_accounts, check_plugs, check_energy):
        check(run, market)


@given(seeds)
def test_no_plug_and_no_agent_is_left_over(seed):
    model = Simulation(random_market(seed, disturbed=True), seed=seed, policy=Erratic)
    model.run_model()
    for station, plugs in model.stations.items():
        assert (plugs.users, plugs.queue) == ([], [])
        assert plugs.capacity == model.market.network.spots[station, -1]
    assert set(model.agents) == {model.provider, model.competitor}


def test_a_finished_or_failed_run_leaves_no_model_behind():
    def models():
        gc.collect()
        return sum(type(thing) is Simulation for thing in gc.get_objects())

    before = models()
    simulate(random_market(0), policy=Fixed)
    with pytest.raises(InputError):
        simulate(random_market(0), policy=Fixed(11))
    assert models() <= before


def test_a_seed_repeats_exactly():
    market = random_market(3, disturbed=True, equipped=True)
    first, again, other = (without_timings(simulate(market, seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert not first.customers.equals(other.customers)


@pytest.mark.parametrize("information", ["declared", "posted"])
def test_changing_later_arrivals_changes_no_earlier_price(information):
    market, turn = random_market(4, count=60, disturbed=True), 4
    others = Customers.from_records(
        random_drivers(np.random.default_rng(0), market.network, 90), market.network.stations
    )
    early = market.customers.take(market.customers.arrival < turn)
    changed = replace(
        market, customers=Customers.join([others.take(others.arrival >= turn), early])
    )
    late_walk_in = walk_ins_at(market.network, [turn * market.network.period_minutes], 10)
    one = simulate(replace(market, walk_ins=None), information=information).prices
    other = simulate(replace(changed, walk_ins=late_walk_in), information=information).prices
    # Under posted information the prices of a period come before its arrivals too.
    earlier = one["posted_in"] < turn + (information == "posted")
    assert one[earlier].equals(other[earlier])
    assert information == "posted" or not one.equals(other)


@pytest.mark.parametrize("equipped", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_when_all_arrive_at_once_a_day_earns_what_solve_gives(seed, equipped):
    market = random_market(seed, count=12, periods=4, together=True, equipped=equipped)
    solution = solve(Instance(market.network, market.customers), market.provider.k, method="exact")
    assert solution.status == "optimal"
    assert simulate(market, method="exact").summary["objective"] == close(solution.objective)
