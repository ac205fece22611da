"""The provider's side of the market: stations, plugs, the menu and the supply of energy."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from agents.pricing.core.arrays import Floats, Ints

ChoiceRule = Literal["cost", "rank"]


@dataclass(frozen=True, eq=False)
class Supply:
    """Panels, batteries and grid limits. An infinite limit is no limit."""

    solar: Floats  # [station, period], energy
    battery_energy: Floats  # [station]; 0 without a battery
    battery_power: Floats  # [station], measured outside the battery
    battery_efficiency: Floats  # [station], round trip; the whole loss falls on charging
    battery_initial: Floats  # [station], charge before the first period
    battery_final: Floats  # [station], least charge after the last period
    station_limit: Floats  # [station, period], power bought
    grid_limit: Floats  # [period], power bought by all stations, plus the background
    background: Floats  # [period], other power that counts towards the peak and the grid limit

    @classmethod
    def grid_only(cls, stations: int, periods: int) -> Self:
        return cls(
            solar=np.zeros((stations, periods)),
            battery_energy=np.zeros(stations),
            battery_power=np.zeros(stations),
            battery_efficiency=np.ones(stations),
            battery_initial=np.zeros(stations),
            battery_final=np.zeros(stations),
            station_limit=np.full((stations, periods), np.inf),
            grid_limit=np.full(periods, np.inf),
            background=np.zeros(periods),
        )

    @property
    def needs_dispatch(self) -> bool:
        """Whether a station can buy anything other than what its cars draw."""
        return bool(self.solar.any() or self.battery_energy.any())

    @property
    def is_limited(self) -> bool:
        return bool(np.isfinite(self.station_limit).any() or np.isfinite(self.grid_limit).any())

    def window(self, start: int, end: int) -> Self:
        """A copy that covers these periods only."""
        by_period = ("solar", "station_limit", "grid_limit", "background")
        return type(self)(
            **{
                name: (value[..., start:end] if name in by_period else value).copy()
                for name, value in vars(self).items()
            }
        )


@dataclass(frozen=True, eq=False)
class Network:
    stations: tuple[str, ...]
    spots: Ints  # [station, period]
    menu: Floats  # rising, per unit of energy
    energy_cost: Floats  # [period], per unit of energy
    billing: Ints  # [period], the number of its billing period, counting up from 0
    supply: Supply
    period_minutes: float = 60
    closure: bool = True
    choice_rule: ChoiceRule = "cost"

    @property
    def periods(self) -> int:
        return len(self.energy_cost)

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    @property
    def billing_periods(self) -> int:
        return int(self.billing[-1]) + 1

    def peaks(self, load: Floats) -> Floats:
        """The largest load in each billing period."""
        peaks = np.zeros(self.billing_periods)
        np.maximum.at(peaks, self.billing, load)
        return peaks

    def window(self, start: int, end: int) -> Self:
        """A copy in which `start` is period 0, and its billing period is number 0."""
        return replace(
            self,
            spots=self.spots[:, start:end].copy(),
            menu=self.menu.copy(),
            energy_cost=self.energy_cost[start:end].copy(),
            billing=self.billing[start:end] - self.billing[start],
            supply=self.supply.window(start, end),
        )
