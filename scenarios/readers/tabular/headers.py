"""Match headers to roles, whatever their letter case, accents, punctuation and units."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence

from agents.errors import InputError, suggest
from scenarios.readers.tabular.layout import Known
from scenarios.readers.tabular.table import Table
from scenarios.readers.wording import listed, name_the_column, quoted

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ß": "ss", "ł": "l", "đ": "d", "°": "o"})
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WRAPPER = re.compile(r"^(fields|properties|attributes|record)\.")
_TRAILER = re.compile(
    r"(in|en|i)?([km]?wh|[km]wp?|(kilo)?watthours?|h?hmm(ss)?|hms|utc|gmt|cet|cest|local(time)?|iso(8601)?"
    r"|min(ute)?s?|minuten|h(ou)?rs?|sec(ond)?s?|eur|gbp|usd|periods|deg(rees)?)$"
)
_ARTICLES = re.compile(
    r"(?<![a-z])(?:[ld]['’]|(?:the|of|l[aeo]s?|il|d[aeiou]s?|de[lr]|dell[ao]?|die|het|van|a[fv])"
    r"(?=[ _'’]))"
)
_LONGEST = 200
_compiled = functools.cache(re.compile)


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text[:_LONGEST].lower().translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).lower()


def squashed(text: str) -> str:
    return re.sub(r"[\W_]", "", plain(text))


def words_in(text: str) -> list[str]:
    """In `plain` form, with camelCase taken apart. A currency's sign is a word."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST])
    return re.findall(r"[a-z]+|[€£$¢¥₹₩]", plain(spaced))


@functools.lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, ...]:
    """With and without what is in brackets, articles, and a unit or zone at the end."""
    name = _WRAPPER.sub("", plain(header))
    unbracketed = _BRACKETS.sub("", name)
    bare = {squashed(unbracketed), squashed(_ARTICLES.sub("", unbracketed))}
    return tuple({squashed(name), *bare, *(_TRAILER.sub("", one) for one in bare)} - {""})


class Vocabulary:
    """For each role, patterns for its usual headers in `squashed` form, the likeliest first."""

    def __init__(self, **roles: Sequence[str]) -> None:
        self._roles = roles

    def rank(self, role: str, header: str) -> int | None:
        for rank, pattern in enumerate(self._roles[role]):
            if any(map(_compiled(pattern).fullmatch, _spellings(header))):
                return rank
        return None

    def recogniser(self, named: Mapping[str, str]) -> Known:
        parts = {squashed(part) for name in named.values() for part in (name, *name.split("+"))}
        parts = {part for part in parts if part and not part.isdecimal()}

        @functools.cache
        def known(header: str) -> bool:
            if len(header) > _LONGEST:
                return False
            usual = any(self.rank(role, header) is not None for role in self._roles)
            return usual or squashed(header) in parts

        return known

    def matches(self, table: Table, role: str) -> list[int]:
        """The columns that may play a role, the likeliest first."""
        ranks = [(self.rank(role, header), column) for column, header in enumerate(table.headers)]
        return [column for _, column in sorted(pair for pair in ranks if pair[0] is not None)]

    def find(self, table: Table, role: str, named: Mapping[str, str] | None = None) -> int | None:
        """The column that the user named, or else the likeliest that has values."""
        if named and role in named:
            return column_named(table, named[role], role)
        matches = self.matches(table, role)
        filled = [column for column in matches if table.sample(column)]
        if not filled:
            return matches[0] if matches else None
        refuse_namesakes(table, filled[0], filled[1:])
        return filled[0]

    def require(self, table: Table, role: str, named: Mapping[str, str] | None = None) -> int:
        column = self.find(table, role, named)
        if column is None:
            raise not_found(table, role)
        return column


def refuse_namesakes(table: Table, chosen: int, others: Sequence[int]) -> None:
    for other in others:
        is_namesake = plain(table.headers[other]) == plain(table.headers[chosen])
        if is_namesake and table.columns[other] != table.columns[chosen]:
            raise table.error(
                f"columns {chosen + 1} and {other + 1} are both called {table.name(chosen)}. "
                "Rename one, or give the number of the right one as its header with --column."
            )


def not_found(table: Table, role: str, what: str | None = None) -> InputError:
    among = f"Its headers are {listed(filter(None, table.headers), 40)}."
    if not table.has_header:
        among = f"It has no header row; number its columns from 1 to {len(table.columns)}."
    return table.error(f"has no column for the {what or role}. {among} {name_the_column(role)}")


def checked_roles(source: object, named: Mapping[str, str] | None, roles: Sequence[str]) -> dict:
    for role in named or {}:
        if role not in roles:
            raise InputError(f"{source}: {quoted(role)} is not a role. {suggest(role, roles)}")
    return {role: str(header) for role, header in (named or {}).items()}


def columns_like(table: Table, name: str) -> list[int]:
    """By the closest spelling that matches any: exact, loose, or a number from 1."""
    key = squashed(name)
    for same in (
        lambda c: table.headers[c] == name.strip(),
        lambda c: key and squashed(table.headers[c]) == key,
        lambda c: key in _spellings(table.headers[c]),
        lambda c: key.removeprefix("column") == str(c + 1),
    ):
        if found := [column for column in range(len(table.headers)) if same(column)]:
            return found
    return []


def column_named(table: Table, name: str, role: str) -> int:
    found = columns_like(table, name)
    if len(found) == 1:
        return found[0]
    if found:
        numbers = " and ".join(str(column + 1) for column in found)
        raise table.error(f"{quoted(name)} could be columns {numbers}. Give the number instead.")
    hint = f"It has no header row; give a number from 1 to {len(table.columns)}."
    if table.has_header:
        hint = suggest(name, filter(None, table.headers))
    raise table.error(f"has no column {quoted(name)} for the {role}. {hint}")
