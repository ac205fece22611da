"""Load curves: what each meter draws, from readings or from the charges behind it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Floats, Ints, add_up

SHARED_METER = "network"  # what bills call the meter without a name


@dataclass(frozen=True, eq=False)
class Load:
    """Some meters' power in intervals of one length, without gaps.

    Attributes:
        meters: Their names.
        start: When the first interval begins, in the local zone.
        step_minutes: An interval's length.
        power: [meter, interval], the mean in kW.
        regular: How many intervals lie within the days billed. Later ones, in which the last
            charges end, count towards the last month. None stands for all.
    """

    meters: tuple[str, ...]
    start: pd.Timestamp
    step_minutes: float
    power: Floats
    regular: int | None = None

    @property
    def starts(self) -> pd.DatetimeIndex:
        """When each interval begins."""
        step = pd.Timedelta(seconds=round(self.step_minutes * 60))
        return pd.date_range(self.start, periods=self.power.shape[1], freq=step)


class Charges(NamedTuple):
    """Charges that each draw their energy evenly over their own minutes."""

    station: Ints
    start: Floats  # minutes from the start of the load curve
    minutes: Floats
    energy: Floats  # kWh

    def drawn(self, stations: int, intervals: int, step_minutes: float) -> Floats:
        """[station, interval], in kWh. The work does not grow with a charge's length."""
        start = self.start / step_minutes
        end = start + np.maximum(self.minutes / step_minutes, 1e-6)
        rate = self.energy / (end - start)
        start, end = np.clip(start, 0, intervals), np.clip(end, 0, intervals)
        first, last = start.astype(np.int64), end.astype(np.int64)
        width, row = intervals + 2, self.station * (intervals + 2)
        size, crosses = stations * width, last > first
        whole = rate * (last > first + 1)
        steps = add_up(row + first + 1, whole, size) - add_up(row + last, whole, size)
        drawn = steps.reshape(stations, width).cumsum(axis=1).ravel()
        drawn += add_up(row + first, rate * (np.minimum(end, first + 1) - start), size)
        drawn += add_up(row + last, rate * (end - last) * crosses, size)
        return np.maximum(drawn.reshape(stations, width)[:, :intervals].round(10), 0)


def metered_load(
    charges: Charges,
    bought: Floats,
    background: Floats,
    meters: Mapping[str, Ints],
    start: pd.Timestamp,
    period_minutes: int,
    regular_periods: int,
    step_minutes: int,
) -> Load:
    """A run's load, in steps that may be shorter than its periods.

    Cars draw over their own minutes. Panels and batteries are known by period only, so what
    they give or take is spread evenly over it.

    Args:
        charges: Those that were served.
        bought: [station, period], in kWh.
        background: [period], in kW. It is on the meter without a name.
        meters: The stations behind each meter.
        start: When period 0 begins.
        period_minutes: A period's length.
        regular_periods: Those of the simulated days.
        step_minutes: Divides `period_minutes`.
    """
    (stations, periods), steps = bought.shape, period_minutes // step_minutes
    energy = charges.drawn(stations, periods * steps, step_minutes).reshape(stations, periods, -1)
    energy = np.maximum(energy + ((bought - energy.sum(axis=2)) / steps)[..., None], 0)
    total = energy.sum(axis=2)
    energy *= np.divide(bought, total, out=np.zeros_like(total), where=total > 0)[..., None]
    by_station = energy.reshape(stations, -1) * (60 / step_minutes)
    power = np.array([by_station[behind].sum(axis=0) for behind in meters.values()])
    if "" in meters:
        power[list(meters).index("")] += np.repeat(background[:periods], steps)
    names = tuple(meter or SHARED_METER for meter in meters)
    return Load(names, start, step_minutes, power, regular_periods * steps)
