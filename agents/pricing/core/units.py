"""Restate a problem in units in which its numbers are of ordinary size.

Solvers' tolerances are absolute, so a charge of a millionth of a kWh would vanish in them. Units
change by powers of ten, in decimal arithmetic, which leaves every tie a tie.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.choice import as_decimal
from agents.pricing.core.problem import Dispatch, Plan, Problem


@dataclass(frozen=True)
class Units:
    """The powers of ten by which each kind of number is multiplied."""

    energy: int = 0
    money: int = 0
    time: int = 0

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """All are 0 for a problem of ordinary size."""
        network, supply = problem.network, problem.network.supply
        energy = _typical(problem.customers.energy) or _typical(supply.battery_energy) or 1.0
        price = _typical(network.menu) or _typical(network.energy_cost) or 1.0
        return cls(
            _shift(energy, 0.05, 2000, to=1),
            _shift(energy * price, 0.01, 1e6, to=100),
            _shift(network.period_hours, 0.01, 100, to=1),
        )

    def problem(self, problem: Problem) -> Problem:
        if self == Units():
            return problem
        network, supply, customers = problem.network, problem.network.supply, problem.customers
        energy, power = 10.0**self.energy, 10.0 ** (self.energy - self.time)
        money = 10.0**self.money
        in_power = ("battery_power", "station_limit", "grid_limit", "background")
        factors = dict.fromkeys(in_power, power) | {"battery_efficiency": 1.0}
        by_station = network.station_energy_cost
        network = replace(
            network,
            menu=_shifted(network.menu, self.money - self.energy),
            energy_cost=network.energy_cost * (money / energy),
            station_energy_cost=None if by_station is None else by_station * (money / energy),
            period_minutes=network.period_minutes * 10.0**self.time,
            supply=replace(
                supply, **{name: x * factors.get(name, energy) for name, x in vars(supply).items()}
            ),
        )
        customers = replace(
            customers,
            energy=_shifted(customers.energy, self.energy),
            budget=_shifted(customers.budget, self.money),
            inconvenience=_shifted(customers.inconvenience, self.money),
        )
        charges = tuple(
            replace(charge, price=charge.price * money / power, paid=charge.paid * power)
            for charge in problem.peak_charges
        )
        booked = problem.booked_energy * energy
        return replace(
            problem, network=network, customers=customers, booked_energy=booked,
            peak_charges=charges,
        )  # fmt: skip

    def plan(self, plan: Plan, *, back: bool = False) -> Plan:
        if plan.dispatch is None or not self.energy:
            return plan
        factor, dispatch = 10.0 ** (-self.energy if back else self.energy), plan.dispatch
        return replace(
            plan, dispatch=Dispatch(dispatch.battery_flow * factor, dispatch.bought * factor)
        )


def _typical(numbers: Floats) -> float:
    """The middle size among those that are not 0, or 0."""
    sizes = np.abs(numbers[numbers != 0])
    return float(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2]) if len(sizes) else 0.0


def _shift(size: float, least: float, most: float, *, to: float) -> int:
    if least <= size <= most:
        return 0
    return int(np.clip(round(math.log10(to) - math.log10(max(size, 1e-300))), -100, 100))


def _shifted(numbers: Floats, places: int) -> Floats:
    distinct, position = np.unique(numbers, return_inverse=True)
    return np.array([float(as_decimal(x).scaleb(places)) for x in distinct.tolist()])[position]
