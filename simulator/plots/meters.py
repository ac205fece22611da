"""Figures of what each meter saw, and what the utility billed for it."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from agents.errors import InputError
from simulator.plots import style
from simulator.plots.labels import number, plain, with_unit
from simulator.plots.timeline import Timeline
from simulator.results.record import Results, local_start

MOST_BARS, MOST_PANELS = 40, 12
BILL_PARTS = {
    "energy": ("Energy", style.BLUE),
    "demand": ("Demand charges", style.ORANGE),
    "fixed": ("Fixed charges", style.MUTED),
    "minimum": ("Up to the minimum", style.AMBER),
}


def bills(run: Results) -> go.Figure:
    """Each meter's bill by part, summed over the run's months.

    Args:
        run: One with a utility's rate.

    Returns:
        Stacked bars of the 40 largest bills.
    """
    if run.bills is None:
        raise InputError("This run has no bills. Set utility.rate to a utility's rate.")
    totals = run.bills.groupby("meter")[[*BILL_PARTS, "total"]].sum().nlargest(MOST_BARS, "total")
    rows = list(range(len(totals)))
    figure = style.figure(
        130 + 24 * len(totals),
        barmode="relative",
        xaxis_title=plain(with_unit("Bill", run.summary["units"]["money"])),
        yaxis=style.named_rows([plain(meter) for meter in totals.index]),
        hovermode="y unified",
        legend_traceorder="normal",
        showlegend=True,
    )
    for part, (name, colour) in BILL_PARTS.items():
        if totals[part].any():
            amounts = totals[part].tolist()
            figure.add_bar(x=amounts, y=rows, name=name, orientation="h", marker_color=colour)
    return figure.update_xaxes(hoverformat=",.2f")


def meter_peaks(run: Results) -> go.Figure:
    """Each meter's load as the utility measures it, with the peaks that were billed.

    Args:
        run: Any run. Without meters of their own, the stations share one.

    Returns:
        A panel for each of the 12 meters with the highest peaks, in kW.
    """
    summary = run.summary
    window = int(summary.get("meter_minutes") or summary["period_minutes"])
    load = run.meter_load(window)
    load = load[load.max().nlargest(MOST_PANELS).index]
    within = load.groupby(load.index // summary["period_minutes"]).max()
    by_period = within.reindex(range(len(run.periods)), method="ffill")
    time, columns = Timeline(run, 400), min(2, load.shape[1])
    rows = math.ceil(load.shape[1] / columns)
    height = 130 + (150 if rows > 1 else 220) * rows
    power = plain(summary["units"]["power"])
    titles = [f"{plain(name, 50)}: {number(load[name].max())} {power}" for name in load]
    figure = style.figure(height, margin_t=70, legend={"y": 1 + 26 / height}).set_subplots(
        rows, columns, shared_xaxes=True, subplot_titles=titles, vertical_spacing=40 / height
    )
    for place, meter in enumerate(load):
        panel = {"row": place // columns + 1, "col": place % columns + 1, "showlegend": not place}
        figure.add_scatter(
            x=time.labels,
            y=time.merged(by_period[meter], "max").astype(np.float32),
            name=f"Load, as the highest {window} minutes of each step",
            legendgroup="load",
            line={"color": style.BLUE, "width": 1, "shape": "hvh"},
            fill="tozeroy",
            fillcolor=style.faded(style.BLUE, 0.3),
            hovertemplate="%{x}<br>%{y:,.1f}<extra></extra>",
            **panel,
        )
        peaks = _billed_peaks(run, meter, by_period[meter])
        peaks = peaks[peaks["period"] // time.step < len(time.labels)]
        figure.add_scatter(
            x=[time.labels[period // time.step] for period in peaks["period"]],
            y=peaks["peak"].tolist(),
            name="A peak that is paid for",
            legendgroup="peaks",
            mode="markers",
            marker={"color": style.ORANGE, "size": 8},
            cliponaxis=False,
            hovertext=[plain(charge) for charge in peaks["charge"]],
            hovertemplate="%{hovertext}<br>%{x}<br>%{y:,.1f}<extra></extra>",
            **panel,
        )
    axis = time.axis("highest", most_ticks=12 // columns)
    figure.update_xaxes({**axis, "title": ""}).update_xaxes(title=axis["title"], row=rows)
    figure.update_yaxes(rangemode="tozero").update_annotations(font_size=12)
    return figure.update_yaxes(title=power, col=1)


def _billed_peaks(run: Results, meter: str, load: pd.Series) -> pd.DataFrame:
    """The `period`, `peak` and `charge` of each. Without a bill, the highest load."""
    if run.bill_peaks is None or not (run.bill_peaks["meter"] == meter).any():
        return pd.DataFrame({"period": [load.argmax()], "peak": load.max(), "charge": "Peak"})
    peaks = run.bill_peaks[(run.bill_peaks["meter"] == meter) & (run.bill_peaks["peak"] > 0)]
    since = pd.to_datetime(peaks["time"], utc=True) - pd.to_datetime(
        local_start(run.summary), utc=True
    )
    return peaks.assign(period=since // pd.Timedelta(minutes=run.summary["period_minutes"]))
