"""Station-by-time heatmaps. In a large network the quieter stations share rows."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints, add_up
from simulator.plots import style
from simulator.plots.labels import plain, with_unit
from simulator.plots.timeline import Timeline, shown_periods
from simulator.results.record import Results
from simulator.results.wording import price_unit

MOST_ROWS, NAMED_ROWS = 40, 30
_MOST_COLUMNS = 800
_LONGEST_NAME = 72
_MOST_POSTINGS = 100  # a 25-hour day of quarter hours


class Rows:
    """A row for each station. With too many, the busiest have their own and the rest share."""

    def __init__(self, run: Results) -> None:
        drawn = run.occupancy.groupby("station", sort=False)["charging_load"].sum()
        count = len(drawn)
        self.grouped = count > MOST_ROWS
        if self.grouped:
            drawn = drawn.sort_values(ascending=False, kind="stable")
        self._stations, self._row = drawn.index, np.arange(count)
        self.labels = [plain(name, _LONGEST_NAME) for name in drawn.index[:MOST_ROWS]]
        if self.grouped:
            bands = np.array_split(np.arange(NAMED_ROWS, count), MOST_ROWS - NAMED_ROWS)
            for row, band in enumerate(bands, start=NAMED_ROWS):
                self._row[band] = row
                if len(band) > 1:
                    self.labels[row] = f"<i>ranks {band[0] + 1:,}–{band[-1] + 1:,}</i>"
                else:
                    self.labels[row] = plain(drawn.index[band[0]], _LONGEST_NAME)

    def total(self, stations: pd.Series, columns: Ints, width: int, amounts: Any) -> Floats:
        """[row, column]."""
        codes, names = pd.factorize(stations)
        cells = self._row[self._stations.get_indexer(names)][codes] * width + columns
        return add_up(cells, amounts, len(self.labels) * width).reshape(-1, width)

    def mean_price(self, prices: pd.DataFrame, first: int, width: int) -> Floats:
        """[row, period from `first`], over the slots that are open."""
        sold = prices.dropna(subset="price")
        place = (sold["station"], sold["period"].to_numpy() - first, width)
        return _ratio(self.total(*place, sold["price"]), self.total(*place, None))

    def axis(self) -> dict[str, Any]:
        return {
            **style.named_rows(self.labels),
            "tickfont": {"size": 12 if len(self.labels) <= 24 else 10},
            "title": "Stations, busiest first" if self.grouped else "",
        }


def prices(run: Results) -> go.Figure:
    """The last price at which each slot was on sale. A slot that never was is blank.

    Args:
        run: A finished run.

    Returns:
        A heatmap of prices per kWh, by station and time.
    """
    rows, time = Rows(run), Timeline(run, _MOST_COLUMNS)
    last = run.price_changes.dropna(subset="price").drop_duplicates(
        ["station", "period"], keep="last"
    )
    last = last[last["period"] < len(run.periods)]
    cells = time.merged(rows.mean_price(last, 0, len(run.periods)))
    return _heatmap(rows, time, cells, **_price_scale(run))


def occupancy(run: Results) -> go.Figure:
    """The share of each station's plugs in use.

    Args:
        run: A finished run.

    Returns:
        A heatmap in per cent, by station and time.
    """
    rows, time, slots = Rows(run), Timeline(run, _MOST_COLUMNS), run.occupancy
    place = (slots["station"], slots["period"].to_numpy(), len(run.periods))
    used, spots = (time.merged(rows.total(*place, slots[name])) for name in ("occupied", "spots"))
    shares = 100 * _ratio(used, spots)
    return _heatmap(
        rows,
        time,
        shares,
        zmin=0,
        zmax=np.nanmax(shares, initial=100),
        colorscale=[[0, "#ffffff"], [0.5, "#6fb1e0"], [1, "#083b66"]],
        colorbar_title_text="Plugs in use (%)",
        hovertemplate="%{y}<br>%{x}<br>%{z:.0f} % in use<extra></extra>",
    )


def replay_span(run: Results, first: int | None = None) -> slice:
    """The postings that a replay shows: all of a short run's, or else those around its peak."""
    postings = min(int(run.price_changes["posted_in"].max()) + 1, shown_periods(run))
    if first is not None and first not in range(postings):
        raise InputError(f"first: {first!r} is not a period. Give one from 0 to {postings - 1}.")
    if first is None:
        middle = int(run.periods["load"].argmax())
        first = max(min(middle - _MOST_POSTINGS // 2, postings - _MOST_POSTINGS), 0)
    return slice(int(first), min(int(first) + _MOST_POSTINGS, postings))


def replay(run: Results, first: int | None = None) -> go.Figure:
    """The prices on sale, with a slider over up to 100 postings from period `first`.

    Args:
        run: A finished run.
        first: The first posting. By default they lie around the peak.

    Returns:
        A heatmap of prices per kWh, by station and time.
    """
    rows, span = Rows(run), replay_span(run, first)
    posted = run.posted_between(span.start, span.stop)
    posted = posted[
        posted["period"] < np.minimum(posted["posted_in"] + _MOST_POSTINGS, shown_periods(run))
    ]
    time = Timeline(run, span=slice(span.start, int(posted["period"].max()) + 1))
    steps = []
    for now, posting in posted.groupby("posted_in"):
        cells = rows.mean_price(posting, now, int(posting["period"].max()) + 1 - now)
        label, column = time.labels[now - span.start], now - span.start
        trace = {"z": [_listed(cells)], "x": [time.labels[column : column + cells.shape[1]]]}
        past = {"shapes[0].x1": column - 0.5}
        steps.append({"label": label, "method": "update", "args": [trace, past]})
    start = steps[0]["args"][0]
    figure = _heatmap(rows, time, np.array(start["z"][0], dtype=float), **_price_scale(run))
    figure.add_shape(
        type="rect", x0=-0.5, x1=-0.5, y0=0, y1=1, yref="paper", fillcolor="white", line_width=0
    )
    slider = {
        "steps": steps,
        "currentvalue": {"prefix": "Posted ", "font": {"color": style.INK}},
        "font": {"color": "rgba(0,0,0,0)"},  # the axis already names the times
        "ticklen": 0,
        "minorticklen": 0,
        "y": 1,
        "yanchor": "bottom",
    }
    return figure.update_layout(sliders=[slider], height=figure.layout.height + 40)


def _listed(cells: Floats) -> list[list[float | None]]:
    return [[None if x != x else float(f"{x:.6g}") for x in row] for row in cells.tolist()]


def usual_price(run: Results) -> float:
    """The price that stood on the most slots."""
    return next(iter(run.price_changes.drop_duplicates(["station", "period"])["price"].mode()), 0.0)


def _price_scale(run: Results) -> dict[str, Any]:
    """The usual price is white, so that departures from it stand out."""
    unit, posted = price_unit(run.summary["units"]), run.price_changes["price"]
    usual = usual_price(run)
    low, high = np.fmin(posted.min(), usual), np.fmax(posted.max(), usual)
    margin = (abs(low) / 10 or 1) if low == high else 0
    middle = float((usual - low + margin) / (high - low + 2 * margin))
    cheaper, dearer = [[0, style.BLUE]] * (middle > 0), [[1, "#b03000"]] * (middle < 1)
    return {
        "zmin": low - margin,
        "zmax": high + margin,
        "colorscale": [*cheaper, [middle, "#fffdf5"], *dearer],
        "colorbar_title_text": plain(with_unit("Price", unit)),
        "hovertemplate": f"%{{y}}<br>%{{x}}<br>%{{z:,.5~g}} {plain(unit)}<extra></extra>",
    }


def _heatmap(rows: Rows, time: Timeline, cells: Floats, **scale: Any) -> go.Figure:
    count = len(rows.labels)
    height = max(260, 100 + min(24 * count, 14 * MOST_ROWS))
    figure = style.figure(height, xaxis=time.axis(), yaxis=rows.axis(), plot_bgcolor=style.BLANK)
    figure.add_heatmap(
        x=time.labels[: cells.shape[1]],
        y=list(range(count)),
        z=cells.astype(np.float32),
        xgap=int(len(time.labels) <= 60),
        ygap=1,
        hoverongaps=False,
        colorbar={"title": {"side": "right"}, "thickness": 12, "outlinewidth": 0},
        **scale,
    )
    return figure.update_layout(margin_t=24)


def _ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)
