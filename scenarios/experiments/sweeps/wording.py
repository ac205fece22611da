"""A sweep's tables and findings as people read them, for the terminal, notebooks and reports."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from simulator.plots.labels import axis_value, decimals, point_label, varying, with_unit
from simulator.report.page import Card, Section, at_most

Axes = Mapping[str, list[Any]]
Units = Mapping[str, str]

ONE_SEED = (
    "There is one seed, so there are no confidence intervals, and any difference may be chance. "
    "Use more seeds."
)
SAME_CUSTOMERS = (
    "Every seed met the same customers. The intervals show only the chance in the search, the "
    "forecast and the disturbances, not how one day differs from another."
)
UNEVEN_SEEDS = (
    "Some means have fewer seeds than others. Cuts and differences use the seeds that both "
    "sides have."
)
FRONTIER = (
    "Means over seeds, with 95 % confidence intervals. Up and to the left is better. "
    "A hollow point is off the frontier: a rival has both more profit and a lower peak."
)
BARS = "Mean differences on the same customers, with 95 % confidence intervals. Grey may be chance."
_DECLARED = (
    "Declared prices can differ for nearly every customer, which alone earns about a quarter "
    "more than one price list for the day, and more in a quiet market. Do not credit that part "
    "of a gap to better timing: posted information is the like-for-like test against a tariff."
)
_STATIC = "static ignores budgets and plugs. It shows the peak of unmanaged demand, not a rival."
_INTERVALS = "± is the half-width of a 95 % confidence interval over seeds."
_MOST_CARDS = 6
_MAIN = ("objective", "profit", "peak", "lost", "mean_wait")


def wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, 100, initial_indent="  ", subsequent_indent="    ")


def caveats(runs: pd.DataFrame) -> list[str]:
    priced = runs[runs["policy"] != "static"]
    declared = priced["information_used"] == "declared"
    notes = [_DECLARED] if declared.any() and not declared.all() else []
    return notes + ([_STATIC] if 0 < len(priced) < len(runs) else [])


def means(table: pd.DataFrame, axes: Axes, units: Units) -> Section:
    cuts = ("peak_cut", "profit_cut") if len(axes["k"]) > 1 else ()
    shown = _table(table, axes, units, (*_MAIN[:4], *cuts))
    shown["frontier"] = ["*" if best else "" for best in table["frontier"]]
    notes = [_INTERVALS] if table["seeds"].max() > 1 else []
    if cuts:
        notes.append("Cuts are from the lowest k, on the same seeds.")
    notes.append("* marks the frontier: no rival row has both more profit and a lower peak.")
    return Section("Means", [" ".join(notes)], table=shown)


def policy_means(table: pd.DataFrame, axes: Axes, units: Units) -> Section:
    notes = [_INTERVALS] if table["seeds"].max() > 1 else []
    return Section("Means", notes, table=_table(table, axes, units, _MAIN))


def differences(table: pd.DataFrame, axes: Axes, units: Units, baseline: str) -> Section:
    shown = _table(table, axes, units, ("objective", "objective_gain", *_MAIN[1:]), sign="+")
    shown["verdict"] = list(map(_verdict, table["objective"], table["objective_ci"]))
    note = (
        f"Each policy less {baseline}, on the same customers, seed by seed. The verdict is on "
        "the objective; it is unclear when the interval includes zero."
    )
    return Section(f"Difference from {baseline}", [note], table=shown)


def _verdict(difference: float, width: float) -> str:
    if pd.isna(width):
        return "untested"
    if abs(difference) <= width:
        return "unclear" if width else "same"
    return "better" if difference > 0 else "worse"


def _table(
    table: pd.DataFrame, axes: Axes, units: Units, measures: tuple[str, ...], sign: str = ""
) -> pd.DataFrame:
    headings = {
        "objective": with_unit("objective", units.get("money")),
        "profit": with_unit("profit", units.get("money")),
        "peak": with_unit("peak", units.get("power")),
        "lost": "customers lost",
        "mean_wait": "wait (min)",
        "peak_cut": "peak cut (%)",
        "profit_cut": "profit cut (%)",
        "objective_gain": "gain (%)",
    }
    shown = {axis: list(map(axis_value, table[axis])) for axis in varying(axes) or ["k"]}
    shown["seeds"] = [str(count) for count in table["seeds"]]
    for name in measures:
        places = 1 if "%" in headings[name] else decimals(table[name].abs().max())
        shown[headings[name]] = [
            _estimate(mean, width, places, sign)
            for mean, width in zip(table[name], table[f"{name}_ci"], strict=True)
        ]
    return pd.DataFrame(shown)


def _estimate(mean: float, width: float, places: int = 1, sign: str = "") -> str:
    if pd.isna(mean):
        return "n/a"
    text = f"{mean:{sign}z,.{places}f}"
    return text if pd.isna(width) else f"{text} ± {width:,.{places}f}"


def answers(table: pd.DataFrame, axes: Axes, percent: float) -> list[str]:
    series = [axis for axis in varying(axes) if axis != "k"]
    return [
        (f"{point_label(row, series)}: " if series else "") + _answer(row, percent)
        for row in table.to_dict("records")
    ]


def _answer(row: Mapping[Any, Any], percent: float) -> str:
    if not row["peak_cut"] > 0:
        return f"No k swept gives a lower peak than k = {row['base_k']:g}. Try larger values."
    effect = (
        f"k = {row['k']:g} cuts the peak by {_estimate(row['peak_cut'], row['peak_cut_ci'])} % "
        f"and the profit by {_estimate(row['profit_cut'], row['profit_cut_ci'])} %, "
        f"against k = {row['base_k']:g}."
    )
    if not row["reached"]:
        return f"No k swept does. At best, {effect}"
    text = f"{effect} k = {row['k_below']:g} falls short, so a value in between may do."
    if row["peak_cut"] - row["peak_cut_ci"] < percent:
        text += f" The interval reaches below {percent:g} %."
    if row["free_peak_cut"] > 0:
        text += f" A cut of {row['free_peak_cut']:.1f} % cost no profit."
    return text


def answer_cards(row: Mapping[Any, Any], percent: float) -> list[Card]:
    if not row["peak_cut"] > 0:
        return []
    label = f"k for a {percent:g} % lower peak" if row["reached"] else "k with the lowest peak"
    note = "the lowest value swept that does it" if row["reached"] else f"short of {percent:g} %"
    cuts = [
        Card(
            f"{name.capitalize()} cut",
            f"{_estimate(row[f'{name}_cut'], row[f'{name}_cut_ci'])} %",
            note=f"against k = {row['base_k']:g}",
        )
        for name in ("peak", "profit")
    ]
    return [Card(label, f"{row['k']:g}", note=note), *cuts]


def gain_cards(table: pd.DataFrame, axes: Axes, units: Units, baseline: str) -> list[Card]:
    """One for each policy, if they fit on a line."""
    return [
        Card(
            point_label(row, varying(axes)),
            _estimate(row["objective"], row["objective_ci"], decimals(row["objective"]), "+"),
            units["money"],
            f"objective against {baseline}: {_verdict(row['objective'], row['objective_ci'])}",
        )
        for row in (table.to_dict("records") if len(table) <= _MOST_CARDS else ())
    ]


def failures(entries: list[dict[str, Any]], axes: Axes) -> list[str]:
    places = defaultdict(list)
    for entry in entries:
        label = point_label(entry["point"], [*varying(axes), "seed"])
        places[entry["failure"]["message"]].append(label)
    lines = [
        f"{labels[0]}{f' and {len(labels) - 1:,} more' if len(labels) > 1 else ''}: {message}"
        for message, labels in places.items()
    ]
    return at_most(lines, 10)
