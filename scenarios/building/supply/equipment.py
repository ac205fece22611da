"""Batteries and grid limits."""

from collections.abc import Sequence

from agents.pricing.core.network import Supply
from scenarios.building.names import StationNumbers
from scenarios.clock import Clock
from scenarios.notes import Notes, SettingError, a_few
from scenarios.settings.relevance import Idle
from scenarios.settings.schema import Settings
from scenarios.settings.supply import BatterySettings, Station, StationBattery

HOURS_TO_FILL = 2


def equip(supply: Supply, settings: Settings, clock: Clock, stations: Sequence[str]) -> None:
    """Add what `[battery]` and `[grid]` give, and leave the rest as it is."""
    grid, periods = settings.grid, len(supply.grid_limit)
    chosen = _with_shared_battery(settings.battery, stations)
    if "energy" in settings.battery.model_fields_set:
        _install(supply, chosen, settings.battery)
    if grid.limit is not None:
        supply.grid_limit[:] = clock.by_hour(grid.limit, periods)
    if grid.station_limit is not None:
        supply.station_limit[:] = clock.by_hour(grid.station_limit, periods)
    if "background" in grid.model_fields_set:
        supply.background[:] = clock.by_hour(grid.background, periods)


def equip_singly(
    supply: Supply, shared: BatterySettings, stations: Sequence[Station], notes: Notes
) -> None:
    """What a station leaves out stays as `[battery]` has it."""
    chosen = set(_with_shared_battery(shared, [station.id for station in stations]))
    empty = []
    for s, station in enumerate(stations):
        if station.limit is not None:
            supply.station_limit[s] = station.limit
        if station.battery is None:
            continue
        own = station.battery.model_dump(exclude_none=True)
        battery = (shared if s in chosen else BatterySettings()).model_copy(update=own)
        if own.get("initial", 0) > battery.energy:
            raise SettingError(
                f"the battery of {station.id!r}: initial is {battery.initial:g}. "
                f"Give at most energy, {battery.energy:g}."
            )
        if not battery.energy and "energy" not in own and any(own.values()):
            empty.append(station.id)
        _install(supply, [s], battery)
    if empty:
        notes.warnings.append(
            f"The battery's power and efficiency have no effect at {a_few(empty)}, without its "
            "energy (battery.energy)."
        )


def idle_equipment(supply: Supply, settings: Settings, stations: Sequence[Station]) -> Idle:
    """The keys of equipment that no station has, or that each overrides."""
    battery = settings.battery
    if battery.stations == []:
        yield (
            "battery",
            ("energy", "power", "efficiency", "initial"),
            "while battery.stations is empty",
        )
    if not battery.energy and not any(each.battery and each.battery.energy for each in stations):
        yield "battery", ("power", "efficiency", "stations", "initial"), "without battery.energy"
    if battery.power == 0 and not supply.battery_power.any():
        yield "battery", ("energy", "efficiency", "initial"), "while battery.power is 0"
    if stations and (chosen := _with_shared_battery(battery, [each.id for each in stations])):
        for key in StationBattery.model_fields:
            if all(getattr(stations[s].battery, key, None) is not None for s in chosen):
                yield "battery", [key], "while every station's battery has its own"
    if not supply.solar.any():
        solar = settings.solar
        keys = solar.model_fields_set - ({"peak_kw"} if solar.peak_kw == 0 else set())
        yield "solar", keys, "while no station has panels that give anything (solar.peak_kw)"


def _with_shared_battery(battery: BatterySettings, stations: Sequence[str]) -> list[int]:
    return StationNumbers(stations).some(battery.stations, "battery.stations")


def _install(supply: Supply, stations: list[int], battery: BatterySettings) -> None:
    power = battery.energy / HOURS_TO_FILL if battery.power is None else battery.power
    supply.battery_energy[stations] = battery.energy
    supply.battery_power[stations] = power if battery.energy else 0
    supply.battery_efficiency[stations] = battery.efficiency
    supply.battery_initial[stations] = min(battery.initial, battery.energy)
    supply.battery_final[stations] = supply.battery_initial[stations]
