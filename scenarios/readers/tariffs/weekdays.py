"""Days of the week as people write them, and as dpev does. Monday is 0."""

import re
from collections.abc import Collection

from scenarios.readers.tabular.headers import plain

WEEK = frozenset(range(7))
NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_LANGUAGES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "mandag tirsdag onsdag torsdag fredag lordag sondag",
    "mandag tisdag onsdag torsdag fredag lordag sondag",
)
_GROUPS = {
    r"week ?days?|work(ing)? ?days?|wochentags|werkdagen|semaine|hverdager": "mon-fri",
    r"week[- ]?ends?|wochenende|fin de semana|helg": "sat-sun",
    r"all( days)?|any|daily|every ?day|taglich|alle|tous|\*": "mon-sun",
}
_THROUGH = re.compile(r"\s*(?:[-–—]|\.\.+|\b(?:to|through|thru|bis|t/m|tot|til|au?)\b)\s*")
_AND = re.compile(r"(?:[\s,;/|&+]|\b(?:and|und|et|en|og|y|e)\b)+")


def parse_weekdays(text: str) -> frozenset[int] | None:
    """Ranges and lists of days in one language, or None. A range may wrap, as Fri-Mon does."""
    text = plain(text).strip()
    if not text:
        return WEEK
    for group, days in _GROUPS.items():
        text = re.sub(rf"(?<!\w)({group})(?!\w)", days, text)
    parts = [part.split("-") for part in _AND.split(_THROUGH.sub("-", text)) if part]
    readings = {_days_in(language.split(), parts) for language in _LANGUAGES} - {None}
    return readings.pop() if len(readings) == 1 else None


def _days_in(names: list[str], parts: list[list[str]]) -> frozenset[int] | None:
    days: set[int] = set()
    for part in parts:
        ends = [_day(names, word.rstrip(".")) for word in part]
        if len(ends) > 2 or min(ends) < 0:
            return None
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return frozenset(days) or None


def _day(names: list[str], word: str) -> int:
    found = (day for day, name in enumerate(names) if name.startswith(word) or word == name + "s")
    return next(found, -1) if len(word) > 1 else -1


def weekdays_text(days: Collection[int]) -> str:
    """A range or a list, and nothing for the whole week."""
    if len(days) == 7:
        return ""
    if len(days) > 2 and max(days) - min(days) == len(days) - 1:
        return f"{NAMES[min(days)]}-{NAMES[max(days)]}"
    return ",".join(NAMES[day] for day in sorted(days))
