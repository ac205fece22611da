"""One look for every figure. The colours stay apart for colour-blind readers."""

from typing import Any

import plotly.graph_objects as go

INK, MUTED, GRID, BLANK = "#1c2733", "#5d6b7a", "#e6eaef", "#dde2e8"
BLUE, ORANGE, GREEN, PINK, SKY, AMBER = (
    "#0b6bb5", "#d55e00", "#009e73", "#b8629b", "#56b4e9", "#e69f00",
)  # fmt: skip
SERIES = (BLUE, ORANGE, GREEN, PINK, AMBER, SKY, INK, "#8c6d31")

_AXIS = {
    "gridcolor": GRID,
    "linecolor": "#b8c1cc",
    "zerolinecolor": "#b8c1cc",
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
    "title": {"standoff": 10, "font": {"size": 13, "color": MUTED}},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif", "color": INK},
        "colorway": SERIES,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 56, "r": 20, "t": 36, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "xaxis": {**_AXIS, "showline": True, "ticks": "outside", "tickcolor": "#b8c1cc"},
        "yaxis": _AXIS,
    }
}


def figure(height: int, **layout: Any) -> go.Figure:
    return go.Figure(layout={"template": _TEMPLATE, "height": height, **layout})


def named_rows(labels: list[str]) -> dict[str, Any]:
    """An axis for rows 0, 1, ... from the top, with room for their whole names."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [f"{label} " for label in labels],
        "range": [len(labels) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
    }


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
