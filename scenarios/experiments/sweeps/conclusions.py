"""What a sweep or a comparison found, in sentences and headline figures."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from scenarios.experiments.sweeps.fairness import REASONS
from scenarios.experiments.sweeps.statistics import Axes, groups, verdict
from simulator.plots.labels import (
    PEAK_SCALE,
    axis_name,
    decimals,
    estimate,
    lever,
    point_label,
    varying,
)
from simulator.report.page import Card, at_most

Row = Mapping[Any, Any]

_MOST_CARDS = 6
_MOST_SENTENCES = 4
_ONE_SEED = (
    "There is one seed, so there are no confidence intervals, and any difference may be chance. "
    "Use more seeds."
)
_SAME_CUSTOMERS = (
    "Every seed met the same customers. The intervals show only the chance in the search, the "
    "forecast and the disturbances, not how one day differs from another."
)
_UNEVEN_SEEDS = (
    "Some means have fewer seeds than others. Cuts and differences use the seeds that both "
    "sides have."
)


def _fair(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["set_apart"] == ""]


def best_row(means: pd.DataFrame, axes: Axes, money: str) -> str:
    """For a sweep in which the price of the peak stays the same."""
    fair = _fair(means) if len(_fair(means)) else means
    row = fair.loc[fair["objective"].idxmax()].to_dict()
    amount = _amount(row["objective"], row["objective_ci"], money)
    if len(means) == 1:
        return f"{point_label(row, ['policy'])} has a mean objective of {amount}."
    among = " of those that are not set apart" if len(fair) < len(means) else ""
    return f"{point_label(row, varying(axes))} has the highest mean objective{among}: {amount}."


def peak_cuts(answers: pd.DataFrame, axes: Axes, percent: float) -> list[str]:
    """A sentence for each series, with those that are set apart last."""
    along = lever(axes)
    series = [axis for axis in varying(axes) if axis != along]
    return [
        (f"{point_label(row, series)}: " if series else "") + _peak_cut(row, along, percent)
        for row in answers.sort_values("set_apart", kind="stable").to_dict("records")
    ]


def _peak_cut(row: Row, along: str, percent: float) -> str:
    name = axis_name(along)
    base = f"{name} = {row[f'base_{along}']:g}"
    if not row["peak_cut"] > 0:
        return f"No {name} swept gives a lower peak than {base}. Try larger values."
    effect = (
        f"{name} = {row[along]:g} cuts the peak by {_percent(row, 'peak_cut')} and the profit by "
        f"{_percent(row, 'profit_cut')}, against {base}."
    )
    if not row["reached"]:
        return f"No {name} swept cuts the peak by {percent:g} %. At best, {effect}"
    text = (
        f"{effect} A value of {row[f'{along}_below']:g} falls short of {percent:g} %, "
        "so a value in between may do."
    )
    if row["peak_cut"] - row["peak_cut_ci"] < percent:
        text += f" The interval reaches below {percent:g} %."
    if row["free_peak_cut"] > 0:
        text += f" A cut of {row['free_peak_cut']:.1f} % cost no profit."
    return text


def peak_cut_cards(row: Row, along: str, percent: float) -> list[Card]:
    if not row["peak_cut"] > 0:
        return []
    aim = f"for a {percent:g} % lower peak" if row["reached"] else "with the lowest peak"
    note = "the lowest value swept that does it" if row["reached"] else f"short of {percent:g} %"
    against = f"against {axis_name(along)} = {row[f'base_{along}']:g}"
    return [
        Card(f"{axis_name(along)} {aim}", f"{row[along]:g}", note=note),
        Card("Peak cut", _percent(row, "peak_cut"), note=against),
        Card("Profit cut", _percent(row, "profit_cut"), note=against),
    ]


def winners(differences: pd.DataFrame, axes: Axes, money: str, baseline: str) -> list[str]:
    """A sentence for each setting in which the policies met."""
    settings = [axis for axis in varying(axes) if axis != "policy"]
    lines = [
        (f"With {point_label(point, settings)}: " if settings else "")
        + _winner(rows, money, baseline)
        for point, rows in groups(differences, settings)
    ]
    return at_most(lines, _MOST_SENTENCES)


def _winner(rows: pd.DataFrame, money: str, baseline: str) -> str:
    fair = _fair(rows)
    if fair.empty:
        return (
            f"No policy here is a fair rival of {baseline}. "
            "For a like-for-like test, use --information posted."
        )
    found = pd.Series(map(verdict, fair["objective"], fair["objective_ci"]), index=fair.index)
    clear = fair[found == "better"]
    best = (clear if len(clear) else fair)["objective"].idxmax()
    row = fair.loc[best].to_dict()
    name, gap = row["policy"], _gap(row, money, baseline)
    among = "policy" if len(fair) == len(rows) else "like-for-like policy"
    if len(clear):
        most = f", the largest clear gain of any {among}" if len(fair) > 1 else ""
        return f"{name} earns {gap}{most}."
    if found[best] == "untested":
        most = f", the most of any {among}" if len(fair) > 1 else ""
        return f"On one seed, {name} earns {gap}{most}."
    doubt = ", which may be chance" if found[best] == "unclear" else ""
    return f"No {among} clearly beats {baseline}. {name} earns {gap}{doubt}."


def _gap(row: Row, money: str, baseline: str) -> str:
    """Such as "12.0 ± 3.1 GBP (4.2 %) more than flat"."""
    if not row["objective"]:
        return f"as much as {baseline}"
    share = "" if pd.isna(row["objective_gain"]) else f" ({abs(row['objective_gain']):.1f} %)"
    side = "more" if row["objective"] > 0 else "less"
    amount = _amount(abs(row["objective"]), row["objective_ci"], money)
    return f"{amount}{share} {side} than {baseline}"


def gain_cards(differences: pd.DataFrame, axes: Axes, money: str, baseline: str) -> list[Card]:
    """One for each fair rival, if they fit on a line."""
    rows = _fair(differences).dropna(subset="objective").to_dict("records")
    return [
        Card(
            point_label(row, varying(axes)),
            _amount(row["objective"], row["objective_ci"], sign="+"),
            money,
            f"objective against {baseline}: {verdict(row['objective'], row['objective_ci'])}",
        )
        for row in (rows if len(rows) <= _MOST_CARDS else ())
    ]


def set_apart(runs: pd.DataFrame) -> list[str]:
    names = runs.groupby("set_apart")["policy"].unique()
    return [
        f"Set apart: {', '.join(names[apart])} ({apart}). {reason}"
        for apart, reason in REASONS.items()
        if apart in names
    ]


def doubts(runs: pd.DataFrame, axes: Axes, demands: list[str]) -> list[str]:
    """What the intervals do not cover. `demands` are equal for runs with the same customers."""
    points = runs.assign(demand=demands).groupby(list(axes), dropna=False)
    if runs["seed"].nunique() == 1:
        return [_ONE_SEED]
    notes = [_SAME_CUSTOMERS] if points["demand"].nunique().max() == 1 else []
    return notes + ([_UNEVEN_SEEDS] if points.size().nunique() > 1 else [])


def idle_axes(runs: pd.DataFrame, axes: Axes) -> list[str]:
    """Settings whose values all gave the same figures."""
    notes = []
    for axis in (axis for axis in varying(axes) if axis != "policy"):
        alike = runs.groupby([*(other for other in axes if other != axis), "seed"], dropna=False)
        kinds = alike[["objective", "profit", "peak", "served", "mean_wait"]].nunique()
        if alike.size().max() > 1 and kinds.max(axis=None) == 1:
            rate = f" With a utility's rate, vary {PEAK_SCALE} instead." if axis == "k" else ""
            notes.append(f"{axis} made no difference to any objective, profit or peak.{rate}")
    return notes


def _amount(mean: float, width: float, unit: str = "", sign: str = "") -> str:
    places = decimals(max(abs(mean), width))
    return f"{estimate(mean, width, places, sign)} {unit}".rstrip()


def _percent(row: Row, name: str) -> str:
    return f"{estimate(row[name], row[f'{name}_ci'])} %"
