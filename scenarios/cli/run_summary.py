"""A run's summary, for people."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from scenarios.cli.output import aligned, figure
from simulator.results import wording
from simulator.results.wording import Summary, counted

if TYPE_CHECKING:
    from simulator import Run

Rows = Iterator[tuple[str, str]]

_WIDTH = 100
_MOST_METERS = 10
_LOSSES = {"priced_out": "priced out", "no_room": "found no room", "gave_up": "gave up waiting"}


def readable(run: "Run") -> list[str]:
    summary = run.summary
    first = wording.foremost(summary["assumptions"])
    rows = [*_money(summary), *_customers(summary), *_stations(summary), *_supply(summary)]
    lines = [textwrap.fill(first, _WIDTH, break_on_hyphens=False), ""] if first else []
    lines += [_title(summary), *aligned(rows), *_bills(run)]
    knowledge = [summary["knows"], f"Forecast: {summary['forecast']}.", *summary["caveats"]]
    sections = {
        f"What the provider knew ({summary['information']})": knowledge,
        "Assumptions": [line for line in summary["assumptions"] if line not in first],
        "Notes from the policy": [
            f"{note} ({counted(count, 'time')})" for note, count in summary["notes"].items()
        ],
    }
    for heading, items in sections.items():
        if items:
            lines += ["", heading, *map(_bullet, items)]
    return lines


def _title(summary: Summary) -> str:
    return f"{wording.title(summary)}: {wording.setting(summary)}"


def _bills(run: "Run") -> list[str]:
    if run.bills is None:
        return []
    from simulator.report.run_tables import bills

    table = bills(run, _MOST_METERS).to_string(index=False)
    return ["", "Utility bills", *textwrap.indent(table, "  ").splitlines()]


def _money(summary: Summary) -> Rows:
    def money(key: str) -> str:
        return figure(summary[key], summary["units"]["money"])

    if tariff := wording.tariff(summary):
        first, *rest = textwrap.wrap(tariff, _WIDTH - 26, break_on_hyphens=False)
        yield from [("Tariff", first), *(("", line) for line in rest)]
    yield "Revenue", money("revenue")
    yield "Energy cost", money("energy_cost")
    yield "Profit", money("profit")
    if summary["k"] or summary["peak_cost"]:
        yield "Cost of the peak", f"{money('peak_cost')} (the demand charge)"
    if events := summary["events"]:
        kept = sum(event["kept"] for event in events)
        yield "Demand response", f"{money('demand_response')} ({kept:,} of {len(events):,} kept)"
    yield "Objective", money("objective")


def _customers(summary: Summary) -> Rows:
    outcomes, money = summary["outcomes"], summary["units"]["money"]
    yield "Served", f"{outcomes['served']:,} of {counted(summary['customers'], 'customer')}"
    yield "Energy sold", figure(summary["energy"], summary["units"]["energy"])
    lost = counted(sum(outcomes[cause] for cause in _LOSSES), "customer")
    yield "Lost to the competitor", f"{lost}, worth {figure(summary['competitor_revenue'], money)}"
    for cause, words in _LOSSES.items():
        if outcomes[cause]:
            worth = figure(summary["losses"][cause], money)
            yield f"  {words}", f"{outcomes[cause]:,}, worth {worth}"
    if outcomes["no_show"]:
        yield "Did not come", f"{outcomes['no_show']:,}"
    if (waiting := summary["waiting"])["waited"]:
        longest = f"{waiting['max_minutes']:,.0f} minutes at most"
        yield "Waited for a plug", f"{waiting['waited']:,}, for {longest}"


def _stations(summary: Summary) -> Rows:
    power, occupancy = summary["units"]["power"], f"{summary['occupancy']:.1%} of plug time"
    if summary["periods"] > summary["regular_periods"]:
        occupancy += f" ({summary['regular_occupancy']:.1%} without the time after the last day)"
    yield "Occupancy", occupancy
    if summary["overfull_slots"]:
        yield "Overfull slots", f"{summary['overfull_slots']:,}"
    unmanaged = figure(summary["static_peak"], power)
    yield "Peak", f"{figure(summary['peak'], power)} (everyone on their first choice: {unmanaged})"


def _supply(summary: Summary) -> Rows:
    supply = {
        key: figure(kwh, summary["units"]["energy"]) for key, kwh in summary["supply"].items()
    }
    has_solar = summary["supply"]["solar_used"] or summary["supply"]["solar_curtailed"]
    has_battery = summary["supply"]["battery_capacity"]
    if has_solar or has_battery:
        yield "Grid import", supply["grid_import"]
    if has_solar:
        yield "Solar", f"{supply['solar_used']} used, {supply['solar_curtailed']} curtailed"
    if has_battery:
        yield "Batteries", f"{supply['battery_in']} in, {supply['battery_out']} out"


def _bullet(text: str) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False
    )
