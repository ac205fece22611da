"""Lay out headline figures, text, tables and figures as one offline page, or for a notebook."""

import base64
import functools
import gzip
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MOST_ROWS = 200

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("simulator.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Card:
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    text: Sequence[str] = ()
    figure: "Figure | None" = None
    table: pd.DataFrame | None = None  # of text, ready to show
    fold: str = ""  # if given, the table opens with a click on these words


def page(title: str, subtitle: str, cards: Sequence[Card], sections: Sequence[Section]) -> str:
    figures = {
        f"figure-{number}": section.figure.to_json()
        for number, section in enumerate(sections, start=1)
        if section.figure is not None
    }
    listed = ",".join(f'"{name}":{figure}' for name, figure in figures.items())
    return _render(
        "page.html",
        title=title,
        subtitle=subtitle,
        cards=cards,
        sections=sections,
        figures=_packed(f"{{{listed}}}".encode()),
        plotly=_plotly() if figures else "",
    )


def fragment(title: str, cards: Sequence[Card], sections: Sequence[Section]) -> str:
    """For a notebook's cell: no script, and no figures."""
    return _render("fragment.html", title=title, cards=cards, sections=sections)


def at_most(lines: list[str], count: int) -> list[str]:
    return lines[:count] + ([f"And {len(lines) - count:,} more."] if len(lines) > count else [])


def _render(template: str, **fields: Any) -> str:
    text = _TEMPLATES.get_template(template).render(most_rows=MOST_ROWS, **fields)
    return text.encode(errors="backslashreplace").decode()  # a name may hold half a character


@functools.cache
def _plotly() -> str:
    return _packed((files("plotly") / "package_data" / "plotly.min.js").read_bytes())


def _packed(data: bytes) -> str:
    """Less than half the size, and nothing in it can end the element that holds it."""
    return base64.b64encode(gzip.compress(data, compresslevel=5, mtime=0)).decode()
