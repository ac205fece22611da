"""Customers and their ranked lists, held as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints, Names, spread, starts_of

_PER_CUSTOMER = ("ids", "segment", "arrival", "budget", "inconvenience", "energy", "duration")
_PER_ENTRY = ("list_station", "list_period", "list_rank")


@dataclass(frozen=True, eq=False)
class Customers:
    """Customer `u` lists the entries from `list_start[u]` up to `list_start[u + 1]`, best first.

    An entry keeps its rank when others are dropped, so a slot past the horizon does not make
    the slots below it more convenient.
    """

    ids: Names
    segment: Names
    arrival: Ints
    budget: Floats
    inconvenience: Floats
    energy: Floats
    duration: Ints
    list_start: Ints
    list_station: Ints
    list_period: Ints
    list_rank: Ints

    @classmethod
    def from_records(cls, records: Sequence[Mapping[str, Any]], stations: Sequence[str]) -> Self:
        """From the `customers` of an instance file, already checked. An unknown station is -1."""
        number = {station: s for s, station in enumerate(stations)}
        slots = [slot for record in records for slot in record["choices"]]
        lengths = np.array([len(record["choices"]) for record in records], np.int64)

        def column(key: str, default: Any, kind: type) -> Any:
            return np.array([record.get(key, default) for record in records], kind)

        return cls(
            ids=column("id", None, object),
            segment=column("segment", "all", object),
            arrival=column("arrival", 0, np.int64),
            budget=column("budget", None, np.float64),
            inconvenience=column("inconvenience", 0, np.float64),
            energy=column("energy", 1, np.float64),
            duration=column("duration", 1, np.int64),
            list_start=starts_of(lengths),
            list_station=np.array([number.get(station, -1) for station, _ in slots], np.int64),
            list_period=np.array([period for _, period in slots], np.int64),
            list_rank=spread(np.zeros_like(lengths), lengths)[1],
        )

    @classmethod
    def join(cls, groups: Sequence["Customers"]) -> Self:
        if not groups:
            return cls.from_records([], [])
        columns = {
            name: np.concatenate([getattr(group, name) for group in groups])
            for name in _PER_CUSTOMER + _PER_ENTRY
        }
        lengths = np.concatenate([group.list_length for group in groups])
        return cls(list_start=starts_of(lengths), **columns)

    def __len__(self) -> int:
        return len(self.budget)

    @cached_property
    def list_length(self) -> Ints:
        return self.list_start[1:] - self.list_start[:-1]

    @cached_property
    def list_owner(self) -> Ints:
        """The customer of each entry."""
        return np.arange(len(self)).repeat(self.list_length)

    @cached_property
    def list_end(self) -> Ints:
        """The period after the last one that each entry's charge would hold."""
        return self.list_period + self.duration[self.list_owner]

    def take(self, which: Ints | Bools) -> Self:
        """A copy with these customers only, by index or by mask."""
        lengths = self.list_length[which]
        _, entries = spread(self.list_start[:-1][which], lengths)
        return type(self)(
            list_start=starts_of(lengths),
            **{name: getattr(self, name)[which] for name in _PER_CUSTOMER},
            **{name: getattr(self, name)[entries] for name in _PER_ENTRY},
        )

    def listing(self, keep: Bools) -> Self:
        """The same customers with only these entries on their lists."""
        lengths = np.bincount(self.list_owner[keep], minlength=len(self))
        entries = {name: getattr(self, name)[keep] for name in _PER_ENTRY}
        return replace(self, list_start=starts_of(lengths), **entries)

    def shifted(self, periods: int) -> Self:
        return replace(self, arrival=self.arrival + periods, list_period=self.list_period + periods)
