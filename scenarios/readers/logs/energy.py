"""The energy of each of a log's charges, in kWh."""

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import read_numbers
from scenarios.readers.values.units import KWH, energy_unit_in
from scenarios.readers.wording import quoted, setting

MAX_KWH = 1000  # more than a bus or a lorry takes

_USUAL_KWH = 10
_LARGEST_MEDIAN_KWH = 400
_LEAST_KWH = 0.2
_COMPARED, _ENOUGH_STEPS = 2000, 8  # charges; so many rises in a row are no chance


def read_energy(table: Table, columns: list[int], unit: str | None) -> tuple[Floats, Bools]:
    """NaN where there is none, and which cells are missing. Two columns are meter readings."""
    if unit is not None and energy_unit_in(unit) is None:
        raise table.error(f"energy_unit is {quoted(unit)}. Give Wh, kWh or MWh.")
    column = columns[-1]
    unit = energy_unit_in(unit or table.headers[column])
    numbers = read_numbers(table, column, _USUAL_KWH / KWH[unit or "kwh"])
    values, missing = numbers.values, numbers.missing
    if len(columns) == 2:
        before = read_numbers(table, columns[0], _USUAL_KWH / KWH[unit or "kwh"])
        values, missing = np.round(values - before.values, 9), missing | before.missing
    scale = np.full(len(table), KWH[unit] if unit else np.nan)
    bare = ~np.isnan(values)
    for in_cell, rows in numbers.units.items():
        scale[rows], bare[rows] = KWH.get(in_cell, np.nan), False
    if unit is None and bare.any():
        scale[bare] = KWH[_likely_unit(table, column, values[bare])]
    kwh = np.where(scale < 1, values / 1000, values * scale)
    if unit == "wh" and 0 < np.nanmax(np.append(kwh, 0)) < _LEAST_KWH:
        table.warn(
            f"column {table.name(column)} is said to be in Wh, so no charge has {_LEAST_KWH} kWh. "
            f"If it is in kWh, set {setting('energy_unit')}."
        )
    return kwh, missing


def warn_of_running_total(table: Table, column: int, site: Ints, energy: Floats) -> None:
    """`site` and `energy` are in order of start."""
    site, energy = site[:_COMPARED], energy[:_COMPARED]
    order = np.argsort(site, kind="stable")
    steps = np.diff(energy[order])[np.diff(site[order]) == 0]
    if len(steps) >= _ENOUGH_STEPS and (steps > 0).all():
        table.warn(
            f"column {table.name(column)} only ever rises, like a meter's running total, but was "
            "read as the energy of each charge. For readings, name meter_start and meter_end."
        )


def _likely_unit(table: Table, column: int, values: Floats) -> str:
    median = float(np.median(values[values > 0])) if (values > 0).any() else 0.0
    unit = "Wh" if median > _LARGEST_MEDIAN_KWH else "kWh"
    table.warn(
        f"column {table.name(column)} does not say its unit. Its median is {median:g}, so it was "
        f"read as {unit}. If that is wrong, set {setting('energy_unit')}."
    )
    return unit.lower()
