"""Units of energy, power, time and price, as headers and settings spell them."""

import re
from typing import NamedTuple

from scenarios.readers.tabular.headers import plain

KWH = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3}
KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
SECONDS = {"milliseconds": 1e-3, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}

_TIME_WORDS = {
    "milliseconds": r"ms|millis\w*",
    "seconds": r"s|se[ckg]s?|se[ckg][ou]nd\w*",
    "minutes": r"m|mn|mins?|minut\w*",
    "hours": r"h|hrs?|hours?|std|stunden|heures?|horas?|uur|uren|timer|timmar|ore",
    "days": r"d|days?",
}
_CURRENCIES = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "$": "USD", "zl": "PLN"}
_CODES = "eur gbp usd chf nok sek dkk pln czk huf ron bgn aud cad nzd jpy cny inr"
_CURRENCIES |= {code: code.upper() for code in _CODES.split()}
_HUNDREDTHS = {"p": "GBP", "pence": "GBP", "rp": "CHF", "eurocent": "EUR", "eurocents": "EUR"}
_CENTS = {"c", "ct", "cts", "cent", "cents", "centimes", "centimos", "¢", "ore", "snt"}


class PriceUnit(NamedTuple):
    kwh: float | None  # the energy that a price is for, if stated
    money: float  # 0.01 for pence and cents
    currency: str | None


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return re.findall(r"[a-z]+|[€£$¢]", plain(spaced))


def energy_unit_in(text: str) -> str | None:
    found = re.search(r"[km]wh|(?<![a-z])wh(?![a-z])|wh$", re.sub(r"w[ .·-]h\b", "wh", plain(text)))
    return found[0] if found else None


def power_unit_in(text: str) -> str | None:
    names = {"watt": "w", "watts": "w", "kilowatts": "kw"} | {unit: unit for unit in KW}
    spellings = re.findall("[a-z]+", plain(text)) + _words(text)
    return next((names[word] for word in spellings if word in names), None)


def time_unit_in(text: str) -> str | None:
    for word in reversed(_words(text)):
        for unit, pattern in _TIME_WORDS.items():
            if re.fullmatch(pattern, word):
                return unit
    ending = re.search(r"(milliseconds|seconds|minutes|hours)$", plain(text))
    return ending[0] if ending else None


def price_unit_in(text: str) -> PriceUnit:
    energy = energy_unit_in(text)
    words = _words(re.sub(r"(?i)[km]wh", " ", text))
    currency = next((_CURRENCIES[word] for word in words if word in _CURRENCIES), None)
    currency = currency or _CURRENCIES.get(plain(text)[-3:])
    for word in words if energy != "mwh" else ():
        # A lone letter is a unit only right before the kWh: "Zone C" is not in cents.
        is_unit = len(word) > 1 or re.search(rf"{word}[€$]?[ _]?(/|per)?[ _]?kwh", plain(text))
        if is_unit and (word in _HUNDREDTHS or word in _CENTS):
            return PriceUnit(KWH[energy or "kwh"], 0.01, currency or _HUNDREDTHS.get(word))
    return PriceUnit(KWH[energy] if energy else None, 1.0, currency)
