"""A run's summary, for people."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.cli.output import aligned, figure
from scenarios.notes import counted

Summary = Mapping[str, Any]
Rows = Iterator[tuple[str, str]]

_WIDTH = 100
_LOSSES = {"priced_out": "priced out", "no_room": "found no room", "gave_up": "gave up waiting"}


def readable(summary: Summary) -> list[str]:
    rows = [*_money(summary), *_customers(summary), *_stations(summary), *_supply(summary)]
    lines = [_title(summary), *aligned(rows)]
    knowledge = [summary["knows"], f"Forecast: {summary['forecast']}.", *summary["caveats"]]
    sections = {
        f"What the provider knew ({summary['information']})": knowledge,
        "Assumptions": summary["assumptions"],
        "Notes from the policy": [
            f"{note} ({counted(count, 'time')})" for note, count in summary["notes"].items()
        ],
    }
    for heading, items in sections.items():
        if items:
            lines += ["", heading, *map(_bullet, items)]
    return lines


def _title(summary: Summary) -> str:
    when = f" from {summary['start'][:10]}" if summary["start"] else ""
    return (
        f"{summary['scenario']}: {counted(summary['stations'], 'station')}, "
        f"{counted(summary['regular_periods'], 'period')} of {summary['period_minutes']:g} minutes"
        f"{when}; policy {summary['policy']}, k = {summary['k']:g}, seed {summary['seed']}"
    )


def _money(summary: Summary) -> Rows:
    def money(key: str) -> str:
        return figure(summary[key], summary["units"]["money"])

    yield "Revenue", money("revenue")
    yield "Energy cost", money("energy_cost")
    yield "Profit", money("profit")
    if summary["k"]:
        yield "Cost of the peak", money("peak_cost")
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
