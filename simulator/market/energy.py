"""Panels, batteries and the grid, as they really behave once a period's cars have charged."""

import numpy as np

from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Bools, Floats
from agents.pricing.core.network import Network
from agents.pricing.verify import TOLERANCE
from simulator.market.ledger import Ledger


def exceeds(power: Floats, limit: Floats | float) -> Bools:
    return power > limit + TOLERANCE * (1 + power)


class EnergySystem:
    def __init__(self, network: Network, last_period: int) -> None:
        """By the end of `last_period` the batteries must be back at their final charge."""
        self.supply, self.hours, self.last_period = (
            network.supply,
            network.period_hours,
            last_period,
        )
        self.charge = network.supply.battery_initial.astype(np.float64)
        self._has_batteries = bool(network.supply.battery_energy.any())

    @property
    def batteries_to_refill(self) -> int:
        return int(exceeds(self.supply.battery_final, self.charge).sum())

    def supply_cars(self, ledger: Ledger, drawn: Floats, terms: Terms | None) -> None:
        """Cars get their energy whatever the limits, because bookings are honoured."""
        period = ledger.periods
        solar, flow = self.supply.solar[:, period], np.zeros(len(drawn))
        curtailed = 0.0 if terms is None or terms.curtailment is None else terms.curtailment
        if self._has_batteries:
            wanted = None if terms is None else terms.battery_flow
            wanted = self._own_use(drawn, solar) if wanted is None else wanted
            flow = self._within_limits(self._possible(wanted, drawn, period), drawn, period)
            stored = np.where(flow > 0, flow * self.supply.battery_efficiency, flow)
            self.charge = np.clip(self.charge + stored, 0, self.supply.battery_energy)
        used = np.maximum(np.minimum(solar, drawn + flow) - curtailed, 0)
        ledger.solar_used[:, period] = used
        ledger.bought[:, period] = drawn + flow - used
        ledger.battery_flow[:, period] = flow
        ledger.battery_charge[:, period] = self.charge

    def _own_use(self, drawn: Floats, solar: Floats) -> Floats:
        """The default rule: store spare sun, and give it to the next cars."""
        spare = np.maximum(self.charge - self.supply.battery_final, 0)
        return np.maximum(solar - drawn, -spare)

    def _possible(self, wanted: Floats, drawn: Floats, period: int) -> Floats:
        supply = self.supply
        most, efficiency = supply.battery_power * self.hours, supply.battery_efficiency
        refill = max(self.last_period - period, 0) * most * efficiency
        short = np.maximum(supply.battery_final - refill, 0) - self.charge
        least = np.maximum(np.where(short > 0, short / efficiency, short), -np.minimum(most, drawn))
        room = np.minimum(most, (supply.battery_energy - self.charge) / efficiency)
        return np.minimum(np.maximum(wanted, least), room)

    def _within_limits(self, flow: Floats, drawn: Floats, period: int) -> Floats:
        """Batteries charge from the grid only as far as the cars leave room under the limits."""
        supply = self.supply
        net = drawn - supply.solar[:, period]
        without_charging = np.maximum(net + np.minimum(flow, 0), 0)
        from_grid = np.maximum(net + flow, 0) - without_charging
        station_room = supply.station_limit[:, period] * self.hours - without_charging
        allowed = np.minimum(from_grid, np.maximum(station_room, 0))
        grid_power = supply.grid_limit[period] - supply.background[period]
        grid_room = max(grid_power * self.hours - without_charging.sum(), 0)
        if allowed.sum() > grid_room:
            allowed *= grid_room / allowed.sum()
        return flow - (from_grid - allowed)
