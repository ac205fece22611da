"""Recognise a price file's publisher, and choose its zone and its column of prices."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from agents.errors import suggest
from scenarios.readers.datetimes.columns import kind_of
from scenarios.readers.series import times as series_times
from scenarios.readers.tabular.headers import Vocabulary, column_named, not_found, plain, squashed
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import is_numeric
from scenarios.readers.wording import listed, name_the_column, quoted, setting

_PRICE = r"(price|preis|prix|prijs|pris|precio|prezzo|preco|hinta|cena)"
PRICES = Vocabulary(
    price=[
        r"lbmp|lmp|rrp|totallmp(da|rt)?|valueincvat|unitrate(incl?vat)?|pun|dayahead" + _PRICE,
        rf"(?!.*(intraday|export|area|zone$|unit$|currency|type|component|congestion|loss)).*{_PRICE}.*",
        r"(?!.*(marginal|intraday|export)).*(eur|gbp|usd|nok|sek|dkk|chf|ct|ore|per)[km]wh.*",
        r"value|valor|wert|rate|tariff?|cost|spot|valueexcvat|mw",
    ],
    zone=[
        r"(price|bidding|market|delivery|load)?(zone|area)(name|code)?|region(id|name)?|mapcode"
        r"|settlementpoint(name)?|p?node(name|id)?|location(name)?|hub|geoname|country|name"
    ],
    unit=[r"units?|currency(unit)?|einheit"],
    sequence=[r"sequence"],
    component=[r"lmptype"],
    **series_times.HEADERS,
)


class Publisher(NamedTuple):
    """What a publisher's files leave unsaid."""

    mark: str  # a pattern for the squashed headers, joined by spaces
    timezone: str | None = None
    date_order: str | None = None
    unit: str = ""
    marks_end: bool = False
    home_first: bool = False  # the first price column is the publisher's own market


_OCTOPUS = Publisher(r"\bvalueincvat\b", "UTC", unit="p/kWh")
_PUBLISHERS = (
    _OCTOPUS,
    Publisher(r"\bmtu", date_order="dmy", unit="/MWh"),  # ENTSO-E
    Publisher(
        r"auflosung|resolutions|deutschlandlux", "Europe/Berlin", "dmy", home_first=True
    ),  # SMARD
    Publisher(r"\bptid\b", "America/New_York", "mdy", "USD/MWh"),  # NYISO
    Publisher(r"\bsettlementpointprice\b", "America/Chicago", "mdy", "USD/MWh"),  # ERCOT
    Publisher(r"\bdatetimebeginning(utc|ept)\b", date_order="mdy", unit="USD/MWh"),  # PJM
    Publisher(r"\bintervalstarttimegmt\b", unit="USD/MWh"),  # CAISO
    Publisher(r"\brrp\b", "UTC+10", "dmy", "AUD/MWh", marks_end=True),  # AEMO
    Publisher(r"\b(hour|time)dk\b", "Europe/Copenhagen", unit="/MWh"),  # Energinet
    Publisher(
        r"\bdeliverystartcet\b|\bhours sys\b|entryperarea", "Europe/Oslo", "dmy", "/MWh"
    ),  # Nord Pool
)
_UNKNOWN = Publisher("")


def publisher_of(table: Table) -> Publisher:
    if not table.has_header:
        return _OCTOPUS if _octopus_region(table) is not None else _UNKNOWN
    headers = " ".join(map(squashed, table.headers))
    return next((one for one in _PUBLISHERS if re.search(one.mark, headers)), _UNKNOWN)


def _octopus_region(table: Table) -> int | None:
    """Agile's archives have no header, but a region's letter and its name side by side."""
    for column in range(len(table.columns) - 1):
        letters = table.sample(column)
        if letters and all(re.fullmatch("[A-P]", letter) for letter in letters):
            beside = [c for c in (column - 1, column + 1) if c >= 0 and table.sample(c)]
            if any(re.fullmatch(r"[A-Za-z_ ]{5,}", table.sample(c)[0]) for c in beside):
                return column
    return None


