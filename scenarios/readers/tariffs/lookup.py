"""Which of a tariff's rules holds at each of many moments."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Ints
from scenarios.clock import DAY_MINUTES
from scenarios.readers.tariffs.rules import Rule
from scenarios.readers.values.sites import name_key

_EPOCH = datetime.date(1970, 1, 1)
_A_MONDAY = datetime.date(2024, 1, 1)
_MOST_MOMENTS = 1_000_000
_DAYS = 1 << 24  # more than all dates, on either side of 1970


def wall_minutes(local_times: Any) -> Ints:
    """Minutes from 1970 on the times' own clock."""
    times = pd.DatetimeIndex(local_times).tz_localize(None)
    return times.to_numpy().astype("datetime64[m]").astype(np.int64)


def weekday_of(days: Ints) -> Ints:
    return (days + _EPOCH.weekday()) % 7


def winning_rules(rules: Sequence[Rule], names: Sequence[str], site: Ints, minutes: Ints) -> Ints:
    """For each moment the last rule that matches, or -1. `site` indexes `names`."""
    named = dict.fromkeys(name_key(rule.station) for rule in rules if rule.station)
    group_of = {key: group for group, key in enumerate(named, 1)}
    groups = np.array([group_of.get(name_key(name), 0) for name in names], np.int64)[site]
    day, minute = np.divmod(minutes, DAY_MINUTES)
    winner = np.full(len(minutes), -1)
    # In order of site and date, a rule looks only at the moments of its own.
    for by_site in {bool(rule.station) for rule in rules}:
        key = day + groups * _DAYS * by_site
        order = np.argsort(key, kind="stable")
        key, weekday, clock = key[order], weekday_of(day[order]), minute[order]
        found = np.full(len(order), -1)
        for number, rule in enumerate(rules):
            if bool(rule.station) != by_site:
                continue
            base = group_of[name_key(rule.station)] * _DAYS if rule.station else 0
            first = _day(rule.first or datetime.date.min)
            last = _day(rule.last or datetime.date.max)
            own = slice(*np.searchsorted(key, (base + first, base + last + 1)))
            if own.start < own.stop:
                on_day = np.array([day in rule.days for day in range(7)])[weekday[own]]
                for start, end in rule.windows:
                    found[own][on_day & (clock[own] >= start) & (clock[own] < end)] = number
        winner[order] = np.maximum(winner[order], found)
    return winner


def first_gap(rules: Sequence[Rule]) -> tuple[str | None, datetime.datetime] | None:
    """A site and a moment, within the dates that its rules span, which none of them covers."""
    if any(rule == Rule(rule.price) for rule in rules):
        return None
    for station in dict.fromkeys(rule.station for rule in rules):
        own = [rule for rule in rules if rule.station in (None, station)]
        firsts = [_day(rule.first or datetime.date.min) for rule in own]
        ends = [_day(rule.last or datetime.date.max) + 1 for rule in own]
        # Nothing changes between these, so a week on either side of each shows all.
        edges = {*firsts, *ends} - {_day(datetime.date.min), _day(datetime.date.max) + 1}
        days = np.unique(np.add.outer(sorted(edges or {_day(_A_MONDAY) + 7}), np.arange(-7, 7)))
        days = days[(days >= min(firsts)) & (days < max(ends))]
        times = sorted({0, *(rule.end for rule in own)})
        minutes = np.add.outer(days * DAY_MINUTES, times).ravel()[:_MOST_MOMENTS]
        winner = winning_rules(own, [station or ""], np.zeros(len(minutes), np.int64), minutes)
        if (winner < 0).any():
            return station, np.datetime64(int(minutes[winner.argmin()]), "m").item()
    return None


def _day(date: datetime.date) -> int:
    return (date - _EPOCH).days
