"""A recommendation in words and tables, for someone who has not read the paper."""

import datetime
from collections.abc import Mapping
from typing import Any

import pandas as pd

from scenarios.readers import Tariff
from simulator.plots.labels import number, with_unit
from simulator.report.page import Card, Conclusion, Section
from simulator.results.wording import counted, foremost, price, price_unit

Summary = Mapping[str, Any]

_FIGURES = {
    "revenue": "Revenue",
    "energy_cost": "Energy bought",
    "peak_cost": "Demand charges (the peak's cost)",
    "objective": "Profit after demand charges",
    "served": "Drivers served",
    "peak": "Peak",
}


def money(amount: float, summary: Summary) -> str:
    return f"{number(amount)} {summary['units']['money']}".strip()


def subtitle(summary: Summary) -> str:
    first = datetime.date.fromisoformat(summary["start"])
    last = first + datetime.timedelta(days=summary["days"] - 1)
    return f"{summary['scenario']}: {counted(len(summary['stations']), 'site')}, {first} to {last}"


def conclusion(summary: Summary) -> Conclusion:
    first = [foremost(summary["assumptions"])]
    if summary["evidence"] == "assumed":
        first.insert(
            0,
            "The gain rests on an assumption about how drivers answer prices, which nothing here "
            "measures. Run the trial in trial.csv first, and then ask again.",
        )
    first += [line for line in summary["defaults"] if line not in " ".join(first)]
    return Conclusion(_answer(summary), _caveats(summary), " ".join(filter(None, first)))


def _answer(summary: Summary) -> str:
    gain, prices = summary["gain"], summary["prices"]
    if not summary["changed"]:
        return (
            "There is nothing sure to gain: keep today's tariff. No other was found to earn more."
        )
    asked = " to ".join(map(price, sorted({prices[0], prices[-1]})))
    asked += f" {price_unit(summary['units'])}"
    amount = (
        f"{money(abs(gain['mean']), summary)} {'more' if gain['mean'] >= 0 else 'less'} than "
        f"today's tariff over the {_days(summary)} (90 % interval: {_interval(summary)})"
    )
    if gain["low"] <= 0:
        best = f"The best tariff found asks {asked}, and should earn {amount}."
        return f"There is nothing sure to gain. {best}"
    would = "On that assumption, ask" if summary["evidence"] == "assumed" else "Ask"
    return f"{would} {asked}, as below. That should earn {amount}."


def _caveats(summary: Summary) -> list[str]:
    caveats, tried, prices = list(summary["notes"]), summary["range"], summary["prices"]
    if summary["evidence"] == "measured" and (prices[0] < tried[0] or prices[-1] > tried[1]):
        caveats.append(
            f"The log has prices from {price(tried[0])} to {price(tried[1])} only. Beyond them the "
            "drivers' answer is an extrapolation, which the trial would check."
        )
    allowed = summary["bounds"]["max_lost"]
    if allowed is not None and -_change(summary, "served") > allowed:
        caveats.append(
            f"On unseen days {-_change(summary, 'served'):.1%} of the drivers were lost, which is "
            f"more than the {allowed:.1%} allowed."
        )
    return caveats


def cards(summary: Summary) -> list[Card]:
    new, units = summary["recommended"], summary["units"]

    def card(name: str, unit: str) -> Card:
        old = summary["today"][name]
        change = f", {_change(summary, name):+z.0%}" if old > 0 else ""
        return Card(_FIGURES[name], number(new[name]), unit, f"today {number(old)}{change}")

    gain = number(summary["gain"]["mean"])
    return [
        Card(f"Gain in {_days(summary)}", gain, units["money"], f"90 %: {_interval(summary)}"),
        card("objective", units["money"]),
        card("served", ""),
        card("peak", units["power"]),
    ]


def prices(summary: Summary, tariff: Tariff) -> Section:
    table = tariff.table.assign(price=tariff.table["price"].map(price))
    table = table.loc[:, (table != "").any()]
    text = ["An empty cell restricts nothing, and the last row that matches wins."]
    return Section("The tariff", text if len(table) > 1 else [], table=table)


def figures(summary: Summary) -> Section:
    units = dict.fromkeys(_FIGURES, summary["units"]["money"])
    units |= {"served": "", "peak": summary["units"]["power"]}
    old, new = summary["today"], summary["recommended"]
    rows = [
        (with_unit(label, units[name]), *map(number, (old[name], new[name], new[name] - old[name])))
        for name, label in _FIGURES.items()
    ]
    table = pd.DataFrame(rows, columns=["", "Today", "Recommended", "Change"])
    return Section(f"Over the {_days(summary)}", [f"Today is {summary['baseline']}."], table=table)


def trial(summary: Summary) -> Section:
    design = summary["trial"]
    how = (
        "Each site has a level for a week" if design["by_site"] else "All sites share a day's level"
    )

    def against(name: str, cost: float) -> str:
        return f"{money(abs(cost), summary)} {'less' if cost > 0 else 'more'} than {name}"

    text = [
        f"trial.csv asks {', '.join(map(price, design['levels']))} for the eight weeks from "
        f"{design['start']}. {how}, in a random order. Export the log afterwards, with its costs, "
        "and run dpev recommend again.",
        "Over those weeks it should earn "
        + against("today's tariff", design["cost_against_today"])
        + (f", and {against('the recommended one', design['cost_against_recommended'])}")
        * summary["changed"]
        + ".",
    ]
    return Section("A trial, to be surer", text)


def rests_on(summary: Summary) -> Section:
    if summary["evidence"] == "measured":
        low, high = map(price, summary["range"])
        evidence = (
            f"The drivers' answer to price is measured, from prices between {low} and {high}."
        )
    else:
        evidence = "The drivers' answer to price is assumed."
    if summary["range"] is None:
        evidence += " The interval holds only the luck of the days, not doubt about the drivers."
    else:
        evidence += " The interval holds both the doubt about that answer and the luck of the days."
    text = [evidence, *summary["assumptions"]]
    if added := summary["running_adds"]:
        text.append(
            "The gain takes the price at a charge's start to hold throughout. OCPI bills each kWh "
            f"at the price of its moment, which would {'add' if added > 0 else 'cost'} about "
            f"{money(abs(added), summary)}. If your back office does so, set provider.pricing to "
            '"running".'
        )
    return Section("What the gain rests on", text)


def rolling(summary: Summary) -> Section:
    posted, declared = (summary["rolling_adds"][name] for name in ("posted", "declared"))

    def added(amount: float) -> str:
        return f"{money(abs(amount), summary)} {'more' if amount >= 0 else 'less'}"

    text = [
        "A price board that is set anew through the day, and stops selling when the load is high, "
        f"would earn {added(posted)} than the recommended tariff. That is the policy dpev under "
        "posted information.",
        "A booking app that learns each driver's budget before it names a price would earn "
        f"{added(declared)}. That is dpev under declared information. It is no fair rival, as it "
        "knows more and can ask each driver another price.",
        "Both figures come from one draw of the days, with a forecast that has the drivers right.",
    ]
    return Section("What prices that roll would add", text)


def _days(summary: Summary) -> str:
    return f"{summary['days']} days" if summary["days"] > 1 else "day"


def _interval(summary: Summary) -> str:
    return f"{number(summary['gain']['low'])} to {number(summary['gain']['high'])}"


def _change(summary: Summary, name: str) -> float:
    old = summary["today"][name]
    return summary["recommended"][name] / old - 1 if old else 0.0
