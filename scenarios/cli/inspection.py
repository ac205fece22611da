"""What `dpev inspect` shows of each kind of file."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from scenarios.cli.output import figure
from scenarios.notes import spanned

if TYPE_CHECKING:
    from scenarios.readers import AskedPrices, ChargingLog, Tariff

Rows = list[tuple[str, str]]

_BARS = " .:-=+*#"
_BUSIEST = 3  # stations shown, so that a wrong column is noticed
_TARIFF_ROWS = 20


class Inspection(NamedTuple):
    summary: dict[str, Any]  # for --json
    rows: Rows  # labels and lines
    warnings: tuple[str, ...]
    tariff: "Tariff | None" = None


def inspection_of(kind: str, result: Any) -> Inspection:
    """`result` is what the kind's reader returned."""
    if kind in _OWN:
        return _OWN[kind](result)
    summary = result.summary()
    return Inspection(summary, _ROWS[kind](summary) + _columns(result), result.warnings)


def _columns(result: Any) -> Rows:
    return _labelled("Columns", result.columns, "{0} = {1}")


def _lines(label: str, lines: list[str]) -> Rows:
    return [("" if n else label, line) for n, line in enumerate(lines)]


def _labelled(label: str, items: dict[str, Any], form: str) -> Rows:
    return _lines(label, [form.format(*item) for item in items.items()])


def _log(log: "ChargingLog") -> Inspection:
    from scenarios.readers import asked_prices

    summary, asked = log.summary(), asked_prices(log)
    hours = summary["starts_by_hour"]
    most = max(hours)
    bars = "".join(_BARS[-(-count * (len(_BARS) - 1) // most)] for count in hours)
    rows = [
        ("Rows", f"{summary['rows']:,}, of which {summary['kept']:,} kept"),
        *_labelled("Dropped", summary["dropped"], "{1:,} {0}"),
        ("Stations", f"{summary['stations']:,}"),
        ("Energy", figure(summary["energy_kwh"], "kWh")),
        ("Days", f"{summary['first_day']} to {summary['last_day']} ({summary['timezone']})"),
        ("Starts", f"0h |{bars}| 24h, busiest from {hours.index(most):02}:00"),
        *_labelled("Busiest", log.sites["charges"].nlargest(_BUSIEST).to_dict(), "{0} ({1:,})"),
        *_columns(log),
    ]
    if "charging_minutes" in log.charges:
        charges = log.charges.dropna(subset="charging_minutes")
        stays = (charges["end"] - charges["start"]).dt.total_seconds().sum() / 60
        summary["charging_share"] = round(float(charges["charging_minutes"].sum() / stays), 6)
        rows.append(("Charging", f"{summary['charging_share']:.0%} of the time plugged in"))
    if asked is None:
        hint = "unknown: it has no cost or price column. Name one, or set demand.asked."
        return Inspection(summary, [*rows, ("Prices", hint)], log.warnings)
    revenue = round(float(log.charges["cost"].sum()), 6)
    summary |= {"revenue": revenue, "currency": log.currency, "asked": asked.summary()}
    rows += [("Revenue", figure(revenue, log.currency or "")), *_asked(asked)]
    return Inspection(summary, rows, log.warnings + asked.warnings, asked.tariff)


def _asked(asked: "AskedPrices") -> Rows:
    counts = f"{asked.explained:,} of {asked.charges:,} costs ({asked.share:.1%})"
    fee = f", with a start fee of {asked.start_fee:g}," if asked.start_fee else ""
    fix = "To correct them: --save-tariff FILE, edit it, and name it as demand.asked."
    return _lines("Prices", [f"per kWh; these{fee} explain {counts}", *_table(asked.tariff), fix])


def _table(tariff: "Tariff") -> list[str]:
    more = len(tariff.rules) - _TARIFF_ROWS
    lines = str(replace(tariff, rules=tariff.rules[:_TARIFF_ROWS])).splitlines()
    return lines + [f"and {more:,} more rows"] * (more > 0)


def _tariff(tariff: "Tariff") -> Inspection:
    summary = tariff.summary()
    low, high = summary["range"]
    rows = [
        ("Prices", f"{spanned((low, high))} {tariff.currency or ''}".rstrip() + " per kWh"),
        ("Sites", f"{len(tariff.stations):,} with rows of their own"),
        *_lines("Rows", _table(tariff)),
    ]
    gap = [f"{Path(tariff.source).name}: {summary['gap']}"] if summary["gap"] else []
    return Inspection(summary, rows, (*tariff.warnings, *gap), tariff)


def _rate(rate: Any) -> Inspection:
    from scenarios.readers.rates.description import rate_rows, rate_summary

    summary = rate_summary(rate)
    return Inspection(summary, rate_rows(summary), tuple(rate.warnings))


def _intervals(summary: dict[str, Any]) -> Rows:
    span = f"{summary['first']} to {summary['last']}" if summary["first"] else "a typical year"
    return [
        ("Intervals", f"{summary['intervals']:,} of {summary['step_minutes']:g} minutes"),
        ("Span", span),
        ("Gaps", f"{summary['gaps']:,}"),
    ]


def _prices(summary: dict[str, Any]) -> Rows:
    unit = f"{summary['currency'] or ''} per MWh".strip()
    figures = [(name.title(), figure(summary[name], unit)) for name in ("mean", "min", "max")]
    return _intervals(summary) + figures


def _solar(summary: dict[str, Any]) -> Rows:
    energy, size = figure(summary["energy_kwh"], "kWh"), figure(summary["peak_kw"], "kW")
    return [*_intervals(summary), ("Energy", energy), ("Size", size)]


def _customers(summary: dict[str, Any]) -> Rows:
    return [
        ("Customers", f"{summary['customers']:,}, with {summary['choices']:,} choices"),
        ("Stations", f"{summary['stations']:,}"),
        ("Periods", f"{summary['periods']:,}"),
        ("Energy", figure(summary["energy_kwh"], "kWh")),
        ("Mean budget", figure(summary["mean_budget"])),
    ]


def _stations(summary: dict[str, Any]) -> Rows:
    return [
        ("Stations", f"{summary['stations']:,}, {summary['with_coordinates']:,} with coordinates"),
        ("Plugs", f"{summary['plugs']:,}, at the {summary['with_plugs']:,} that give a number"),
    ]


_OWN: dict[str, Callable[[Any], Inspection]] = {"log": _log, "tariff": _tariff, "rate": _rate}
_ROWS = {"prices": _prices, "solar": _solar, "customers": _customers, "stations": _stations}
