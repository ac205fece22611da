"""Means, paired differences and the frontier. Intervals are Student's t over seeds, at 95 %."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from simulator.plots.labels import lever

MEASURES = (
    "objective", "profit", "peak", "lost", "served", "mean_wait", "revenue", "energy_cost",
    "peak_cost", "demand_response", "meter_peak_sum", "static_peak",
)  # fmt: skip
STANDING = ["saw_more", "set_apart"]  # the same for every seed of a point

Axes = Mapping[str, Sequence[Any]]


def half_width(values: pd.Series) -> float:
    """Of the confidence interval of the mean. One value gives none."""
    count = values.count()
    if count < 2:
        return np.nan
    return float(stdtrit(count - 1, 0.975) * values.std() / np.sqrt(count))


def verdict(difference: float, width: float) -> str:
    if pd.isna(width):
        return "untested"
    if abs(difference) <= width:
        return "unclear" if width else "same"
    return "better" if difference > 0 else "worse"


def paired_change(values: pd.Series, base: pd.Series) -> tuple[float, float]:
    """The change in the mean, in per cent of the base's size, on the seeds that both have.

    The interval is the delta method's for a ratio, so it allows for error in the base too.
    """
    values, base = values.dropna().align(base.dropna(), join="inner")
    if base.empty or base.mean() == 0:
        return np.nan, np.nan
    scale = 100 / abs(base.mean())
    residuals = values - values.mean() / base.mean() * base
    return float((values.mean() - base.mean()) * scale), half_width(residuals) * scale


def groups(
    table: pd.DataFrame, axes: Sequence[str]
) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """The rows that agree on these axes, in the table's order."""
    if not axes:
        yield {}, table
        return
    for values, rows in table.groupby(list(axes), sort=False, dropna=False):
        yield dict(zip(axes, values, strict=True)), rows


def means(runs: pd.DataFrame, axes: Axes) -> pd.DataFrame:
    """A row for each point. Cuts are from the cheapest peak with the same other values."""
    rows, along = [], lever(axes)
    others = [axis for axis in axes if axis != along]
    for _, series in groups(runs, others):
        base = series[series[along] == series[along].min()].set_index("seed")
        for point, sample in groups(series.set_index("seed"), list(axes)):
            row = {**point, "seeds": len(sample)}
            for name in MEASURES:
                row |= {name: sample[name].mean(), f"{name}_ci": half_width(sample[name])}
            for name in ("peak", "profit"):
                change, width = paired_change(sample[name], base[name])
                row |= {f"{name}_cut": 0.0 - change, f"{name}_cut_ci": width}
            rows.append(row | sample[STANDING].iloc[0].to_dict())
    table = pd.DataFrame(rows)
    # Peak prices and policies compete within one market; without a range of prices, markets do.
    markets = [axis for axis in others if axis != "policy" and len(axes[along]) > 1]
    rivals = groups(table, [*markets, "set_apart"])
    table["frontier"] = pd.concat([on_frontier(rows) for _, rows in rivals])
    return table


def on_frontier(table: pd.DataFrame) -> pd.Series:
    """Whether no other row has at least the profit and at most the peak, and beats it on one."""
    profit, peak = table["profit"].to_numpy(), table["peak"].to_numpy()
    beaten = [
        ((profit >= gain) & (peak <= load) & ((profit > gain) | (peak < load))).any()
        for gain, load in zip(profit, peak, strict=True)
    ]
    return ~pd.Series(beaten, index=table.index, dtype=bool)


def k_for_peak_cut(table: pd.DataFrame, axes: Axes, percent: float) -> pd.DataFrame:
    """For each series, the lowest k, or scale, that reaches the cut, or else the nearest."""
    rows, along = [], lever(axes)
    for point, series in groups(table, [axis for axis in axes if axis != along]):
        series = series.sort_values(along)
        cuts, values = series["peak_cut"].fillna(0), series[along]
        enough = series[cuts >= percent - 1e-9]
        found = enough.iloc[0] if len(enough) else series.loc[cuts.idxmax()]
        free = cuts[(series["profit_cut"] <= 0) & (values <= found[along])]
        rows.append(
            {
                **point,
                "reached": len(enough) > 0,
                **found[[along, "peak_cut", "peak_cut_ci", "profit_cut", "profit_cut_ci"]],
                f"base_{along}": values.iloc[0],
                f"{along}_below": values[values < found[along]].max(),
                "free_peak_cut": free.max() if len(free) else 0.0,
                **found[STANDING],
            }
        )
    return pd.DataFrame(rows)


def differences(runs: pd.DataFrame, axes: Axes, baseline: str) -> pd.DataFrame:
    """Each policy less the baseline, seed by seed, with the same other values."""
    rows = []
    for point, rivals in groups(runs, [axis for axis in axes if axis != "policy"]):
        base = rivals[rivals["policy"] == baseline].set_index("seed")
        for policy, sample in groups(rivals.set_index("seed"), ["policy"]):
            if policy["policy"] == baseline:
                continue
            row = {**point, **policy, "seeds": len(sample.index.intersection(base.index))}
            for name in MEASURES[:-1]:
                paired = (sample[name] - base[name]).dropna()
                row |= {name: paired.mean(), f"{name}_ci": half_width(paired)}
            change, width = paired_change(sample["objective"], base["objective"])
            row |= {"objective_gain": change, "objective_gain_ci": width}
            rows.append(row | sample[STANDING].iloc[0].to_dict())
    return pd.DataFrame(rows)
