"""Given tariffs, as a price for each station and period."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from scenarios.building.supply.series import over_run
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.notes import Notes
from scenarios.settings.schema import Settings

if TYPE_CHECKING:
    from scenarios.readers import Tariff


def given_tariff(
    settings: Settings, files: DataFiles, calendar: Calendar, notes: Notes
) -> "Tariff | None":
    if (name := settings.provider.tariff) is None:
        return None
    from scenarios.readers import read_tariff

    tariff = files.read("provider.tariff", name, read_tariff, timezone=calendar.zone)
    notes.of_file(name, tariff.warnings, tariff.currency)
    return tariff


def period_prices(
    tariff: "Tariff | None", name: str, network: Network, calendar: Calendar, notes: Notes
) -> Floats | None:
    """[station, period]: the price at each period's start."""
    if tariff is None:
        return None
    tariff.check(network.stations, network.menu)
    length = calendar.period_minutes
    edges = {minute for rule in tariff.rules for minute in (rule.start, rule.end)}
    if inside := sorted(minute for minute in edges if minute % length):
        fits = [m for m in (30, 15) if not any(minute % m for minute in inside)]
        notes.warnings.append(
            f"{name} changes its price at {inside[0] // 60:02}:{inside[0] % 60:02}, inside a "
            f"period of {length:g} minutes. Each period gets the price at its start."
            + "".join(f" Set period_minutes = {minutes}." for minutes in fits[:1])
        )

    def prices(starts: pd.DatetimeIndex, minutes: int, fill: bool) -> tuple[Floats, Sequence[str]]:
        return tariff.grid(network.stations, starts), ()

    found = over_run(prices, name, False, calendar, network.periods, notes)
    found.flags.writeable = False  # every run of the scenario shares it
    return found
