"""A recommendation's page: the answer and the week's prices first, and the details folded."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from agents.pricing.core.arrays import Floats
from scenarios.advice.recommendation.output import wording
from scenarios.advice.recommendation.output.wording import Summary
from scenarios.readers import Tariff
from simulator.plots import style
from simulator.plots.labels import number, with_unit
from simulator.report.page import Section, at_most, page
from simulator.results.wording import price, price_unit

_A_WEEK = pd.date_range("2024-01-01", periods=7 * 24, freq="h")  # from a Monday
_POINTS = {  # colour, marker, size
    "flat": ("One price all week", style.MUTED, "circle", 6),
    "more drivers": ("Keeping more drivers", style.GREEN, "circle", 8),
    "lower peak": ("Lowering the peak", style.PINK, "circle", 8),
    "recommended": ("Recommended", style.BLUE, "star", 17),
    "today": ("Today", style.ORANGE, "diamond-open", 15),
}


def report(summary: Summary, tariff: Tariff, drivers: pd.DataFrame, trade: pd.DataFrame) -> str:
    (sites, grid), *others = week_grids(tariff, summary)
    where = "At every site" if not others else f"At {len(sites):,} sites; the others follow below"
    title = "The tariff" if summary["changed"] else "Today's tariff, which stays"
    first = [Section(title, [f"{where}. Prices are {price_unit(summary['units'])}."], grid)]
    if summary["changed"]:
        first.append(Section("Where the gain comes from", figure=_causes(summary)))
    details = [
        *(Section(f"The tariff at {_listed(names)}", figure=other) for names, other in others),
        wording.trial(summary),
        wording.figures(summary),
        *(_who_leaves(drivers) if summary["changed"] else []),
        *_trade_off(trade, summary),
        wording.rests_on(summary),
        wording.rolling(summary),
        replace(wording.prices(summary, tariff), title="The rows of tariff.csv"),
        *([Section("Warnings", summary["warnings"])] if summary["warnings"] else []),
    ]
    if summary["evidence"] == "assumed":  # then the trial is the advice
        first.insert(0, details.pop(len(others)))
    sections = first + [replace(section, folded=True) for section in details]
    cards, conclusion = wording.cards(summary), wording.conclusion(summary)
    return page("What to charge next", wording.subtitle(summary), cards, sections, conclusion)


def week_grids(tariff: Tariff, summary: Summary) -> list[tuple[list[str], go.Figure]]:
    """Each group of sites, largest first, with its prices by day and hour."""
    names = np.array(summary["stations"], object)
    weeks, group = np.unique(tariff.grid(list(names), _A_WEEK), axis=0, return_inverse=True)
    order = np.argsort(-np.bincount(group.ravel()), kind="stable")
    return [(list(names[group.ravel() == g]), _grid(weeks[g].reshape(7, 24), weeks)) for g in order]


def _grid(week: Floats, everywhere: Floats) -> go.Figure:
    margin = 0.01 * everywhere.max() + 1e-9  # so that a lone price has a colour
    hours = list(range(0, 25, 2))
    figure = style.figure(
        270,
        xaxis={"tickvals": hours, "ticktext": [f"{h:02}:00" for h in hours], "showgrid": False},
        yaxis={"autorange": "reversed", "showgrid": False},
        margin={"t": 8},
    )
    return figure.add_heatmap(
        z=week,
        x=np.arange(25),
        y=list(_A_WEEK[::24].strftime("%a")),
        text=[[*map(price, day)] for day in week.tolist()],
        texttemplate="%{text}",
        textfont={"size": 11, "color": style.INK},
        hovertemplate="%{y}: %{text}<extra></extra>",
        colorscale=[(0, "#e3f1fb"), (0.5, "#fbe9c6"), (1, "#f3a977")],
        zmin=everywhere.min() - margin,
        zmax=everywhere.max() + margin,
        xgap=1,
        ygap=2,
        showscale=False,
    )


def _causes(summary: Summary) -> go.Figure:
    causes = {name: amount for name, amount in summary["causes"].items() if abs(amount) > 1e-9}
    amounts = [*causes.values(), summary["gain"]["mean"]]
    figure = style.figure(
        70 + 34 * len(amounts),
        xaxis={"title": with_unit("Change in profit", summary["units"]["money"])},
        yaxis={"autorange": "reversed"},
        margin={"t": 8},
    )
    return figure.add_bar(
        x=amounts,
        y=[*causes, "Gain"],
        orientation="h",
        text=[("+" if amount > 0 else "") + number(amount) for amount in amounts],
        marker_color=[style.GREEN if a > 0 else style.ORANGE for a in amounts[:-1]] + [style.BLUE],
        hoverinfo="skip",
    )


def _who_leaves(drivers: pd.DataFrame) -> list[Section]:
    def by(column: str, label: str) -> pd.DataFrame:
        sums = drivers.groupby(column, observed=True)[["today", "leave", "won"]].sum()
        share = (sums["leave"] / sums["today"]).fillna(0).map("{:.0%}".format)
        table = sums.map("{:,.0f}".format).assign(share=share)[["today", "leave", "share", "won"]]
        return table.reset_index().set_axis(
            [label, "Served today", "Leave", "Share", "Won"], axis=1
        )

    text = [
        "Those who leave are the drivers least willing to pay, for whom no other hour or site is "
        "worth the trouble. Drivers count where and when they would most like to charge."
    ]
    return [
        Section("Who leaves, by time of day", text, table=by("time", "Time")),
        Section("Who leaves, by site", table=by("station", "Site")),
    ]


def _trade_off(trade: pd.DataFrame, summary: Summary) -> list[Section]:
    units = summary["units"]
    figure = style.figure(
        400,
        xaxis={"title": "Drivers served", "domain": (0, 0.48)},
        xaxis2={"title": with_unit("Peak", units["power"]), "domain": (0.52, 1)},
        yaxis={"title": with_unit("Profit before demand charges", units["money"])},
    )
    for kind, (name, colour, symbol, size) in _POINTS.items():
        points = trade[trade["tariff"] == kind]
        for column, axis in (("served", "x"), ("peak", "x2")):
            figure.add_scatter(
                x=points[column],
                y=points["profit"],
                xaxis=axis,
                name=name,
                legendgroup=kind,
                showlegend=axis == "x",
                mode="lines+markers" if kind == "flat" else "markers",
                text=points["price"].map(price) if kind == "flat" else None,
                marker={"color": colour, "symbol": symbol, "size": size, "line_color": colour},
                line={"width": 1},
            )
    text = [
        "Each point is a tariff. To keep more drivers, bound the loss with --max-lost. These are "
        "quick estimates by whole periods, without delays or queues, so they differ a little from "
        "the figures above."
    ]
    return [Section("Profit against drivers served, and against the peak", text, figure)]


def _listed(names: list[str]) -> str:
    return ", ".join(at_most(names, 12))
