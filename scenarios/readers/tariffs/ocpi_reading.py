"""Read OCPI tariffs as rules. What dpev cannot simulate is refused by name."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from agents.errors import InputError
from scenarios.readers.tariffs.lookup import first_gap
from scenarios.readers.tariffs.ocpi_writing import OTHER_SITES, SITE
from scenarios.readers.tariffs.rules import MAX_ROWS, Rule, rule_of
from scenarios.readers.wording import listed, quoted

_FEES = {
    "FLAT": "a fee for each charge",
    "TIME": "a fee by the time charging",
    "PARKING_TIME": "a fee by the time parked",
}
_RESTRICTIONS = {
    "start_time": "start",
    "end_time": "end",
    "start_date": "from",
    "end_date": "until",
    "day_of_week": "days",
}
_LABELS = {column: key for key, column in _RESTRICTIONS.items()} | {"price": "price"}
_DAY = datetime.timedelta(days=1)
_ONLY_PER_KWH = "dpev simulates only prices per kWh by site, date, weekday and time."


class OcpiRules(NamedTuple):
    rules: list[Rule]
    currency: str | None
    warnings: list[str]


def ocpi_objects(document: Any) -> list[dict[str, Any]]:
    """The tariffs in a document: one, a list, or a response with either."""
    if isinstance(document, dict):
        document = (
            document if "elements" in document else document.get("data") or document.get("tariffs")
        )
    objects = document if isinstance(document, list) else [document]
    is_ocpi = any(isinstance(one, dict) and "elements" in one for one in objects)
    return objects if is_ocpi else []


def read_ocpi(path: Path, objects: list[dict[str, Any]], timezone: str | None) -> OcpiRules:
    warnings: list[str] = []
    by_site: dict[str | None, list[list[Rule]]] = {}
    count = 0
    for number, tariff in enumerate(objects, 1):
        place = f"{path}, tariff {number}" if len(objects) > 1 else str(path)
        rules, sites = _rules(_object(tariff, place), place, timezone, warnings), _sites(tariff)
        if (count := count + len(rules) * len(sites)) > MAX_ROWS:
            raise InputError(f"{path}: comes to over {MAX_ROWS:,} rows of prices. Keep fewer.")
        for site in sites:
            by_site.setdefault(site, []).append(rules)
    currencies = sorted({str(one["currency"]) for one in objects if one.get("currency")})
    if len(currencies) > 1:
        raise InputError(f"{path}: has tariffs in {listed(currencies)}. Keep one currency.")
    rules = []
    for site in sorted(by_site, key=lambda site: site is not None):
        _refuse_overlap(path, by_site[site], site)
        rules += [rule._replace(station=site) for tariff in by_site[site] for rule in tariff]
    notes = [f"{path.name}: {warning}" for warning in dict.fromkeys(warnings)]
    return OcpiRules(rules, currencies[0] if currencies else None, notes)


def _object(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place}: {quoted(value)} is not an object. Export the tariff again.")
    return value


def _items(parent: dict[str, Any], key: str, place: str) -> Iterator[dict[str, Any]]:
    items = parent.get(key)
    if not isinstance(items, list) or not items:
        raise InputError(f"{place}: has no list of {key}. Export the tariff again.")
    return (_object(item, f"{place}, {key}") for item in items)


def _sites(tariff: dict[str, Any]) -> list[str | None]:
    """As dpev lists them. Any other tariff is for all sites."""
    entries = tariff.get("tariff_alt_text")
    entries = entries if isinstance(entries, list) else []
    texts = [str(entry.get("text")) for entry in entries if isinstance(entry, dict)]
    sites: list[str | None] = [text.removeprefix(SITE) for text in texts if text.startswith(SITE)]
    is_own = str(tariff.get("id")).startswith("dpev")
    return sites + [None] * (OTHER_SITES in texts) if is_own and sites else [None]


def _rules(
    tariff: dict[str, Any], place: str, timezone: str | None, warnings: list[str]
) -> list[Rule]:
    """The first rule is unrestricted but for the tariff's own dates."""
    _refuse_fees(tariff, place)
    rules: list[Rule] = []
    for number, element in enumerate(_items(tariff, "elements", place), 1):
        here = f"{place}, element {number}"
        components = _items(element, "price_components", here)
        energy = next((one for one in components if _type(one) == "ENERGY"), None)
        if energy is None:
            continue
        if isinstance(step := energy.get("step_size"), int | float) and step > 1:
            warnings.append(
                f"its step_size of {step:g} Wh is not applied: energy is not rounded up."
            )
        if energy.get("vat"):
            warnings.append("its prices are taken without their vat.")
        if rule := _rule(energy.get("price"), element.get("restrictions") or {}, here):
            rules.insert(0, rule)
            if rule == Rule(rule.price):
                break  # it hides the elements after it
    if not rules:
        raise InputError(f"{place}: has no ENERGY component. {_ONLY_PER_KWH}")
    if rules[0] != Rule(rules[0].price):
        if any(rule.first or rule.last for rule in rules) or first_gap(rules):
            warnings.append("a moment that no element matches is free, as OCPI has it.")
        rules.insert(0, Rule(0.0))
    first, end = (
        _date(tariff, f"{key}_date_time", place, timezone, warnings) for key in ("start", "end")
    )
    clipped = (_within(rule, first, end and end - _DAY) for rule in rules)
    rules = [rule for rule in clipped if not (rule.first and rule.last and rule.last < rule.first)]
    if not rules:
        raise InputError(f"{place}: is valid for no whole day. Check its end_date_time.")
    return rules


