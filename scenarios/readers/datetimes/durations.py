"""Read a column of durations: 1:30:00, 1h 30m, PT1H30M, or numbers in some unit."""

import re

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.formats import CellFormats
from scenarios.readers.values.numbers import is_numeric, read_numbers
from scenarios.readers.values.units import SECONDS, time_unit_in
from scenarios.readers.wording import setting

_PARTS = ("days", "hours", "minutes", "seconds")
_LETTERS = (
    r"d(?:ays?)?",
    r"(?:h(?:ours?|rs?)?|std)",
    r"m(?:in(?:ute)?s?|n)?",
    r"s(?:ec(?:ond)?s?)?",
)
_SPELT = re.compile(
    r"(?P<minus>-)?p?(?=t?0)"
    + "".join(
        rf"(?:t?(?P<{part}>0+)(?:[.,](?P<{part}_part>0+))? ?{letters}\.?,? ?)?"
        for part, letters in zip(_PARTS, _LETTERS, strict=True)
    )
)
_CLOCK = re.compile(
    r"(?P<minus>-)?(?:(?P<days>0+)(?: ?d(?:ays?)?,? |[. ]|:(?=00:00:00)))?"
    r"(?P<hours>0+)[:h](?P<minutes>00?)(?::(?P<seconds>00?)(?:[.,]0+)?)?(?: ?h)?"
)
_USUAL_STAY = (600, 18 * 3600)  # seconds; a log's median lies between these


def read_durations(table: Table, column: int, unit: str | None, stays: Floats) -> Floats:
    """Seconds, or NaN. `stays` are the seconds that the ends give, where there are any."""
    header = table.headers[column]
    if is_numeric(table, column):
        values = read_numbers(table, column).values
        stated = time_unit_in(unit or header)
        return values * SECONDS[stated or _likely_unit(table, column, values, stays)]
    formats = CellFormats(table.text(column))
    seconds = np.full(formats.count, np.nan)
    minutes_first = re.search(r"(?<![h:_])[(\[ _]mm[:_]ss", header.lower())
    for group in formats.groups(lambda form: _CLOCK.fullmatch(form) or _SPELT.fullmatch(form)):
        parts = [group.decimal(part, f"{part}_part") * SECONDS[part] for part in _PARTS]
        total = np.sum(parts, axis=0)
        if minutes_first and group.match.re is _CLOCK and not group["seconds"]:
            total = total / 60
        seconds[group.rows] = -total if group["minus"] else total
    return seconds


def _likely_unit(table: Table, column: int, values: Floats, stays: Floats) -> str:
    both = (values > 0) & (stays > 0)
    if both.any():
        ratio = np.quantile(stays[both] / values[both], 0.25)  # a car may charge for part of a stay
        return min(SECONDS, key=lambda unit: abs(np.log(ratio / SECONDS[unit])))
    positive = values[values > 0]
    median = float(np.median(positive)) if len(positive) else 0.0
    low, high = _USUAL_STAY
    fits = [unit for unit, size in SECONDS.items() if low <= median * size <= high]
    if len(fits) != 1:
        raise table.error(
            f"column {table.name(column)} does not say its unit, and its median is {median:g}. "
            f"Set {setting('duration_unit')} to seconds, minutes or hours."
        )
    table.warn(
        f"column {table.name(column)} does not say its unit. Its median is {median:g}, so it was "
        f"read as {fits[0]}. If that is wrong, set {setting('duration_unit')}."
    )
    return fits[0]
