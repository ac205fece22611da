"""Words and numbers as figures, tables and reports show them."""

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

PEAK_SCALE = "utility.peak_scale"


def plain(text: object, longest: int = 60) -> str:
    """A user's text, safe from Plotly's tags, its `%{}` templates and its `$` formulas."""
    shown = " ".join(str(text).split())
    if len(shown) > longest:
        kept = longest // 3
        shown = f"{shown[: longest - kept - 1]}…{shown[-kept:]}"
    return html.escape(shown, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def decimals(size: float) -> int:
    """How many places suit numbers of this size."""
    return 0 if abs(size) >= 1000 or math.isnan(size) else 1 if abs(size) >= 10 else 2


def number(value: float) -> str:
    return f"{value:z,.{decimals(value)}f}"


def estimate(mean: float, width: float, places: int = 1, sign: str = "") -> str:
    """With the half-width of its interval, if it has one."""
    if math.isnan(mean):
        return "n/a"
    text = f"{mean:{sign}z,.{places}f}"
    return f"{text} ± {width:,.{places}f}" if width > 0 else text


def axis_name(axis: str) -> str:
    return "peak scale" if axis == PEAK_SCALE else axis


def axis_value(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def varying(axes: Mapping[str, Sequence[Any]]) -> list[str]:
    return [name for name, values in axes.items() if len(values) > 1]


def lever(axes: Mapping[str, Sequence[Any]]) -> str:
    """The axis that prices the peak: k, unless only the scale of all peak charges varies."""
    return PEAK_SCALE if len(axes["k"]) == 1 and PEAK_SCALE in varying(axes) else "k"


def point_label(point: Mapping[Any, Any], axes: Sequence[str]) -> str:
    """Such as "dpev, k = 250", or "myopic (saw budgets)"."""
    named = ("policy", "information")
    label = ", ".join(
        str(point[axis]) if axis in named else f"{axis_name(axis)} = {axis_value(point[axis])}"
        for axis in axes
    )
    apart = point.get("set_apart") if set(named) & set(axes) else ""
    return f"{label} ({apart})" if apart else label
