"""The provider's side of the market: stations, plugs, the menu and the supply of energy."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.peaks import PeakCharge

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
    meters: tuple[str, ...] = ()  # [station]; those without a name share one, as do all by default
    peak_charges: tuple[PeakCharge, ...] = ()  # besides k
    station_energy_cost: Floats | None = None  # [station, period], where meters' rates differ
    rated_meters: frozenset[str] = frozenset()  # billed by a rate, in place of k

    @property
    def periods(self) -> int:
        return len(self.energy_cost)

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    @property
    def billing_periods(self) -> int:
        return int(self.billing[-1]) + 1

    @property
    def slot_cost(self) -> Floats:
        """[station, period], per unit of energy bought."""
        if self.station_energy_cost is not None:
            return self.station_energy_cost
        return np.broadcast_to(self.energy_cost, self.spots.shape)

    @property
    def meter_stations(self) -> dict[str, Ints]:
        """The stations behind each meter. The background load is on the one without a name."""
        if not self.meters:
            return {"": np.arange(len(self.stations))}
        members: dict[str, list[int]] = {"": []} if self.supply.background.any() else {}
        for station, meter in enumerate(self.meters):
            members.setdefault(meter, []).append(station)
        return {meter: np.array(stations, np.int64) for meter, stations in members.items()}

    def all_peak_charges(self, k: float | Floats) -> tuple[PeakCharge, ...]:
        """`k` on each meter without a rate in each billing period, then the network's charges."""
        prices = np.broadcast_to(k, self.billing_periods).astype(float).tolist()
        firsts = np.searchsorted(self.billing, np.arange(1, self.billing_periods))
        meters = self.meter_stations
        of_k = (
            PeakCharge(stations, periods, price, background=not meter, meter=meter, name="k")
            for periods, price in zip(
                np.split(np.arange(self.periods), firsts), prices, strict=True
            )
            for meter, stations in meters.items()
            if meter not in self.rated_meters
        )
        return (*of_k, *self.peak_charges)

    def peaks(self, load: Floats) -> Floats:
        """The largest load in each billing period."""
        peaks = np.zeros(self.billing_periods)
        np.maximum.at(peaks, self.billing, load)
        return peaks

    def window(self, start: int, end: int) -> Self:
        """A copy in which `start` is period 0, and its billing period is number 0."""
        charges = (charge.window(start, end) for charge in self.peak_charges)
        by_station = self.station_energy_cost
        return replace(
            self,
            peak_charges=tuple(charge for charge in charges if len(charge.periods)),
            station_energy_cost=None if by_station is None else by_station[:, start:end].copy(),
            spots=self.spots[:, start:end].copy(),
            menu=self.menu.copy(),
            energy_cost=self.energy_cost[start:end].copy(),
            billing=self.billing[start:end] - self.billing[start],
            supply=self.supply.window(start, end),
        )
