"""Words and numbers as figures, tables and reports show them."""

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any


def plain(text: object, longest: int = 60) -> str:
    """A user's text, safe from Plotly's tags, its `%{}` templates and its `$` formulas."""
    shown = " ".join(str(text).split())
    if len(shown) > longest:
        kept = longest // 3
        shown = f"{shown[: longest - kept - 1]}…{shown[-kept:]}"
    return html.escape(shown, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def price_unit(units: Mapping[str, str]) -> str:
    return f"{units.get('money', '')} per {units.get('energy') or 'unit'}".strip()


def decimals(size: float) -> int:
    """How many places suit numbers of this size."""
    return 0 if abs(size) >= 1000 or math.isnan(size) else 1 if abs(size) >= 10 else 2


def number(value: float) -> str:
    return f"{value:z,.{decimals(value)}f}"


def axis_value(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def varying(axes: Mapping[str, Sequence[Any]]) -> list[str]:
    return [name for name, values in axes.items() if len(values) > 1]


def point_label(point: Mapping[Any, Any], axes: Sequence[str]) -> str:
    """Such as "dpev, k = 250"."""
    named = ("policy", "information")
    return ", ".join(
        str(point[axis]) if axis in named else f"{axis} = {axis_value(point[axis])}"
        for axis in axes
    )
