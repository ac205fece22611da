"""What a run leaves behind, and all that figures and reports may read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import pandas as pd

from agents.errors import InputError
from simulator.billing import Charges, Load, metered_load
from simulator.results.prices import PostedPrices


class _Prices:
    """A field that takes a table or `PostedPrices`, and gives the whole table."""

    def __set__(self, results: Any, given: pd.DataFrame | PostedPrices) -> None:
        if isinstance(given, pd.DataFrame):
            given = PostedPrices(given)
            given.table = given.changes
        vars(results)["_posted"] = given

    def __get__(self, results: Any, owner: type) -> pd.DataFrame:
        if results is None:
            raise AttributeError("prices")  # which tells the dataclass that there is no default
        return results._posted.table


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    summary: dict[str, Any]
    customers: pd.DataFrame
    prices: _Prices = _Prices()
    occupancy: pd.DataFrame  # type: ignore[misc]
    periods: pd.DataFrame  # type: ignore[misc]
    segments: pd.DataFrame  # type: ignore[misc]
    bills: pd.DataFrame | None = None
    bill_peaks: pd.DataFrame | None = None

    @classmethod
    def from_tables(cls, summary: dict[str, Any], tables: Mapping[str, pd.DataFrame]) -> Self:
        """Put a run together again.

        Args:
            summary: The run's.
            tables: What `tables` returned.

        Returns:
            The run.
        """
        given: dict[str, Any] = {**tables, "prices": PostedPrices(tables["prices"])}
        return cls(summary, **given)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give the tables as they are stored.

        Returns:
            Those that the run has, by name. `prices` holds `price_changes`.
        """
        names = [field.name for field in fields(self)[1:]]
        found = {n: self.price_changes if n == "prices" else getattr(self, n) for n in names}
        return {name: table for name, table in found.items() if table is not None}

    @property
    def price_changes(self) -> pd.DataFrame:
        """The rows of `prices` in which a slot is new or has another price than just before."""
        return vars(self)["_posted"].changes

    def posted_between(self, first: int, end: int) -> pd.DataFrame:
        """Give a part of `prices`, without building the whole table.

        Args:
            first: The first period of posting.
            end: The period after the last.

        Returns:
            The rows whose `posted_in` lies there.
        """
        return vars(self)["_posted"].between(first, end)

    def meter_load(self, minutes: int = 15) -> pd.DataFrame:
        """Give what each meter saw, with each charge drawing power over its own minutes.

        Args:
            minutes: The length of the intervals over which power is averaged.

        Returns:
            kW, with a row for each interval by its first `minute` from the start of the run, and a
            column for each meter. The one that stations share by default is called `network`.
        """
        if not isinstance(minutes, int | np.integer) or minutes < 1:
            raise InputError(f"minutes is {minutes!r}. Give a whole number from 1, such as 15.")
        load = load_of(self, math.gcd(minutes, int(self.summary["period_minutes"])))
        firsts = np.arange(0, load.power.shape[1], minutes // int(load.step_minutes))
        power = np.add.reduceat(load.power, firsts, axis=1) * (load.step_minutes / minutes)
        index = pd.Index(np.arange(len(firsts)) * minutes, name="minute")
        return pd.DataFrame(power.T, index, list(load.meters))


def load_of(run: Results, step_minutes: int, meters: Mapping[str, str] | None = None) -> Load:
    """The load curve, in steps that divide a period. `meters` by station replace the run's own."""
    summary, occupancy, minutes = run.summary, run.occupancy, run.summary["period_minutes"]
    if minutes % step_minutes:
        raise InputError(
            f"the run's periods of {minutes:g} minutes cannot be metered in steps of "
            f"{step_minutes}. Use periods of whole minutes that the step divides."
        )
    stations = pd.Index(occupancy["station"].unique())
    cars = run.customers[run.customers["outcome"] == "served"]
    # Before dpev-run/2 the minutes were not kept, and booked charges filled whole periods.
    lengths = cars["charge_minutes"] if "charge_minutes" in cars else cars["duration"] * minutes
    charges = Charges(
        stations.get_indexer(cars["station"]),
        *(each.to_numpy(float) for each in (cars["plugged_minute"], lengths, cars["energy"])),
    )
    background = run.periods["background"].to_numpy()
    behind: dict[str, list[int]] = {"": []} if background.any() else {}
    meters = meters or summary.get("meters") or {}
    for number, station in enumerate(stations):
        behind.setdefault(meters.get(station, ""), []).append(number)
    return metered_load(
        charges,
        occupancy["load"].to_numpy().reshape(len(stations), -1) * (minutes / 60),
        background,
        {meter: np.array(numbers, np.int64) for meter, numbers in behind.items()},
        local_start(summary),
        int(minutes),
        summary["regular_periods"],
        step_minutes,
    )


def local_start(summary: Mapping[str, Any]) -> pd.Timestamp:
    """A run without a calendar is taken to start at a midnight."""
    start = pd.Timestamp(summary["start"] or 0)
    return start.tz_convert(summary["timezone"]) if summary["timezone"] else start
