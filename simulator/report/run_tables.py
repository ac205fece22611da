"""The tables of a run's report, as text."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from simulator.plots.customers import FATES, fates
from simulator.plots.labels import decimals, number, with_unit
from simulator.plots.meters import BILL_PARTS
from simulator.plots.timeline import clock_time
from simulator.results.record import Results
from simulator.results.wording import price_unit

_LONGEST_SETTING = 200


def accounts(summary: dict[str, Any]) -> pd.DataFrame:
    fixed = summary.get("fixed_charges")
    lines = {
        "Revenue": summary["revenue"],
        "Energy cost": -summary["energy_cost"],
        "Profit": summary["profit"],
        "Cost of the peak (demand charges)": -summary["peak_cost"],
        **({"Demand response": summary["demand_response"]} if summary["events"] else {}),
        "Objective": summary["objective"],
        **({"Fixed and minimum charges, beside it": -fixed} if fixed else {}),
        "The competitor's revenue": summary["competitor_revenue"],
        "Drivers' surplus": summary["surplus"],
    }
    amounts = [f"{amount:z,.2f}" for amount in lines.values()]
    return pd.DataFrame({"": list(lines), with_unit("amount", summary["units"]["money"]): amounts})


def bills(run: Results, most: int) -> pd.DataFrame:
    """The largest bills by part, summed over months, and then the sum of all."""
    assert run.bills is not None
    units, meters = run.summary["units"], run.bills.groupby("meter")
    totals = meters[[*BILL_PARTS, "total", "kwh"]].sum().sort_values("total", ascending=False)
    hours = run.summary["regular_periods"] * run.summary["period_minutes"] / 60
    totals = totals.assign(peak=meters["peak"].max(), mean=totals["kwh"] / hours)
    shown = totals.head(most)
    if len(totals) > 1:
        everything = totals.sum().drop("peak").rename(f"All {len(totals):,} meters")
        shown = pd.concat([shown, everything.to_frame().T])
    parts = [part for part in BILL_PARTS if totals[part].any()]
    return pd.DataFrame(
        {
            "meter": shown.index,
            **{
                with_unit(part, units["money"]): [f"{amount:z,.2f}" for amount in shown[part]]
                for part in (*parts, "total")
            },
            with_unit("peak", units["power"]): _column(shown["peak"], ""),
            with_unit("mean load", units["power"]): _column(shown["mean"]),
        }
    )


def bill_peaks(run: Results) -> pd.DataFrame:
    """When each demand charge was set, dearest first."""
    assert run.bill_peaks is not None
    peaks = run.bill_peaks[run.bill_peaks["peak"] > 0].sort_values("cost", ascending=False)
    units = run.summary["units"]
    return pd.DataFrame(
        {
            **{name: peaks[name].tolist() for name in ("meter", "month", "charge")},
            "set at": [time[:16].replace("T", " ") for time in peaks["time"]],
            with_unit("peak", units["power"]): _column(peaks["peak"]),
            with_unit("cost", units["money"]): _column(peaks["cost"]),
        }
    )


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


def _column(values: pd.Series, missing: str = "n/a") -> list[str]:
    places = decimals(values.abs().max())
    return [missing if pd.isna(value) else f"{value:z,.{places}f}" for value in values]
