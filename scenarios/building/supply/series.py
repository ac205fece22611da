"""Lay a file's time series over the periods of a run."""

from collections.abc import Callable, Sequence

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Floats
from scenarios.clock import Calendar
from scenarios.notes import Notes

Resample = Callable[..., tuple[Floats, Sequence[str]]]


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
        overrun = np.resize(values[-calendar.periods_per_day :], periods - calendar.periods)
        notes.assumptions.append(
            f"{name} does not cover the time after the last day. "
            "For charges that run on, the last day's values repeat."
        )
    return np.concatenate((values, overrun))
