"""What energy costs the provider in each period."""

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.building.supply.series import Resample, continued, over_run
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.notes import Notes
from scenarios.settings.demand import FILE_OPTIONS
from scenarios.settings.schema import Settings

_READER_OPTIONS = {*FILE_OPTIONS, "date_order", "zone", "unit"}


def energy_cost(
    settings: Settings, files: DataFiles, calendar: Calendar, periods: int, notes: Notes
) -> Floats:
    """Per kWh."""
    energy = settings.energy
    if energy.prices is None:
        if "price" not in energy.model_fields_set:
            assumed = f"Energy costs {energy.price[0]:g} per kWh (energy.price)."
            notes.assumptions.append(notes.unfilled.setdefault("energy.price", assumed))
        cost = calendar.by_hour(energy.price, periods)
    else:
        from scenarios.readers import read_prices

        options = energy.model_dump(include=_READER_OPTIONS)
        zone = energy.timezone or calendar.zone
        prices = files.read("energy.prices", energy.prices, read_prices, timezone=zone, **options)
        notes.of_file(energy.prices, prices.warnings, prices.currency)
        per_kwh: Resample = prices.per_kwh
        if settings.demand.fit:
            per_kwh = continued(per_kwh, prices.series.span, energy.prices, calendar, notes)
        cost = over_run(per_kwh, energy.prices, energy.fill_gaps, calendar, periods, notes)
    return np.round(cost + energy.surcharge, 9)
