"""The report of a calibration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from scenarios.advice.calibration import wording
from scenarios.advice.calibration.findings import Findings
from scenarios.advice.calibration.wording import percent, price_text
from simulator.plots.labels import plain
from simulator.plots.style import BLUE, INK, MUTED, ORANGE, faded, figure
from simulator.report.page import Card, Section, at_most, page

_MOST_POINTS = 3000


def report(name: str, found: Findings, warnings: Sequence[str]) -> str:
    weekly = (
        "Predicted charges follow the prices asked, at the volume of the weeks around. The "
        "forecast comes from a second fit, which did not see the last weeks."
    )
    sections = [
        replace(wording.response(found), figure=response_figure(found), fold="Show the figures"),
        Section("Observed and predicted charges", [weekly], weeks_figure(found)),
        replace(wording.backtest(found), figure=_sites_figure(found)),
        *wording.moves(found),
        Section("What this rests on", wording.rests_on(found)),
        *([Section("Warnings", at_most(list(warnings), 20))] if warnings else []),
    ]
    title = f"How the drivers of {name} answer prices"
    return page(title, wording.extent(found), _cards(found), sections, wording.conclusion(found))


def response_figure(found: Findings) -> go.Figure:
    price, share, low, high = (found.curve[column].to_numpy() for column in found.curve)
    drawn = figure(
        360,
        xaxis_title="Price per kWh, everywhere",
        yaxis={"title": f"Share of the charges at {price_text(found.range[0])}"},
        yaxis_tickformat=".0%",
        yaxis_rangemode="tozero",
    )
    drawn.add_scatter(
        x=np.append(price, price[::-1]), y=np.append(low, high[::-1]), name="90 % interval",
        fill="toself", fillcolor=faded(BLUE, 0.18), mode="none", hoverinfo="skip",
    )  # fmt: skip
    measured = found.evidence == "measured"
    line = {"color": BLUE, "dash": "solid" if measured else "dash"}
    drawn.add_scatter(x=price, y=share, name="Estimate" if measured else "Assumption", line=line)
    drawn.add_vrect(
        *found.range, fillcolor=faded(MUTED, 0.08), line={"color": MUTED, "width": 1},
        layer="below", annotation_text="Prices asked", annotation_position="inside bottom left",
    )  # fmt: skip
    return drawn


def weeks_figure(found: Findings) -> go.Figure:
    weeks = found.weeks.assign(paid=found.weeks["mean_price"] * found.weeks["observed"])
    total = weeks.drop(columns="station").groupby("week").sum(min_count=1)
    drawn = figure(
        420,
        yaxis={"title": "Charges in a week", "rangemode": "tozero", "domain": (0.3, 1)},
        yaxis2={"title": "Mean price", "rangemode": "tozero", "domain": (0, 0.22), "anchor": "x"},
        xaxis={"anchor": "y2"},
        hovermode="x unified",
    )
    week = total.index
    drawn.add_scatter(
        x=week, y=total["observed"], name="Observed", mode="markers", marker_color=INK
    )
    drawn.add_scatter(x=week, y=total["predicted"], name="Predicted", mode="lines", line_color=BLUE)
    drawn.add_scatter(
        x=week, y=total["forecast"], name="Forecast", mode="lines+markers", line_color=ORANGE
    )
    drawn.add_scatter(
        x=week, y=total["paid"] / total["observed"], name="Mean price", mode="lines", yaxis="y2",
        line={"color": MUTED, "shape": "hvh"}, showlegend=False,
    )  # fmt: skip
    return drawn


def _sites_figure(found: Findings) -> go.Figure:
    weeks = found.weeks
    drawn = figure(
        380,
        xaxis={"title": "Predicted charges at a site in a week", "rangemode": "tozero"},
        yaxis={"title": "Observed", "rangemode": "tozero"},
    )
    top = [0, weeks[["observed", "predicted"]].max(axis=None)]
    drawn.add_scatter(
        x=top, y=top, mode="lines", line={"color": MUTED, "width": 1}, showlegend=False
    )
    held_out = weeks["forecast"].notna()
    for rows, column, name, colour in (
        (weeks[~held_out], "predicted", "Weeks of the fit", faded(BLUE, 0.5)),
        (weeks[held_out], "forecast", "Weeks held out", ORANGE),
    ):
        rows = rows.iloc[:: -(-len(rows) // _MOST_POINTS)]
        drawn.add_scatter(
            x=rows[column], y=rows["observed"], name=name, mode="markers", marker_color=colour,
            text=rows["station"].map(plain) + rows["week"].dt.strftime(", from %Y-%m-%d"),
        )  # fmt: skip
    return drawn


def _cards(found: Findings) -> list[Card]:
    row, test = wording.headline(found), found.backtest
    asked = " to ".join(dict.fromkeys(map(price_text, found.range)))
    return [
        Card("Evidence", found.evidence, note=f"prices asked: {asked}"),
        Card(
            f"Charges at {price_text(row['price'])}",
            percent(row["share"]),
            f"of those at {price_text(found.range[0])}",
            f"{percent(row['low'])} to {percent(row['high'])}",
        ),
        Card(
            "Back-test error",
            percent(test["error"], 1),
            note=f"repeating a week: {percent(test['naive_error'], 1)}",
        ),
    ]
