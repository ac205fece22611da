"""Currencies and their hundredths, as headers and cells spell them."""

import re
from typing import NamedTuple

import numpy as np

from agents.pricing.core.arrays import Floats
from scenarios.readers.tabular.headers import plain, words_in
from scenarios.readers.values.units import KWH, energy_unit_in, without_energy_unit

# A kWh costs less than DEAR in the first of these, and may well cost more in the others.
_LARGE = "eur gbp usd chf aud cad nzd sgd bgn"
_SMALL = (
    "nok sek dkk isk pln czk huf ron rsd uah jpy cny krw inr idr thb vnd twd hkd myr zar brl mxn"
    " clp ils aed"
)
DEAR = 3.0
CODES = (*_LARGE.split(), *_SMALL.split())
_CURRENCIES = {code: code.upper() for code in CODES} | {
    "€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "pounds": "GBP", "$": "USD",
    "dollars": "USD", "fr": "CHF", "zl": "PLN", "kc": "CZK", "ft": "HUF", "lei": "RON",
    "¥": "JPY", "yen": "JPY", "₹": "INR", "₩": "KRW", "rupiah": "IDR",
}  # fmt: skip
_ONLY_AS_UNIT = {"fr", "ft", "lei"}  # also a country, a length and a word
_HUNDREDTHS = {
    "GBP": "p pence penny pennies gbx",
    "EUR": "eurocent eurocents euroct eurct ect ceur snt sentti senttia centesimi",
    "CHF": "rp rappen",
    "USD": "usc",
    "ZAR": "zac",
    "PLN": "gr grosz groszy grosze",
    "INR": "paise paisa",
    "": "c ct cts cent cents centen centime centimes centimos centavos ¢ ore oere sen bani"
    " kurus hundredths minor",
}
_HUNDREDTH_OF = {word: code for code, words in _HUNDREDTHS.items() for word in words.split()}
_MARKET_SIGNS = {"GBp": " pence ", "ZAc": " zac ", "USc": " usc ", "EUc": " eurocent "}


class PriceUnit(NamedTuple):
    kwh: float | None  # the energy that a price is for, if stated
    money: float  # 0.01 for pence and cents
    currency: str | None
    may_be_rupiah: bool = False  # Rp stands for Swiss Rappen too


def money_unit_in(text: str) -> PriceUnit:
    """The unit of an amount, whether or not it is per energy."""
    for sign, word in _MARKET_SIGNS.items():
        text = text.replace(sign, word)
    energy, rest = energy_unit_in(text), without_energy_unit(text)
    kwh, words = KWH[energy] if energy else None, words_in(rest)

    def is_unit(word: str) -> bool:
        """Right before the kWh, or alone: "Zone C" is not in cents, nor "CT Zone" in MWh."""
        sign = rf"(?<![a-z]){word}\.?[ _]?[€$]?[ _]?"
        return bool(re.search(rf"{sign}(/|per)?[ _]*@|(^|[(\[]){sign}([)\]]|$)", plain(rest)))

    named = (w for w in words if w in _CURRENCIES and (w not in _ONLY_AS_UNIT or is_unit(w)))
    currencies = sorted(named, key=lambda word: word in "$¥")  # several countries use these signs
    currency = _CURRENCIES[currencies[0]] if currencies else _code_at_end(plain(rest))
    for word in words:
        if word in _HUNDREDTH_OF and (is_unit(word) or (len(word) > 1 and energy != "mwh")):
            if word == "rp" and currency == "IDR":
                break
            in_doubt = word == "rp" and currency is None
            return PriceUnit(kwh, 0.01, currency or _HUNDREDTH_OF[word] or None, in_doubt)
    return PriceUnit(kwh, 0.001 if "mills" in words else 1.0, currency)


def _code_at_end(text: str) -> str | None:
    """As in totalcostusd. Not in valeur, which is French for value."""
    found = re.search(rf"(?<!val)({'|'.join(CODES)})$", text)
    return found[0].upper() if found else None


def price_unit_in(text: str) -> PriceUnit:
    """The unit of a price of energy. Hundredths are per kWh unless it says otherwise."""
    unit = money_unit_in(text)
    return unit._replace(kwh=unit.kwh or 1.0) if unit.money < 1 else unit


def settled_rp(unit: PriceUnit, prices: Floats) -> PriceUnit:
    """Rp per kWh are rupiah where they are too many to be Rappen."""
    per_kwh = np.abs(prices[np.abs(prices) > 0]) * unit.money / (unit.kwh or 1)
    if unit.may_be_rupiah and len(per_kwh) and np.median(per_kwh) > DEAR:
        return unit._replace(money=1.0, currency="IDR")
    return unit


def seems_hundredths(per_kwh: float, currency: str | None) -> bool:
    """Whether a usual price is too high for whole money, unless that is known to be small."""
    return per_kwh > DEAR and (currency or "").lower() not in _SMALL.split()


def is_large(currency: str | None) -> bool:
    return (currency or "").lower() in _LARGE.split()
