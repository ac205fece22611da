"""Choose a price file's zone and its column of prices."""

import re
from collections.abc import Mapping

import numpy as np

from agents.errors import suggest
from scenarios.readers.datetimes.columns import kind_of
from scenarios.readers.series import times as series_times
from scenarios.readers.series.publishers import Publisher, octopus_region
from scenarios.readers.tabular.headers import Vocabulary, column_named, not_found, plain, squashed
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.numbers import is_numeric
from scenarios.readers.values.units import energy_unit_in
from scenarios.readers.wording import listed, name_the_column, quoted, setting

_PRICE = r"(price|preis|prix|prijs|pris|precio|prezzo|preco|hinta|cena|pret|fiyat|フライス|价)"
# What stands beside a price under a like name.
_ABOUT_PRICE = (
    r"intraday|export|component|congestion|loss|currency|type|version|flag|status|revision|level"
    r"|rank|volume|quantity|source|setter|setting|correct|adder|(area|zone|unit|id|code|cap|floor"
    r"|node|point|date|time|count|change)$"
)
PRICES = Vocabulary(
    price=[
        r"lbmp|lmp|rrp|totallmp(da|rt)?|valueincvat|unitrate(incl?vat)?|pun|hoep|usep|dayahead"
        + _PRICE,
        rf"(?!.*({_ABOUT_PRICE})).*({_PRICE}|lb?mp).*",
        r"(?!.*(marginal|intraday|export)).*(eur|gbp|usd|nok|sek|dkk|chf|pln|ct|ore|per)[km]wh.*",
        r"value|valor|wert|rate|tariff?|cost|spot|valueexcvat|mw|smp|mcp",
    ],
    zone=[
        r"(price|bidding|market|delivery|load)?(zone|area)(name|code)?|region(id|name)?|mapcode"
        r"|settlement(point|location)(name)?|p?node(name|id)?|location(name)?|busname|hub|geoname"
        r"|country|name|dataprovider|pointofconnection"
    ],
    unit=[r"units?|currency(unit)?|einheit|unite|unidad|enhet|eenheid"],
    sequence=[r"sequence"],
    component=[r"lmptype|value"],
    **series_times.HEADERS,
)


def one_market(table: Table, zone: str | None, publisher: Publisher) -> tuple[Table, str | None]:
    """The rows of one zone, and `zone` again if it is still to be found among the headers."""
    for role, wanted in (("sequence", r"without sequence|(sequence )*1|"), ("component", "lmp")):
        if (column := PRICES.find(table, role)) is not None and not _is_amounts(table, column):
            codes, names = table.labels(column)
            keep = np.array([bool(re.fullmatch(wanted, name.lower())) for name in names])
            if keep.any() and not keep.all():
                table.warn(f"left out the rows for {listed(np.array(names)[~keep])}.")
                table = table.where(keep[codes])
    columns = PRICES.matches(table, "zone")
    if not table.has_header and (region := octopus_region(table)) is not None:
        columns = [region, region + 1]
    for column in columns:
        table = _rows_of_prices(table, column)
    labels = [table.labels(column) for column in columns]
    for codes, names in labels if zone is not None else ():
        found = [code for code, name in enumerate(names) if _is_zone(name, zone or "")]
        if publisher.home_first and not found:
            found = [
                code for code, name in enumerate(names) if squashed(zone or "") in squashed(name)
            ]
        if found:
            return table.where(np.isin(codes, found)), None
    for column, (codes, names) in zip(columns, labels, strict=True):
        if len(set(map(squashed, names := list(filter(None, names))))) > 1:
            if zone is not None:
                raise table.error(f"has no zone {quoted(zone)}. {suggest(zone, names)}")
            if publisher.home_first:
                table.warn(f"took the first prices, {quoted(names[0])}. See {setting('zone')}.")
                return table.where(codes == codes[0]), None
            raise table.error(
                f"has several zones in column {table.name(column)}: {listed(names)}. "
                f"Choose one with {setting('zone')}."
            )
    return table, zone


def _is_amounts(table: Table, column: int) -> bool:
    return squashed(table.headers[column]) == "value" and is_numeric(table, column)


def _rows_of_prices(table: Table, column: int) -> Table:
    """Where rows are named by what they hold, such as prices and volumes."""
    codes, names = table.labels(column)
    if not all(map(energy_unit_in, names[:100])):
        return table
    keep = np.array([bool(re.search(_PRICE, plain(name))) for name in names])
    return table.where(keep[codes]) if keep.any() else table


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
    # A flag or a version under an unknown name must not win over prices that vary.
    varied = [column for column in numeric if not set(table.sample(column)) <= {"0", "1"}]
    if varied and any(
        not set(table.sample(column)) <= {"0"} for column in set(numeric) - set(varied)
    ):
        flags = {c for c in numeric if c not in varied and not energy_unit_in(table.headers[c])}
        known, numeric = ([c for c in group if c not in flags] for group in (known, numeric))
    numeric = [
        c for c in numeric if c in known or not re.search(_ABOUT_PRICE, squashed(table.headers[c]))
    ] or numeric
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
