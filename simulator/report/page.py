"""Lay out headline figures, text, tables and figures as a page, a notebook's cell or plain text."""

import base64
import functools
import gzip
import textwrap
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
class Conclusion:
    """What a report says before any figure."""

    lead: str  # the answer, in a sentence or two
    caveats: Sequence[str] = ()
    warning: str = ""  # what must be known even before the answer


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
    folded: bool = False  # the whole section opens with a click on its title


def page(
    title: str,
    subtitle: str,
    cards: Sequence[Card],
    sections: Sequence[Section],
    conclusion: Conclusion | None = None,
) -> str:
    """One HTML file that works offline."""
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
        conclusion=conclusion,
        cards=cards,
        sections=sections,
        figures=_packed(f"{{{listed}}}".encode()),
        plotly=_plotly() if figures else "",
    )


def fragment(
    title: str,
    cards: Sequence[Card],
    sections: Sequence[Section],
    conclusion: Conclusion | None = None,
) -> str:
    """For a notebook's cell: no script, and no figures."""
    return _render(
        "fragment.html", title=title, conclusion=conclusion, cards=cards, sections=sections
    )


def plain_text(
    title: str, sections: Sequence[Section], conclusion: Conclusion | None = None
) -> str:
    """For a terminal: the conclusion, the title, then each section's table and text."""
    opening = [conclusion.warning, conclusion.lead, *conclusion.caveats] if conclusion else []
    parts = [_wrapped(paragraph) for paragraph in opening if paragraph] + [title]
    for section in sections:
        table = [] if section.table is None else [section.table.to_string(index=False)]
        text = [_wrapped(paragraph, "  ") for paragraph in section.text]
        parts.append("\n".join([section.title, *table, *text]))
    return "\n\n".join(parts)


def _wrapped(paragraph: str, indent: str = "") -> str:
    return textwrap.fill(
        paragraph, 100, initial_indent=indent, subsequent_indent=2 * indent, break_on_hyphens=False
    )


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
