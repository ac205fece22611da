"""The tables of a run's report, as text."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from simulator.plots.customers import FATES, fates
from simulator.plots.labels import decimals, number, price_unit, with_unit
from simulator.plots.timeline import clock_time
from simulator.results.record import Results

_LONGEST_SETTING = 200


def accounts(summary: dict[str, Any]) -> pd.DataFrame:
    peaks = "the peak" if len(summary["peaks"]) == 1 else f"{len(summary['peaks']):,} billed peaks"
    lines = {
        "Revenue": summary["revenue"],
        "Energy cost": -summary["energy_cost"],
        "Profit": summary["profit"],
        f"k × {peaks}": -summary["peak_cost"],
        **({"Demand response": summary["demand_response"]} if summary["events"] else {}),
        "Objective": summary["objective"],
        "The competitor's revenue": summary["competitor_revenue"],
        "Drivers' surplus": summary["surplus"],
    }
    amounts = [f"{amount:z,.2f}" for amount in lines.values()]
    return pd.DataFrame({"": list(lines), with_unit("amount", summary["units"]["money"]): amounts})


def supply(summary: dict[str, Any]) -> pd.DataFrame:
    headings = {
        "grid_import": "grid import",
        "solar_used": "solar used",
        "solar_curtailed": "solar curtailed",
        "battery_in": "into batteries",
        "battery_out": "from batteries",
        "battery_capacity": "battery capacity",
    }
    totals = {heading: [number(summary["supply"][key])] for key, heading in headings.items()}
    return pd.DataFrame({"": [with_unit("Total", summary["units"]["energy"])], **totals})


def events(run: Results) -> pd.DataFrame:
    units, table = run.summary["units"], pd.DataFrame(run.summary["events"])
    hours = (table["end"] - table["start"]) * run.summary["period_minutes"] / 60
    return pd.DataFrame(
        {
            "from": [clock_time(run, period) for period in table["start"]],
            "hours": [f"{length:g}" for length in hours],
            with_unit("limit", units["power"]): _column(table["limit"]),
            with_unit("highest load", units["power"]): _column(table["peak"]),
            "result": ["kept" if kept else "broken" for kept in table["kept"]],
            with_unit("earned", units["money"]): _column(table["payment"] - table["penalty"]),
        }
    )


def stations(run: Results) -> pd.DataFrame:
    """Busiest first."""
    units, hours = run.summary["units"], run.summary["period_minutes"] / 60
    slots = run.occupancy.groupby("station", sort=False)
    totals = slots[["charging_load", "occupied", "spots"]].sum()
    totals = totals.sort_values("charging_load", ascending=False, kind="stable")
    paid = run.customers.groupby("station")["paid"].sum().reindex(totals.index, fill_value=0)
    return pd.DataFrame(
        {
            "station": totals.index,
            with_unit("energy sold", units["energy"]): _column(totals["charging_load"] * hours),
            with_unit("revenue", units["money"]): _column(paid),
            with_unit("peak", units["power"]): _column(slots["load"].max()[totals.index]),
            "plugs in use (%)": _column(100 * totals["occupied"] / totals["spots"]),
        }
    )


def outcomes(run: Results) -> pd.DataFrame:
    money = run.summary["units"]["money"]
    groups = run.customers.groupby(fates(run))
    names = [name for name in FATES if name in groups.groups]
    counts, totals = groups.size()[names], groups[["paid", "competitor_revenue"]].sum().loc[names]
    return pd.DataFrame(
        {
            "outcome": [f"{FATES[name].label}: {FATES[name].reason}" for name in names],
            "customers": [f"{count:,}" for count in counts],
            "share (%)": _column(100 * counts / counts.sum()),
            with_unit("revenue", money): _column(totals["paid"]),
            with_unit("competitor's", money): _column(totals["competitor_revenue"]),
        }
    )


def segments(run: Results) -> pd.DataFrame:
    table, units = run.segments, run.summary["units"]
    return pd.DataFrame(
        {
            "segment": table["segment"].fillna("").tolist(),
            "customers": [f"{count:,}" for count in table["customers"]],
            "served (%)": _column(100 * table["served"] / table["customers"]),
            with_unit("revenue", units["money"]): _column(table["revenue"]),
            with_unit("mean price", price_unit(units)): _column(table["mean_price"]),
            with_unit("surplus", units["money"]): _column(table["surplus"]),
            "mean wait (min)": _column(table["mean_wait_minutes"]),
        }
    )


def settings(summary: dict[str, Any]) -> pd.DataFrame:
    rows = [*_dotted(summary["settings"], ""), *_dotted(summary["versions"], "version of ")]
    return pd.DataFrame(rows, columns=["key", "value"])


def _dotted(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{name}.")
        elif value not in (None, "", []):
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            cut = "…" if len(text) > _LONGEST_SETTING else ""
            yield prefix + name, text[:_LONGEST_SETTING] + cut


def _column(values: pd.Series) -> list[str]:
    places = decimals(values.abs().max())
    return ["n/a" if pd.isna(value) else f"{value:z,.{places}f}" for value in values]
