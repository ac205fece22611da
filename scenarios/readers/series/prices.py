"""Electricity prices from a market's or a supplier's export."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import HOUR, checked_zone
from scenarios.readers.series import price_columns
from scenarios.readers.series.intervals import series_of
from scenarios.readers.series.price_columns import PRICES
from scenarios.readers.series.publishers import as_plain_table, publisher_of
from scenarios.readers.series.reshaping import with_a_row_for_each_time
from scenarios.readers.series.stepwise import Series
from scenarios.readers.series.times import read_row_times, with_ends_noticed
from scenarios.readers.tabular.headers import checked_roles
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.money import (
    DEAR,
    PriceUnit,
    is_large,
    price_unit_in,
    seems_hundredths,
    settled_rp,
)
from scenarios.readers.values.numbers import strict_numbers
from scenarios.readers.values.units import energy_unit_in
from scenarios.readers.wording import quoted, setting

MAX_PER_MWH = 1e9

# Without a unit, a median between these may be in cents per kWh as well as per MWh.
_SURELY_PER_KWH, _LIKELY_PER_MWH = 1.5, 35
_TOO_CHEAP = 0.0008  # per kWh
_EXAMPLES = "such as EUR/MWh, EUR/kWh or p/kWh"


@dataclass(frozen=True, eq=False)
class Prices:
    """Electricity prices over time.

    Attributes:
        series: The intervals and their prices per MWh.
        currency: The ISO code, if the file or its publisher names one.
        columns: The header that was read for each role.
        warnings: What was assumed or repaired.
    """

    series: Series
    currency: str | None
    columns: dict[str, str]
    warnings: tuple[str, ...]

    @property
    def first(self) -> pd.Timestamp:
        """The start of the first interval."""
        return self.series.span[0]

    @property
    def last(self) -> pd.Timestamp:
        """The end of the last interval."""
        return self.series.span[1]

    def per_kwh(
        self, starts: pd.DatetimeIndex, period_minutes: float, fill: bool = False
    ) -> tuple[Floats, list[str]]:
        """The mean price of each of a run's periods.

        Args:
            starts: When the periods begin, with a time zone.
            period_minutes: Their length.
            fill: Fill a gap from the same time on the nearest day, and do not refuse it.

        Returns:
            The prices per kWh, and notes on what was filled.
        """
        means, notes = self.series.means(pd.DatetimeIndex(starts), period_minutes, fill, "price")
        return np.round(means / 1000, 12), notes

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect prices --json` prints.

        Returns:
            The number of intervals and gaps, their step and span, and the prices per MWh.
        """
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
    """Read electricity prices as a market or a supplier exports them.

    Args:
        path: A CSV, .xlsx, JSON or Parquet file, which may be compressed.
        timezone: The zone of times that neither the file nor its publisher places.
        columns: The header, or number from 1, of `start` and of `price`.
        zone: The market zone, if the file has several.
        unit: Such as "EUR/MWh" or "p/kWh", in place of the file's.
        date_order: "dmy", "mdy" or "ymd".
        decimal: The decimal mark, "." or ",".
        encoding: Such as "cp1251", if the text is not Unicode.
        sheet: The name of a workbook's sheet.

    Returns:
        The prices.

    Raises:
        InputError: If a cell is bad, or the file is ambiguous.
    """
    named, order = checked_roles(path, columns, ("start", "price")), checked_order(path, date_order)
    timezone = None if timezone is None else checked_zone(path, timezone)
    table = read_table(path, PRICES, columns=named, decimal=decimal, encoding=encoding, sheet=sheet)
    table.refuse_overfull()
    publisher = publisher_of(table)
    table = with_a_row_for_each_time(as_plain_table(table, publisher), "Price")
    if zone is None and (zone := price_columns.zone_in_place_of_column(table, named)):
        del named["price"]
    table, zone = price_columns.one_market(table, zone, publisher)
    if not len(table):
        raise table.error("has no rows of data. Check that the export worked.")
    if publisher.time_header:
        named.setdefault("start", publisher.time_header)
    home = publisher.timezone or timezone
    times = read_row_times(table, named, home, order, publisher.date_order)
    # NYISO names an hour of the day ahead by its start, and a shorter interval by its end.
    is_real_time = publisher.name == "NYISO" and "start" not in named and (times.wall % HOUR).any()
    if publisher.marks_end or (is_real_time and not np.isfinite(times.length).any()):
        times = replace(times, marks_end=True)
    times = with_ends_noticed(table, times, named)
    column = price_columns.price_column(table, named.get("price"), zone, publisher, times.columns)
    per_mwh, currency = _per_mwh(table, column, unit, publisher.unit)
    series = series_of(table, times, per_mwh, times.zone or home, "price")
    labels = {"start": times.label, "price": table.label(column)}
    return Prices(series, currency, labels, tuple(table.warnings))


