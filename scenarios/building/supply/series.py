"""Lay a file's time series over the periods of a run."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from agents.errors import InputError
from agents.pricing.core.arrays import Floats
from scenarios.clock import Calendar
from scenarios.notes import Notes, counted

Resample = Callable[..., tuple[Floats, Sequence[str]]]

_WEEK = pd.Timedelta(days=7)
_MOST_WEEKS = 4


def over_run(
    resample: Resample, name: str, fill: bool, calendar: Calendar, periods: int, notes: Notes
) -> Floats:
    """The file must cover the simulated days, but need not cover the last charges' overrun."""
    starts, minutes = calendar.starts(periods), int(calendar.period_minutes)
    values, repairs = resample(starts[: calendar.periods], minutes, fill=fill)
    notes.warnings += repairs
    if periods == calendar.periods:
        return values
    try:
        overrun, _ = resample(starts[calendar.periods :], minutes, fill=False)
    except InputError:
        last_day = values[..., -calendar.periods_per_day :]
        overrun = last_day.take(range(periods - calendar.periods), axis=-1, mode="wrap")
        notes.assumptions.append(
            f"{name} does not cover the time after the last day. "
            "For charges that run on, the last day's values repeat."
        )
    return np.concatenate((values, overrun), axis=-1)


def continued(
    resample: Resample, span: pd.DatetimeIndex, name: str, calendar: Calendar, notes: Notes
) -> Resample:
    """For days to come: past its end, a file's last weeks repeat by weekday and local time."""
    first, last = span.tz_convert(calendar.zone).tz_localize(None)
    end, weeks = last.normalize(), min((last.normalize() - first) // _WEEK, _MOST_WEEKS)
    if weeks < 1 or last >= pd.Timestamp(calendar.date(calendar.days)):
        return resample
    notes.assumptions.append(
        f"{name} ends on {last:%Y-%m-%d}. From then on, its last {counted(weeks, 'week')} "
        f"{'repeats' if weeks == 1 else 'repeat'}."
    )

    def repeating(
        starts: pd.DatetimeIndex, minutes: int, fill: bool
    ) -> tuple[Floats, Sequence[str]]:
        wall, cycle = starts.tz_localize(None), weeks * _WEEK
        earlier = end - cycle + (wall - end) % cycle
        earlier = earlier.tz_localize(starts.tz, np.ones(len(wall), np.bool_), "shift_forward")
        return resample(starts.where(wall < end, earlier), minutes, fill=fill)

    return repeating
