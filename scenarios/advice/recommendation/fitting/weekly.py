"""A weekly tariff: hourly prices for weekdays and weekends, at each group of sites."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from agents.policies.posted.fitting import HOURS
from agents.pricing.core.arrays import Floats, Ints
from scenarios.readers import Tariff

DAY_KINDS = ("Mon-Fri", "Sat-Sun")
KIND_OF_WEEKDAY = np.array([0, 0, 0, 0, 0, 1, 1])


@dataclass(frozen=True, eq=False)
class WeeklyTariff:
    menu: Floats
    hourly: Ints  # [group, kind of day, hour], an index into the menu
    group: Ints  # [station]; group 0 is the largest

    @classmethod
    def flat(cls, menu: Floats, index: int, stations: int) -> Self:
        return cls(menu, np.full((1, len(DAY_KINDS), HOURS), index), np.zeros(stations, np.int64))

    @classmethod
    def by_station(cls, menu: Floats, hourly: Ints) -> Self:
        """From [station, kind of day, hour]."""
        rows, group, sizes = np.unique(hourly, axis=0, return_inverse=True, return_counts=True)
        order = np.argsort(-sizes, kind="stable")
        return cls(menu, rows[order], np.argsort(order)[group.ravel()])

    def with_day(self, part: Any, day: Ints) -> Self:
        """With these 24 prices in `hourly[part]`."""
        hourly = self.hourly.copy()
        hourly[part] = day
        return replace(self, hourly=hourly)

    @property
    def most_bands(self) -> int:
        return max(len(bands_of(day)) for day in self.hourly.reshape(-1, HOURS))

    def tariff(self, stations: Sequence[str]) -> Tariff:
        """The largest group's rows hold everywhere, and the other sites' rows follow them."""
        rows = list(self._rows(0))
        for station, group in zip(stations, self.group.tolist(), strict=True):
            rows += [{"station": station, **row} for row in self._rows(group) if group]
        return Tariff.from_rows(rows)

    def _rows(self, group: int) -> Iterator[dict[str, Any]]:
        weekday, weekend = self.hourly[group]
        yield from self._day_rows(weekday)
        if (weekend != weekday).any():
            yield from ({"days": DAY_KINDS[1], **row} for row in self._day_rows(weekend))

    def _day_rows(self, day: Ints) -> Iterator[dict[str, Any]]:
        """The price at midnight holds all day, so no later row has to run past midnight."""
        yield {"price": float(self.menu[day[0]])}
        firsts = np.flatnonzero(np.diff(day, prepend=day[0])).tolist()
        for first, end in zip(firsts, [*firsts[1:], 0], strict=False):
            if day[first] != day[0]:
                yield {"start": first, "end": end, "price": float(self.menu[day[first]])}


def bands_of(day: Ints | Floats) -> list[Ints]:
    """The hours of each run of one price. The day is a circle."""
    firsts = np.flatnonzero(day != np.roll(day, 1))
    if not len(firsts):
        return [np.arange(HOURS)]
    ends = np.append(firsts[1:], firsts[0] + HOURS)
    return [np.arange(first, end) % HOURS for first, end in zip(firsts, ends, strict=True)]


def in_bands(day: Ints, weight: Floats, bands: int) -> Ints:
    """The closest day with at most this many bands, by weighted least squares."""
    levels = np.arange(day.min(), day.max() + 1)
    error = weight[:, None] * (day[:, None] - levels) ** 2
    fits = (_from_midnight(np.roll(error, -first, axis=0), bands) for first in range(HOURS))
    first, (_, chosen) = min(enumerate(fits), key=lambda fit: fit[1][0])
    return np.roll(levels[chosen], first)


def _from_midnight(error: Floats, bands: int) -> tuple[float, list[int]]:
    """Dynamic programme over [hour, level]: the least error, and each hour's level."""
    total = np.vstack((np.zeros(error.shape[1]), error.cumsum(axis=0)))
    spans = total[None] - total[:, None]  # [first, end, level]
    least, level = spans.min(axis=2), spans.argmin(axis=2)
    least[np.tril_indices(HOURS + 1, -1)] = np.inf
    best, firsts = least[0], [np.zeros(HOURS + 1, np.int64)]
    for _ in range(bands - 1):
        options = best[:, None] + least
        best = options.min(axis=0)
        firsts.append(options.argmin(axis=0))
    chosen: list[int] = []
    end = HOURS
    for first in reversed(firsts):
        chosen = [level[first[end], end]] * (end - first[end]) + chosen
        end = first[end]
    return float(best[HOURS]), chosen
