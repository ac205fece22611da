"""Which weekly schedule each site followed on each day.

The fit alternates, like k-means: propose schedules where charges are unexplained, give each site's
days to schedules, and fit each schedule again to all its charges. Every change of price has to
explain more charges than members' rates and free charges could by chance.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.readers.price_history.paid import SLOTS, Paid
from scenarios.readers.price_history.schedules import changes_within_day, fit_schedule
from scenarios.readers.price_history.segmentation import cheapest_states
from scenarios.readers.tariffs.lookup import weekday_of

_ROUNDS = 5
_FIRST_WEIGHT = 3.0  # hopeful, so that the first round misses no change; later ones prune
_CHANCE = 0.03  # so many charges agree with the next without any tariff
_LEAST_WEIGHT = 0.05
_OWN_SCHEDULE = 1.5  # penalties: it is fitted to the very charges that speak for it
_MOST_SCHEDULES = 1000
_CELLS = 4_000_000  # held at once


@dataclass(frozen=True)
class History:
    schedules: Floats  # [schedule, slot of the week]
    days: Ints  # from the first with a cost to the last
    network: Ints  # [day]: the schedule that most charges followed
    followed: Ints  # [day, site]

    def schedule_of(self, paid: Paid) -> Ints:
        return self.followed[paid.day - self.days[0], paid.site]

    def prices_of(self, paid: Paid) -> Floats:
        return self.schedules[self.schedule_of(paid), paid.slot]


def fit_history(paid: Paid, sites: int) -> History:
    # A change is looked for in about as many places as there are charges.
    evidence = 0.6 * np.log(len(paid)) + 2
    penalty, agreement = evidence / _FIRST_WEIGHT, paid.agreement()
    noise = 1 - np.sqrt(agreement)  # two charges agree when neither is an exception
    schedules = fit_schedule(paid, penalty, np.zeros(SLOTS, np.bool_))[None]
    history = _assigned(paid, sites, schedules, penalty)
    for round_ in range(_ROUNDS if agreement > _CHANCE else 0):
        if round_ < _ROUNDS - 2:
            schedules = _with_proposals(paid, history, penalty, noise)
            history = _assigned(paid, sites, schedules, penalty)
        weight, noise = _weight_and_noise(paid, history.prices_of(paid))
        before, earlier_penalty, penalty = history, penalty, evidence / weight
        history = _assigned(paid, sites, _refitted(paid, history, penalty), penalty)
        is_settled = (history.prices_of(paid) == before.prices_of(paid)).all()
        if is_settled and (noise == 0 or abs(penalty / earlier_penalty - 1) < 0.1):
            break
    return history


def _groups(keys: Ints) -> Iterator[Ints]:
    """The rows of each key, the largest group first."""
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    return iter(sorted(groups, key=len, reverse=True) if len(keys) else ())


def _weight_and_noise(paid: Paid, prices: Floats) -> tuple[float, float]:
    """The log-odds of the prevailing price against its commonest rival; the unexplained share."""
    explained = paid.allow(prices)
    others, level = paid[~explained], np.unique(prices[~explained], return_inverse=True)[1]
    rivals = sum(others[rows].commonest_price()[1] for rows in _groups(level))
    odds = (explained.sum() + 1) / (rivals + 1)
    return max(float(np.log(odds)), _LEAST_WEIGHT), float(1 - explained.mean())


def _explained_by(paid: Paid, schedules: Floats) -> Ints:
    """[schedule]: how many of the charges it explains."""
    size = max(_CELLS // len(schedules), 1)
    parts = (paid[at : at + size] for at in range(0, len(paid), size))
    return np.sum([part.allow(schedules[:, part.slot]).sum(axis=1) for part in parts], axis=0)


def _with_proposals(paid: Paid, history: History, penalty: float, noise: float) -> Floats:
    """More schedules, each from a week, a site, or a site's week that none explains well."""
    schedules, explained = history.schedules, paid.allow(history.prices_of(paid))
    week = (paid.day - weekday_of(paid.day) - history.days[0]) // 7 + 1
    blocks = (week, paid.site, paid.site * (week.max() + 1) + week)
    familiar = changes_within_day(schedules[:3])
    for rows in itertools.chain.from_iterable(map(_groups, blocks)):
        hoped = len(rows) * (1 - noise) - np.sqrt(len(rows) * noise * (1 - noise)) - penalty
        if explained[rows].sum() >= hoped or len(schedules) >= _MOST_SCHEDULES:
            continue
        block = paid[rows]
        so_far = max(_explained_by(block, schedules).max(), explained[rows].sum())
        if so_far < hoped:
            schedule = fit_schedule(block, penalty, familiar)
            if block.allow(schedule[block.slot]).sum() > so_far + penalty:
                schedules = np.vstack([schedules, schedule])
    return schedules


def _refitted(paid: Paid, history: History, penalty: float) -> Floats:
    """The most used first, and without those that an earlier one can stand in for."""
    schedules = np.zeros((0, 7 * SLOTS))
    familiar: Bools = np.zeros(SLOTS, np.bool_)
    dearer = _OWN_SCHEDULE * penalty
    for rows in _groups(history.schedule_of(paid)):
        own = paid[rows]
        schedule = fit_schedule(own, penalty, familiar)
        explained = own.allow(schedule[own.slot]).sum()
        if not len(schedules) or explained > _explained_by(own, schedules).max() + dearer:
            schedules = np.vstack([schedules, schedule])
            familiar |= changes_within_day(schedule)
    return schedules


def _assigned(paid: Paid, sites: int, schedules: Floats, penalty: float) -> History:
    """A site follows the network, unless its own charges say otherwise."""
    days = np.arange(paid.day.min(), paid.day.max() + 1)
    if len(schedules) == 1:
        followed = np.zeros((len(days), sites), np.int64)
        return History(schedules, days, followed[:, 0], followed)
    # In a gap between charges, a change falls on a month's first day or a Monday.
    dates = days.astype("datetime64[D]")
    change = penalty * (1 - 0.1 * (weekday_of(days) == 0) - 0.05 * (dates.astype("M8[M]") == dates))
    size = max(_CELLS // (len(days) * (len(schedules) + 1)), 1)
    batches = [range(first, min(first + size, sites)) for first in range(0, sites, size)]
    overall = sum(_gains(paid, batch, days, schedules).sum(axis=1) for batch in batches)
    network = cheapest_states(-np.asarray(overall)[:, None], change)[0][:, 0]
    parts = []
    for batch in batches:
        gains = _gains(paid, batch, days, schedules)
        following = gains[np.arange(len(days)), :, network][:, :, None]
        gains[0] -= 0.8 * penalty  # to start on a schedule of its own
        states = cheapest_states(-np.concatenate([following + 1e-4, gains], axis=2), change)[0]
        parts.append(np.where(states == 0, network[:, None], states - 1))
    return History(schedules, days, network, np.hstack(parts))


def _gains(paid: Paid, sites: range, days: Ints, schedules: Floats) -> Floats:
    """[day, site, schedule]: how many charges it explains."""
    own = paid[slice(*np.searchsorted(paid.site, (sites.start, sites.stop)))]
    cell, cells = (own.day - days[0]) * len(sites) + own.site - sites.start, len(days) * len(sites)
    counts = [np.bincount(cell[own.allow(one[own.slot])], minlength=cells) for one in schedules]
    return np.transpose(counts).reshape(len(days), len(sites), -1).astype(np.float64)
