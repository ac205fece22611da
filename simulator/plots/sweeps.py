"""Figures of a sweep or a comparison. Error bars are 95 % confidence intervals over seeds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

import pandas as pd
import plotly.graph_objects as go

from agents.errors import InputError
from simulator.plots import style
from simulator.plots.labels import (
    axis_name,
    axis_value,
    lever,
    plain,
    point_label,
    varying,
    with_unit,
)

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down")
_MOST_LABELS = 24
_LINE = 0.055  # the height of a label, as a share of the plot's


class Swept(Protocol):
    axes: dict[str, list[Any]]

    @property
    def means(self) -> pd.DataFrame: ...

    @property
    def units(self) -> dict[str, str]: ...


class Compared(Swept, Protocol):
    @property
    def baseline(self) -> str: ...

    @property
    def differences(self) -> pd.DataFrame: ...


def frontier(sweep: Swept) -> go.Figure:
    """Mean profit against mean peak. A hollow point is beaten on both by a rival.

    Args:
        sweep: A sweep or a comparison.

    Returns:
        The figure, with 95 % intervals. A dotted series is set apart, and is no fair rival.
    """
    titles = _titles(sweep.units)
    figure = style.figure(480, xaxis_title=titles["peak"], yaxis_title=titles["profit"])
    along = _along(sweep.axes)
    joined = _is_numeric(sweep.axes[along])
    series = list(_series(sweep, along if joined else None))
    for index, (name, rows) in enumerate(series):
        colour, symbol = _look(index)
        labels = [plain(point_label(row, [along])) for row in rows.to_dict("records")]
        figure.add_scatter(
            x=rows["peak"].tolist(),
            y=rows["profit"].tolist(),
            error_x=_bars(rows["peak_ci"], colour),
            error_y=_bars(rows["profit_ci"], colour),
            name=name,
            mode="markers+lines" if joined else "markers",
            line=_line(rows, colour),
            marker={
                "size": 10,
                "symbol": symbol,
                "color": [colour if best else "white" for best in rows["frontier"]],
                "line": {"color": colour, "width": 2},
            },
            hovertext=labels,
            hovertemplate="%{hovertext}<br>peak %{x:,.1f}<br>profit %{y:,.2f}",
        )
    _label_points(figure, sweep, along)
    return figure.update_layout(showlegend=len(series) > 1)


def _label_points(figure: go.Figure, sweep: Swept, along: str) -> None:
    """Name each point on a side where there is room. Policies are named even if there is none."""
    means = sweep.means.sort_values(["set_apart", "frontier"], ascending=[True, False])
    places = {}
    for name in ("peak", "profit"):
        width = means[f"{name}_ci"].fillna(0)
        low, high = (means[name] - width).min(), (means[name] + width).max()
        places[name] = (means[name] - low) / ((high - low) or 1)
    taken: list[tuple[float, float, float]] = []  # left, right and middle, as shares of the plot
    for index, row in means.head(_MOST_LABELS).iterrows():
        short = along in ("k", "policy", "information")
        text = point_label(row.to_dict(), [along]) if short else axis_value(row[along])
        x, y, length = places["peak"][index], places["profit"][index], 0.009 * min(len(text), 40)
        leftward = x + length > 1
        left = x - length * leftward
        lines = (-0.5, 0.5, -1.5, 1.5, -2.5, 2.5) if along == "policy" else (-0.5, 0.5)
        free = [
            line
            for line in lines
            if not any(
                left < right
                and start < left + length
                and abs(y + line * _LINE - middle) < 0.9 * _LINE
                for start, right, middle in taken
            )
        ]
        for line in (free or lines[: along == "policy"])[:1]:
            taken.append((left, left + length, y + line * _LINE))
            figure.add_annotation(
                x=row["peak"], y=row["profit"], text=plain(text, 40), showarrow=False,
                xanchor="right" if leftward else "left", xshift=-6 if leftward else 6,
                yshift=20 * line,
            )  # fmt: skip


def against_k(sweep: Swept) -> go.Figure:
    """Profit, peak and lost customers against k, or against the scale of the peak charges.

    Args:
        sweep: A sweep or a comparison.

    Returns:
        Three panels, on which the values swept are evenly spaced.
    """
    titles, along = _titles(sweep.units), lever(sweep.axes)
    money, power = sweep.units.get("money"), sweep.units.get("power")
    unit = f"{money or ''} per {power}".strip() if power and along == "k" else None
    figure = style.figure(380).set_subplots(1, 3, horizontal_spacing=0.09)
    series = list(_series(sweep, along))
    for column, measure in enumerate(("profit", "peak", "lost"), start=1):
        for index, (name, rows) in enumerate(series):
            colour, symbol = _look(index)
            figure.add_scatter(
                x=[axis_value(k) for k in rows[along]],
                y=rows[measure].tolist(),
                error_y=_bars(rows[f"{measure}_ci"], colour),
                name=name,
                legendgroup=str(index),
                showlegend=column == 1 and len(series) > 1,
                mode="markers+lines",
                marker={"color": colour, "symbol": symbol, "size": 7},
                line=_line(rows, colour),
                hovertemplate="%{x}<br>%{y:,.2f}",
                row=1,
                col=column,
            )
        figure.update_yaxes(title=titles[measure], col=column)
    return figure.update_xaxes(
        title=plain(with_unit(axis_name(along), unit)),
        type="category",
        categoryarray=[axis_value(k) for k in sweep.axes[along]],
        showgrid=False,
    )


def differences(comparison: Compared) -> go.Figure:
    """Each policy's objective less the baseline's, on the same customers.

    Args:
        comparison: What `compare` returns.

    Returns:
        Bars with 95 % intervals. Those of policies that are set apart are hatched, and come last.
    """
    table = getattr(comparison, "differences", pd.DataFrame())
    if table.empty:
        raise InputError("There are no differences to draw. Use `compare` with two policies.")
    table = table.sort_values("set_apart", kind="stable")
    names = [point_label(row, varying(comparison.axes)) for row in table.to_dict("records")]
    title = with_unit(
        f"Objective less that of {comparison.baseline}", comparison.units.get("money")
    )
    figure = style.figure(min(110 + 38 * len(table), 900), xaxis_title=plain(title, 90))
    unclear = ~(table["objective"].abs() > table["objective_ci"])
    colours = [
        style.MUTED if doubt else style.BLUE if gain > 0 else style.ORANGE
        for gain, doubt in zip(table["objective"], unclear, strict=True)
    ]
    figure.add_bar(
        x=table["objective"].tolist(),
        y=list(range(len(table))),
        orientation="h",
        width=0.55,
        marker_color=[
            style.faded(colour, 0.35 if apart else 1)
            for colour, apart in zip(colours, table["set_apart"], strict=True)
        ],
        marker_pattern={
            "shape": ["/" if apart else "" for apart in table["set_apart"]],
            "fillmode": "overlay",
            "fgcolor": "white",
        },
        error_x={**_bars(table["objective_ci"], style.INK), "color": style.INK, "width": 5},
        hovertemplate="%{x:+,.2f}<extra></extra>",
    )
    return figure.update_yaxes(style.named_rows([plain(name, 80) for name in names]))


def _along(axes: Mapping[str, Sequence[Any]]) -> str:
    """The axis that a series runs along: the price of the peak, if that varies."""
    changing = varying(axes)
    return changing[-1] if changing and lever(axes) not in changing else lever(axes)


def _line(rows: pd.DataFrame, colour: str) -> dict[str, Any]:
    return {"color": colour, "width": 2, "dash": "dot" if rows["set_apart"].any() else "solid"}


def _series(sweep: Swept, along: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    if sweep.means.empty:
        raise InputError("No run has finished, so there is nothing to draw. See `.failures`.")
    others = [axis for axis in varying(sweep.axes) if axis != along]
    if not others:
        yield "", sweep.means
        return
    for _, rows in sweep.means.groupby(others, sort=False, dropna=False):
        yield plain(point_label(rows.iloc[0].to_dict(), others), 80), rows


def _is_numeric(values: Sequence[Any]) -> bool:
    return all(isinstance(value, int | float) for value in values)


def _look(index: int) -> tuple[str, str]:
    return style.SERIES[index % len(style.SERIES)], _SYMBOLS[index % len(_SYMBOLS)]


def _bars(half_widths: pd.Series, colour: str) -> dict[str, Any]:
    return {
        "array": half_widths.fillna(0).tolist(),
        "color": style.faded(colour, 0.45),
        "thickness": 1.5,
        "width": 0,
    }


def _titles(units: Mapping[str, str]) -> dict[str, str]:
    return {
        "profit": plain(with_unit("Profit", units.get("money"))),
        "peak": plain(with_unit("Peak", units.get("power"))),
        "lost": "Customers lost",
    }
