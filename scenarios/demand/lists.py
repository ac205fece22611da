"""Ranked lists, drawn for many customers at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agents.pricing.core.arrays import Bools, Ints

_REDRAWS = 30
_BLOCK = 4096  # customers at a time, so that their candidate slots fit the cache


class Lists(NamedTuple):
    """Arrays are [customer, rank]."""

    station: Ints
    period: Ints
    listed: Bools


def shifts_needed(longest_list: int, neighbours: Ints) -> int:
    """How many steps later a list must reach for the loneliest station to fill it."""
    places = 1 + int((neighbours >= 0).sum(axis=1).min(initial=neighbours.shape[1]))
    return max(1, -(-longest_list // places) - 1) if longest_list > 1 else 0


def nearby_lists(
    rng: np.random.Generator,
    first: tuple[Ints, Ints],
    length: Ints,
    allowed: tuple[Ints, Ints],
    neighbours: Ints,
    shifts: Ints,
    flexible: tuple[float, float] = (1, 1),
) -> Lists:
    """After the first choice, slots near it in place and time, within the allowed periods.

    `shifts` are the periods by which a customer would move, in even steps around 0.
    `flexible` are the shares of customers who would list another time, and another station.
    """
    places = np.column_stack((np.arange(len(neighbours)), neighbours))
    place, step = (grid.ravel() for grid in np.indices((places.shape[1], len(shifts))))
    remoteness = np.sqrt(place) + np.abs(step - len(shifts) // 2)
    width = int(length.max(initial=1))
    shape = len(length), min(width, len(place))
    lists = Lists(np.empty(shape, np.int64), np.empty(shape, np.int64), np.empty(shape, bool))
    for start in range(0, len(length), _BLOCK):
        rows = slice(start, start + _BLOCK)
        station, period = places[first[0][rows]][:, place], first[1][rows, None] + shifts[step]
        dislike = remoteness * rng.uniform(0.6, 1.4, station.shape)
        outside = (period < allowed[0][rows, None]) | (period > allowed[1][rows, None])
        dislike[outside | (station < 0)] = np.inf
        for share, elsewhere in zip(flexible, (shifts[step] != 0, place != 0), strict=True):
            if share < 1:
                dislike[(rng.random((len(station), 1)) >= share) & elsewhere] = np.inf
        order = np.argsort(dislike, axis=1, kind="stable")[:, :width]
        order += np.arange(len(order))[:, None] * len(place)
        lists.station[rows], lists.period[rows] = station.take(order), period.take(order)
        wanted = np.arange(shape[1]) < length[rows, None]
        lists.listed[rows] = wanted & np.isfinite(dislike.take(order))
    return lists


def scattered_lists(
    first: tuple[Ints, Ints], length: Ints, draw: Callable[[Ints], tuple[Ints, Ints]]
) -> Lists:
    """After the first choice, different slots from `draw(customers)`, wherever they lie."""
    width = int(length.max(initial=1))
    station, period = (np.repeat(column[:, None], width, axis=1) for column in first)
    listed = np.arange(width) < length[:, None]
    for rank in range(1, width):
        rows = np.flatnonzero(listed[:, rank])
        for _ in range(_REDRAWS):
            if not len(rows):
                break
            station[rows, rank], period[rows, rank] = draw(rows)
            same_station = station[rows, :rank] == station[rows, rank, None]
            same_period = period[rows, :rank] == period[rows, rank, None]
            rows = rows[(same_station & same_period).any(axis=1)]
        listed[rows, rank:] = False  # there are too few slots for a longer list
    return Lists(station, period, listed)
