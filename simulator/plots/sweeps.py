"""Figures of a sweep or a comparison. Error bars are 95 % confidence intervals over seeds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

import pandas as pd
import plotly.graph_objects as go

from agents.errors import InputError
from simulator.plots import style
from simulator.plots.labels import axis_value, plain, point_label, varying, with_unit

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down")
_MOST_LABELS = 24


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
    """Mean profit against mean peak. A hollow point is beaten on both by a rival."""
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
            line={"color": colour, "width": 2},
            marker={
                "size": 10,
                "symbol": symbol,
                "color": [colour if best else "white" for best in rows["frontier"]],
                "line": {"color": colour, "width": 2},
            },
            hovertext=labels,
            hovertemplate="%{hovertext}<br>peak %{x:,.1f}<br>profit %{y:,.2f}",
        )
    _label_points(figure, sweep.means, along)
    return figure.update_layout(showlegend=len(series) > 1)


def _label_points(figure: go.Figure, means: pd.DataFrame, along: str) -> None:
    """Name the points, leaving out those whose names would overlap."""
    spans = [
        (means[name] + means[f"{name}_ci"].fillna(0)).max()
        - (means[name] - means[f"{name}_ci"].fillna(0)).min()
        for name in ("peak", "profit")
    ]
    placed: list[tuple[float, float]] = []
    for row in means.sort_values("frontier", ascending=False, kind="stable").to_dict("records"):
        x, y = row["peak"], row["profit"]
        crowded = any(
            abs(x - near_x) <= 0.07 * spans[0] and abs(y - near_y) <= 0.045 * spans[1]
            for near_x, near_y in placed
        )
        if not crowded and len(placed) < _MOST_LABELS:
            placed.append((x, y))
            short = along in ("k", "policy", "information")
            text = point_label(row, [along]) if short else axis_value(row[along])
            figure.add_annotation(
                x=x, y=y, text=plain(text, 24), showarrow=False,
                xanchor="left", yanchor="top", xshift=5, yshift=-3,
            )  # fmt: skip


def against_k(sweep: Swept) -> go.Figure:
    """Profit, peak and lost customers against k, whose values are evenly spaced."""
    titles = _titles(sweep.units)
    money, power = sweep.units.get("money"), sweep.units.get("power")
    unit = f"{money or ''} per {power}".strip() if power else None
    figure = style.figure(380).set_subplots(1, 3, horizontal_spacing=0.09)
    series = list(_series(sweep, "k"))
    for column, measure in enumerate(("profit", "peak", "lost"), start=1):
        for index, (name, rows) in enumerate(series):
            colour, symbol = _look(index)
            figure.add_scatter(
                x=[axis_value(k) for k in rows["k"]],
                y=rows[measure].tolist(),
                error_y=_bars(rows[f"{measure}_ci"], colour),
                name=name,
                legendgroup=str(index),
                showlegend=column == 1 and len(series) > 1,
                mode="markers+lines",
                marker={"color": colour, "symbol": symbol, "size": 7},
                hovertemplate="k = %{x}<br>%{y:,.2f}",
                row=1,
                col=column,
            )
        figure.update_yaxes(title=titles[measure], col=column)
    return figure.update_xaxes(
        title=plain(with_unit("k", unit)),
        type="category",
        categoryarray=[axis_value(k) for k in sweep.axes["k"]],
        showgrid=False,
    )


def differences(comparison: Compared) -> go.Figure:
    """Each policy's objective less the baseline's, on the same customers."""
    table = getattr(comparison, "differences", pd.DataFrame())
    if table.empty:
        raise InputError("There are no differences to draw. Use `compare` with two policies.")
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
        marker_color=colours,
        error_x={**_bars(table["objective_ci"], style.INK), "color": style.INK, "width": 5},
        hovertemplate="%{x:+,.2f}<extra></extra>",
    )
    return figure.update_yaxes(
        tickvals=list(range(len(table))),
        ticktext=[f"{plain(name)} " for name in names],
        autorange="reversed",
        showgrid=False,
        zeroline=False,
    )


def _along(axes: Mapping[str, Sequence[Any]]) -> str:
    """The axis that a series runs along: k if it varies."""
    return (varying(axes) or ["k"])[-1]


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
