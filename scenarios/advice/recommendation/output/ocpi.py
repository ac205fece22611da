"""The recommendation as OCPI tariffs, with the operator's identity from the scenario."""

import re
from typing import Any

from scenarios.readers import Tariff
from scenarios.scenario import Scenario
from simulator.market.inputs import Market

PLACEHOLDERS = {"currency": "XXX", "country": "XX", "party": "XXX"}


def ocpi_of(
    tariff: Tariff, scenario: Scenario, market: Market
) -> tuple[list[dict[str, Any]], list[str]]:
    """The tariffs, and a warning if a placeholder was written."""
    given = {name: scenario.setting(f"ocpi.{name}") for name in PLACEHOLDERS}
    if given["currency"] is None and re.fullmatch("[A-Z]{3}", market.units.money):
        given["currency"] = market.units.money
    identity = [given[name] or placeholder for name, placeholder in PLACEHOLDERS.items()]
    tariffs = tariff.to_ocpi(*identity, stations=market.network.stations, updated=market.start)
    unset = ", ".join(f"ocpi.{name}" for name, value in given.items() if value is None)
    warning = f"tariff.ocpi.json has placeholders. Before you upload it, set {unset}."
    return tariffs, [warning] if unset else []
