"""A study's three tables, from its single solves."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from scenarios.experiments.study.jobs import Row


def methods_table(runs: list[Row]) -> list[Row]:
    """Seconds are averaged over the proven runs only, as the others just show the limit."""
    table = []
    for (method, customers), group in _grouped(runs, "method", "customers"):
        solved = [run["seconds"] for run in group if run["status"] == "optimal"]
        counts = {"instances": len(group), "solved": len(solved)}
        table.append({"method": method, "customers": customers, **counts, "seconds": _mean(solved)})
    return table


def large_table(runs: list[Row]) -> list[Row]:
    """A gap is measured against the best bound that any method proved for that instance."""
    table = []
    for _, group in _grouped(runs, "customers", "seed"):
        bound = min((run["bound"] for run in group if run["bound"] is not None), default=None)
        for run in group:
            change = _change(run["objective"], bound)
            table.append({**run, "gap_percent": None if change is None else abs(change)})
    return table


def peak_table(runs: list[Row]) -> list[Row]:
    """Means over the instances; a percentage is the mean of the instances' percentages."""
    table = []
    for (customers, method, k), group in _grouped(runs, "customers", "method", "k"):
        found = [run for run in group if run["profit"] is not None and run["x0_found"] is not None]
        changes = {
            "profit_percent": ("profit", "profit_at_0"),
            "peak_percent_of_found": ("peak", "x0_found"),
            "peak_percent_of_least": ("peak", "x0_least"),
            "peak_percent_of_static": ("peak", "static_peak"),
        }
        means = ("profit", "peak", "served", "x0_found", "x0_least", "static_peak")
        table.append(
            {
                "customers": customers,
                "method": method,
                "k": k,
                "instances": len(group),
                "answered": len(found),
                "proven": sum(run["status"] == "optimal" and run["x0_proven"] for run in found),
                **{name: _mean(run[name] for run in found) for name in means},
                **{
                    name: _mean(_change(run[figure], run[base]) for run in found)
                    for name, (figure, base) in changes.items()
                },
            }
        )
    return table


def _grouped(runs: list[Row], *keys: str) -> Iterable[tuple[tuple[Any, ...], list[Row]]]:
    groups = defaultdict(list)
    for run in runs:
        groups[tuple(run[key] for key in keys)].append(run)
    return groups.items()


def _change(figure: float | None, base: float | None) -> float | None:
    return None if figure is None or not base else 100 * (figure - base) / abs(base)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
