"""A utility's rate, from the JSON of OpenEI's Utility Rate Database (URDB)."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.readers.rates.record import Record, read_record
from scenarios.readers.rates.structures import (
    Structure,
    period_numbers,
    read_schedule,
    read_structure,
)
from scenarios.readers.wording import quoted
from simulator.billing.rate import QUARTER, SCHEDULE, DemandCharge, Rate

_APPLIED = """
    energyratestructure energyweekdayschedule energyweekendschedule demandratestructure
    demandweekdayschedule demandweekendschedule demandrateunit flatdemandstructure
    flatdemandmonths flatdemandunit demandwindow fixedchargefirstmeter fixedchargeunits
    fixedmonthlycharge mincharge minchargeunits minmonthlycharge annualmincharge
"""
# These describe a rate, say who may have it, or concern energy that is sold back.
_HARMLESS = """
    id label uri name utility eiaid country sector servicetype description source sourceparent
    sourcereference approved isdefault startdate enddate effectivedate latestupdate revisions
    supersedes supercedes basicinformationcomments energycomments demandcomments energytoulabels
    demandtoulabels peakkwcapacitymin peakkwcapacitymax peakkwcapacityhistory peakkwhusagemin
    peakkwhusagemax peakkwhusagehistory demandmin demandmax demandhist energymin energymax
    energyhist demandunits voltageminimum voltagemaximum voltagecategory servicemin servicemax
    phasewiring dgrules usenetmetering coincidentrateunit coincidentrateunits
"""
_KNOWN = frozenset((_APPLIED + _HARMLESS).split())
_NOT_APPLIED = {
    "demandreactivepower": "a charge for reactive power",
    "demandratchet": "a floor under the peak, from earlier months",
    "lookback": "a floor under the peak, from earlier months",
    "coincident": "a charge on the load at the utility's own peak",
    "fueladjustments": "a surcharge on each kWh",
    "fixedchargeeaaddl": "the fixed charge of further meters; each pays that of the first",
    "attrs": "terms in free text",
    "keyvals": "terms in free text",
}
_CURRENCIES = {"USA": "USD"}


def read_rate(path: str | os.PathLike[str]) -> Rate:
    """Read a utility's rate from the JSON of the Utility Rate Database.

    Args:
        path: The file. The rate may be bare, inside `items`, or JSON inside a JSON string.

    Returns:
        The rate. Its `warnings` name each field that changes a bill and is not applied.
    """
    record = read_record(Path(path))
    energy = read_structure(record, "energyratestructure")
    charges = (*_monthly_charges(record), *_time_of_use_charges(record))
    if not energy or not (charges or _has_prices(energy)):
        raise record.error(
            "has no prices: energyratestructure is missing, or all 0. Download the rate with "
            'detail=full, or add them, as in "energyratestructure": [[{"rate": 0.1}]].'
        )
    fixed = _amounts(
        record, "fixedchargefirstmeter", "fixedchargeunits", month="fixedmonthlycharge"
    )
    least = _amounts(
        record, "mincharge", "minchargeunits", month="minmonthlycharge", year="annualmincharge"
    )
    _warn_of_the_rest(record)
    return Rate(
        name=": ".join(filter(None, map(record.text, ("utility", "name")))) or record.path.stem,
        energy_tiers=energy,
        energy_period=read_schedule(record, "energy", len(energy)),
        demand_charges=charges,
        demand_minutes=_window(record),
        fixed_per_month=fixed["month"] + fixed["year"] / 12,
        fixed_per_day=fixed["day"],
        minimum_per_month=least["month"],
        minimum_per_day=least["day"],
        minimum_per_year=least["year"],
        currency=_CURRENCIES.get(record.text("country").upper(), ""),
        warnings=tuple(record.warnings),
    )


def _has_prices(structure: Structure) -> bool:
    return any(tier.price for tiers in structure for tier in tiers)


def _monthly_charges(record: Record) -> Iterator[DemandCharge]:
    name, months = "flatdemandstructure", "flatdemandmonths"
    structure = _demand_structure(record, name, "flatdemandunit")
    period = np.zeros(12, np.int64)
    if len(structure) > 1 or (structure and months in record.fields) or _is_set(record, months):
        period = period_numbers(record, months, (12,), name, len(structure))
    for p, tiers in enumerate(structure):
        if _has_prices((tiers,)) and p in period:
            when = np.broadcast_to((period == p)[:, None, None], SCHEDULE)
            yield DemandCharge("any time", when, tiers)


def _time_of_use_charges(record: Record) -> Iterator[DemandCharge]:
    structure = _demand_structure(record, "demandratestructure", "demandrateunit")
    if structure or any(
        _is_set(record, f"demand{days}schedule") for days in ("weekday", "weekend")
    ):
        period = read_schedule(record, "demand", len(structure))
        for p, tiers in enumerate(structure):
            if _has_prices((tiers,)) and p in period:
                yield DemandCharge(f"period {p}", period == p, tiers)


def _demand_structure(record: Record, name: str, unit_name: str) -> Structure:
    structure = read_structure(record, name)
    unit_name = unit_name if unit_name in record.fields else "demandunits"
    if (unit := record.text(unit_name)).lower() not in ("", "kw") and _has_prices(structure):
        raise record.error(
            f"{unit_name} is {quoted(unit)}, which dpev cannot work out from a month's peak in "
            f"kW. Convert the prices of {name} to that, and set {unit_name} to kW."
        )
    return structure


def _window(record: Record) -> int:
    minutes = record.number(record.fields.get("demandwindow", 0), "demandwindow") or QUARTER
    if minutes < 0 or minutes % 1 or 60 % minutes:
        raise record.error(f"demandwindow is {minutes:g}. Give minutes that divide an hour.")
    return int(minutes)


def _amounts(record: Record, name: str, unit_name: str, **older: str) -> dict[str, float]:
    """By `day`, `month` and `year`. Older versions have a field for each, and no unit."""
    amounts = dict.fromkeys(("day", "month", "year"), 0.0)
    for per, old_name in older.items():
        amounts[per] = record.number(record.fields.get(old_name, 0), old_name)
    if amount := record.number(record.fields.get(name, 0), name):
        unit = record.text(unit_name)
        per = unit.lower().rpartition("/")[2].strip() or "month"
        if per not in amounts:
            raise record.error(f"{unit_name} is {quoted(unit)}. Give $/day, $/month or $/year.")
        if not unit:
            record.warn(f"has no {unit_name}, so {name} is taken to be for a month.")
        amounts |= {"month": 0.0, per: amount}  # in place of the older field
    return amounts


def _warn_of_the_rest(record: Record) -> None:
    for name in record.fields:
        if name not in _KNOWN and _is_set(record, name):
            meanings = (meaning for part, meaning in _NOT_APPLIED.items() if part in name)
            record.warn(f"{name[:60]} is not applied ({next(meanings, 'an unknown field')}).")


def _is_set(record: Record, name: str) -> bool:
    """Whether it holds anything but zeros."""
    waiting: list[Any] = [record.fields.get(name)]
    while waiting:
        if isinstance(value := waiting.pop(), list):
            waiting += value
        elif value:
            return True
    return False
