"""The report of one run."""

from typing import Any

from simulator import plots
from simulator.plots.labels import number
from simulator.plots.meters import MOST_BARS, MOST_PANELS
from simulator.plots.stations import MOST_ROWS, NAMED_ROWS, replay_span, usual_price
from simulator.plots.timeline import clock_time, shown_periods
from simulator.report import run_tables
from simulator.report.page import Card, Conclusion, Section, at_most, fragment, page
from simulator.results import wording
from simulator.results.record import Results


def run_report(run: Results) -> str:
    """The whole page."""
    summary = run.summary
    sections = [
        *_warnings(summary),
        *_load(run),
        *_meters(run),
        *_energy(run),
        *_prices(run),
        *_occupancy(run),
        *_customers(run),
        Section("Accounts", table=run_tables.accounts(summary)),
        Section("Assumptions", _assumptions(summary), folded=True),
        Section("Settings", table=run_tables.settings(summary), folded=True),
    ]
    subtitle = wording.setting(summary) + "."
    subtitle += "" if summary["units"]["money"] else f" {wording.NO_CURRENCY}"
    return page(wording.title(summary), subtitle, _cards(summary), sections, _conclusion(summary))


def run_card(run: Results) -> str:
    """The conclusion, the headline figures and any warnings, for a notebook's cell."""
    summary = run.summary
    title = f"{wording.title(summary)}: {wording.setting(summary)}"
    return fragment(title, _cards(summary), _warnings(summary), _conclusion(summary))


def _conclusion(summary: dict[str, Any]) -> Conclusion:
    def money(key: str) -> str:
        return f"{number(summary[key])} {summary['units']['money']}".rstrip()

    lead = (
        f"{summary['policy']} served {summary['outcomes']['served']:,} of "
        f"{wording.counted(summary['customers'], 'customer')}, for a profit of {money('profit')}."
    )
    if summary["peak_cost"]:
        events = f" and {money('demand_response')} from events" if summary["events"] else ""
        lead += (
            f" With demand charges of {money('peak_cost')}{events}, "
            f"the objective is {money('objective')}."
        )
    asked = [f"It asked {tariff}."] if (tariff := wording.tariff(summary)) else []
    return Conclusion(lead, asked + summary["caveats"], wording.foremost(summary["assumptions"]))


def _cards(summary: dict[str, Any]) -> list[Card]:
    money, energy, power = (summary["units"][name] for name in ("money", "energy", "power"))
    money = money or "money units"
    served, customers = summary["outcomes"]["served"], summary["customers"]
    lost = wording.lost(summary)
    in_use, regular = (
        f"{100 * summary[name]:.0f}\N{NO-BREAK SPACE}%"
        for name in ("occupancy", "regular_occupancy")
    )
    if regular != in_use:
        in_use += f" ({regular} until the last midnight)"
    events = ", with events" if summary["demand_response"] else ""
    rows = (
        ("Objective", "objective", money, f"profit less demand charges{events}"),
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


def _meters(run: Results) -> list[Section]:
    sections, count = [], len(run.summary.get("meter_peaks") or ())
    if run.bills is not None:
        text = ["The objective bears energy and demand charges. Any others stand beside it."]
        if run.bills["meter"].nunique() > MOST_BARS:
            text.append(f"These are the {MOST_BARS} largest bills. bills.csv has them all.")
        table = run_tables.bills(run, MOST_BARS)
        sections.append(Section("Utility bills", text, plots.bills(run), table, "As a table"))
    if run.bills is not None or count > 1:
        text = ["A short peak above a low load is what pricing, or a battery, can best remove."]
        if count > MOST_PANELS:
            text.append(f"These are the {MOST_PANELS} highest peaks of {count:,} meters.")
        peaks = None if run.bill_peaks is None else run_tables.bill_peaks(run)
        title, fold = "Each meter's peak against its load", "When each demand charge was set"
        sections.append(Section(title, text, plots.meter_peaks(run), peaks, fold))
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
    """A map of the stations follows only if it has something more to show."""
    text = (
        "A dot is the mean price of the charges that began then. Its height above the cost of "
        "energy is the margin on a kWh."
    )
    sections = [Section("What drivers paid", [text], plots.paid(run))]
    changes = run.price_changes[run.price_changes["period"] < shown_periods(run)]
    if (changes.groupby("period")["price"].nunique(dropna=False) <= 1).all():
        return sections
    colours = (
        f"White is the usual price, {usual_price(run):,.6g} "
        f"{wording.price_unit(run.summary['units'])}. Blue is cheaper, red is dearer, and grey is "
        "not on sale."
    )
    if (changes.groupby(["station", "period"])["price"].nunique(dropna=False) == 1).all():
        text = f"Each slot had one price throughout. {colours}"
        return [
            *sections,
            Section("Where charging was cheap or dear", [text, *_grouping(run)], plots.prices(run)),
        ]
    span = replay_span(run)
    replay = [
        f"Move the slider to see where each posting drew drivers in or sent them on. {colours}",
        *_grouping(run),
    ]
    if span.stop - span.start <= min(changes["posted_in"].max(), shown_periods(run) - 1):
        replay.append(f"These are the {span.stop - span.start} postings around the peak.")
    return [*sections, Section("How the prices changed", replay, plots.replay(run), folded=True)]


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
        *at_most(summary["assumptions"], 30),
        *at_most(notes, 20),
    ]
