"""The report of one run."""

from typing import Any

from simulator import plots
from simulator.plots.labels import number
from simulator.plots.stations import MOST_ROWS, NAMED_ROWS, replay_span
from simulator.plots.timeline import clock_time, shown_periods
from simulator.report import run_tables
from simulator.report.page import Card, Section, at_most, fragment, page
from simulator.results.record import Results


def run_report(run: Results) -> str:
    """The whole page."""
    summary = run.summary
    sections = [
        *_warnings(summary),
        *_load(run),
        *_energy(run),
        *_prices(run),
        *_occupancy(run),
        *_customers(run),
        Section("Accounts", table=run_tables.accounts(summary)),
        Section("Assumptions", _assumptions(summary)),
        Section("Settings", table=run_tables.settings(summary), fold="Show them all"),
    ]
    return page(summary["scenario"], _description(summary), _cards(summary), sections)


def run_card(run: Results) -> str:
    """The headline figures and any warnings, for a notebook's cell."""
    title = f"{run.summary['scenario']}: {_description(run.summary)}"
    return fragment(title, _cards(run.summary), _warnings(run.summary))


def _description(summary: dict[str, Any]) -> str:
    return (
        "policy {policy} ({information}) · k = {k:,.12g} · seed {seed} · stations: {stations:,} · "
        "periods: {periods:,} of {period_minutes:g} minutes"
    ).format(**summary)


def _cards(summary: dict[str, Any]) -> list[Card]:
    money, energy, power = (summary["units"][name] for name in ("money", "energy", "power"))
    served, customers = summary["outcomes"]["served"], summary["customers"]
    lost = customers - served - summary["outcomes"]["no_show"]
    in_use, regular = (
        f"{100 * summary[name]:.0f}\N{NO-BREAK SPACE}%"
        for name in ("occupancy", "regular_occupancy")
    )
    if regular != in_use:
        in_use += f" ({regular} until the last midnight)"
    events = ", with events" if summary["demand_response"] else ""
    rows = (
        ("Objective", "objective", money, f"profit less peak cost{events}"),
        ("Profit", "profit", money, f"on revenue of {number(summary['revenue'])}"),
        ("Peak", "peak", power, f"static load: {number(summary['static_peak'])}"),
        ("Energy sold", "energy", energy, f"plugs in use {in_use}"),
    )
    return [
        *(Card(label, number(summary[key]), unit, note) for label, key, unit, note in rows),
        Card("Served", f"{served:,}", f"of {customers:,}", f"{lost:,} lost to the competitor"),
    ]


def _warnings(summary: dict[str, Any]) -> list[Section]:
    return [Section("Warnings", at_most(summary["warnings"], 20))] if summary["warnings"] else []


def _load(run: Results) -> list[Section]:
    summary = run.summary
    peak, static = summary["peak"], summary["static_peak"]
    text = (
        f"The peak was {number(peak)} {summary['units']['power']}".rstrip()
        + f", at {clock_time(run, int(run.periods['load'].argmax()))}"
    )
    if static > 0 and abs(1 - peak / static) >= 0.005:
        side = "below" if peak <= static else "above"
        text += f": {abs(100 * (1 - peak / static)):.0f} % {side} the static peak"
    text += (
        ". The static load puts every customer on their first choice, whatever their budget and "
        "however few the plugs, and draws it all from the grid. So the gap comes from customers "
        "lost, as well as from those moved."
    )
    if hidden := len(run.periods) - shown_periods(run):
        text += f" The figures leave out the last {hidden:,} periods, in which long charges end."
    sections = [Section("Load", [text], plots.load(run))]
    if summary["regular_periods"] * summary["period_minutes"] > 2 * 24 * 60:
        sections.append(Section("The mean day", figure=plots.mean_day(run)))
    return sections


def _energy(run: Results) -> list[Section]:
    supply, sections = run.summary["supply"], []
    if supply["battery_capacity"] or supply["solar_used"] or supply["solar_curtailed"]:
        table = run_tables.supply(run.summary)
        sections.append(Section("Grid, solar and batteries", (), plots.energy(run), table))
    if run.summary["events"]:
        sections.append(Section("Demand response", table=run_tables.events(run)))
    return sections


def _prices(run: Results) -> list[Section]:
    last = ["The last price at which each slot was on sale. A grey slot never was."]
    replay = ["Move the slider to see what was on sale at each posting. Grey is not on sale."]
    span = replay_span(run)
    if span.stop - span.start <= min(run.prices["posted_in"].max(), shown_periods(run) - 1):
        replay.append(
            f"It covers the {span.stop - span.start} postings around the peak. "
            "prices.csv has them all."
        )
    return [
        Section("Prices", last + _grouping(run), plots.prices(run)),
        Section("Replay", replay, plots.replay(run)),
    ]


def _occupancy(run: Results) -> list[Section]:
    text, waiting = _grouping(run), run.summary["waiting"]
    if overfull := run.summary["overfull_slots"]:
        text.append(f"Slots with more cars than plugs: {overfull:,}.")
    if waiting["waited"]:
        text.append(
            "Drivers who waited for a plug: {waited:,}. The mean wait, over all who came, was "
            "{mean_minutes:,.1f} minutes and the longest {max_minutes:,.0f}. "
            "The longest queue held {longest_queue:,}.".format(**waiting)
        )
    table = run_tables.stations(run)
    return [Section("Occupancy", text, plots.occupancy(run), table, fold="Totals by station")]


def _grouping(run: Results) -> list[str]:
    if run.summary["stations"] <= MOST_ROWS:
        return []
    return [
        f"The {NAMED_ROWS} stations that sold most energy have a row each. "
        "The rest are shown as means of groups, by rank."
    ]


def _customers(run: Results) -> list[Section]:
    title = "Where customers went"
    if not len(run.customers):
        return [Section(title, ["Nobody came."])]
    sections = [Section(title, (), plots.outcomes(run), run_tables.outcomes(run))]
    if len(run.segments) > 1:
        sections.append(Section("Segments", table=run_tables.segments(run)))
    return sections


def _assumptions(summary: dict[str, Any]) -> list[str]:
    notes = [f"{note} (periods: {count:,})" for note, count in summary["notes"].items()]
    return [
        summary["knows"],
        f"Forecast: {summary['forecast']}",
        *summary["caveats"],
        *at_most(summary["assumptions"], 30),
        *at_most(notes, 20),
    ]
