"""Small markets and policies for the simulator's tests."""

from dataclasses import replace

import numpy as np

from agents.policies import Posting
from agents.policies.forecast import Forecast
from agents.policies.settings import ProviderSettings
from agents.policies.view import DemandResponse
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network, Supply
from simulator.market.inputs import Disturbances, Market, Outage, WalkIns

EVERY_DISTURBANCE = Disturbances(
    late_share=0.4,
    late_minutes=40,
    overstay_share=0.3,
    no_show_share=0.15,
    patience_minutes=20,
    outages_per_plug_day=2,
    outages=(Outage(0, 90, 200),),
)


def driver(name, *choices, budget=100, **traits):
    return {"id": name, "budget": budget, "choices": choices, **traits}


def network_of(spots, periods, *, menu=(10, 20, 30), cost=1.0, supply=None, **others):
    """`spots` maps each station to its plugs, and `supply` holds what is not as without any."""
    plain = Supply.grid_only(len(spots), periods)
    changes = {
        name: np.zeros_like(getattr(plain, name)) + value for name, value in (supply or {}).items()
    }
    return Network(
        stations=tuple(spots),
        spots=np.array([np.broadcast_to(plugs, periods) for plugs in spots.values()], np.int64),
        menu=np.array(menu, float),
        energy_cost=np.zeros(periods) + cost,
        billing=np.array(others.pop("billing", [0] * periods)),
        supply=replace(plain, **changes),
        **others,
    )


def market_of(network, drivers=(), *, k=0.0, horizon=None, forecast=None, **others):
    if not isinstance(drivers, Customers):
        drivers = Customers.from_records(drivers, network.stations)
    return Market(
        name="test",
        network=network,
        customers=drivers,
        forecast=forecast or Forecast.none(),
        provider=ProviderSettings(k=k),
        regular_periods=network.periods,
        horizon=horizon or network.periods,
        **others,
    )


def walk_ins_at(network, minutes, lengths, *, station=0, budget=100, energy=1.0):
    minutes, lengths = np.array(minutes, float), np.zeros(len(minutes)) + lengths
    periods = (minutes // network.period_minutes).astype(int).tolist()
    durations = np.ceil(lengths / network.period_minutes).astype(int).tolist()
    records = [
        driver(f"w{n}", (network.stations[station], t), budget=budget, energy=energy, arrival=t,
               duration=duration, segment="walk-in")
        for n, (t, duration) in enumerate(zip(periods, durations, strict=True))
    ]  # fmt: skip
    return WalkIns(Customers.from_records(records, network.stations), minutes, lengths)


def random_drivers(rng, network, count, *, together=False):
    drivers = []
    for number in range(count):
        duration = int(rng.integers(1, 3))
        last = network.periods - duration
        arrival = 0 if together else int(rng.integers(0, last + 1))
        slots = [
            (s, t) for s in network.stations for t in range(arrival, min(arrival + 3, last) + 1)
        ]
        listed = rng.permutation(len(slots))[: rng.integers(1, 4)]
        energy = int(rng.integers(1, 5)) / 2
        drivers.append(
            driver(
                f"u{number}",
                *(slots[each] for each in listed),
                budget=energy * 5 * int(rng.integers(1, 8)),
                inconvenience=5 * int(rng.integers(0, 3)),
                arrival=arrival,
                energy=energy,
                duration=duration,
                segment=("taxi", "shopper")[number % 2],
            )
        )
    return drivers


def random_market(seed, *, count=30, periods=8, disturbed=False, equipped=False, together=False):
    rng = np.random.default_rng(seed)
    supply = {
        "solar": rng.integers(0, 3, (2, periods)) / 2,
        "battery_energy": [3, 0],
        "battery_power": [2, 0],
        "battery_efficiency": 0.8,
        "battery_initial": [1, 0],
        "battery_final": [1, 0],
        "background": rng.integers(0, 2, periods),
        "grid_limit": 9,
    }
    network = network_of(
        {"A": rng.integers(0, 4, periods), "B": 2},
        periods,
        cost=rng.integers(-2, 12, periods),
        period_minutes=int(rng.choice([15, 30, 60])),
        billing=[0] * periods if together else np.arange(periods) * 2 // periods,
        supply=supply if equipped else None,
    )
    drivers = random_drivers(rng, network, count, together=together)
    market = market_of(network, drivers, k=float(rng.choice([0, 4])))
    if together:
        return market
    past = [Customers.from_records(random_drivers(rng, network, count), "AB") for _ in range(2)]
    market = replace(market, forecast=Forecast.of(past, "two past days"), horizon=3)
    if equipped:
        event = DemandResponse(start=3, end=5, announced=1, limit=3, payment=7, penalty=11)
        market = replace(market, events=(event,), solar_forecast=network.supply.solar * 1.3)
    if disturbed:
        minutes = np.sort(rng.uniform(0, (periods - 1) * network.period_minutes, 10))
        walk_ins = walk_ins_at(network, minutes, rng.uniform(5, 30, 10), station=1, budget=20)
        market = replace(
            market, disturbances=EVERY_DISTURBANCE, walk_ins=walk_ins, competitor_price=27.5
        )
    return market


class Fixed:
    """Posts the same in every period, and keeps the views that it was given."""

    def __init__(self, prices=10, **terms):
        self.posting, self.views = Posting(prices, **terms), []

    def post(self, view):
        self.views.append(view)
        return self.posting


class Erratic:
    """Random prices, closures and battery flows, most of them impossible."""

    def post(self, view):
        rng, stations = np.random.default_rng(view.period), len(view.network.stations)
        prices = rng.choice([*view.network.menu[[0, 0, 1]], np.nan], (stations, view.horizon))
        flow, curtailment = rng.normal(0, 3, stations), rng.uniform(0, 0.3, stations)
        return Posting(prices, slot_limit=2, battery_flow=flow, curtailment=curtailment)


def outcomes(run):
    return dict(zip(run.customers["id"], run.customers["outcome"], strict=True))


def without_timings(run):
    return replace(run, summary={**run.summary, "seconds": 0, "solve_seconds": 0})
