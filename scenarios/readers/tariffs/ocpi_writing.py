"""Write rules as OCPI 2.2.1 tariffs, in which the first element that matches wins."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

from agents.errors import InputError
from scenarios.clock import DAY_MINUTES
from scenarios.readers.tariffs.rules import Rule, time_text
from scenarios.readers.values.sites import name_key
from scenarios.readers.wording import quoted

DAY_NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
# How `tariff_alt_text` says whom a tariff is for.
SITE, OTHER_SITES = "Site: ", "All sites without a tariff of their own"


def ocpi_tariffs(
    rules: Sequence[Rule],
    currency: str,
    country: str,
    party: str,
    stations: Sequence[str] | None,
    updated: datetime.datetime | None,
) -> list[dict[str, Any]]:
    codes = {
        "country_code": _code("country", country, "[A-Z]{2}", "two letters, such as DE"),
        "party_id": _code("party", party, "[A-Z0-9]{3}", "three letters or digits"),
        "currency": _code("currency", currency, "[A-Z]{3}", "three letters, such as EUR"),
    }
    updated = updated or datetime.datetime.now(datetime.UTC)
    updated = updated.astimezone(datetime.UTC) if updated.tzinfo else updated
    return [
        {
            **codes,
            "id": f"dpev-{number}",
            "tariff_alt_text": [{"language": "en", "text": text} for text in texts],
            "elements": _elements(own),
            "last_updated": f"{updated:%Y-%m-%dT%H:%M:%SZ}",
        }
        for number, (own, texts) in enumerate(_groups(rules, stations).items(), 1)
    ]


def _code(name: str, given: str, pattern: str, form: str) -> str:
    if not re.fullmatch(pattern, str(given).upper()):
        raise InputError(f"OCPI's {name} cannot be {quoted(given)}. Give {form}.")
    return given.upper()


def _groups(
    rules: Sequence[Rule], stations: Sequence[str] | None
) -> dict[tuple[Rule, ...], list[str]]:
    """The sites that share each sequence of rules."""
    numbers: dict[str, list[int]] = {"": []}
    texts = {"": OTHER_SITES}
    for number, rule in enumerate(rules):
        key = name_key(rule.station or "")
        numbers.setdefault(key, []).append(number)
        texts.setdefault(key, f"{SITE}{rule.station}")
    if stations is not None:
        texts = {name_key(name): SITE + name for name in stations}
    groups: dict[tuple[Rule, ...], list[str]] = {}
    for key, text in texts.items():
        own = [
            rules[n]._replace(station=None) for n in sorted({*numbers[""], *numbers.get(key, ())})
        ]
        if not own and key:
            raise InputError(f"The tariff has no row for {quoted(text[len(SITE) :])}. Add one.")
        if own:
            hidden = max((n for n, rule in enumerate(own) if rule == Rule(rule.price)), default=0)
            groups.setdefault(tuple(own[hidden:]), []).append(text)
    return groups


def _elements(rules: Sequence[Rule]) -> list[dict[str, Any]]:
    elements = []
    for rule in reversed(rules):
        # Back offices differ on the weekday of a window that passes midnight, so none does.
        for start, end in rule.windows:
            restrictions: dict[str, Any] = {}
            if (start, end) != (0, DAY_MINUTES):
                restrictions |= {"start_time": time_text(start), "end_time": time_text(end)}
            if rule.first:
                restrictions["start_date"] = rule.first.isoformat()
            if rule.last and rule.last < datetime.date.max:
                restrictions["end_date"] = (rule.last + datetime.timedelta(days=1)).isoformat()
            if len(rule.days) < 7:
                restrictions["day_of_week"] = [DAY_NAMES[day] for day in sorted(rule.days)]
            elements.append(_element(rule.price, restrictions))
    if "restrictions" in elements[-1]:
        elements.append(_element(rules[0].price, {}))
    return elements


def _element(price: float, restrictions: dict[str, Any]) -> dict[str, Any]:
    element = {"price_components": [{"type": "ENERGY", "price": price, "step_size": 1}]}
    return element | ({"restrictions": restrictions} if restrictions else {})
