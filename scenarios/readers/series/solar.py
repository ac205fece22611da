"""The output of solar panels, from PVWatts, PVGIS or a plain series."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import HOUR, checked_zone
from scenarios.readers.series.intervals import series_of
from scenarios.readers.series.numbered import TYPICAL_YEAR
from scenarios.readers.series.reshaping import with_a_row_for_each_time
from scenarios.readers.series.solar_output import SOLAR, as_power, output_column, read_output
from scenarios.readers.series.stepwise import Series, seconds_of
from scenarios.readers.series.times import read_row_times, with_ends_noticed
from scenarios.readers.tabular.headers import checked_roles
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.values.units import KW

_ROLES = ("start", "power", "energy")
_SIZE = re.compile(
    r"(?:system size|nominal power|peak_power)[^:]*?(?::|\)) *(\d+(?:[.,]\d+)?)", re.I
)


@dataclass(frozen=True, eq=False)
class Solar:
    """The output of solar panels over time.

    Attributes:
        series: The intervals and their power in kW.
        peak_kw: The size that the file states, or else its highest output.
        is_modelled: Whether it is a model's year, which serves for any other.
        has_year: Whether its dates have a year. Without one it is in local standard time.
        columns: The header that was read for each role.
        warnings: What was assumed or repaired.
    """

    series: Series
    peak_kw: float
    is_modelled: bool
    has_year: bool
    columns: dict[str, str]
    warnings: tuple[str, ...]

    def energy_kwh(
        self, starts: pd.DatetimeIndex, period_minutes: float, fill: bool = False
    ) -> tuple[Floats, list[str]]:
        """The energy of each of a run's periods.

        Args:
            starts: When the periods begin, with a time zone.
            period_minutes: Their length.
            fill: Fill a gap from the same time on the nearest day, and do not refuse it.

        Returns:
            The kWh, and notes on what was assumed.
        """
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
        """What `dpev inspect solar --json` prints.

        Returns:
            The number of intervals and gaps, their step and span, `energy_kwh` and `peak_kw`.
        """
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
    """Read the output of solar panels from PVWatts, PVGIS or a plain series.

    Args:
        path: A CSV, .xlsx, JSON or Parquet file, which may be compressed.
        timezone: The zone of times that the file does not place.
        columns: The header, or number from 1, of `start`, and of `power` or `energy`.
        unit: Of power, such as "kW", or of the energy in each interval, such as "Wh".
        date_order: "dmy", "mdy" or "ymd".
        decimal: The decimal mark, "." or ",".
        encoding: Such as "cp1251", if the text is not Unicode.
        sheet: The name of a workbook's sheet.

    Returns:
        The output.

    Raises:
        InputError: If a cell is bad, or the file is ambiguous.
    """
    named, order = checked_roles(path, columns, _ROLES), checked_order(path, date_order)
    timezone = None if timezone is None else checked_zone(path, timezone)
    table = read_table(path, SOLAR, columns=named, decimal=decimal, encoding=encoding, sheet=sheet)
    table.refuse_overfull()
    table = with_a_row_for_each_time(table, "Output")
    times = read_row_times(table, named, timezone, order, None, needs_year=False)
    has_year = times.has_year
    is_pvgis = bool(re.fullmatch(r"\d{8}:\d{4}", table.cell(times.source.columns[0], 0)))
    if is_pvgis:  # it marks an hour with the minute at which the satellite passed
        times = replace(times, wall=times.wall // HOUR * HOUR, zone="UTC")
    times = with_ends_noticed(table, times, named)
    column = output_column(table, named, times.columns)
    values, unit = read_output(table, column, unit, "w" if is_pvgis else None)
    zone = (times.zone or timezone) if has_year else "UTC"
    series = series_of(table, times, values, zone, "output")
    series = as_power(table, column, series, unit, times.marks_end)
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
    year = starts[0].year if len(starts) else TYPICAL_YEAR
    offsets = (datetime.datetime(year, month, 1, tzinfo=starts.tz).utcoffset() for month in (1, 7))
    return min(offset.total_seconds() for offset in offsets if offset is not None)
