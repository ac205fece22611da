"""Split dates and times into their fields, before the order of day and month is known."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from agents.pricing.core.arrays import Bools, Floats
from scenarios.readers.datetimes.zones import DAY, HOUR, offset_of
from scenarios.readers.values.formats import CellFormats, FormatGroup

FIRST_YEAR, LAST_YEAR = 1990, 2099  # other years are placeholders or slips

# English, German, French, Dutch, Spanish, Italian and Scandinavian, by their first letters.
_MONTHS = (
    "jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mei maj mag",
    "jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott", "nov",
    "dec dez dic des",
)  # fmt: skip
_MONTH = {name: month for month, names in enumerate(_MONTHS, 1) for name in names.split()}
_NAME = rf"(?P<name>{'|'.join(_MONTH)})[a-z]{{0,7}}\.?"
_TIME = (
    r"(?P<hour>00?)(?:[:.h](?P<minute>00)(?:[:.](?P<second>00)(?:[.,:]0+)?)?|(?= ?[ap]\.? ?m))"
    r"(?: ?(?P<half>[ap])\.? ?m\.?| uhr| ?h)?"
)
_PACKED_TIME = r"(?P<hour>00):?(?P<minute>00):?(?P<second>00)?(?:\.0+)?"
_ZONE = (
    r" ?(?:(?:utc|gmt)? ?(?P<east>[-+])(?P<zone_hour>00?):?(?P<zone_minute>00)?"
    r"(?: [a-z]{3,4}| ?\[[a-z_/]+\]| \([a-z ]+\))?|\(?(?P<zone>z|[a-z]{2,4})\)?)?"
)
_DATES = (
    r"(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)[.日]?",
    r"(?P<month>00?)(?P<mark>[-/.]) ?(?P<day>00?)(?P=mark) ?(?P<year>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:de )?{_NAME}[-/, ]*(?:de )?(?P<year>0000|00)",
    rf"{_NAME}[-/ ](?P<day>00?)(?:st|nd|rd|th)?,?[-/ ](?P<year>0000)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_WEEKDAY = r"(?:[a-z]{2,10}\.?,? )?"
_BETWEEN = r"(?:t|,? +|[_:]| - | (?:at|a|um|om|kl\.?) |(?<=/0000))"
_FORMS = [
    re.compile(form)
    for form in (
        *(rf"{_WEEKDAY}{date}(?:{_BETWEEN}{_TIME}{_ZONE})?" for date in _DATES),
        rf"(?P<year>0000)(?P<month>00)(?P<day>00)(?:[t:_ ]?{_PACKED_TIME}{_ZONE})?",
        rf"{_WEEKDAY}{_NAME} +(?P<day>00?) {_TIME}{_ZONE} (?P<year>0000)",
        r"(?P<serial>00000|0)(?:[.,](?P<fraction>0+))?",
        r"(?P<epoch>0{10})(?:0{3}|0{6}|0{9})?(?:[.,]0+)?",
        _TIME + _ZONE,
    )
]
_SERIAL_1970 = 25_569  # a spreadsheet's number for 1970-01-01
_LAST_EPOCH = 1.99e9  # beyond it, ten digits are more likely 2024010112, a date and an hour
_MONTH_STARTS = (
    np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="datetime64[M]")
    .astype("datetime64[D]")
    .astype(np.float64)
)


@dataclass
class DateFields:
    """Where `needs_order`, as in 05/06/2024, `month` and `day` are the first and second field."""

    year: np.ndarray  # 0 without a date
    month: np.ndarray
    day: np.ndarray
    needs_order: Bools
    clock: Floats  # seconds since midnight; NaN without a time
    offset: Floats  # seconds east of UTC; NaN without a zone
    missing: Bools
    forms: set[str] = field(default_factory=set)  # "dots", "short year", "number"
    zone_names: set[str] = field(default_factory=set)

    def days(self, swap: Bools | bool = False) -> Floats:
        """Since 1970, with day and month exchanged where asked. NaN if there is no such date."""
        month, day = np.where(swap, self.day, self.month), np.where(swap, self.month, self.day)
        valid = (self.year >= FIRST_YEAR) & (self.year <= LAST_YEAR) & (month >= 1) & (month <= 12)
        index = np.where(valid, (self.year - FIRST_YEAR) * 12 + month - 1, 0)
        days = _MONTH_STARTS.take(index)
        days += day - 1
        days[~valid | (day < 1) | (days >= _MONTH_STARTS[1:].take(index))] = np.nan
        return days


def parse_datetimes(
    texts: pa.Array, home: str | None = None, year_first: bool = False
) -> DateFields:
    """`home` is the local zone, if known, and `year_first` is for dates like 24-05-06."""
    formats = CellFormats(texts)
    year, month, day = (np.zeros(formats.count, np.int16) for _ in range(3))
    clock, offset = (np.full(formats.count, np.nan) for _ in range(2))
    fields = DateFields(year, month, day, year > 0, clock, offset, formats.missing)
    for group in formats.groups(_form):
        if group["serial"] or group["epoch"]:
            _fill_from_number(fields, group)
        elif not group["zone"] or not np.isnan(offset_of(group["zone"], home)):
            _fill_date(fields, group, year_first)
            _fill_time(fields, group, home)
    return fields


def _form(form: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(form) for pattern in _FORMS)), None)


def _fill_date(fields: DateFields, group: FormatGroup, year_first: bool) -> None:
    if not group["year"]:
        return
    year, month, day = (group.whole(name) for name in ("year", "month", "day"))
    if group["name"]:
        month[:] = _MONTH[group["name"]]
    short = len(group["year"]) == 2
    if short and year_first and group["mark"]:
        year, month, day = month, day, year
    elif group["mark"]:
        fields.needs_order[group.rows] = True
        fields.forms.add("dots" if group["mark"] == "." else "slashes")
        fields.forms |= {"short year"} if short else set()
    # 0014 is 2014 as some programs write it, but 0001 and 70 stand for no date.
    year[(year < 69) & (year > (-1 if short else 1))] += 2000
    fields.year[group.rows] = np.maximum(year, 1)
    fields.month[group.rows], fields.day[group.rows] = month, day


def _fill_time(fields: DateFields, group: FormatGroup, home: str | None) -> None:
    if not group["hour"]:
        return
    hour, minute, second = (group.whole(name) for name in ("hour", "minute", "second"))
    wrong = (minute > 59) | (second > 60)
    if group["half"]:
        wrong |= hour > 12
        hour = hour % 12 + 12 * (group["half"] == "p")
    clock = hour * HOUR + minute * 60 + second
    clock[wrong | (clock > DAY)] = np.inf  # not NaN, which would pass for midnight
    fields.clock[group.rows] = clock
    if group["east"]:
        offset = group.whole("zone_hour") * HOUR + group.whole("zone_minute") * 60
        fields.clock[group.rows] = np.where(offset > 14 * HOUR, np.inf, clock)
        fields.offset[group.rows] = offset if group["east"] == "+" else -offset
    elif group["zone"]:
        fields.offset[group.rows] = offset_of(group["zone"], home)
        fields.zone_names.add(group["zone"])


def _fill_from_number(fields: DateFields, group: FormatGroup) -> None:
    fields.forms.add("number")
    if len(group["serial"]) == 1:  # a spreadsheet's time of day
        share = group.decimal("serial", "fraction")
        fields.clock[group.rows] = np.where(share <= 1, np.round(share * DAY), np.inf)
        return
    if group["serial"]:
        seconds = np.round((group.decimal("serial", "fraction") - _SERIAL_1970) * DAY)
    else:
        seconds = group.whole("epoch")
        seconds[seconds > _LAST_EPOCH] = 0
        fields.offset[group.rows] = 0
    days = (seconds // DAY).astype(np.int64).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    years, month = np.divmod(months.astype(np.int64), 12)
    fields.year[group.rows], fields.month[group.rows] = years + 1970, month + 1
    fields.day[group.rows] = (days - months).astype(np.int64) + 1
    if group["epoch"] or group["fraction"]:
        fields.clock[group.rows] = seconds % DAY
