"""From a user's scenario to the days that are planned, and to plausible drivers for them."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from agents.errors import InputError
from scenarios.advice.calibration import Calibration, calibrate, is_fitted, plausible_drivers
from scenarios.demand.logged import LoggedDemand
from scenarios.scenario import Scenario
from simulator.market.inputs import Market, random_stream

DAYS_AFTER_A_LOG = 28
MOST_CUSTOMERS = 400_000  # in one draw of the planned days


@dataclass(frozen=True, eq=False)
class Plan:
    scenario: Scenario
    calibration: Calibration | None  # if one was made for this plan
    notes: list[str]
    drivers: list[dict[str, Any]]  # each draw's changes to the scenario
    seeds: list[int]

    @property
    def evidence(self) -> str:
        fitted = is_fitted(self.scenario)
        return self.scenario.setting("demand.calibration.evidence") if fitted else "assumed"

    def market(self, draw: int) -> Market:
        changes = self.drivers[draw]
        variant = self.scenario.with_settings(changes) if changes else self.scenario
        market = variant.market(self.seeds[draw])
        if market.start is None:
            raise InputError(
                f"{market.name}: an instance file has no dates, so no weekly tariff fits it. "
                "Give a scenario, such as dpev init writes, or use dpev solve."
            )
        if len(market.customers) > MOST_CUSTOMERS:
            raise InputError(
                f"{market.name}: the planned days bring {len(market.customers):,} drivers, over "
                f"the limit of {MOST_CUSTOMERS:,} for a recommendation. Plan fewer days."
            )
        return market


def plan_for(
    scenario: Scenario,
    start: datetime.date | str | None,
    days: int | None,
    seed: int,
    parts: Sequence[range],
) -> Plan:
    """`parts` number the draws. Each part spans the doubt about the drivers on its own."""
    notes, changes = [], {"start": start, "days": days}
    demand = scenario.blueprint.demand
    if isinstance(demand, LoggedDemand) and demand.replays:
        after = demand.log.last_day + datetime.timedelta(days=1)
        changes = {"start": start or after, "days": days or DAYS_AFTER_A_LOG, "demand.fit": True}
        if start is None:
            length = "four weeks" if days is None else f"{days} days"
            notes.append(
                f"The scenario replays a log, so the {length} after the log ends are planned. "
                "--start and --days choose others."
            )
    if given := {key: value for key, value in changes.items() if value is not None}:
        scenario = scenario.with_settings(given)
    calibration = None
    if isinstance(demand, LoggedDemand) and demand.asked is not None and not is_fitted(scenario):
        calibration = calibrate(scenario, seed=seed)
        scenario = calibration.scenario
    drivers: list[dict[str, Any]] = []
    for part in parts:
        if is_fitted(scenario):
            drivers += plausible_drivers(scenario, len(part), seed + part.start)
        else:
            drivers += [{}] * len(part)
    seeds = random_stream(seed, "search").integers(1 << 31, size=len(drivers)).tolist()
    return Plan(scenario, calibration, notes, drivers, seeds)