def one_market(table: Table, zone: str | None) -> tuple[Table, str | None]:
    """The rows of one zone, and `zone` again if it is still to be found among the headers."""
    for role, wanted in (("sequence", r"without sequence|(sequence )*1|"), ("component", "lmp")):
        if (column := PRICES.find(table, role)) is not None:
            codes, names = table.labels(column)
            keep = np.array([bool(re.fullmatch(wanted, name.lower())) for name in names])
            if keep.any() and not keep.all():
                table.warn(f"left out the rows for {listed(np.array(names)[~keep])}.")
                table = table.where(keep[codes])
    columns = PRICES.matches(table, "zone")
    if not table.has_header and (region := _octopus_region(table)) is not None:
        columns = [region, region + 1]
    labels = [table.labels(column) for column in columns]
    for codes, names in labels if zone is not None else ():
        if found := [code for code, name in enumerate(names) if _is_zone(name, zone or "")]:
            return table.where(np.isin(codes, found)), None
    for column, (_, names) in zip(columns, labels, strict=True):
        if len(set(map(squashed, names := list(filter(None, names))))) > 1:
            if zone is not None:
                raise table.error(f"has no zone {quoted(zone)}. {suggest(zone, names)}")
            raise table.error(
                f"has several zones in column {table.name(column)}: {listed(names)}. "
                f"Choose one with {setting('zone')}."
            )
    return table, zone


def _is_zone(name: str, zone: str) -> bool:
    return squashed(zone) in (squashed(name), squashed(name.rpartition("|")[2]))


def zone_in_place_of_column(table: Table, named: Mapping[str, str]) -> str | None:
    """`price=N.Y.C.` means that zone's prices, in a file that has a row for each zone."""
    wanted = named.get("price")
    if wanted is None or any(squashed(wanted) == squashed(header) for header in table.headers):
        return None
    names = (name for c in PRICES.matches(table, "zone") for name in table.labels(c)[1])
    return wanted if any(_is_zone(name, wanted) for name in names) else None


def price_column(
    table: Table, name: str | None, zone: str | None, publisher: Publisher, times: frozenset[int]
) -> int:
    others = [column for column in range(len(table.columns)) if column not in times]
    numeric = [c for c in others if is_numeric(table, c) and kind_of(table, c) != "datetime"]
    if name is not None:
        with_word = _with_words(table, numeric, name) if not name.isdecimal() else []
        return with_word[0] if len(with_word) == 1 else column_named(table, name, "price")
    known = [column for column in PRICES.matches(table, "price") if column in others]
    known = [column for column in known if column in numeric] or known
    if known:
        ranks = [PRICES.rank("price", table.headers[column]) for column in known]
        known = known[: ranks.count(ranks[0])]
    per_energy = [c for c in numeric if re.search(r"/ ?[km]wh", plain(table.headers[c]))]
    candidates = known or per_energy or numeric
    if zone is not None:
        candidates = _of_zone(table, zone, candidates, numeric)
    if not candidates:
        raise not_found(table, "price")
    if len(candidates) > 1:
        choose = f"{name_the_column('price')[:-1]}, or its zone with {setting('zone')}."
        names = listed(table.headers[column] or column + 1 for column in candidates[1:])
        if not (publisher.home_first or _differ_in_currency(table, candidates)) or zone:
            first = table.name(candidates[0])
            raise table.error(f"has several columns of prices: {first}, {names}. {choose}")
        table.warn(f"took the first column of prices, {table.name(candidates[0])}. {choose}")
    return candidates[0]


def _of_zone(table: Table, zone: str, candidates: list[int], numeric: list[int]) -> list[int]:
    if found := _with_words(table, candidates, zone) or _with_words(table, numeric, zone):
        return found
    if len(candidates) == 1 and _with_words(table, list(range(len(table.headers))), zone):
        return candidates  # the zone is a header of its own, as in ENTSO-E's BZN|FR
    names = [table.headers[column] for column in candidates]
    raise table.error(f"has no zone {quoted(zone)}. Its prices are in {listed(names)}.")


def _with_words(table: Table, columns: list[int], name: str) -> list[int]:
    """The columns whose header is this name, or else begins with it, or else holds it."""
    words = " ".join(re.findall(r"[^\W_]+", plain(name)))
    headers = {c: " ".join(re.findall(r"[^\W_]+", plain(table.headers[c]))) for c in columns}
    for pattern in ("^{}$", "^{} ", r"\b{}\b") if words else ():
        if found := [c for c in columns if re.search(pattern.format(words), headers[c])]:
            return found
    return []


def _differ_in_currency(table: Table, columns: list[int]) -> bool:
    names = (squashed(table.headers[column]) for column in columns)
    return len({re.sub("eur|dkk|nok|sek|gbp|usd|chf|pln", "", name) for name in names}) == 1
