"""A key either changes the market, or is named in a warning."""

import pickle
from dataclasses import replace

import pytest

from agents.errors import InputError
from tests.scenarios.made_up import march_charges, records, scenario, write, write_log
from tests.scenarios.made_up_rates import write_rate

OWN = "plugs = 2, limit = 9, solar_kw = 3, battery = { energy = 5, power = 1, efficiency = 0.7 }"
BASES = {
    "made up": "demand = { customers = 40 }\nstations = { count = 4 }",
    "short lists": 'demand = { customers = 40, list_length = 1 }\nforecast = { source = "none" }',
    "scattered": 'demand = { customers = 40, family = "scatter" }\nstations = { count = 4 }',
    "segments": """
        [demand]
        customers = 40
        segments.a = { budget_per_kwh = 0.4, energy = 9, lead_hours = 1, list_length = 3 }
    """,
    "listed": f"""
        demand = {{ customers = 40 }}
        stations = {{ list = [{{ id = "A", {OWN} }}, {{ id = "B", {OWN} }}] }}
        utility = {{ rate = "rate.json" }}
    """,
    "log": 'timezone = "UTC"\nstart = 2024-03-26\ndemand = { log = "log.csv" }',
    "table": 'demand = { table = "customers.csv" }',
}
CHANGES = {
    "stations": {"plugs": 7, "popularity": 2, "layout_seed": 5, "neighbours": 1, "neighbour_km": 0},
    "demand": {
        "hours": [1] + [0] * 23, "weekend_factor": 3, "energy": 2, "duration_minutes": 200,
        "budget_per_kwh": 0.9, "inconvenience": 7, "lead_hours": 9, "list_length": 5,
        "shift_minutes": 180, "money_step": 1, "fit_days": 3, "other_times": 0,
        "other_stations": 0, "day_spread": 0.9,
    },
    "forecast": {"samples": 2, "volume_error": 2, "budget_error": 1},
    "energy": {"price": 0.5, "surcharge": 0.1, "fill_gaps": True},
    "utility": {"part_month": "whole", "demand_minutes": 30},
    "walk_ins": {"energy": 3, "charge_minutes": 5, "budget_per_kwh": 2},
    "battery": {"energy": 50, "power": 3, "efficiency": 0.5},
    "solar": {"peak_kw": 30, "latitude": 0, "clearness": 0.1, "forecast_error": 0.9},
    "grid": {"station_limit": 20},
}  # fmt: skip
ALWAYS_DRAWN = ("demand.inconvenience", "stations.neighbours")  # also where nothing depends on them


def acting_parts(market):
    forecast, network = market.forecast, market.network
    customers = [
        records(market.customers),
        *(records(forecast.draw(0)) for _ in range(forecast.size > 0)),
    ]
    rates = [(r.prorated, r.demand_minutes) for r in market.rates.values()]
    arrays = pickle.dumps((replace(network, stations=()), market.solar_forecast))
    return customers, forecast.size, rates, arrays


@pytest.mark.parametrize("base", BASES)
def test_a_key_acts_or_is_named(tmp_path, base):
    write_log(tmp_path / "log.csv", march_charges())
    write_rate(tmp_path / "rate.json")
    write(tmp_path / "customers.csv", "id,budget,choices\nu,9,A@3\n")
    own = scenario(tmp_path, BASES[base])
    before, wrong = acting_parts(own.market()), {}
    for section, values in CHANGES.items():
        for key, value in ((f"{section}.{name}", value) for name, value in values.items()):
            market = own.with_settings({key: value}).market()
            is_named = any(w.startswith(f"{key} has no effect") for w in market.warnings)
            if is_named == (acting_parts(market) != before):
                wrong[key] = "is named" if is_named else "does nothing"
    assert wrong.items() <= dict.fromkeys(ALWAYS_DRAWN, "is named").items()


@pytest.mark.parametrize(
    ("key", "needed"),
    [
        ("late_minutes", "late_share"),
        ("overstay_minutes", "overstay_share"),
        ("outage_minutes", "outages_per_plug_day"),
    ],
)
def test_a_length_without_its_disturbance(tmp_path, key, needed):
    own = scenario(tmp_path, f"demand = {{ customers = 1 }}\ndisturbances = {{ {key} = 40 }}")
    assert own.market().warnings == (
        f"disturbances.{key} has no effect without disturbances.{needed}.",
    )
    assert own.with_settings({f"disturbances.{needed}": 0.1}).market().warnings == ()


def test_a_key_of_another_policy(tmp_path):
    own = scenario(tmp_path, "provider = { flat_price = 0.4 }")
    assert "provider.flat_price" in own.blueprint.notes.policy_warnings[0]
    assert own.with_settings({"provider.policy": "flat"}).blueprint.notes.policy_warnings == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stations.plugs": 10**6, "disturbances.outages_per_plug_day": 100}, "failures"),
        (
            {
                "stations.count": 20_000,
                "disturbances.late_share": 1,
                "disturbances.late_minutes": 10_000,
            },
            "late_minutes",
        ),
        ({"walk_ins.per_hour": 50_000}, "could queue"),
        ({"demand.customers": 2_000_000, "demand.list_length": 20}, "list_length"),
        ({"demand.customers": 200_000, "provider.menu": list(range(1000))}, "provider.menu"),
        ({"demand.customers": 200_000, "demand.duration_minutes": 10_000}, "duration_minutes"),
        ({"demand.customers": 200_000, "forecast.samples": 1000}, "forecast.samples"),
        (
            {"days": 3000, "grid.events": [{"from_hour": 0, "to_hour": 8000, "limit": 1}]},
            "grid.events",
        ),
    ],
)
def test_a_short_file_that_would_fill_the_memory_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        scenario(tmp_path, "stations = { count = 2 }", changes)
