"""A sweep's tables and lists as people read them, for the terminal, notebooks and reports."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from scenarios.experiments.sweeps.statistics import Axes, verdict
from simulator.plots.labels import (
    PEAK_SCALE,
    axis_name,
    axis_value,
    decimals,
    estimate,
    lever,
    point_label,
    varying,
    with_unit,
)
from simulator.report.page import Section, at_most

Units = Mapping[str, str]

_INTERVALS = "± is the half-width of a 95 % confidence interval over seeds."
_ACCOUNTS = ("revenue", "energy_cost", "peak_cost", "demand_response")
_HEADINGS = {  # and which unit each has
    "objective": ("objective", "money"),
    "revenue": ("revenue", "money"),
    "energy_cost": ("energy cost", "money"),
    "peak_cost": ("peak cost", "money"),
    "demand_response": ("events", "money"),
    "profit": ("profit", "money"),
    "peak": ("peak", "power"),
    "meter_peak_sum": ("meters' peaks", "power"),
    "lost": ("lost", ""),
    "mean_wait": ("wait (min)", ""),
    "peak_cut": ("peak cut (%)", ""),
    "profit_cut": ("profit cut (%)", ""),
    "objective_gain": ("gain (%)", ""),
}


def means(table: pd.DataFrame, axes: Axes, units: Units) -> Section:
    along = lever(axes)
    cuts = ("peak_cut", "profit_cut") if len(axes[along]) > 1 else ()
    shown = _table(table, axes, units, ("objective", "profit", *_peaks(table), "lost", *cuts))
    notes = [_INTERVALS] if table["seeds"].max() > 1 else []
    notes.append("Profit is revenue less energy cost, before the cost of the peak.")
    if cuts:
        notes.append(f"Cuts are from the lowest {axis_name(along)}, on the same seeds.")
    if PEAK_SCALE in varying(axes):
        notes.append("An objective bears the scaled charges, so it compares within one scale only.")
    if len(table) > 1:
        shown["frontier"] = table["frontier"].map({True: "*", False: ""})
        notes.append("* marks the frontier: no rival row has both more profit and a lower peak.")
    return Section("Means", [" ".join(notes + _meters_note(table))], table=shown)


def policy_means(table: pd.DataFrame, axes: Axes, units: Units) -> Section:
    measures = ("objective", *_ACCOUNTS, *_peaks(table), "lost", "mean_wait")
    note = (
        "The objective is revenue less the costs of energy and of the peak (the demand charge). "
        "Lost customers went to the competitor."
    )
    return Section(
        "Means",
        [note, *_meters_note(table)],
        table=_table(table, axes, units, measures, intervals=()),
    )


def _peaks(means: pd.DataFrame) -> tuple[str, ...]:
    return (
        ("peak",) if means["meter_peak_sum"].equals(means["peak"]) else ("peak", "meter_peak_sum")
    )


def _meters_note(means: pd.DataFrame) -> list[str]:
    note = "The peak is the network's. A utility bills the meters' peaks, whose sum is beside it."
    return [note] if len(_peaks(means)) > 1 else []


def differences(table: pd.DataFrame, axes: Axes, units: Units, baseline: str) -> Section:
    measures = ("objective", "objective_gain", *_ACCOUNTS, "peak", "lost", "mean_wait")
    shown = _table(table, axes, units, measures, measures[:2], sign="+")
    verdicts = table["objective"].combine(table["objective_ci"], verdict)
    shown["verdict"] = verdicts.mask(table["set_apart"] != "", "no rival")
    note = (
        f"Each policy less {baseline}, on the same customers, seed by seed. {_INTERVALS} "
        "The verdict is on the objective; it is unclear when the interval includes zero."
    )
    return Section(f"Difference from {baseline}", [note], table=shown)


def _table(
    table: pd.DataFrame,
    axes: Axes,
    units: Units,
    measures: Sequence[str],
    intervals: Sequence[str] | None = None,
    sign: str = "",
) -> pd.DataFrame:
    """Without columns of zeros, and with the rows that are set apart last."""
    table = table.sort_values("set_apart", kind="stable")
    changing = varying(axes) or ["policy"]
    shown = {axis_name(axis): list(map(axis_value, table[axis])) for axis in changing}
    if table["set_apart"].any():
        shown["policy"] = [point_label(row, ["policy"]) for row in table.to_dict("records")]
    if table["seeds"].nunique() > 1:
        shown["seeds"] = [str(count) for count in table["seeds"]]
    for name in measures:
        if name == "objective" or table[name].fillna(0).any():
            heading, unit = _HEADINGS[name]
            places = 1 if "%" in heading else decimals(table[name].abs().max())
            widths = table[f"{name}_ci"] * (intervals is None or name in intervals)
            shown[with_unit(heading, units.get(unit))] = [
                estimate(mean, width, places, sign)
                for mean, width in zip(table[name], widths, strict=True)
            ]
    return pd.DataFrame(shown, index=table.index)


def tariffs(runs: pd.DataFrame, axes: Axes) -> list[Section]:
    """What each fixed tariff asked. A fitted one may differ by seed, with its forecast."""
    lines = []
    for _, rows in runs[runs["tariff"] != ""].groupby(list(axes), sort=False, dropna=False):
        label = point_label(rows.iloc[0].to_dict(), varying(axes) or ["policy"])
        counts = Counter(rows["tariff"]).most_common()
        for text, count in counts[:3]:
            share = f", on {count:,} of {len(rows):,} seeds" if count < len(rows) else ""
            lines.append(f"{label}{share}: {text}")
        if others := sum(count for _, count in counts[3:]):
            lines.append(f"{label}, on {others:,} of {len(rows):,} seeds: others, in runs.csv")
    return [Section("What the fixed tariffs asked", at_most(lines, 24))] if lines else []


def knowledge(runs: pd.DataFrame) -> Section:
    pairs = runs[["policy", "knows"]].drop_duplicates().itertuples(index=False)
    lines = [f"{name}: {knows}" for name, knows in pairs]
    return Section("What each policy knew", lines, folded=True)


def gathered(lists: Iterable[Iterable[str]], total: int) -> list[str]:
    """The runs' warnings or assumptions, each once."""
    counts = Counter(line for lines in lists for line in lines)
    lines = [
        line if count >= total else f"In {count:,} of {total:,} runs: {line}"
        for line, count in counts.most_common()
    ]
    return at_most(lines, 20)


def failures(entries: list[dict[str, Any]], axes: Axes) -> list[Section]:
    places = defaultdict(list)
    for entry in entries:
        label = point_label(entry["point"], [*varying(axes), "seed"])
        places[entry["failure"]["message"]].append(label)
    lines = [
        f"{labels[0]}{f' and {len(labels) - 1:,} more' if len(labels) > 1 else ''}: {message}"
        for message, labels in places.items()
    ]
    return [Section("Failed runs", at_most(lines, 10))] if lines else []
