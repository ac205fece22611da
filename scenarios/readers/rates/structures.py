"""URDB's tables of periods and tiers, and the schedules that point into them."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Ints
from scenarios.readers.rates.record import Record
from scenarios.readers.wording import listed, quoted
from simulator.billing.rate import SCHEDULE, Tier

MAX_PERIODS = MAX_TIERS = 100

_ENERGY_UNITS = ("kWh", "kWh daily", "kWh/kW", "kWh/kW daily")
_TIER_FIELDS = {"rate", "adj", "max", "unit", "sell"}

Structure = tuple[tuple[Tier, ...], ...]


def read_structure(record: Record, name: str) -> Structure:
    """Each period's tiers."""
    periods = record.fields.get(name, [])
    if not isinstance(periods, list) or len(periods) > MAX_PERIODS:
        raise record.error(f"{name} is {quoted(periods)}. List at most {MAX_PERIODS} periods.")
    return tuple(_tiers(record, given, f"{name}[{p}]") for p, given in enumerate(periods))


def read_schedule(record: Record, kind: str, periods: int) -> Ints:
    """[month, day, quarter of an hour]: the period of `energy` or of `demand`."""
    names = [f"{kind}weekdayschedule", f"{kind}weekendschedule"]
    if periods == 1 and not record.fields.keys() & names:
        return np.zeros(SCHEDULE, np.int64)
    weekday, weekend = (
        period_numbers(record, name, (12, 24), f"{kind}ratestructure", periods) for name in names
    )
    return np.stack([weekday] * 5 + [weekend] * 2, axis=1).repeat(SCHEDULE[2] // 24, axis=2)


def period_numbers(
    record: Record, name: str, shape: tuple[int, ...], structure: str, periods: int
) -> Ints:
    wanted = "12 months" + " of 24 hours" * (len(shape) > 1)
    if name not in record.fields:
        raise record.error(f"has {structure} but no {name}. Add the period for {wanted}.")
    try:
        numbers = np.array(record.fields[name], float)
    except (TypeError, ValueError, OverflowError):
        numbers = np.zeros(0)
    if numbers.shape != shape:
        raise record.error(f"{name} is {quoted(record.fields[name])}. Give numbers for {wanted}.")
    for place in np.argwhere(~np.isin(numbers, range(periods)))[:1]:
        when = f"month {place[0] + 1}" + "".join(f" at {hour:02}:00" for hour in place[1:])
        has = f"has periods 0 to {periods - 1}" if periods else "is missing"
        raise record.error(
            f"{name} names period {numbers[tuple(place)]:g} in {when}, but {structure} {has}. "
            "Add that period, or correct the schedule."
        )
    return numbers.astype(np.int64)


def _tiers(record: Record, given: Any, place: str) -> tuple[Tier, ...]:
    if isinstance(given, dict) and len(given) == 1:  # as in the download of the whole database
        (given,) = given.values()
    is_list = isinstance(given, list) and all(isinstance(tier, dict) for tier in given)
    if not is_list or not 0 < len(given) <= MAX_TIERS:
        raise record.error(
            f'{place} is {quoted(given)}. List its tiers and prices, as in [{{"rate": 0.1}}].'
        )
    given = [record.named(tier) for tier in given]
    if place.startswith("energy") and not any(tier.keys() & {"rate", "adj"} for tier in given):
        raise record.error(f"{place} has no prices. Give each tier a rate, or 0 if it is free.")
    tiers = [_tier(record, tier, f"{place}[{t}]") for t, tier in enumerate(given)]
    for t, (low, high) in enumerate(pairwise(tiers)):
        is_alike = (low.per_kw, low.per_day) == (high.per_kw, high.per_day)
        if math.isinf(low.limit) or (is_alike and high.limit < low.limit):
            raise record.error(
                f"{place}[{t + 1}] is never reached. Give each tier but the last a max, which "
                "counts from zero and so rises from tier to tier."
            )
        if low.per_kw and not high.per_kw and math.isfinite(high.limit):
            record.warn(
                f"{place} has a max in kWh after one in kWh/kW. Each is counted from zero, and "
                "not as a step within the block before it."
            )
    if tiers[-1].limit < 1e9:
        record.warn(f"the last tier of {place} has a max. Its price also holds beyond that.")
    return tuple(tiers)


def _tier(record: Record, given: dict[str, Any], place: str) -> Tier:
    is_energy = place.startswith("energy")
    units = _ENERGY_UNITS if is_energy else ("kW",)
    unit = " ".join(str(given.get("unit", units[0])).lower().split())
    if unit not in map(str.lower, units):
        raise record.error(
            f"{place} has the unit {quoted(given['unit'])}, which a load in kW does not tell. "
            f"Convert the tier to {listed(units)}."
        )
    if unknown := sorted(given.keys() - _TIER_FIELDS):
        record.warn(f"{place} has {listed(unknown)}, which is not applied.")
    if "rate" not in given:
        record.warn(f"{place} has no rate, which is taken to be 0.")
    price = sum(record.number(given.get(part, 0), f"{place}.{part}") for part in ("rate", "adj"))
    limit = record.number(given.get("max", math.inf), f"{place}.max", math.inf)
    if limit < 0:
        raise record.error(f"{place}.max is {limit:g}. Give at least 0.")
    return Tier(round(price, 12), limit, per_kw="/kw" in unit, per_day="daily" in unit)
