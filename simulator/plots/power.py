"""Figures of a run's load and of where its energy came from."""

import numpy as np
import plotly.graph_objects as go

from simulator.plots import style
from simulator.plots.labels import number, plain, with_unit
from simulator.plots.timeline import Timeline
from simulator.results.record import Results

_LIMITS = {
    "grid_limit": ("Grid limit", style.INK),
    "event_limit": ("Demand-response limit", style.PINK),
}


def load(run: Results) -> go.Figure:
    """Load on the grid, with its peak, the static load and any limits.

    Args:
        run: A finished run.

    Returns:
        Power in kW over time.
    """
    time, periods = Timeline(run), run.periods
    figure = _load_figure(run, time.axis("highest"))
    loads = (time.merged(periods[name], "max") for name in ("static_load", "load"))
    _add_loads(figure, time.labels, *loads)
    for column, (name, colour) in _LIMITS.items():
        if periods[column].notna().any():
            figure.add_scatter(
                x=time.labels,
                y=time.merged(periods[column], "min"),
                name=name,
                mode="lines" if column == "grid_limit" else "lines+markers",
                marker={"symbol": "line-ew-open", "color": colour},
                line={"color": colour, "width": 2, "shape": "hvh", "dash": "dot"},
            )
    peak, power = run.summary["peak"], plain(run.summary["units"]["power"])
    figure.add_scatter(
        x=[time.labels[0], time.labels[-1]],
        y=[peak, peak],
        name=f"Peak, {number(peak)} {power}".rstrip(),
        mode="lines",
        line={"color": style.ORANGE, "width": 2, "dash": "dash"},
        hoverinfo="skip",
    )
    return figure


def mean_day(run: Results) -> go.Figure:
    """Load and static load by local hour, as means over a run's days.

    Args:
        run: A finished run.

    Returns:
        Power in kW by hour of the day.
    """
    periods = run.periods.iloc[: run.summary["regular_periods"]]
    means = periods.groupby(periods["hour"].astype(int))[["static_load", "load"]].mean()
    figure = _load_figure(run, {"title": "Time of day", "type": "category", "dtick": 3})
    hours = [f"{hour:02}:00" for hour in means.index]
    _add_loads(figure, hours, means["static_load"].to_numpy(), means["load"].to_numpy())
    return figure.update_layout(height=320, xaxis_showgrid=False)


def _load_figure(run: Results, axis: dict[str, object]) -> go.Figure:
    title = plain(with_unit("Load", run.summary["units"]["power"]))
    yaxis = {"title": title, "rangemode": "tozero", "hoverformat": ",.1f"}
    return style.figure(380, xaxis=axis, yaxis=yaxis, hovermode="x unified")


def _add_loads(figure: go.Figure, x: list[str], static: np.ndarray, actual: np.ndarray) -> None:
    width = 2 if len(x) <= 200 else 1
    for name, values, colour, fill in (
        ("Static load (unmanaged)", static, "#93a0ae", 0.15),
        ("Load", actual, style.BLUE, 0.3),
    ):
        figure.add_scatter(
            x=x,
            y=values,
            name=name,
            mode="lines" if len(x) > 1 else "markers",
            line={"color": colour, "width": width, "shape": "hvh"},
            fill="tozeroy",
            fillcolor=style.faded(colour, fill),
        )


def energy(run: Results) -> go.Figure:
    """Grid import, solar used and curtailed, and the batteries' flow and charge.

    Args:
        run: A finished run.

    Returns:
        Power in kW over time, above the stored energy in kWh.
    """
    time, periods, units = Timeline(run, 200), run.periods, run.summary["units"]
    hours, capacity = run.summary["period_minutes"] / 60, run.summary["supply"]["battery_capacity"]
    figure = style.figure(520 if capacity else 380, barmode="relative", hovermode="x unified")
    if capacity:
        figure.set_subplots(2, 1, shared_xaxes=True, row_heights=[2, 1], vertical_spacing=0.05)
    for name, amounts, marker in (
        ("Grid import", periods["grid_import"], {"color": style.BLUE}),
        ("Solar used", periods["solar_used"], {"color": style.AMBER}),
        ("From batteries", (-periods["battery_flow"]).clip(lower=0), {"color": style.GREEN}),
        ("Into batteries", (-periods["battery_flow"]).clip(upper=0), {"color": "#8fd4c1"}),
        ("Solar curtailed", periods["solar_curtailed"], {"color": "#f7e3b5"}),
    ):
        if amounts.any():
            figure.add_bar(x=time.labels, y=time.merged(amounts / hours), name=name, marker=marker)
    figure.add_scatter(
        x=time.labels,
        y=time.merged(periods["charging_load"]),
        name="Drawn by cars",
        mode="lines",
        line={"color": style.INK, "width": 1.5, "shape": "hvh"},
    )
    figure.update_xaxes(time.axis()).update_yaxes(hoverformat=",.1f")
    figure.update_traces(marker_line_width=0, selector={"type": "bar"})
    figure.update_layout(yaxis_title=plain(with_unit("Power", units["power"])), bargap=0.1)
    if capacity:
        figure.add_scatter(
            x=time.labels,
            y=time.merged(periods["battery_charge"]),
            name="Battery charge, at the period's end",
            mode="lines",
            line_color=style.GREEN,
            fill="tozeroy",
            fillcolor=style.faded(style.GREEN, 0.2),
            showlegend=False,
            row=2,
            col=1,
        )
        title = plain(with_unit("Battery charge", units["energy"]))
        figure.update_layout(yaxis2={"title": title, "range": [0, 1.05 * capacity]})
        figure.update_layout(xaxis={"title": "", "ticks": ""})
    return figure
