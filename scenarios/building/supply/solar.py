"""What the panels give, and what the provider expects of them."""

from collections.abc import Sequence

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.building.names import StationNumbers
from scenarios.building.supply.series import Resample, continued, over_run
from scenarios.clock import Calendar, Clock
from scenarios.data_files import DataFiles
from scenarios.notes import Notes
from scenarios.settings.demand import FILE_OPTIONS
from scenarios.settings.schema import Settings
from scenarios.settings.supply import Station
from simulator.market.inputs import random_stream

_READER_OPTIONS = {*FILE_OPTIONS, "date_order", "unit"}
_SAMPLES = 6  # of the sun's height within a period


def solar_energy(
    settings: Settings,
    stations: Sequence[Station],
    files: DataFiles,
    calendar: Calendar,
    periods: int,
    notes: Notes,
) -> Floats:
    """[station, period], in kWh."""
    solar = settings.solar
    chosen = StationNumbers([each.id for each in stations]).some(solar.stations, "solar.stations")
    size = np.zeros(len(stations))  # NaN: as large as the file's own panels
    size[chosen] = (np.nan if solar.file else 0) if solar.peak_kw is None else solar.peak_kw
    for s, station in enumerate(stations):
        if station.solar_kw is not None:
            size[s] = station.solar_kw
    if solar.file is not None:
        return _from_file(settings, solar.file, size, files, calendar, periods, notes)
    if size.any():
        notes.assumptions.append(
            f"Solar output is {solar.clearness:.0%} of a clear sky's at latitude "
            f"{solar.latitude:g}, on level panels (solar.clearness, solar.latitude)."
        )
    hours = calendar.period_minutes / 60
    return np.outer(size, clear_sky(calendar, periods, solar.latitude) * solar.clearness * hours)


def clear_sky(calendar: Calendar, periods: int, latitude: float) -> Floats:
    """The mean sine of the sun's height in each period. Noon is 12:00, standard time."""
    starts, days = calendar.starts(periods), calendar.day_numbers(periods)
    noon = np.array([calendar.standard_noon(day) / 60 for day in range(days[-1] + 1)])
    within = (np.arange(_SAMPLES) + 0.5) / _SAMPLES * calendar.period_minutes / 60
    hour = (np.arange(periods) * calendar.period_minutes / 60 - noon[days])[:, None] + within
    tilt = np.radians(23.45) * np.sin(2 * np.pi * (284 + starts.day_of_year.to_numpy()) / 365)
    north, tilt = np.radians(latitude), tilt[:, None]
    height = np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(hour * np.pi / 12)
    return np.maximum(height, 0).mean(axis=1)


def solar_forecast(real: Floats, error: float, clock: Clock, seed: int) -> Floats | None:
    """Each day's forecast is too high or too low by one factor at all stations."""
    if not error or not real.any():
        return None
    days = clock.day_numbers(real.shape[1])
    factor = random_stream(seed, "weather").normal(1, error, days[-1] + 1)
    return real * np.maximum(factor, 0)[days]


def _from_file(
    settings: Settings,
    name: str,
    size: Floats,
    files: DataFiles,
    calendar: Calendar,
    periods: int,
    notes: Notes,
) -> Floats:
    from scenarios.readers import read_solar

    solar = settings.solar
    options = solar.model_dump(include=_READER_OPTIONS)
    zone = solar.timezone or calendar.zone
    profile = files.read("solar.file", name, read_solar, timezone=zone, **options)
    notes.warnings += profile.warnings
    kwh: Resample = profile.energy_kwh
    if settings.demand.fit and not (profile.is_modelled or solar.fill_gaps):
        kwh = continued(kwh, profile.series.span, name, calendar, notes)
    energy = over_run(kwh, name, solar.fill_gaps, calendar, periods, notes)
    own_size = solar.file_peak_kw or profile.peak_kw
    if solar.file_peak_kw and not (size > 0).any():
        notes.warnings.append("solar.file_peak_kw has no effect without solar.peak_kw.")
    if (size > 0).any() and not solar.file_peak_kw:
        notes.assumptions.append(
            f"{name} is scaled as the output of {own_size:,.6g} kW of panels: the size that it "
            "states, or else its highest output (solar.file_peak_kw)."
        )
    return np.outer(np.where(np.isnan(size), 1, size / own_size), energy)
