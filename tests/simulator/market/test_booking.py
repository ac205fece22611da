"""Days worked on paper: who books what, and what the accounts then say."""

from dataclasses import replace

import numpy as np
import pytest

from agents.policies import Posting
from simulator import simulate
from tests.simulator.markets import Fixed, driver, market_of, network_of, outcomes


def test_a_day_worked_on_paper():
    """A costs 20 and B costs 10, with one plug each.

    ann takes A for periods 0 and 1. bob finds A taken and has his second choice. cat cannot
    afford A in period 2. dan lists only slots that are taken. eve pays her whole budget.
    """
    network = network_of({"A": 1, "B": 1}, 3, cost=[2, 3, 5], period_minutes=30)
    drivers = [
        driver("ann", ("A", 0), budget=100, energy=4, duration=2, segment="taxi"),
        driver("bob", ("A", 1), ("B", 1), budget=70, inconvenience=35, energy=3),
        driver("cat", ("A", 2), budget=19),
        driver("dan", ("A", 1), ("B", 1), budget=50, arrival=1, segment="taxi"),
        driver("eve", ("B", 2), budget=10, arrival=2),
    ]
    run = simulate(market_of(network, drivers, k=2), policy=Fixed([[20], [10]]))

    assert list(outcomes(run).values()) == ["served", "served", "priced_out", "no_room", "served"]
    assert run.customers["rank"].tolist()[:2] == [0, 1]
    assert run.customers.loc[2, ["station", "period", "price"]].isna().all()
    assert run.periods["revenue"].tolist() == [80, 30, 10]
    assert run.periods["energy_cost"].tolist() == [2 * 2, 5 * 3, 1 * 5]
    assert run.periods["load"].tolist() == [4, 10, 2]
    assert run.periods["peak_so_far"].tolist() == [4, 10, 10]
    assert run.periods["static_load"].tolist() == [4, 12, 4]
    assert run.periods["arrivals"].tolist() == [3, 1, 1]
    assert run.periods["lost"].tolist() == [1, 1, 0]
    assert run.occupancy["occupied"].tolist() == [1, 1, 0, 0, 1, 1]
    assert len(run.prices) == 2 * (3 + 2 + 1)
    expected = {
        "revenue": 120,
        "energy_cost": 24,
        "profit": 96,
        "peak": 10,
        "objective": 76,
        "energy": 8,
        "competitor_revenue": 69,
        "losses": {"no_room": 50, "priced_out": 19, "gave_up": 0},
        "surplus": 20 + 5,
        "occupancy": pytest.approx(4 / 6),
    }
    assert {key: run.summary[key] for key in expected} == expected
    taxis = run.segments.set_index("segment").loc["taxi"]
    assert taxis[["customers", "served", "revenue", "surplus"]].tolist() == [2, 1, 80, 20]


def test_a_decimal_tie_is_a_sale_at_the_better_rank():
    network = network_of({"A": 1, "B": 1}, 1, menu=[0.1, 0.3])
    drivers = [driver("u", ("A", 0), ("B", 0), budget=0.3, inconvenience=0.2)]
    run = simulate(market_of(network, drivers), policy=Fixed([[0.1 + 0.2], [0.1]]))
    assert run.customers.loc[0, ["station", "price"]].tolist() == ["A", 0.3]


@pytest.mark.parametrize(("rule", "station"), [("cost", "B"), ("rank", "A")])
def test_the_choice_rule_decides(rule, station):
    network = network_of({"A": 1, "B": 1}, 1, choice_rule=rule)
    run = simulate(
        market_of(network, [driver("u", ("A", 0), ("B", 0))]), policy=Fixed([[30], [10]])
    )
    assert run.customers.loc[0, "station"] == station


def test_suggestions_settle_ties_either_way():
    drivers = [driver(name, ("A", 0), ("B", 0), budget=10) for name in "uvw"]
    market = market_of(network_of({"A": 1, "B": 2}, 1), drivers)
    run = simulate(market, policy=Fixed(suggestions=[-1, 1, 0]))
    assert run.customers["station"].fillna("-").tolist() == ["-", "B", "A"]
    assert outcomes(run)["u"] == "priced_out"


def test_room_is_judged_after_the_periods_bookings():
    drivers = [driver("poor", ("A", 0), budget=5), driver("rich", ("A", 0))]
    run = simulate(market_of(network_of({"A": 1}, 1), drivers), policy=Fixed())
    assert outcomes(run) == {"poor": "no_room", "rich": "served"}


def test_a_closed_slot_prices_out_and_one_past_the_horizon_has_no_room():
    drivers = [driver("near", ("A", 1)), driver("far", ("A", 2))]
    run = simulate(market_of(network_of({"A": 1}, 3), drivers, horizon=2), policy=Fixed(np.nan))
    assert outcomes(run) == {"near": "priced_out", "far": "no_room"}
    assert run.prices["price"].isna().all()