def _type(component: dict[str, Any]) -> str:
    return str(component.get("type")).strip().upper()


def _refuse_fees(tariff: dict[str, Any], place: str) -> None:
    """A fee of 0 changes nothing."""
    found: dict[str, str] = {}
    for number, element in enumerate(_items(tariff, "elements", place), 1):
        for component in _items(element, "price_components", f"{place}, element {number}"):
            if (kind := _type(component)) != "ENERGY" and component.get("price") != 0:
                meaning = _FEES.get(kind, "not an OCPI 2.2.1 type")
                found.setdefault(kind, f"{quoted(kind)} ({meaning}, in element {number})")
    for bound in ("min_price", "max_price"):
        amount = tariff.get(bound)
        is_zero = isinstance(amount, dict) and not any(amount.values())
        if amount and not (is_zero and bound == "min_price"):
            found[bound] = f"{bound} (a bound on the cost of a charge)"
    if found:
        raise InputError(
            f"{place}: cannot be simulated, because of {' and '.join(list(found.values())[:6])}. "
            f"{_ONLY_PER_KWH} Remove the rest, or work it into the ENERGY price."
        )


def _rule(price: Any, restrictions: Any, place: str) -> Rule | None:
    """None if it is for no date."""
    given = {k: v for k, v in _object(restrictions, place).items() if v is not None and v != []}
    others = [k for k, v in given.items() if k not in _RESTRICTIONS and (v or "max" in k)]
    if others:
        raise InputError(
            f"{place}: cannot be simulated, because it is restricted by {listed(others)}. "
            f"{_ONLY_PER_KWH} Remove the restriction, or the element."
        )
    row = {column: given.get(key) for key, column in _RESTRICTIONS.items()}
    if isinstance(row["days"], list):
        row["days"] = ",".join(map(str, row["days"]))
    end = rule_of({"price": 0, "until": row.pop("until")}, place, _LABELS).last
    rule = rule_of(row | {"price": price}, place, _LABELS)
    if end and end <= (rule.first or datetime.date.min):
        return None
    return rule._replace(last=end and end - _DAY)


def _date(
    tariff: dict[str, Any], key: str, place: str, timezone: str | None, warnings: list[str]
) -> datetime.date | None:
    """The local midnight that is nearest to a time in UTC."""
    if not tariff.get(key):
        return None
    try:
        time = datetime.datetime.fromisoformat(tariff[key])
        if time.year > 9000 or time.year < 1000:  # stands for no limit
            return None
        time = time.replace(tzinfo=time.tzinfo or datetime.UTC)
        local = time.astimezone(ZoneInfo(timezone or "UTC"))
    except (TypeError, ValueError):
        raise InputError(
            f"{place}: {key} is {quoted(tariff[key])}. Write it like 2025-06-02T00:00:00Z."
        ) from None
    date = (local + _DAY / 2).date()
    if f"{local + datetime.timedelta(seconds=1):%H:%M}" != "00:00":
        warnings.append(f"its {key} was moved to the midnight that begins {date}.")
    return date


def _within(rule: Rule, first: datetime.date | None, last: datetime.date | None) -> Rule:
    return rule._replace(
        first=max(filter(None, (rule.first, first)), default=None),
        last=min(filter(None, (rule.last, last)), default=None),
    )


def _refuse_overlap(path: Path, tariffs: list[list[Rule]], site: str | None) -> None:
    spans = sorted(
        (one[0].first or datetime.date.min, one[0].last or datetime.date.max) for one in tariffs
    )
    if any(later[0] <= earlier[1] for earlier, later in zip(spans, spans[1:], strict=False)):
        whom = f"for {quoted(site)}" if site else "and does not say which site has which"
        raise InputError(
            f"{path}: has {len(tariffs):,} tariffs at once {whom}. Keep one, or write a CSV "
            "tariff with a station column."
        )
