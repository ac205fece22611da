"""Which columns of a file of meter readings hold what."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from scenarios.readers.datetimes.columns import kind_of
from scenarios.readers.series import times
from scenarios.readers.tabular.headers import Vocabulary, columns_like, not_found, plain
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import is_numeric
from scenarios.readers.values.units import KW, KWH, energy_unit_in, power_unit_in
from scenarios.readers.wording import listed, quoted

ROLES = ("start", "meter", "reading")

_UNIT = r"([km]?wh?|k?va(rh?|h)?)"
_HOW = r"(active|real|mean|avg|average|interval|grid|net|metered|meter|site|electric(ity)?|total)"
_WHAT = (
    r"(power|energy|load|demand|usage|consumption|import(ed)?|delivered|reading|value|quantity"
    r"|(wirk)?leistung|verbrauch|bezug|wert|puissance|consommation|verbruik|forbruk|consumo)"
)
READINGS = Vocabulary(
    reading=[rf"{_UNIT}?{_HOW}{{0,2}}{_WHAT}{{1,2}}{_UNIT}?|{_UNIT}"],
    meter=[
        r"(meter(ing)?(point)?|mpan|nmi|zahler|zahlpunkt|compteur)(id|name|no|number|nummer)?",
        r"(site|station|location|standort|account|service(point)?)(id|name|no|number)?",
    ],
    unit=[r"units?|uom|unitofmeasure(ment)?|einheit|unite"],
    **times.HEADERS,
)
_APPARENT = re.compile(r"(?<![a-z])([km]?va(rh?|h)?|amp(ere)?s?|hp)(?![a-z])")
_UNIT_AT_END = re.compile(r"(?i)[\s_,-]*(\([km]?wh?\)|\[[km]?wh?\]|(?<![a-z])[km]wh?)$")


class ValueColumn(NamedTuple):
    column: int
    factor: float  # to kW or to kWh
    is_energy: bool
    meter: str  # empty unless each meter has a column of its own


def time_columns(table: Table, named: Mapping[str, str]) -> list[int]:
    """Those that may tell a row's time."""
    found = [c for role in times.HEADERS for c in READINGS.matches(table, role)]
    parts = (named["start"], *named["start"].split("+")) if "start" in named else ()
    found += [column for part in parts for column in columns_like(table, part)]
    first = (
        c for c, header in enumerate(table.headers[:8]) if c not in found and not _rank(header)
    )
    return sorted({*found, *(c for c in first if kind_of(table, c, numbers=c == 0))})


def value_columns(
    table: Table, named: Mapping[str, str], unit: str | None, taken: set[int | None]
) -> list[ValueColumn]:
    """The one column of readings, or one for each meter."""
    if unit is not None and unit.lower() not in KW | KWH:
        raise table.error(f"unit is {quoted(unit)}. Give kW, kWh, W, Wh, MW or MWh.")
    if "reading" in named:
        return [_value_column(table, READINGS.require(table, "reading", named), unit)]
    free = [column for column in range(len(table.columns)) if column not in taken]
    numeric = [c for c in free if _rank(table.headers[c]) or is_numeric(table, c)]
    real = [c for c in numeric if not _APPARENT.search(plain(table.headers[c]))] or numeric
    usual = [c for c in READINGS.matches(table, "reading") if c in real]
    if usual or len(real) == 1:
        # Energy comes first, as a power beside it may be the interval's highest.
        column = max(usual or real, key=lambda c: _rank(table.headers[c]))
        if others := [table.headers[c] for c in real if c != column and _rank(table.headers[c])]:
            table.warn(
                f"billed {table.name(column)}, and not {listed(others, 5)}. "
                "Name another with --column reading=HEADER."
            )
        return [_value_column(table, column, unit)]
    if not real or not table.has_header:
        raise not_found(table, "reading", "readings in kW or kWh")
    real = [c for c in real if _rank(table.headers[c])] or real
    names = {c: _UNIT_AT_END.sub("", table.headers[c]) or f"column {c + 1}" for c in real}
    if len(set(names.values())) < len(names):
        raise table.error("has two columns for one meter. Keep one, or name it with --column.")
    sums = [c for c in real if plain(names[c]) in ("total", "sum", "summe")]
    for column in sums:
        table.warn(f"{table.name(column)} is taken for a sum, and is not billed.")
    return [_value_column(table, c, unit, names[c]) for c in real if c not in sums]


def _rank(header: str) -> int:
    return 2 if energy_unit_in(header) else 1 if power_unit_in(header) else 0


def _value_column(table: Table, column: int, given: str | None, meter: str = "") -> ValueColumn:
    beside = [] if meter else [sorted({*table.sample(c)}) for c in READINGS.matches(table, "unit")]
    for units in beside:
        if len({unit.lower() for unit in units}) > 1:
            raise table.error(f"mixes the units {listed(units, 5)}. Keep the rows of one.")
    texts = [
        given or "",
        table.headers[column],
        table.cell(column, 0),
        *sum(beside, []),
        *table.preamble,
    ]
    for text in texts:
        if unit := energy_unit_in(text):
            return ValueColumn(column, KWH[unit], True, meter)
        if unit := power_unit_in(text):
            return ValueColumn(column, KW[unit], False, meter)
        if apparent := _APPARENT.search(text.lower().replace("_", " ")):
            raise table.error(
                f"column {table.name(column)} is in {text[slice(*apparent.span())]}, from which "
                "the power in kW does not follow. Export the readings in kW or kWh."
            )
    raise table.error(
        f"column {table.name(column)} does not say its unit. Give --unit kW or --unit kWh."
    )
