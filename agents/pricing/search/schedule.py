"""How temperature and penalties change over a round. The kernel makes one sweep for each row."""

from dataclasses import dataclass
from typing import Any

import numpy as np

ROW = np.dtype(
    [(name, "f8") for name in ("temperature", "plug_stiffness", "load_stiffness", "wall", "rate")]
    + [("moves_target", "i4"), ("remembers", "i4")]
)
TIGHT_SHARE = 0.1  # the end of a round, in which penalties rise steeply
WARM_PROGRESS = 0.5  # where a round joins the schedule when it starts from a good plan


@dataclass(frozen=True)
class Scale:
    """Temperatures and penalties are measured in these, so units and sizes make no difference."""

    worth: float  # what a typical charge earns
    draw: float  # the energy that it draws in a period
    crowd: float  # how many customers want a typical period
    grain: float  # the energy that every load is a multiple of, or 0


def cooling(scale: Scale, sweeps: int, *, warm: bool, pooled: bool) -> Any:
    """`pooled` is for a problem with forecast customers, whose penalties stay soft for longer."""
    done = np.linspace(0, 1, sweeps)
    progress = np.linspace(WARM_PROGRESS if warm and not pooled else 0, 1, sweeps)
    tightness = np.maximum(done - 1 + TIGHT_SHARE, 0) / TIGHT_SHARE

    def ramp(first: float, last: float) -> Any:
        return scale.worth * first * (last / first) ** progress

    rows = np.zeros(sweeps, ROW)
    rows["temperature"] = ramp(0.25, 0.035)
    rows["plug_stiffness"] = (ramp(0.15, 0.4) if pooled else ramp(0.25, 3)) * 10**tightness
    rows["load_stiffness"] = ramp(1 / scale.crowd, 0.7 / scale.crowd**0.5) * 8**tightness
    rows["load_stiffness"] /= scale.draw**2
    # Values are learnt fast at first, and fast throughout when there are few sweeps to learn in.
    rows["rate"] = np.maximum(np.clip(8 / sweeps, 0.05, 0.5), 1 / (2 + np.arange(sweeps)))
    # A target that must be rounded to whole charges is fixed early, so that prices can adapt.
    rows["moves_target"] = done <= (0.8 if not scale.grain else 0.7 if pooled else 0.5)
    rows["remembers"] = not pooled
    return rows


def settling(scale: Scale, sweeps: int) -> Any:
    """For the present customers alone, against fixed values of what the forecast wants.

    The stiffness says how fast those values rise as the present customers take more.
    """
    progress = np.linspace(0, 1, sweeps)
    rows = np.zeros(sweeps, ROW)
    rows["temperature"] = scale.worth * 0.14 * 0.03**progress
    rows["wall"] = scale.worth * 0.4 * 12**progress
    rows["plug_stiffness"] = scale.worth * 0.27
    rows["load_stiffness"] = scale.worth * 3 / scale.crowd / scale.draw**2
    return rows


def recovering(scale: Scale, sweeps: int) -> Any:
    """From a valid but poor plan, through valid plans only."""
    rows = np.zeros(sweeps, ROW)
    rows["temperature"] = scale.worth * np.geomspace(0.4, 0.01, sweeps)
    rows["wall"], rows["remembers"] = scale.worth * 1e7, True
    return rows
