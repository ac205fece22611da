"""Customers who come without a booking, as a Poisson process at each station."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agents.policies.forecast import Forecast
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from scenarios.building.names import StationNumbers
from scenarios.building.size import MAX_FORECAST
from scenarios.clock import Clock
from scenarios.demand.budgets import Budgets, budgets_of
from scenarios.demand.drivers import periods_of, rounded
from scenarios.notes import SettingError, counted
from scenarios.settings.fields import MAX_CUSTOMERS
from scenarios.settings.schema import Settings
from simulator.market.inputs import WalkIns, random_stream

MAX_WAITING = 1000  # at a station; the time for a queue grows with its square

_FORECAST_STREAM = 1 << 20  # beyond the number of any trait's


@dataclass(frozen=True, eq=False)
class WalkInModel:
    clock: Clock
    last_end: int  # the network's periods
    stations: Ints
    expected: Floats  # [period], at all those stations together
    charge_minutes: Sequence[float]
    energy: Sequence[float]
    budget_per_kwh: Budgets

    def forecast(self, seed: int, samples: int) -> Forecast:
        samples = min(samples, math.ceil(MAX_FORECAST / self.expected.sum()))
        source = f"{counted(samples, 'independent draw')} of the walk-ins"
        return Forecast(samples, lambda i: self.draw(seed, _FORECAST_STREAM, i).customers, source)

    def draw(self, seed: int, *keys: int) -> WalkIns:
        # A stream for each trait, so that a longer run begins with the same customers.
        count, when, where, size, budget = random_stream(seed, "walk_ins", *keys).spawn(5)
        period = np.repeat(np.arange(len(self.expected)), count.poisson(self.expected))
        minute = np.sort((period + when.random(len(period))) * self.clock.period_minutes)
        quantile = size.random(len(period))  # a larger charge also takes longer
        charge_minutes = np.interp(quantile, (0, 1), self.charge_minutes)
        energy = rounded(np.interp(quantile, (0, 1), self.energy), 0.001)
        per_kwh = self.budget_per_kwh.quantile(budget.random(len(period)))
        duration = periods_of(charge_minutes, self.clock.period_minutes)
        customers = Customers(
            ids=np.array([f"walk-in-{u}" for u in range(len(period))], object),
            segment=np.full(len(period), "walk-in", object),
            arrival=period,
            budget=rounded(per_kwh * energy, 0.01),
            inconvenience=np.zeros(len(period)),
            energy=energy,
            duration=np.minimum(duration, self.last_end - period),
            list_start=np.arange(len(period) + 1),
            list_station=where.choice(self.stations, len(period)),
            list_period=period,
            list_rank=np.zeros(len(period), np.int64),
        )
        return WalkIns(customers, minute, charge_minutes)


def walk_in_overrun(settings: Settings) -> int:
    """How many periods after the last day a walk-in may still be charging."""
    longest = settings.walk_ins.charge_minutes[1] * any(settings.walk_ins.per_hour)
    return int(np.ceil(longest / settings.period_minutes))


def walk_in_model(settings: Settings, clock: Clock, network: Network) -> WalkInModel | None:
    given = settings.walk_ins
    stations = StationNumbers(network.stations).some(given.stations, "walk_ins.stations")
    expected = clock.by_hour(given.per_hour, clock.periods) * network.period_hours * len(stations)
    if expected.sum() > MAX_CUSTOMERS:
        raise SettingError(
            f"walk_ins.per_hour is {max(given.per_hour):g}, which brings {expected.sum():,.0f} "
            f"walk-ins. The limit is {MAX_CUSTOMERS:,}. Give a lower rate, or fewer days."
        )
    patience = settings.disturbances.patience_minutes
    waiting = min(max(given.per_hour) * patience / 60, expected.sum() / max(len(stations), 1))
    if waiting > MAX_WAITING:
        raise SettingError(
            f"walk_ins.per_hour is {max(given.per_hour):g}, so {waiting:,.0f} could queue at one "
            f"station. The limit is {MAX_WAITING:,}. Give a lower rate, or a smaller "
            "disturbances.patience_minutes."
        )
    if not expected.any():
        return None
    return WalkInModel(
        clock,
        network.periods,
        np.array(stations),
        expected,
        given.charge_minutes,
        given.energy or settings.demand.energy,
        budgets_of(given.budget_per_kwh or settings.demand.budget_per_kwh),
    )
