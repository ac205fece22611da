"""Where a run's customers went, and why."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from simulator.plots import style
from simulator.plots.timeline import Timeline, shown_periods
from simulator.results.record import Results


class Fate(NamedTuple):
    label: str
    colour: str
    reason: str


FATES = {
    "first_choice": Fate("First choice", style.BLUE, "served where and when they most wanted"),
    "other_time": Fate("Another time", style.SKY, "served at their first station, at another time"),
    "other_station": Fate("Another station", style.GREEN, "served further down their list"),
    "priced_out": Fate("Priced out", style.AMBER, "a plug was free, but too dear or not on sale"),
    "no_room": Fate("No room", style.ORANGE, "each listed slot was full or past the horizon"),
    "gave_up": Fate("Gave up", style.PINK, "came to a station and waited too long"),
    "no_show": Fate("No show", "#93a0ae", "booked and never came"),
}


def fates(run: Results) -> pd.Series:
    """Each customer's outcome, with the served told apart by how far they moved."""
    customers = run.customers
    fate = np.select(
        [
            customers["outcome"] != "served",
            customers["station"] != customers["first_station"],
            (customers["period"] != customers["first_period"]).fillna(False).astype(bool),
        ],
        [customers["outcome"].to_numpy(dtype=object), "other_station", "other_time"],
        "first_choice",
    )
    return pd.Series(fate, index=customers.index, dtype="str")


def outcomes(run: Results) -> go.Figure:
    """Customers by when they arrived and by what became of them.

    Args:
        run: A finished run.

    Returns:
        Stacked counts over time.
    """
    days = math.ceil(shown_periods(run) * run.summary["period_minutes"] / 1440)
    time, fate = Timeline(run, 200 if days <= 8 else min(days, 200)), fates(run)
    figure = style.figure(
        360,
        xaxis=time.axis("sum"),
        yaxis_title="Customers arriving",
        barmode="stack",
        bargap=0.1,
        hovermode="x unified",
        legend_traceorder="normal",
        showlegend=True,
    )
    for name, (label, colour, _) in FATES.items():
        arrivals = run.customers["arrival"][fate == name]
        if len(arrivals):
            counts = time.merged(np.bincount(arrivals, minlength=len(run.periods)), "sum")
            marker = {"color": colour, "line_width": 0}
            figure.add_bar(x=time.labels, y=counts, name=label, marker=marker)
    return figure