def _per_mwh(table: Table, column: int, given: str | None, usual: str) -> tuple[Floats, str | None]:
    if given is not None and price_unit_in(given).kwh is None:
        raise table.error(f"unit is {quoted(given)}. Give one {_EXAMPLES}.")
    beside = [" ".join(set(table.sample(c))) for c in PRICES.matches(table, "unit")]
    names = (name for c in PRICES.matches(table, "zone") for name in table.sample(c)[:1])
    beside += [name for name in names if energy_unit_in(name)]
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
    if unit.may_be_rupiah and given is None:
        unit = settled_rp(unit, numbers.values)
        meaning = "rupiah" if unit.currency == "IDR" else "Swiss Rappen"
        table.warn(f"took Rp to be {meaning}. If that is wrong, set {setting('unit')}.")
    kwh = unit.kwh or _likely_kwh(table, column, numbers.values)
    per_mwh = numbers.values * (1000 * unit.money / kwh)
    table.refuse(column, np.abs(per_mwh) > MAX_PER_MWH, "is too large for a price. Correct it.")
    if given is None and unit.kwh:
        _warn_of_size(table, column, per_mwh, unit.currency)
    return np.round(per_mwh, 9), unit.currency


def _first_stated(texts: list[str]) -> PriceUnit:
    """The energy and the hundredths may be stated apart, as in a header and a column of units."""
    units = [price_unit_in(text) for text in texts]
    unit = next((unit for unit in units if unit.kwh), PriceUnit(None, 1.0, None))
    if unit.currency is None and unit.money == 1:
        minor = next((one for one in units if one.money < 1), unit)
        unit = minor._replace(kwh=unit.kwh)
    currency = next(filter(None, (one.currency for one in units if one.currency != "USD")), None)
    return unit._replace(currency=currency or ("USD" if any(u.currency for u in units) else None))


def _warn_of_size(table: Table, column: int, per_mwh: Floats, currency: str | None) -> None:
    sizes = np.abs(per_mwh[np.abs(per_mwh) > 0]) / 1000
    usual = float(np.median(sizes)) if len(sizes) else DEAR
    if seems_hundredths(usual, currency):
        doubt = "was read as whole money. If it is in hundredths, or per MWh,"
    elif usual < _TOO_CHEAP and is_large(currency):
        doubt = "is very little. If it is per kWh,"
    else:
        return
    table.warn(
        f"column {table.name(column)} comes to {usual:.4g} per kWh, which {doubt} "
        f"set {setting('unit')}, {_EXAMPLES}."
    )


def _likely_kwh(table: Table, column: int, values: Floats) -> float:
    sizes = np.abs(values[~np.isnan(values)])
    median = float(np.median(sizes)) if len(sizes) else 0.0
    unsaid = f"column {table.name(column)} does not say its unit, and its median is {median:g}."
    if _SURELY_PER_KWH < median < _LIKELY_PER_MWH:
        raise table.error(f"{unsaid} Set {setting('unit')}, {_EXAMPLES}.")
    per = "kWh" if median <= _SURELY_PER_KWH else "MWh"
    table.warn(f"{unsaid} It was read as money per {per}. If that is wrong, set {setting('unit')}.")
    return 1.0 if per == "kWh" else 1000.0
