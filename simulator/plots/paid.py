"""What drivers were asked and what they paid, beside what the energy cost."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from agents.pricing.core.arrays import Floats, add_up
from simulator.plots import style
from simulator.plots.labels import plain, with_unit
from simulator.plots.timeline import Timeline
from simulator.results.record import Results
from simulator.results.wording import price_unit


def paid(run: Results) -> go.Figure:
    """The mean price paid for charges that began at each time, within the range that was asked.

    Args:
        run: A finished run.

    Returns:
        Prices per kWh over time, with the cost of energy beneath them.
    """
    time, count = Timeline(run, 200), len(run.periods)
    title = plain(with_unit("Price", price_unit(run.summary["units"])))
    yaxis = {"title": title, "rangemode": "tozero", "hoverformat": ",.4~g"}
    figure = style.figure(360, xaxis=time.axis(), yaxis=yaxis, hovermode="x unified")
    asked = run.price_changes.groupby("period")["price"].agg(["min", "max"]).reindex(range(count))
    low, high = (time.merged(asked[end], end) for end in ("min", "max"))
    figure.add_bar(
        x=time.labels,
        base=low,
        y=high - low,
        width=1,
        name="Lowest to highest price asked",
        marker={"color": style.faded(style.SKY, 0.3), "line_width": 0},
        customdata=high,
        hovertemplate="%{base:,.4~g} to %{customdata:,.4~g}",
        showlegend=bool((high > low).any()),
    )
    if not (high > low).any():
        _add_steps(figure, time, high, "Price asked", style.SKY)
    _add_steps(figure, time, time.merged(run.periods["energy_price"]), "Energy cost", style.ORANGE)
    served = run.customers[run.customers["outcome"] == "served"]
    period = served["period"].to_numpy(np.int64)
    money, energy = (
        time.merged(add_up(period, served[name].to_numpy(), count), "sum")
        for name in ("paid", "energy")
    )
    figure.add_scatter(
        x=time.labels,
        y=pd.Series(money) / pd.Series(energy),
        name="Mean price paid",
        mode="markers",
        marker={"color": style.BLUE, "size": 8 if len(time.labels) <= 60 else 5},
    )
    return figure


def _add_steps(figure: go.Figure, time: Timeline, prices: Floats, name: str, colour: str) -> None:
    line = {"color": colour, "width": 2, "shape": "hvh"}
    figure.add_scatter(x=time.labels, y=prices, name=name, mode="lines", line=line)
