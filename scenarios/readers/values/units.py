"""Units of energy, power and time, as headers and settings spell them."""

import re

from scenarios.readers.tabular.headers import plain, words_in

KWH = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3, "gwh": 1e6}
KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6}
SECONDS = {"milliseconds": 1e-3, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}

_TIME_WORDS = {
    "milliseconds": r"ms|millis\w*",
    "seconds": r"s|se[ckg]s?|se[ckg][ou]n[dt]\w*",
    "minutes": r"m|mn|mins?|minuu?t\w*",
    "hours": r"h|hrs?|hours?|std|stunden|heures?|horas?|uur|uren|timer|timmar|ore|godz\w*|tuntia",
    "days": r"d|days?",
}
_GAP = r"[\s_.·⋅*-]*"
_HOURS = r"(hours?|hrs?|h|stunden?|heures?|horas?|ora|ore|uur|uren|timer?|timmar|tunti\w*)"
# Each rewrites a way of spelling a unit, such as k_wh or kilowatt hours, towards kwh.
_SPELLINGS = [
    (re.compile(pattern), short)
    for pattern, short in (
        (rf"(?:(k)ilo|(m)ega|(g)iga){_GAP}(?:watt?s?|vatios?|watti)", r" \1\2\3w"),
        (rf"(?<![a-z])(?:watt?s?|vatios?)(?={_GAP}{_HOURS}|(?![a-z]))", "w"),
        ("квт", " kw"),
        ("мвт", " mw"),
        ("w[ .·⋅*]?(ч|год)", "wh"),
        ("千瓦时|度数|[(（]度[)）]", " kwh "),
        (rf"(?<![a-z])([kmg]){_GAP}(?=w({_GAP}(h|hrs?|p))?(?![a-z]))", r"\1"),
        (rf"((?<![a-z])|(?<=[kmg]))w{_GAP}{_HOURS}(?![a-z])", "wh"),
    )
]
_ENERGY = re.compile(r"[km]wh|(?<![a-z])g?wh(?![a-z])|wh$")


def _spelled_short(text: str) -> str:
    # The m of sumWh is no prefix.
    text = plain(re.sub(r"(?<=[a-z][mg])(?=W)|(?<=[a-z])(?=Watt|GW)", " ", text))
    for pattern, short in _SPELLINGS:
        text = pattern.sub(short, text)
    return text


def energy_unit_in(text: str) -> str | None:
    found = _ENERGY.search(_spelled_short(text))
    return found[0] if found else None


def without_energy_unit(text: str) -> str:
    """In lower case with its words apart, and @ in place of the unit."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub("(?i)[km]wh", r" \g<0> ", text))
    return re.sub(" +", " ", _ENERGY.sub("@", _spelled_short(spaced))).strip()


def power_unit_in(text: str) -> str | None:
    spellings = re.findall("[a-z]+", _spelled_short(text)) + words_in(text)
    return next((word for word in spellings if word in KW), None)


def time_unit_in(text: str) -> str | None:
    for word in reversed(words_in(text)):
        for unit, pattern in _TIME_WORDS.items():
            if re.fullmatch(pattern, word):
                return unit
    ending = re.search(r"(milliseconds|seconds|minutes|hours)$", plain(text))
    return ending[0] if ending else None
