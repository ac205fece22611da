"""Read a column of numbers, with either decimal mark, thousands marks, and units in the cells."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.formats import CellFormats, FormatGroup
from scenarios.readers.values.money import CODES
from scenarios.readers.wording import quoted, setting

_MONEY = rf"[a-z]{{0,2}}\$|[€£¥₹₩]|euros?|{'|'.join(CODES)}|(kr|fr|z[lł]|kc|ft|lei)\.?"
_UNIT = rf"[km]?w[hp]?|({_MONEY}|p|pence|c(en)?ts?|c|¢|øre|ore)( ?(/|per) ?[km]wh)?|°"


def _pattern(point: str, group: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<open>\()?(?P<sign>[-+])?(?P<money>{_MONEY})? ?(?P<inner>-)?(?=[.,]?0)"
        rf"(?P<whole>0{{1,3}}(?P<group>[{group} '])000((?P=group)000)*|0*)"
        rf"((?P<point>[{point}])(?P<fraction>0*))?(e(?P<down>[-+])?(?P<power>0{{1,3}}))?"
        rf"(?P<after>-)? ?(?P<unit>{_UNIT})?(?(open)\))"
    )


_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
_PROOF = {
    mark: re.compile(rf"-?(\d+[{mark}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{mark}]\d+)") for mark in _WITH
}
_SLIPS = 0.01  # a share of cells with the other mark that leaves no doubt about the column
_NUMBER = re.compile(r"-?\d+([.,]\d+)*")


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where missing or unreadable
    missing: Bools
    units: dict[str, Bools]  # the cells that carry each unit

    @property
    def unreadable(self) -> Bools:
        return np.isnan(self.values) & ~self.missing


def is_numeric(table: Table, column: int) -> bool:
    formats = [re.sub(r"\d", "0", text.lower()) for text in table.sample(column)]
    return 2 * sum(bool(_either(form.replace("\u2212", "-"))) for form in formats) > len(formats)


def read_numbers(table: Table, column: int, typical: float | None = None) -> Numbers:
    """`typical` is a usual size, which settles 1,234 if nothing else in the file does."""
    formats = CellFormats(table.text(column))
    groups = list(formats.groups(_WITH[table.decimal].fullmatch if table.decimal else _either))
    doubtful = [] if table.decimal else [group for group in groups if _has_two_readings(group)]
    if doubtful:
        mark = _decimal_mark(table, column, groups, doubtful, typical)
        groups = [
            _read_with(mark, group) if _has_two_readings(group) else group for group in groups
        ]
    values = np.full(formats.count, np.nan)
    units: dict[str, Bools] = {}
    for group in groups:
        values[group.rows] = _values(group)
        if unit := group["money"] + group["unit"]:
            units.setdefault(unit, np.zeros(formats.count, np.bool_))[group.rows] = True
    values[np.isinf(values)] = np.nan
    return Numbers(values, formats.missing, units)


def strict_numbers(table: Table, column: int, typical: float | None = None) -> Numbers:
    """As `read_numbers`, where a cell that is neither a number nor missing is an error."""
    numbers = read_numbers(table, column, typical)
    mark = f" with the decimal mark {table.decimal!r}" if table.decimal else ""
    table.refuse(column, numbers.unreadable, f"is not a number{mark}. Correct it.")
    return numbers


def _either(form: str) -> re.Match[str] | None:
    return _WITH["."].fullmatch(form) or _WITH[","].fullmatch(form)


def _has_two_readings(group: FormatGroup) -> bool:
    form = group.match.string
    marked = any(mark in group["whole"] + group["point"] for mark in ".,")
    return marked and not group["power"] and all(way.fullmatch(form) for way in _WITH.values())


def _read_with(mark: str, group: FormatGroup) -> FormatGroup:
    match = _WITH[mark].fullmatch(group.match.string)
    return FormatGroup(match or group.match, group.rows, group.starts, group.data)


def _values(group: FormatGroup) -> Floats:
    values = group.decimal("whole", "fraction")
    if group["power"]:
        power = group.whole("power") * (-1 if group["down"] == "-" else 1)
        shift = power - len(group["fraction"])
        digits = np.round(values * 10.0 ** len(group["fraction"]))
        with np.errstate(all="ignore"):
            values = np.where(shift < 0, digits / 10.0**-shift, digits * 10.0**shift)
    after = "" if group["point"] and not group["fraction"] else group["after"]  # 12,- is a whole 12
    negative = group["open"] or "-" in group["sign"] + group["inner"] + after
    return 0 - values if negative else values


def _decimal_mark(
    table: Table,
    column: int,
    groups: list[FormatGroup],
    doubtful: list[FormatGroup],
    typical: float | None,
) -> str:
    """For cells like 1,234: by the column, then the file, then the size of the values."""
    seen = "." if "." in doubtful[0]["point"] + doubtful[0]["group"] else ","
    votes: Counter[str] = Counter()
    for group in groups:
        if mark := _proven_mark(group):
            votes[mark] += len(group.starts)
    proven = {mark for mark, count in votes.items() if count > _SLIPS * votes.total()}
    if not proven and (table.separator, seen) == (",", ".") and (typical or 0) < 1000:
        return "."
    proven = proven or _marks_elsewhere(table)
    if len(proven) == 1:
        return proven.pop()
    index = int(np.arange(len(table))[doubtful[0].rows][0])
    fix = f"set {setting('decimal')} to '.' or ','."
    if proven or (typical is None and seen == ","):
        raise table.fault(column, index, f"may have a decimal or a thousands mark. To say, {fix}")
    size = float(np.median(np.abs(_values(_read_with(seen, doubtful[0])))))
    mark = seen if size * 1000**0.5 > (typical or 0) else _OTHER[seen]
    if (mark, seen) != (".", ".") or (typical is None and table.separator):
        kind = "decimal" if mark == seen else "thousands"
        cell = quoted(table.cell(column, index))
        table.warn(f"took {cell} in {table.name(column)} to have a {kind} mark. If not, {fix}")
    return mark


def _proven_mark(group: FormatGroup) -> str | None:
    if not _has_two_readings(group):
        return group["point"] or _OTHER.get(group["group"])
    mark = group["point"] or group["group"]
    # No number that is grouped in thousands begins with a zero.
    return mark if (group.whole("whole", most=1) == 0).any() else None


def _marks_elsewhere(table: Table) -> set[str]:
    marks = set()
    for column in range(len(table.columns)):
        sample = table.sample(column)
        if all(map(_NUMBER.fullmatch, sample)):
            marks |= {mark for mark, proof in _PROOF.items() if any(map(proof.fullmatch, sample))}
    return marks if len(marks) == 1 else set()
