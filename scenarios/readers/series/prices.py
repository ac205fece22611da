"""Electricity prices from a market's or a supplier's export."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import checked_zone
from scenarios.readers.series import price_columns
from scenarios.readers.series.intervals import series_of
from scenarios.readers.series.price_columns import PRICES
from scenarios.readers.series.stepwise import Series
from scenarios.readers.series.times import read_row_times
from scenarios.readers.tabular.headers import checked_roles
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.money import PriceUnit, price_unit_in
from scenarios.readers.values.numbers import strict_numbers
from scenarios.readers.wording import quoted, setting

MAX_PER_MWH = 1e9

# Without a unit, a median between these may be in cents per kWh as well as per MWh.
_SURELY_PER_KWH, _LIKELY_PER_MWH = 1.5, 35
_EXAMPLES = "such as EUR/MWh, EUR/kWh or p/kWh"


@dataclass(frozen=True, eq=False)
class Prices:
    series: Series  # per MWh
    currency: str | None
    columns: dict[str, str]  # role to header
    warnings: tuple[str, ...]

    @property
    def first(self) -> pd.Timestamp:
        return self.series.span[0]

    @property
    def last(self) -> pd.Timestamp:
        """The end of the last interval."""
        return self.series.span[1]

    def per_kwh(
        self, starts: pd.DatetimeIndex, period_minutes: float, fill: bool = False
    ) -> tuple[Floats, list[str]]:
        """Each period's mean price, and notes on what was filled. Unfilled, a gap is an error."""
        means, notes = self.series.means(pd.DatetimeIndex(starts), period_minutes, fill, "price")
        return np.round(means / 1000, 12), notes

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect prices --json` prints."""
        per_mwh = self.series.value
        return {
            "intervals": len(per_mwh),
            "step_minutes": self.series.step_minutes,
            "mean": round(float(per_mwh.mean()), 9),
            "min": float(per_mwh.min()),
            "max": float(per_mwh.max()),
            "currency": self.currency,
            "first": self.first.isoformat(),
            "last": self.last.isoformat(),
            "gaps": self.series.gaps,
        }


def read_prices(
    path: Source,
    *,
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    zone: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Prices:
    """`zone` is a market's. `timezone` is for times that neither file nor publisher places."""
    named, order = checked_roles(path, columns, ("start", "price")), checked_order(path, date_order)
    timezone = None if timezone is None else checked_zone(path, timezone)
    table = read_table(path, PRICES, columns=named, decimal=decimal, encoding=encoding, sheet=sheet)
    table.refuse_overfull()
    publisher = price_columns.publisher_of(table)
    if zone is None and (zone := price_columns.zone_in_place_of_column(table, named)):
        del named["price"]
    table, zone = price_columns.one_market(table, zone)
    times = read_row_times(
        table, named, publisher.timezone or timezone, order, publisher.date_order
    )
    times = replace(times, marks_end=times.marks_end or publisher.marks_end)
    column = price_columns.price_column(table, named.get("price"), zone, publisher, times.columns)
    per_mwh, currency = _per_mwh(table, column, unit, publisher.unit)
    series = series_of(table, times, per_mwh, times.zone or publisher.timezone or timezone, "price")
    labels = {"start": times.label, "price": table.label(column)}
    return Prices(series, currency, labels, tuple(table.warnings))


def _per_mwh(table: Table, column: int, given: str | None, usual: str) -> tuple[Floats, str | None]:
    if given is not None and price_unit_in(given).kwh is None:
        raise table.error(f"unit is {quoted(given)}. Give one {_EXAMPLES}.")
    beside = [" ".join(set(table.sample(c))) for c in PRICES.matches(table, "unit")]
    titles = [
        line for line in table.preamble if price_unit_in(line).kwh or "currency" in line.lower()
    ]
    sources = [given or "", table.headers[column], *beside, usual, *titles]
    unit = _first_stated(sources)
    typical = None if unit.kwh is None else 0.1 * unit.kwh / unit.money
    numbers = strict_numbers(table, column, typical)
    if numbers.units:
        first, *others = numbers.units
        for other in others:
            table.refuse(column, numbers.units[other], f"is not in {first} like the rest. Use one.")
        unit = _first_stated([given or "", first, *sources])
    kwh = unit.kwh or _likely_kwh(table, column, numbers.values)
    per_mwh = numbers.values * (1000 * unit.money / kwh)
    table.refuse(column, np.abs(per_mwh) > MAX_PER_MWH, "is too large for a price. Correct it.")
    return np.round(per_mwh, 9), unit.currency


def _first_stated(texts: list[str]) -> PriceUnit:
    units = [price_unit_in(text) for text in texts]
    unit = next((unit for unit in units if unit.kwh), PriceUnit(None, 1.0, None))
    return unit._replace(currency=next(filter(None, (one.currency for one in units)), None))


def _likely_kwh(table: Table, column: int, values: Floats) -> float:
    sizes = np.abs(values[~np.isnan(values)])
    median = float(np.median(sizes)) if len(sizes) else 0.0
    unsaid = f"column {table.name(column)} does not say its unit, and its median is {median:g}."
    if _SURELY_PER_KWH < median < _LIKELY_PER_MWH:
        raise table.error(f"{unsaid} Set {setting('unit')}, {_EXAMPLES}.")
    per = "kWh" if median <= _SURELY_PER_KWH else "MWh"
    table.warn(f"{unsaid} It was read as money per {per}. If that is wrong, set {setting('unit')}.")
    return 1.0 if per == "kWh" else 1000.0
