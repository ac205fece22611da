"""Find and read the panels' output in a solar file."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.notes import counted
from scenarios.readers.datetimes.zones import HOUR
from scenarios.readers.series import times as series_times
from scenarios.readers.series.stepwise import Series
from scenarios.readers.tabular.headers import Vocabulary, not_found, plain
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import is_numeric, strict_numbers
from scenarios.readers.values.units import KW, KWH, energy_unit_in, power_unit_in
from scenarios.readers.wording import listed, name_the_column, quoted, setting

MAX_KW = 1e9

_OUTPUT = (
    r"(output|power|energy|generation|generated|production|produced|yield|electricity|leistung"
    r"|erzeugung|ertrag|puissance|opwek|productie|produksjon|produktion|produccion|produzione"
    r"|producao|produkcja|tuotanto|potencia|potenza|energie|energia|vermogen|effekt|[km]?wh?)"
)
_PANELS = r"(ac|pv|solar|system|total|inverter|photovoltai[ck]|solaire)"
SOLAR = Vocabulary(
    output=[
        r"acsystemoutput|p|pac|pvestimate",
        rf"{_PANELS}{{1,3}}{_OUTPUT}{{0,2}}w?|{_OUTPUT}?(generat|produc|erzeug|opwek)\w{{0,5}}",
        rf"{_OUTPUT}{{1,2}}{_PANELS}?w?|value",
    ],
    **series_times.HEADERS,
)
_WEATHER = re.compile(r"m\^?2|irrad|temp|wind|^g\w?\(\w\)|^[gd][hn]i$|h_sun|t2m|ws10m|^int$")
_NOT_OUTPUT = re.compile(r"capacit|wp|rated|consum|verbr|forbr|load|import|export|grid|batter|/")
_TOTAL = re.compile(r"cumul|kumul|lifetime|meter|zahler|reading|counter|today|daily|total.?yield")


def output_column(table: Table, named: Mapping[str, str], taken: Collection[int]) -> int:
    for role in ("power", "energy"):
        if role in named:
            return SOLAR.require(table, role, named)
    numeric = [c for c in range(len(table.columns)) if c not in taken and is_numeric(table, c)]
    outputs = [column for column in numeric if not _WEATHER.search(plain(table.headers[column]))]
    if (column := SOLAR.find(table, "output")) is not None and (column in outputs or not numeric):
        rank = SOLAR.rank("output", table.headers[column])
        if rivals := [
            c for c in outputs if c != column and SOLAR.rank("output", table.headers[c]) == rank
        ]:
            names = listed(map(table.label, rivals), 5)
            table.warn(f"took {table.name(column)}, not {names}. {name_the_column('power')}")
        return column
    if numeric and not outputs:
        raise table.error(
            "has weather but not the panels' output. Export it again with the PV power included."
        )
    if len(outputs) > 1:
        headers = {column: table.headers[column] for column in outputs}
        outputs = [
            c for c, h in headers.items() if _unit_in(h) and not _NOT_OUTPUT.search(plain(h))
        ]
        if len(outputs) == 1:
            table.warn(f"took {table.name(outputs[0])} as the output. {name_the_column('power')}")
    if len(outputs) != 1:
        raise not_found(table, "power", "panels' output")
    return outputs[0]


def _unit_in(text: str) -> str | None:
    return energy_unit_in(text) or power_unit_in(text)


def read_output(
    table: Table, column: int, given: str | None, usual: str | None
) -> tuple[Floats, str]:
    """The values, and their unit."""
    if given is not None and _unit_in(given) is None:
        raise table.error(f"unit is {quoted(given)}. Give W, kW, MW, Wh, kWh or MWh.")
    header = table.headers[column]
    numbers = strict_numbers(table, column)
    if len(numbers.units) > 1:
        raise table.error(f"column {table.name(column)} mixes units. Use one.")
    titled = re.search(rf"\b{re.escape(header)} in (\w+)", " ".join(table.preamble))
    texts = (given or "", *numbers.units, header, usual or "", titled[1] if titled else "")
    unit = next(filter(None, map(_unit_in, texts)), None)
    if unit is None:
        raise table.error(
            f"column {table.name(column)} does not say its unit. "
            f"Set {setting('unit')} to W, kW, Wh or kWh."
        )
    values = numbers.values
    table.refuse(column, np.abs(values) > MAX_KW, "is too large for panels. Correct it.")
    if (negative := values < 0).any():
        if -values[negative].sum() > values[values > 0].sum():
            table.refuse(column, negative, "is negative. Give the output as positive numbers.")
        table.warn(f"took negative output as 0 in {counted(int(negative.sum()), 'row')}.")
    return np.maximum(values, 0), unit


def as_power(table: Table, column: int, series: Series, unit: str, marks_end: bool) -> Series:
    """In kW, from power, from each interval's energy, or from a meter's running total."""
    if unit in KW:
        return replace(series, value=series.value * KW[unit])
    if _is_running_total(series, table.headers[column]):
        table.warn(
            f"column {table.name(column)} only rises, except to start again, so it is read as a "
            "meter's running total."
        )
        read_at, steps = series.end if marks_end else series.start, np.diff(series.value)
        energy = np.where(steps < 0, series.value[1:], steps)
        series = replace(series, start=read_at[:-1], end=read_at[1:], value=energy)
    return replace(series, value=series.value * KWH[unit] * HOUR / (series.end - series.start))


def _is_running_total(series: Series, header: str) -> bool:
    """The energy of intervals falls through every afternoon. A total falls only back to zero."""
    before, after = series.value[:-1], series.value[1:]
    rises, falls = int((after > before).sum()), after < before
    if (after[falls] > 0.05 * before[falls]).any() or rises < max(2, 3 * falls.sum()):
        return False
    is_large = before[0] > 50 * (series.value[-1] - before[0]) and not falls.any() and rises > 2
    is_long = series.end[-1] - series.start[0] >= 20 * HOUR
    # A total keeps its height through the evening.
    stays_up = bool(((after == before) & (after > 0)).sum() > falls.sum())
    is_told = bool(_TOTAL.search(plain(header)))
    return is_large or (series.step_minutes <= 60 and (is_told or (is_long and stays_up)))
