"""The output of solar panels, from PVWatts, PVGIS or a plain series."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from scenarios.notes import counted
from scenarios.readers.datetimes.columns import DatetimeColumns
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import DAY, HOUR, checked_zone
from scenarios.readers.series import times as series_times
from scenarios.readers.series.intervals import series_of
from scenarios.readers.series.stepwise import Series, seconds_of
from scenarios.readers.series.times import RowTimes, read_row_times
from scenarios.readers.tabular.headers import Vocabulary, checked_roles, not_found, plain
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import is_numeric, strict_numbers
from scenarios.readers.values.units import KW, KWH, energy_unit_in, power_unit_in
from scenarios.readers.wording import quoted, setting

MAX_KW = 1e9

_ROLES = ("start", "power", "energy")
_OUTPUT = (
    r"(output|power|energy|generation|production|yield|electricity|leistung|erzeugung|ertrag"
    r"|puissance|opwek|productie|produksjon|produccion|potencia|[km]?wh?)"
)
_SOLAR = Vocabulary(
    output=[
        r"acsystemoutput|p",
        rf"(ac|pv|solar|system|total){{1,3}}{_OUTPUT}{{0,2}}w?",
        rf"{_OUTPUT}{{1,2}}(ac|pv|solar)?w?|value",
    ],
    year=["year"],
    month=["month"],
    day=["day"],
    minute=["minute"],
    **series_times.HEADERS,
)
_WEATHER = re.compile(r"m\^?2|irrad|temp|wind|^g\w?\(\w\)|^[gd][hn]i$|h_sun|t2m|ws10m|^int$")
_SIZE = re.compile(
    r"(?:system size|nominal power|peak_power)[^:]*?(?::|\)) *(\d+(?:[.,]\d+)?)", re.I
)
_TYPICAL_YEAR = 2001  # stands in for a year that the file does not give; it has no leap day


@dataclass(frozen=True, eq=False)
class Solar:
    series: Series  # kW
    peak_kw: float  # the size that the file states, or else its highest output
    is_modelled: bool  # a model's year serves for any other
    has_year: bool  # without one, the series is in local standard time
    columns: dict[str, str]  # role to header
    warnings: tuple[str, ...]

    def energy_kwh(
        self, starts: pd.DatetimeIndex, period_minutes: float, fill: bool = False
    ) -> tuple[Floats, list[str]]:
        """Each period's energy, and notes on what was assumed. Unfilled, a gap is an error."""
        starts = pd.DatetimeIndex(starts)
        seconds, notes = seconds_of(starts), []
        looked_up = seconds + (0 if self.has_year else _standard_offset(starts))
        if self.is_modelled or fill:
            in_file = self._same_dates(looked_up)
            if self.has_year and (other := in_file != looked_up).any():
                year = pd.Timestamp(in_file[other][0], unit="s").year
                notes.append(f"{self.series.path.name}: used the same dates in {year}.")
            looked_up = in_file
        kw, filled = self.series.means(starts, period_minutes, fill, "output", looked_up - seconds)
        return np.round(kw * period_minutes / 60, 12), notes + filled

    def _same_dates(self, seconds: Floats) -> Floats:
        """Times that the file does not reach move to the nearest year in which it does."""
        first, last = self.series.start[0], self.series.end[-1]
        moved, times = seconds.copy(), pd.to_datetime(seconds, unit="s")
        span = pd.to_datetime([first, last], unit="s").year
        for year in np.unique(times.year):
            nearest = min(max(year, span[0]), span[1])
            for target in (nearest, nearest - 1, nearest + 1):
                rows = np.flatnonzero((times.year == year) & ((moved < first) | (moved >= last)))
                shifted = times[rows] + pd.DateOffset(years=int(target - year))
                candidate = shifted.as_unit("s").asi8
                inside = (candidate >= first) & (candidate < last)
                moved[rows[inside]] = candidate[inside]
        return moved

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect solar --json` prints."""
        series = self.series
        first, last = (time.isoformat() if self.has_year else None for time in series.span)
        return {
            "intervals": len(series.value),
            "step_minutes": series.step_minutes,
            "energy_kwh": round(float(series.value @ (series.end - series.start)) / HOUR, 6),
            "peak_kw": self.peak_kw,
            "first": first,
            "last": last,
            "gaps": series.gaps,
        }


def read_solar(
    path: Source,
    *,
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Solar:
    """`unit` is one of power, or of energy in each interval."""
    named, order = checked_roles(path, columns, _ROLES), checked_order(path, date_order)
    timezone = None if timezone is None else checked_zone(path, timezone)
    table = read_table(path, _SOLAR, columns=named, decimal=decimal, encoding=encoding, sheet=sheet)
    table.refuse_overfull()
    by_parts = None if "start" in named else _times_by_parts(table)
    times = by_parts or read_row_times(table, named, timezone, order, None)
    has_year = by_parts is None or _SOLAR.find(table, "year") is not None
    is_pvgis = bool(re.fullmatch(r"\d{8}:\d{4}", table.cell(times.source.columns[0], 0)))
    if is_pvgis:  # it stamps an hour with the minute at which the satellite passed
        times = replace(times, wall=times.wall // HOUR * HOUR, zone="UTC")
    column = _output_column(table, named, times)
    values, unit = _output(table, column, unit, "w" if is_pvgis else None)
    zone = (times.zone or _zone_in_titles(table) or timezone) if has_year else "UTC"
    series = series_of(table, times, values, zone, "output")
    kw = KW[unit] if unit in KW else KWH[unit] * HOUR / (series.end - series.start)
    series = replace(series, value=series.value * kw)
    if not series.value.any():
        raise table.error(f"column {table.name(column)} is zero throughout. Check the export.")
    sizes = (float(m[1].replace(",", ".")) for line in table.preamble if (m := _SIZE.search(line)))
    return Solar(
        series,
        peak_kw=next(sizes, 0) or float(series.value.max()),
        is_modelled=is_pvgis or not has_year,
        has_year=has_year,
        columns={"start": times.label, "power" if unit in KW else "energy": table.headers[column]},
        warnings=tuple(table.warnings),
    )


def _standard_offset(starts: pd.DatetimeIndex) -> float:
    """Seconds east of UTC without summer time."""
    year = starts[0].year if len(starts) else _TYPICAL_YEAR
    offsets = (datetime.datetime(year, month, 1, tzinfo=starts.tz).utcoffset() for month in (1, 7))
    return min(offset.total_seconds() for offset in offsets if offset is not None)


def _zone_in_titles(table: Table) -> str | None:
    return "UTC" if any("time in utc" in line.lower() for line in table.preamble) else None


def _times_by_parts(table: Table) -> RowTimes | None:
    """From columns for the month, the day and the hour, as PVWatts has them."""
    found = {part: _SOLAR.find(table, part) for part in ("year", "month", "day", "hour", "minute")}
    columns = {part: column for part, column in found.items() if column is not None}
    if not {"month", "day", "hour"} <= columns.keys():
        return None
    parts: dict[str, Any] = {"year": _TYPICAL_YEAR, "minute": 0}
    ranges = {"year": (1990, 2099), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}
    for part, column in columns.items():
        parts[part] = values = strict_numbers(table, column).values
        low, high = ranges.get(part, (0, 59))
        wrong = ~((values >= low) & (values <= high) & (values % 1 == 0))
        table.refuse(column, wrong, f"is not a whole number from {low} to {high}. Correct it.")
    dates = pd.DataFrame({part: parts[part] for part in ("year", "month", "day")})
    days = pd.DatetimeIndex(pd.to_datetime(dates, errors="coerce"))
    table.refuse(columns["day"], days.isna(), "is not a day of that month. Correct or remove it.")
    hour = parts["hour"] - (parts["hour"].max() == 24)  # hours from 1 to 24 name their ends
    wall = days.as_unit("s").asi8 // DAY * DAY + hour * HOUR + parts["minute"] * 60
    unknown, label = (
        np.full(len(table), np.nan),
        " + ".join(table.headers[c] for c in columns.values()),
    )
    source, used = DatetimeColumns(columns["day"], columns["hour"]), frozenset(columns.values())
    return RowTimes(source, label, wall, unknown, np.zeros(len(table)), unknown, None, False, used)


def _output_column(table: Table, named: Mapping[str, str], times: RowTimes) -> int:
    for role in ("power", "energy"):
        if role in named:
            return _SOLAR.require(table, role, named)
    if (column := _SOLAR.find(table, "output")) is not None:
        return column
    others = [c for c in range(len(table.columns)) if c not in times.columns]
    numeric = [column for column in others if is_numeric(table, column)]
    outputs = [column for column in numeric if not _WEATHER.search(plain(table.headers[column]))]
    if numeric and not outputs:
        raise table.error(
            "has weather but not the panels' output. Export it again with the PV power included."
        )
    if len(outputs) != 1:
        raise not_found(table, "power", "panels' output")
    return outputs[0]


def _output(table: Table, column: int, given: str | None, usual: str | None) -> tuple[Floats, str]:
    """The values, and their unit."""

    def unit_in(text: str) -> str | None:
        return energy_unit_in(text) or power_unit_in(text)

    if given is not None and unit_in(given) is None:
        raise table.error(f"unit is {quoted(given)}. Give W, kW, MW, Wh, kWh or MWh.")
    header = table.headers[column]
    numbers = strict_numbers(table, column)
    if len(numbers.units) > 1:
        raise table.error(f"column {table.name(column)} mixes units. Use one.")
    titled = re.search(rf"\b{re.escape(header)} in (\w+)", " ".join(table.preamble))
    texts = (given or "", *numbers.units, header, usual or "", titled[1] if titled else "")
    unit = next(filter(None, map(unit_in, texts)), None)
    if unit is None:
        raise table.error(
            f"column {table.name(column)} does not say its unit. "
            f"Set {setting('unit')} to W, kW, Wh or kWh."
        )
    values = numbers.values
    table.refuse(column, np.abs(values) > MAX_KW, "is too large for panels. Correct it.")
    steps = np.diff(values[~np.isnan(values)])
    if unit in KWH and len(steps) >= 48 and steps.min() >= 0 and (steps > 0).sum() > 2:
        raise table.error(
            f"column {table.name(column)} never falls, like a meter's running total. "
            "Give the energy of each interval, or the power."
        )
    if (negative := values < 0).any():
        if -values[negative].sum() > values[values > 0].sum():
            table.refuse(column, negative, "is negative. Give the output as positive numbers.")
        table.warn(f"took negative output as 0 in {counted(int(negative.sum()), 'row')}.")
    return np.maximum(values, 0), unit
