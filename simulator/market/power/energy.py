"""Panels, batteries and the grid, as they really behave once a period's cars have charged."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from agents.pricing.verify import TOLERANCE

Steering = Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]


def exceeds(power: Any, limit: Any) -> Any:
    return power > limit + TOLERANCE * (1 + power)


class Supplied(NamedTuple):
    """[station], energy in one period."""

    bought: Floats
    solar_used: Floats
    battery_flow: Floats
    battery_charge: Floats


class Batteries:
    def __init__(self, network: Network) -> None:
        self._supply = supply = network.supply
        self._most = supply.battery_power * network.period_hours
        self.present = supply.battery_energy > 0
        self.stations = np.flatnonzero(self.present)
        self.charge = supply.battery_initial.astype(np.float64)
        self.due = 0  # periods after this one until they must be back at their final charge
        self.plan: Floats | None = None  # flows from this period on that kept the limits

    @property
    def to_refill(self) -> int:
        return int(exceeds(self._supply.battery_final, self.charge).sum())

    def must_refill_within(self, periods: int) -> bool:
        return self.due < periods and bool(self._supply.battery_final.any())

    def plan_for(self, periods: int) -> Floats:
        flow = np.zeros((len(self.charge), periods))
        if self.plan is not None:
            flow[:, : self.plan.shape[1]] = self.plan[:, :periods]
        return flow

    def replan(
        self, station: int, flow: Floats, net: Floats, room: Floats, wish: float, final_binds: bool
    ) -> None:
        from simulator.market.power.battery_plan import replan  # numba is slow to import

        supply = self._supply
        traits = (supply.battery_energy, self._most, supply.battery_efficiency)
        sizes = (float(each[station]) for each in (self.charge, *traits, supply.battery_final))
        battery = (*sizes, final_binds, int(self.due))
        replan(flow, net, room, battery, wish, np.empty((2, len(flow) + 1)))

    def own_use(self, net: Floats) -> Floats:
        """The default rule: store spare sun, and give it to the next cars."""
        return np.maximum(-net, -np.maximum(self.charge - self._supply.battery_final, 0))

    def possible(self, wanted: Floats, drawn: Floats) -> Floats:
        supply, most, efficiency = self._supply, self._most, self._supply.battery_efficiency
        refill = max(self.due, 0) * most * efficiency
        short = np.maximum(supply.battery_final - refill, 0) - self.charge
        least = np.maximum(np.where(short > 0, short / efficiency, short), -np.minimum(most, drawn))
        room = np.minimum(most, (supply.battery_energy - self.charge) / efficiency)
        return np.minimum(np.maximum(wanted, least), room)

    def take(self, flow: Floats) -> None:
        stored = np.where(flow > 0, flow * self._supply.battery_efficiency, flow)
        self.charge = np.clip(self.charge + stored, 0, self._supply.battery_energy)


def supply_cars(
    network: Network,
    period: int,
    drawn: Floats,
    batteries: Batteries,
    terms: Terms,
    steer: Steering | None,
) -> Supplied:
    """Cars that are plugged in get their energy whatever the limits."""
    solar, flow = network.supply.solar[:, period], np.zeros(len(drawn))
    curtailed = np.zeros(len(drawn)) if terms.curtailment is None else terms.curtailment
    net, any_batteries = drawn - solar, len(batteries.stations) > 0
    if any_batteries:
        wanted = batteries.own_use(net) if terms.battery_flow is None else terms.battery_flow
        flow = batteries.possible(wanted, drawn)
    batteries.plan = None
    if steer is not None and (any_batteries or curtailed.any()):
        flow, curtailed = steer(net, flow, curtailed)
    if any_batteries:
        flow = _within_limits(network, period, flow, net)
        batteries.take(flow)
    used = np.maximum(np.minimum(solar, drawn + flow) - curtailed, 0)
    return Supplied(drawn + flow - used, used, flow, batteries.charge)


def _within_limits(network: Network, period: int, flow: Floats, net: Floats) -> Floats:
    """Batteries charge from the grid only as far as the cars leave room under the limits."""
    supply, hours = network.supply, network.period_hours
    without_charging = np.maximum(net + np.minimum(flow, 0), 0)
    from_grid = np.maximum(net + flow, 0) - without_charging
    station_room = supply.station_limit[:, period] * hours - without_charging
    allowed = np.minimum(from_grid, np.maximum(station_room, 0))
    grid_power = supply.grid_limit[period] - supply.background[period]
    grid_room = max(grid_power * hours - without_charging.sum(), 0)
    if allowed.sum() > grid_room:
        allowed *= grid_room / allowed.sum()
    return flow - (from_grid - allowed)
