"""Plotly figures of a run, a sweep and a comparison: those of the reports, for notebooks."""

from simulator.plots.customers import outcomes
from simulator.plots.meters import bills, meter_peaks
from simulator.plots.paid import paid
from simulator.plots.power import energy, load, mean_day
from simulator.plots.stations import occupancy, prices, replay
from simulator.plots.sweeps import against_k, differences, frontier

__all__ = [
    "against_k",
    "bills",
    "differences",
    "energy",
    "frontier",
    "load",
    "mean_day",
    "meter_peaks",
    "occupancy",
    "outcomes",
    "paid",
    "prices",
    "replay",
]
