"""The calendar, energy and disturbances of a scenario's market."""

import numpy as np
import pytest

from agents.errors import InputError
from agents.policies.view import DemandResponse
from simulator.market.inputs import Outage
from tests.scenarios.made_up import scenario, write

HOURS = list(range(24))


@pytest.fixture
def market(tmp_path):
    def build(text="", seed=0, **changes):
        text = f'timezone = "Europe/Berlin"\n{text}'
        changes = {key.replace("__", "."): value for key, value in changes.items()}
        small = {"demand.customers": 5, "stations.count": 2}
        return scenario(tmp_path, text, small | changes).market(seed)

    return build


@pytest.mark.parametrize(
    ("start", "hours"),
    [("2025-03-30", [0, 1, *range(3, 24)]), ("2025-10-26", [0, 1, 2, *range(2, 24)])],
)
def test_a_day_has_23_or_25_hours_when_the_clocks_change(market, start, hours):
    drawn = market(start=start, days=2, period_minutes=30, energy__price=HOURS)
    assert (drawn.regular_periods, drawn.horizon) == (2 * len(hours) + 48, 48)
    assert drawn.network.energy_cost[: drawn.regular_periods : 2].tolist() == hours + HOURS
    assert (drawn.network.billing == 0).sum() == 2 * len(hours)


def test_a_day_whose_midnight_is_skipped(market):
    drawn = market(timezone="America/Santiago", start="2024-09-08")
    assert (drawn.regular_periods, drawn.start.hour) == (23, 1)


@pytest.mark.parametrize(
    ("billing", "lengths"), [("day", [24, 24, 25]), ("month", [48, 25]), ("run", [73])]
)
def test_billing_periods_with_the_overrun_in_the_last(market, billing, lengths):
    network = market(start="2025-01-30", days=3, provider__billing=billing).network
    assert np.bincount(network.billing).tolist() == lengths


def hourly_file(path, header, hours, skip=()):
    rows = [f"2025-06-{2 + h // 24:02} {h % 24:02}:00,{h}" for h in range(hours) if h not in skip]
    return write(path, "\n".join([header, *rows]) + "\n")


def test_prices_come_from_a_file_in_local_time(market, tmp_path):
    path = hourly_file(tmp_path / "prices.csv", "start,price (EUR/MWh)", 48)
    drawn = market(energy__prices=path, energy__surcharge=0.1)
    assert drawn.network.energy_cost == pytest.approx(0.1 + np.arange(25) / 1000)
    assert drawn.units.money == "EUR"


def test_prices_need_not_cover_the_overrun(market, tmp_path):
    drawn = market(energy__prices=hourly_file(tmp_path / "p.csv", "start,price (EUR/kWh)", 24))
    assert drawn.network.energy_cost.tolist() == [*HOURS, 0]
    assert any("last day's values repeat" in each for each in drawn.assumptions)


def test_a_gap_in_prices_is_an_error_unless_filling_is_asked_for(market, tmp_path):
    path = hourly_file(tmp_path / "prices.csv", "start,price (EUR/MWh)", 48, skip=[7])
    with pytest.raises(InputError, match="07:00"):
        market(energy__prices=path)
    assert market(energy__prices=path, energy__fill_gaps=True).warnings


def test_the_clear_sky_at_the_equator_on_an_equinox(market):
    # The sun is up for half the day, and the sine of its height averages 2 / pi meanwhile.
    text = (
        "start = 2025-03-22\n[solar]\npeak_kw = 10\nlatitude = 0\nclearness = 1\nstations = ['S1']"
    )
    solar = market(text, period_minutes=15).network.supply.solar
    assert solar.sum(axis=1) == pytest.approx([0, 10 * 12 * 2 / np.pi], rel=1e-3)


def test_the_sun_is_highest_at_one_in_summer_time(market):
    solar = market(solar__peak_kw=10).network.supply.solar[0]
    assert solar[12] == pytest.approx(solar[13]) == solar.max()


@pytest.mark.parametrize("start", ["2025-01-15", "2025-07-15"])
def test_zones_with_one_clock_have_one_sun(market, start):
    zones = ("Europe/Dublin", "Europe/London")
    irish, british = (market(start=start, timezone=zone, solar__peak_kw=9) for zone in zones)
    assert (irish.network.supply.solar == british.network.supply.solar).all()


def test_the_run_lasts_until_its_last_event_is_over(market):
    event = {"from_hour": 22, "to_hour": 40, "limit": 5, "payment": 1}
    assert market(grid__events=[event]).events[0].end == 40


