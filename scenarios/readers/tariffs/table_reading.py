"""Read a table of prices as rules, however a spreadsheet has saved it."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Bools
from scenarios.readers.datetimes.columns import kind_of
from scenarios.readers.datetimes.date_order import Dates, is_day_first
from scenarios.readers.datetimes.parsing import LAST_YEAR, parse_datetimes
from scenarios.readers.datetimes.zones import DAY, HOUR, zone_in_header
from scenarios.readers.tabular.headers import Vocabulary, not_found, plain
from scenarios.readers.tabular.layout import TOTAL
from scenarios.readers.tabular.table import MISSING, Table
from scenarios.readers.tariffs.rules import COLUMNS, NOT_A_DATE, NOT_A_TIME, Rule, rule_of
from scenarios.readers.values.fields import read_texts
from scenarios.readers.values.money import (
    PriceUnit,
    is_large,
    price_unit_in,
    seems_hundredths,
    settled_rp,
)
from scenarios.readers.values.numbers import read_numbers, strict_numbers
from scenarios.readers.wording import listed, quoted

_DATE = "(date|datum|dato|fecha|valid|gultig|effective)"
_TIME = "(time|hour|zeit|uhrzeit|tijd|tid|heure|hora)"
_FROM, _START = "(from|since|von|ab|van|vanaf|fra|du|desde)", "(start|beginn?|debut|inicio)"
_UNTIL, _END = "(until|till?|to|through|bis|tot|au|hasta)", "(ende?|stop|fin|einde?|slutt?)"
_PRICE = "(price|preis|prix|prijs|pris|precio|prezzo|tarif{1,2}|tarief|rate)"
TARIFF = Vocabulary(
    station=[
        r"(charging)?(stations?|sites?|locations?|standort|locatie|estacion|stasjon|lieu)(name|id)?"
    ],
    days=[r"(week)?days?|days?(of)?(the)?week|dow|(wochen)?tage?|jours?|dagen|dager|dias?"],
    start=[rf"{_START}{_TIME}?|{_TIME}({_START}|{_FROM})|{_FROM}{_TIME}"],
    end=[rf"{_END}{_TIME}?|{_TIME}({_END}|{_UNTIL})|{_UNTIL}{_TIME}"],
    until=[rf"{_DATE}?{_UNTIL}{_DATE}?|{_END}{_DATE}|{_DATE}{_END}|lastday"],
    price=[rf"(energy|unit|kwh|arbeits)?{_PRICE}\w{{0,12}}", r"\w{0,5}(per)?[km]wh|cost\w{0,8}kwh"],
    remark=[r"notes?|comments?|remarks?|description|label|name|band|id|row|index|unnamed\d*"],
    currency=[r"currency|units?|wahrung|devise|valuta"],
    **{"from": [rf"{_DATE}?{_FROM}{_DATE}?|{_START}{_DATE}|{_DATE}{_START}|firstday"]},
)

_UNRESTRICTED = MISSING | {"*", "all", "any", "alle", "always", "all day", "open"}
_TIME_FOR_DATE = {"from": "start", "until": "end"}
_ESCAPED = re.compile(r"^'(?=\s*[=+\-@'])")  # a name that would pass for a formula
_HOUR = re.compile(r"(\d\d?)(?:[.,]0+)? ?(?:h|uhr)?")
_EPOCH = datetime.date(1970, 1, 1)


def read_rules(
    table: Table, named: Mapping[str, str], unit: str | None, order: str | None, money: str | None
) -> tuple[list[Rule], str | None]:
    """With the currency that the file names. `money` is the one that is expected."""
    columns = _columns(table, named)
    table = _without_total(table, columns["price"])
    cells: dict[str, list[Any]] = {}
    cells["price"], currency = _prices(table, columns["price"], unit, money)
    cells |= _dates(table, {r: columns[r] for r in _TIME_FOR_DATE if r in columns}, order)
    cells |= {
        role: _times(table, columns[role], role) for role in ("start", "end") if role in columns
    }
    if "days" in columns:
        texts = read_texts(table, columns["days"])
        cells["days"] = ["" if text.lower() in _UNRESTRICTED else text for text in texts]
    if "station" in columns:
        cells["station"] = _stations(table, columns)
    rows = (dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True))
    places = (f"{table.path}, row {number}" for number in table.rows)
    return [rule_of(row, place) for row, place in zip(rows, places, strict=True)], currency


def _columns(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    if not table.has_header:
        if len(table.columns) > 1 or table.preamble:
            raise table.error(f"has no header row. Begin it with {','.join(COLUMNS)}.")
        return {"price": 0}
    found = {role: TARIFF.find(table, role, named) for role in ("station", "days", "price", *named)}
    columns = {role: column for role, column in found.items() if column is not None}
    if "price" not in columns:
        raise not_found(table, "price")
    # "From" and "start" may each head dates or times.
    for date, time in _TIME_FOR_DATE.items():
        for role in (date, time):
            for column in TARIFF.matches(table, role):
                kind = kind_of(table, column)
                is_hours = all(
                    _HOUR.fullmatch(text.lower()) for text in table.sample(column) or "?"
                )
                held = time if kind == "time" or is_hours else date if kind == "date" else role
                if column not in columns.values():
                    columns.setdefault(held, column)
    for role in ("start", "end"):
        if role in columns and zone_in_header(table.headers[columns[role]]) == "UTC":
            raise table.error(f"column {table.name(columns[role])} is in UTC. Give local times.")
    _refuse_unused(table, columns)
    return columns


def _without_total(table: Table, price: int) -> Table:
    """A site may be called Total, but its price is not the sum of the others."""
    last = len(table) - 1
    if last > 1 and any(TOTAL.fullmatch(table.cell(c, last)) for c in range(len(table.columns))):
        prices = read_numbers(table, price, 1).values
        if np.isclose(prices[:-1].sum(), prices[-1]):
            table.warn(f"skipped row {table.rows[last]}, a totals row.")
            return table.where(np.arange(len(table)) < last)
    return table


def _refuse_unused(table: Table, columns: Mapping[str, int]) -> None:
    """A misspelt header would make its restriction hold always, and a fee would be lost."""
    known = {
        *columns.values(),
        *TARIFF.matches(table, "remark"),
        *TARIFF.matches(table, "currency"),
    }
    unused = [c for c, name in enumerate(table.headers) if c not in known and table.sample(c)]
    is_index = unused[:1] == [0] and not table.headers[0] and all(map(str.isdigit, table.sample(0)))
    if not (unused := unused[is_index:]):
        return
    names = listed(map(table.label, unused))
    if len(columns) == len(COLUMNS):
        table.warn(f"columns that were not used: {names}. Only prices per kWh are simulated.")
        return
    raise table.error(
        f"has columns that a tariff does not: {names}. Rename each as one of {', '.join(COLUMNS)} "
        "or note, or remove it. Only prices per kWh are simulated."
    )


def _prices(
    table: Table, column: int, given: str | None, money: str | None
) -> tuple[list[float], str | None]:
    if given is not None and price_unit_in(given).kwh is None:
        raise table.error(f"unit is {quoted(given)}. Give one such as EUR/kWh or p/kWh.")
    beside = [" ".join(set(table.sample(c))) for c in TARIFF.matches(table, "currency")]
    stated = [price_unit_in(text) for text in (given or "", table.headers[column], *beside)]
    usual = next((one for one in stated if one.money < 1 or (given and one.kwh)), None)
    usual = usual or next((one for one in stated if one.kwh), PriceUnit(None, 1.0, None))
    typical = (0.4 if money is None or is_large(money) else 100) * (usual.kwh or 1) / usual.money
    numbers = strict_numbers(table, column, typical)
    usual = settled_rp(usual, numbers.values)
    scale = np.full(len(table), usual.money / (usual.kwh or 1))
    for text, rows in numbers.units.items():
        own = price_unit_in(text)
        stated.append(own)
        scale[rows] = own.money / (own.kwh or usual.kwh or 1)
    currencies = list(dict.fromkeys(filter(None, (one.currency for one in (usual, *stated)))))
    if len(currencies) > 1 and "USD" in currencies:  # several countries write $
        currencies.remove("USD")
    if len(currencies) > 1 and not any(one.may_be_rupiah for one in stated):
        raise table.error(f"column {table.name(column)} mixes {listed(currencies)}. Use one.")
    currency = currencies[0] if currencies else None
    prices = numbers.values * scale
    _check_size(table, column, prices, currency or money)
    return prices.tolist(), currency


def _check_size(table: Table, column: int, prices: np.ndarray, currency: str | None) -> None:
    dear: Bools = np.array([seems_hundredths(price, currency) for price in prices.tolist()])
    fix = "If it is in hundredths, such as cents or pence, divide by 100 or head it price (ct/kWh)."
    if is_large(currency):
        table.refuse(column, dear, f"is too much for a kWh in {currency}. {fix}")
    elif dear.any():
        table.warn(f"took {quoted(table.cell(column, int(dear.argmax())))} as whole money. {fix}")


def _open_cells(table: Table, column: int) -> Bools:
    return np.array([plain(text) in _UNRESTRICTED for text in read_texts(table, column)])


def _dates(table: Table, columns: Mapping[str, int], order: str | None) -> dict[str, list[Any]]:
    dated = [
        Dates(c, parse_datetimes(table.text(c), None, order == "ymd")) for c in columns.values()
    ]
    day_first = is_day_first(table, dated, order, guess=False)
    dates = {}
    for role, (column, fields) in zip(columns, dated, strict=True):
        days = fields.days(fields.needs_order & day_first)
        far = fields.year > LAST_YEAR if role == "until" else np.isin(fields.year, (1900, 1970))
        table.refuse(column, np.isnan(days) & ~far & ~_open_cells(table, column), NOT_A_DATE)
        within_day = (fields.clock > 0) & (fields.clock < DAY - 60 if role == "until" else True)
        table.refuse(column, within_day, "has a time of day. Put that under start or end.")
        dates[role] = [None if np.isnan(n) else _EPOCH + datetime.timedelta(n) for n in days]
    return dates


def _times(table: Table, column: int, role: str) -> list[float]:
    """In hours, or NaN."""
    fields = parse_datetimes(table.text(column))
    hours = (_HOUR.fullmatch(text.lower()) for text in read_texts(table, column))
    whole = np.array([int(hour[1]) * HOUR if hour else np.nan for hour in hours])
    if (
        "number" in fields.forms
        and not (whole > HOUR).any()
        and (np.abs(fields.clock - DAY / 2) < DAY / 2).any()
    ):
        whole[:] = np.nan  # among a spreadsheet's shares of a day, 1 is midnight
    seconds = np.where(np.isnan(whole), fields.clock, whole)
    # A spreadsheet may put its day zero, in 1899, before a time.
    wrong = ~(seconds <= DAY) | (fields.year > 1904) | ~np.isnan(fields.offset)
    table.refuse(column, wrong & ~_open_cells(table, column), NOT_A_TIME)
    if role == "end" and (last_minute := (seconds >= DAY - 60) & (seconds < DAY)).any():
        table.warn(f"took the end {table.cell(column, int(last_minute.argmax()))} to be midnight.")
        seconds[last_minute] = DAY
    return (seconds / HOUR).tolist()


def _stations(table: Table, columns: Mapping[str, int]) -> list[str]:
    """A site may be called NA, unless that is how the file's other columns say nothing."""
    others = (column for role, column in columns.items() if role != "station")
    marks = {text.lower() for column in others for text in table.labels(column)[1]} & _UNRESTRICTED
    names = read_texts(table, columns["station"])
    return ["" if name.lower() in marks else _ESCAPED.sub("", name) for name in names]
