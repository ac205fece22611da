"""Plotly figures of a run, a sweep and a comparison: those of the reports, for notebooks."""

from simulator.plots.customers import outcomes
from simulator.plots.power import energy, load, mean_day
from simulator.plots.stations import occupancy, prices, replay
from simulator.plots.sweeps import against_k, differences, frontier

__all__ = [
    "against_k",
    "differences",
    "energy",
    "frontier",
    "load",
    "mean_day",
    "occupancy",
    "outcomes",
    "prices",
    "replay",
]