def test_a_slot_limit_holds_for_one_periods_sales():
    drivers = [driver(f"u{n}", ("A", 1), arrival=n // 2) for n in range(4)]
    run = simulate(market_of(network_of({"A": 4}, 2), drivers), policy=Fixed(slot_limit=1))
    assert list(outcomes(run).values()) == ["served", "priced_out"] * 2


def test_a_load_limit_covers_every_period_of_a_charge():
    drivers = [
        driver("a", ("A", 1), energy=2),
        driver("b", ("A", 0), energy=4, duration=2),
        driver("c", ("A", 0), energy=2, duration=2),
    ]
    market = market_of(network_of({"A": 4}, 2, period_minutes=30), drivers)
    run = simulate(market, policy=Fixed(load_limit=6))
    assert outcomes(run) == {"a": "served", "b": "priced_out", "c": "served"}
    assert run.summary["peak"] == 6


def test_a_booked_price_never_changes():
    class Rising:
        def post(self, view):
            return Posting(view.network.menu[view.period])

    drivers = [driver("early", ("A", 2)), driver("late", ("A", 2), arrival=2)]
    run = simulate(market_of(network_of({"A": 2}, 3), drivers), policy=Rising)
    assert run.customers["price"].tolist() == [10, 30]


def test_a_competitors_tariff_caps_budgets_exactly():
    network = network_of({"A": 2, "B": 2}, 1, menu=[0.35, 0.36])
    drivers = [driver("tie", ("A", 0), budget=9, energy=3), driver("lost", ("B", 0), budget=9)]
    assert 0.35 * 3 < 1.05
    run = simulate(
        market_of(network, drivers, competitor_price=0.35), policy=Fixed([[0.35], [0.36]])
    )
    assert outcomes(run) == {"tie": "served", "lost": "priced_out"}
    assert run.summary["competitor_revenue"] == 0.35
    assert run.customers["surplus"].tolist() == [7.95, 8.65]


def test_static_ignores_budgets_plugs_and_the_horizon():
    drivers = [driver(name, ("A", 2), ("A", 0), budget=1) for name in "uvw"]
    run = simulate(market_of(network_of({"A": 1}, 3), drivers, horizon=1), policy="static")
    assert run.occupancy["occupied"].tolist() == [0, 0, 3]
    assert [run.summary[key] for key in ("overfull_slots", "revenue", "static_peak")] == [1, 30, 3]


def test_k_is_charged_on_each_billing_periods_peak():
    network = network_of({"A": 3}, 4, billing=[0, 0, 1, 1], cost=0)
    drivers = [driver(f"u{t}", ("A", t), energy=e) for t, e in enumerate([3, 1, 1, 2])]
    run = simulate(market_of(network, drivers, k=5), policy=Fixed())
    assert run.periods["peak_so_far"].tolist() == [3, 3, 1, 2]
    assert [run.summary[key] for key in ("peaks", "peak", "objective")] == [[3, 2], 3, 70 - 25]


@pytest.mark.parametrize("policy", ["dpev", "static", Fixed])
@pytest.mark.parametrize(("plugs", "drivers"), [(1, []), (0, [driver("u", ("A", 0))])])
def test_no_customers_and_no_plugs_are_valid(policy, plugs, drivers):
    run = simulate(market_of(network_of({"A": plugs}, 2), drivers), policy=policy)
    assert run.summary["customers"] == len(drivers)
    assert run.summary["occupancy"] == 0
    assert run.summary["outcomes"]["served"] == (len(drivers) if policy == "static" else 0)


@pytest.mark.parametrize(("budget", "periods"), [(100, 4), (1, 2)])
def test_after_the_last_day_the_clock_runs_only_until_the_last_charge_ends(budget, periods):
    network = network_of({"A": 1}, 9, supply={"solar": 1})
    market = market_of(network, [driver("u", ("A", 1), duration=3, budget=budget)])
    run = simulate(replace(market, regular_periods=2), policy=Fixed)
    assert len(run.periods) == len(run.occupancy) == run.prices["posted_in"].nunique() == periods
    shares = [run.summary[key] for key in ("occupancy", "regular_occupancy")]
    assert shares == ([3 / 4, 1 / 2] if budget == 100 else [0, 0])
    supply = run.summary["supply"]
    assert supply["solar_used"] + supply["solar_curtailed"] == periods


def test_notes_are_counted_and_declared_prices_carry_a_caveat():
    market = market_of(network_of({"A": 1}, 3))
    declared = simulate(market, policy=Fixed(notes=("Guessed.",))).summary
    assert declared["notes"] == {"Guessed.": 3}
    assert "more than one price list" in declared["caveats"][0]
    assert simulate(market, policy=Fixed, information="posted").summary["caveats"] == []
