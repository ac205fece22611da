"""The report of one run."""

from typing import Any

from simulator.plots.labels import number
from simulator.report.page import Card, fragment, page


def run_report(run: Any) -> str:
    return page("A run", f"Policy {run.summary['policy']}", _cards(run), [])


def run_card(run: Any) -> str:
    """The headline figures, for a notebook's cell."""
    return fragment(f"Policy {run.summary['policy']}", _cards(run), [])


def _cards(run: Any) -> list[Card]:
    names = ("objective", "profit", "peak")
    return [Card(name.capitalize(), number(run.summary[name])) for name in names]
