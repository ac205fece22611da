"""Checked columns for the tables that people type, where a bad cell is an error."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.money import money_unit_in
from scenarios.readers.values.numbers import strict_numbers
from scenarios.readers.values.units import KW, KWH, energy_unit_in, power_unit_in
from scenarios.readers.wording import listed

MAX_AMOUNT = 1e9

_USUAL = 20  # kW or kWh


def read_texts(table: Table, column: int) -> list[str]:
    codes, texts = table.labels(column)
    return [texts[code] for code in codes.tolist()]


def read_amounts(table: Table, column: int, unit: str | None = None) -> Floats:
    """Numbers from 0 up, or NaN. With `unit`, kW or kWh, others of its kind are converted."""
    sizes: Mapping[str, float] = {"kW": KW, "kWh": KWH}.get(unit or "", {})
    stated = (power_unit_in if unit == "kW" else energy_unit_in)(
        re.sub(r"(?i)wp\b", "W", table.headers[column])
    )
    scale = np.full(len(table), sizes.get(stated or "", 1.0))
    numbers = strict_numbers(table, column, _USUAL / scale[0] if sizes else None)
    for in_cell, rows in numbers.units.items():
        is_money = not sizes and money_unit_in(in_cell).money == 1 and "w" not in in_cell
        if in_cell.removesuffix("p") not in sizes and not is_money:
            table.refuse(column, rows, "has a unit that does not belong here. Give a plain number.")
        scale[rows] = sizes.get(in_cell.removesuffix("p"), 1.0)
    values = np.where(scale < 1, numbers.values / 1000, numbers.values * scale)
    wrong = (values < 0) | (values > MAX_AMOUNT)
    table.refuse(column, wrong, f"is out of range. Give a number from 0 to {MAX_AMOUNT:,.0f}.")
    return values


def read_counts(table: Table, column: int) -> Floats:
    values = read_amounts(table, column)
    table.refuse(column, values % 1 > 0, "is not a whole number. Round it.")
    return values


def refuse_repeats(table: Table, column: int, names: list[str], fix: str) -> None:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            raise table.fault(column, index, f"is also in row {table.rows[first[name]]}. {fix}")


def warn_of_unused(table: Table, used: Iterable[int | None]) -> None:
    """A misspelt header would otherwise leave its values at their default without a word."""
    unused = sorted(set(range(len(table.columns))) - set(used))
    if names := [table.headers[column] or column + 1 for column in unused if table.sample(column)]:
        table.warn(f"columns that were not used: {listed(names)}.")
