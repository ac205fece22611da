"""Batteries and grid limits."""

from collections.abc import Sequence

from agents.pricing.core.network import Supply
from scenarios.building.names import StationNumbers
from scenarios.clock import Clock
from scenarios.settings.schema import Settings
from scenarios.settings.supply import Battery, Station

HOURS_TO_FILL = 2


def equip(supply: Supply, settings: Settings, clock: Clock, stations: Sequence[str]) -> None:
    """Add what `[battery]` and `[grid]` give, and leave the rest as it is."""
    grid, periods = settings.grid, len(supply.grid_limit)
    chosen = StationNumbers(stations).some(settings.battery.stations, "battery.stations")
    if "energy" in settings.battery.model_fields_set:
        _install(supply, chosen, settings.battery)
    if grid.limit is not None:
        supply.grid_limit[:] = clock.by_hour(grid.limit, periods)
    if grid.station_limit is not None:
        supply.station_limit[:] = clock.by_hour(grid.station_limit, periods)
    if "background" in grid.model_fields_set:
        supply.background[:] = clock.by_hour(grid.background, periods)


def equip_singly(supply: Supply, stations: Sequence[Station]) -> None:
    for s, station in enumerate(stations):
        if station.battery is not None:
            _install(supply, [s], station.battery)
        if station.limit is not None:
            supply.station_limit[s] = station.limit


def _install(supply: Supply, stations: list[int], battery: Battery) -> None:
    power = battery.energy / HOURS_TO_FILL if battery.power is None else battery.power
    supply.battery_energy[stations] = battery.energy
    supply.battery_power[stations] = power if battery.energy else 0
    supply.battery_efficiency[stations] = battery.efficiency
    supply.battery_initial[stations] = supply.battery_final[stations] = battery.initial
