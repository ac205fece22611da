"""A schedule is a price for each quarter-hour of the week. Fit one, and write one as rules."""

from collections import Counter
from itertools import combinations

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.clock import DAY_MINUTES
from scenarios.readers.price_history.paid import SLOT_MINUTES, SLOTS, Paid
from scenarios.readers.price_history.segmentation import cheapest_states
from scenarios.readers.tariffs.rules import Rule

_MOST_LEVELS = 48
_SAMPLE = 20_000  # charges among which they are looked for
_LEAST_SHARE = 0.3  # that a price explains where it holds, against the whole schedule's
_DAY_RANGES = list(combinations(range(8), 2))  # first weekday, and the one after the last
_MINUTES = np.arange(SLOTS) * SLOT_MINUTES
# Tariffs change on the hour more often than between. In a gap between charges the later time
# wins, because a bill that follows the price during a charge blurs the time before a change.
_UNUSUAL = 1 + 0.3 * (_MINUTES % 60 > 0) + 0.2 * (_MINUTES % 30 > 0) - 1e-6 * _MINUTES
_FAMILIAR = 0.5  # of the penalty, for a time of day at which other schedules change


def fit_schedule(paid: Paid, penalty: float, familiar: Bools) -> Floats:
    """The least number of unexplained charges plus `penalty` for each change of price.

    `familiar` marks the slots of a day at which a change is expected.
    """
    levels = _levels(paid[:: len(paid) // _SAMPLE + 1], penalty * _FAMILIAR)
    if len(levels) == 1:
        return np.full(7 * SLOTS, levels[0])
    allowing = (paid.slot[paid.allow(level)] for level in levels)
    explained = np.array([np.bincount(slots, minlength=7 * SLOTS) for slots in allowing])
    charges = np.bincount(paid.slot, minlength=7 * SLOTS)
    while True:
        chosen = _best_levels(explained, penalty, familiar)
        hits = np.bincount(chosen, explained[chosen, np.arange(7 * SLOTS)], len(levels))
        # Where costs are mixtures, as just before a change, some price is always the commonest.
        least = _LEAST_SHARE * hits.sum() / len(paid) * np.bincount(chosen, charges, len(levels))
        if (hits >= least).all():
            return levels[chosen]
        levels, explained = levels[hits >= least], explained[hits >= least]


def _best_levels(explained: Ints, penalty: float, familiar: Bools) -> Ints:
    """For each slot of the week, from the charges that each level explains in it."""
    by_day = explained.reshape(-1, 7, SLOTS).transpose(2, 1, 0)
    running = np.pad(by_day.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    first, end = np.transpose(_DAY_RANGES)
    change = penalty * np.where(familiar, _FAMILIAR, 1) * _UNUSUAL
    states, costs = cheapest_states(running[:, first] - running[:, end], change)
    # Each range of days with prices of its own pays too, the weekend least.
    costs += penalty * np.where(first == 5, 1, 1.5)
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for number, (begin, stop) in enumerate(_DAY_RANGES):
        option = (best[begin][0] + costs[number], best[begin][1] + [number] * (stop - begin))
        best[stop] = min(best.get(stop, option), option)
    return states[:, best[7][1]].T.ravel()


def _levels(paid: Paid, least: float) -> Floats:
    """The prices that enough costs allow, the commonest first."""
    levels: list[float] = []
    while len(paid) and len(levels) < _MOST_LEVELS:
        price, support = paid.commonest_price()
        if levels and support <= max(least, 1):
            break
        levels.append(price)
        paid = paid[~paid.allow(np.array(price))]
    return np.array(levels)


def changes_within_day(schedules: Floats) -> Bools:
    """[slot of a day]: whether any of the schedules changes its price then."""
    days = schedules.reshape(-1, SLOTS)
    return np.append(False, (days[:, 1:] != days[:, :-1]).any(axis=0))


def rules_of(schedule: Floats) -> list[Rule]:
    """Its commonest price, and a rule for each window that differs."""
    base = Counter(schedule.tolist()).most_common(1)[0][0]
    windows: dict[tuple[int, int, float], set[int]] = {}
    for weekday, prices in enumerate(schedule.reshape(7, SLOTS)):
        starts = np.flatnonzero(prices != np.roll(prices, 1)).tolist() or [0]
        for start, end in zip(starts, [*starts[1:], starts[0]], strict=True):
            if prices[start] != base:
                window = (start * SLOT_MINUTES, end * SLOT_MINUTES % DAY_MINUTES)
                windows.setdefault((*window, float(prices[start])), set()).add(weekday)
    return [Rule(base)] + [
        Rule(price, days=frozenset(days), start=start, end=end)
        for (start, end, price), days in windows.items()
    ]
