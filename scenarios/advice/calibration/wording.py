"""What the printed result and the report both say."""

import numpy as np
import pandas as pd

from scenarios.advice.calibration.findings import Findings
from scenarios.demand.charge_log import date_of
from scenarios.notes import a_few, counted
from simulator.report.page import Conclusion, Section

_VAGUE_SHARE = 0.6  # an interval so wide is hardly narrower than the prior's
_MOVES = {
    "other_times": ("Would take another hour", "hours"),
    "other_stations": ("Would take a nearby site", "sites"),
    "inconvenience": ("Mean cost to them of a move", ""),
}


def percent(share: float, places: int = 0) -> str:
    return f"{100 * share:.{places}f}\N{NO-BREAK SPACE}%"


def price_text(price: float) -> str:
    return f"{price:.2f}" if round(price, 2) == price else f"{price:g}"


def extent(found: Findings) -> str:
    first, end = found.days
    charges = counted(int(found.weeks["observed"].sum()), "charge")
    sites = counted(found.weeks["station"].nunique(), "site")
    return f"{charges} at {sites}, {date_of(first)} to {date_of(end - 1)}"


def headline(found: Findings) -> pd.Series:
    """The response at the highest price asked, or without evidence at one well above today's."""
    if found.evidence == "measured":
        return found.curve.loc[(found.curve["price"] - found.range[1]).abs().idxmin()]
    aim = 1.4 * found.range[0] or found.response["price"].median()
    return found.response.loc[(found.response["price"] - aim).abs().idxmin()]


def conclusion(found: Findings) -> Conclusion:
    row, lowest = headline(found), price_text(found.range[0])
    answer = (
        f"{price_text(row['price'])} per kWh everywhere brings {percent(row['share'])} of the "
        f"charges that {lowest} does "
        f"(90 % interval: {percent(row['low'])} to {percent(row['high'])})."
    )
    if found.evidence == "measured":
        asked = " to ".join(map(price_text, found.range))
        beyond = f"The log asked {asked}. Beyond that, the shape of the response is an assumption."
        return Conclusion(f"Measured: {answer}", [beyond])
    why = "changed too little" if found.prices_changed else "never changed"
    if not found.prices_changed and found.range[0] < found.range[1]:
        why += ", apart from differences by hour or site that demand has too"
    return Conclusion(
        f"Assumed: {answer}",
        ["To measure it, run a trial of varied prices. `dpev recommend` writes one."],
        warning=f"The response to price is assumed, not measured: prices in this log {why}.",
    )


def response(found: Findings) -> Section:
    table = found.response
    asked, measured = table["price"].between(*found.range), found.evidence == "measured"
    shown = {
        "Price": table["price"].map(price_text),
        "Charges": table["share"].map(percent),
        "90 % interval": table["low"].map(percent) + " to " + table["high"].map(percent),
        "Basis": np.where(asked, "measured", "extended") if measured else "assumed",
    }
    text = f"Charges at one price everywhere, as a share of those at {price_text(found.range[0])}."
    return Section("Response to price", [text], table=pd.DataFrame(shown))


def moves(found: Findings) -> list[Section]:
    rows, unseen = [], []
    for key, value, low, high in found.moves.itertuples():
        label, between = _MOVES[key]
        middle, *ends = (percent(x) if between else f"{x:.2f}" for x in (value, low, high))
        rows.append((label, middle, " to ".join(ends)))
        if between and high - low > _VAGUE_SHARE:
            unseen.append(between)
    note = (
        f"The log says little about moves between {' or '.join(unseen)}: they are mostly assumed."
    )
    table = pd.DataFrame(rows, columns=["Drivers", "Estimate", "90 % interval"])
    return [Section("Readiness to move", [note] if unseen else [], table=table)] if rows else []


def backtest(found: Findings) -> Section:
    days, error, naive = (found.backtest[key] for key in ("days", "error", "naive_error"))
    text = (
        f"Fitted without the last {days} days, the model misses their charges by site and week by "
        f"{percent(error, 1)}. Repeating the week before them misses by {percent(naive, 1)}."
    )
    if found.evidence == "assumed":
        text += " That tests the volume, and says nothing about the response."
    return Section("Back-test", [text])


def rests_on(found: Findings) -> list[str]:
    lines = []
    if found.evidence == "measured":
        lines += [
            "Whatever changed on the same day and at the same sites as a price is taken for its "
            "effect. A trial with random prices rules that out; a single change does not.",
            "Each site has its own level in each hour of the week. Growth, drift and the noise of "
            "whole days are allowed for, and widen the intervals.",
        ]
    else:
        lines.append(
            "The assumed response is centred on a price elasticity of -0.76, as published for "
            "public charging in Shenzhen (doi:10.1016/j.scs.2024.105836), with a wide interval."
            if found.range[1] > 0
            else "Charging was free. About half of the drivers are assumed to pay the middle price "
            "of the menu, with a wide interval."
        )
    if found.closed_days:
        days = counted(sum(found.closed_days.values()), "day")
        lines.append(f"Left out as closed, for {days} in all: {a_few(list(found.closed_days))}.")
    if found.unplaced:
        lines.append(
            f"Without coordinates for {counted(found.unplaced, 'site')}, moves to a cheaper site "
            "cannot be traced. The intervals allow for them, but the fitted drivers stay at their "
            "site (stations.table)."
        )
    lines.append(
        "Drivers who found every plug taken leave no trace, and drivers are taken to answer a "
        "price at once."
    )
    return lines