def test_an_empty_cell_leaves_the_shared_battery_in_force(market, tmp_path):
    table = write(tmp_path / "s.csv", "id,battery_energy,battery_power\nA,,\nB,100,\nC,,30\n")
    shared = {"battery__energy": 40, "battery__power": 10, "stations__count": None}
    supply = market(stations__table=table, **shared).network.supply
    assert supply.battery_energy.tolist() == [40, 100, 40]
    assert supply.battery_power.tolist() == [10, 10, 30]


def test_the_solar_forecast_is_wrong_by_the_error_asked(market):
    drawn = market(days=300, solar__peak_kw=10, solar__forecast_error=0.2, timezone="UTC")
    ratio = drawn.solar_forecast[0, 12::24] / drawn.network.supply.solar[0, 12::24]
    assert (ratio.mean(), ratio.std()) == pytest.approx((1, 0.2), abs=0.03)
    assert market(solar__peak_kw=10, solar__forecast_error=0).solar_forecast is None


def test_a_solar_file_is_used_as_it_is_or_scaled(market, tmp_path):
    path = hourly_file(tmp_path / "sun.csv", "time,energy (kWh)", 48)
    assert market(solar__file=path).network.supply.solar[:, 12].tolist() == [12, 12]
    scaled = market(solar__file=path, solar__peak_kw=25, solar__file_peak_kw=50)
    assert scaled.network.supply.solar[:, 12].tolist() == [6, 6]
    guessed = market(solar__file=path, solar__peak_kw=94)
    assert guessed.network.supply.solar[:, 12].tolist() == [24, 24]
    assert any("47 kW of panels" in each for each in guessed.assumptions)


def test_a_station_overrides_what_all_have(tmp_path):
    text = f"""
        battery = {{ energy = 40, initial = 10 }}
        grid = {{ limit = 90, station_limit = 50, background = {HOURS} }}
        [[stations.list]]
        id = "plain"
        [[stations.list]]
        id = "own"
        plugs = 9
        limit = 20
        solar_kw = 5
        battery = {{ energy = 8, power = 1, efficiency = 0.5 }}
    """
    network = scenario(tmp_path, text).market().network
    supply = network.supply
    assert network.spots[:, 0].tolist() == [4, 9]
    assert supply.battery_energy.tolist() == [40, 8]
    assert supply.battery_power.tolist() == [20, 1]
    assert supply.battery_efficiency.tolist() == [0.9, 0.5]
    assert supply.battery_initial.tolist() == supply.battery_final.tolist() == [10, 8]
    assert supply.station_limit[:, 3].tolist() == [50, 20]
    assert supply.solar.any(axis=1).tolist() == [False, True]
    assert (supply.grid_limit[3], supply.background[3]) == (90, 3)


def test_events_and_outages_follow_the_local_clock(market):
    text = """
        start = 2025-03-29
        days = 2
        grid.events = [{ from_hour = 17.5, to_hour = 19, limit = 5, notice_hours = 2, payment = 3 }]
        disturbances.outages = [{ station = "S1", day = 2, from_hour = 8, to_hour = 9.5 }]
    """
    drawn = market(text)
    assert drawn.events == (
        DemandResponse(17, 19, 15, 5, 3, 0),
        DemandResponse(40, 42, 38, 5, 3, 0),
    )
    assert drawn.disturbances.outages == (Outage(1, 31 * 60, 32.5 * 60),)


def test_walk_ins_are_a_poisson_process(market):
    assert market().walk_ins is None
    drawn = market(days=100, walk_ins__per_hour=3, walk_ins__stations=["S1"], period_minutes=30)
    walk_ins = drawn.walk_ins
    gaps = np.diff(walk_ins.minute)
    assert (gaps.mean(), gaps.std()) == pytest.approx((20, 20), rel=0.05)
    assert (walk_ins.minute // 30 == walk_ins.customers.arrival).all()
    assert set(walk_ins.customers.list_station) == {1}
    assert walk_ins.customers.list_end.max() <= drawn.network.periods


def test_the_providers_and_the_competitors_settings_reach_the_market(market):
    text = """
        provider = { k = 2, policy = "flat", flat_price = 0.3, horizon = 3, closure = false }
        competitor.price = 0.4
        disturbances.no_show_share = 0.1
        demand.choice_rule = "rank"
    """
    drawn = market(text, seed=6)
    assert (drawn.provider.k, drawn.provider.policy, drawn.provider.flat_price) == (2, "flat", 0.3)
    assert (drawn.horizon, drawn.network.closure, drawn.network.choice_rule) == (3, False, "rank")
    assert (drawn.competitor_price, drawn.disturbances.no_show_share) == (0.4, 0.1)
    assert drawn.settings["seed"] == 6
