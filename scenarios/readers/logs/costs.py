"""What each of a log's charges cost. A bad cell loses its cost, and never its charge."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.notes import counted
from scenarios.readers.logs.headers import LOG
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.money import is_large, money_unit_in, seems_hundredths, settled_rp
from scenarios.readers.values.numbers import read_numbers
from scenarios.readers.values.units import KWH
from scenarios.readers.wording import name_the_column, quoted, setting

COST_UNITS = {"whole": 1.0, "hundredths": 0.01}

_MOST = 1e12
_USUAL_PRICE = 0.4


class Costs(NamedTuple):
    """In whole money, and NaN where unknown."""

    cost: Floats
    price: Floats  # per kWh
    currency: str | None
    columns: dict[str, int]


def checked_cost_unit(table: Table, unit: str | None) -> float | None:
    if unit is None or unit.lower() in COST_UNITS:
        return COST_UNITS.get((unit or "").lower())
    stated = money_unit_in(unit)
    if stated.money == 1 and stated.currency is None:
        raise table.error(f"cost_unit is {quoted(unit)}. Give whole, cents, or a code such as EUR.")
    return stated.money


def read_costs(
    table: Table, columns: Mapping[str, int], kept: Ints, energy: Floats, scale: float | None
) -> Costs:
    """`columns` has any of cost, price, energy_cost and cost_or_price.

    `energy` is that of the `kept` rows, and `scale` the whole money in a unit, if the user says.
    """
    amounts: dict[str, Floats] = {}
    used, currency = {}, None
    for role, column in columns.items():
        try:
            read = _amounts(table, column, kept, energy if role != "price" else np.ones(1), scale)
        except InputError as error:
            table.warn(f"its {role.replace('_', ' ')} was not read. {error}")
            continue
        values, is_stated, own_currency = read
        if np.isnan(values).all() or {"cost", "price"} <= amounts.keys():
            continue
        if role == "cost_or_price":
            role = _cost_or_price(table, column, values, energy, amounts.keys())
        if role not in amounts:
            currency = currency or own_currency
            per_kwh = values if role == "price" else values / energy
            whole = 1.0 if is_stated else _likely_scale(table, column, per_kwh, currency)
            amounts[role], used[role] = np.round(values * whole, 10), column
    unknown = np.full(len(kept), np.nan)
    cost = amounts.get("cost", unknown)
    price = amounts.get("price", amounts.get("energy_cost", unknown) / energy)
    cost = cost if "cost" in amounts else price * energy
    return Costs(cost, np.where(np.isnan(price), cost / energy, price), currency, used)


def _amounts(
    table: Table, column: int, kept: Ints, energy: Floats, given: float | None
) -> tuple[Floats, bool, str | None]:
    """The amounts for `energy`, whether their unit is certain, and their commonest currency."""
    unit = money_unit_in(table.headers[column])
    usual_energy = float(np.median(energy))
    numbers = read_numbers(table, column, _USUAL_PRICE * usual_energy / (given or unit.money))
    unit = settled_rp(unit, numbers.values[kept] / energy)
    scale = np.full(len(table), (given or unit.money) / (unit.kwh or 1))
    in_cells = {text: money_unit_in(text) for text in numbers.units}
    currencies = _currency_column(table)
    for text, rows in numbers.units.items():
        own = in_cells[text]
        scale[rows] = np.nan if text in KWH else (given or own.money) / (own.kwh or unit.kwh or 1)
    currencies = currencies or {
        code: np.any([numbers.units[t] for t in in_cells if in_cells[t].currency == code], axis=0)
        for code in {one.currency for one in in_cells.values()}
        if code
    }
    counts = Counter({code: int(rows.sum()) for code, rows in sorted(currencies.items())})
    currency = counts.most_common(1)[0][0] if counts else unit.currency
    values = numbers.values * scale
    faults = {
        "missing": numbers.missing,
        "unreadable": ~numbers.missing & ~(values < _MOST),
        "negative": values < 0,
    }
    faults |= {f"in {code}": rows for code, rows in currencies.items() if code != currency}
    values[_reported(table, column, kept, faults)] = np.nan
    is_stated = given is not None or any(one.money < 1 for one in (unit, *in_cells.values()))
    return values[kept], is_stated, currency


def _currency_column(table: Table) -> dict[str, Bools]:
    column = LOG.find(table, "currency")
    if column is None:
        return {}
    codes, names = table.labels(column)
    known = np.array([money_unit_in(name).currency or "" for name in names[:100]] + [""])
    each = known[np.minimum(codes, len(known) - 1)]
    return {str(code): each == code for code in set(known) - {""}}


def _reported(table: Table, column: int, kept: Ints, faults: dict[str, Bools]) -> Bools:
    lost: Bools = np.any(list(faults.values()), axis=0)
    if lost[kept].any() and not faults["missing"][kept].all():
        counts = {reason: int(rows[kept].sum()) for reason, rows in faults.items()}
        details = "; ".join(f"{reason}: {count:,}" for reason, count in counts.items() if count)
        first = kept[lost[kept]].min()
        table.warn(
            f"column {table.name(column)} gives no usable amount for "
            f"{counted(int(lost[kept].sum()), 'charge')} ({details}), from "
            f"{quoted(table.cell(column, first))} in row {table.rows[first]}. They are kept, "
            "but say nothing about prices."
        )
    return lost


def _cost_or_price(
    table: Table, column: int, values: Floats, energy: Floats, have: Collection[str]
) -> str:
    """A cost grows with the energy, and a price per kWh does not."""
    paid = values > 0
    if not paid.any():
        return "cost"
    as_price, as_cost = (np.log(one[paid]) for one in (values, values / energy))
    spreads = [np.mean(np.abs(one - np.median(one))) for one in (as_price, as_cost)]
    role = "price" if spreads[0] < spreads[1] else "cost"
    if role in have or min(spreads) < max(spreads) / 2:
        return role
    meaning = "the price per kWh" if role == "price" else "the cost of the whole charge"
    other = "cost" if role == "price" else "price"
    table.warn(f"took {table.name(column)} to be {meaning}. If it is not: {name_the_column(other)}")
    return role


def _likely_scale(table: Table, column: int, per_kwh: Floats, currency: str | None) -> float:
    usual = float(np.median(per_kwh[per_kwh > 0])) if (per_kwh > 0).any() else 0.0
    if not seems_hundredths(usual, currency):
        return 1.0
    finding = f"column {table.name(column)} comes to {usual:.4g} per kWh"
    if is_large(currency):
        table.warn(
            f"{finding}, so it was read as hundredths of {currency}. If that is wrong, set "
            f"{setting('cost_unit')} to whole."
        )
        return 0.01
    table.warn(
        f"{finding}, which was read as whole money. If it is in hundredths, such as cents or "
        f"pence, set {setting('cost_unit')} to cents."
    )
    return 1.0
