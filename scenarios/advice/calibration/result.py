"""`calibrate`, and its result."""

import copy
import os
from pathlib import Path
from typing import Any

import pandas as pd

from agents.errors import InputError
from agents.pricing.core.problem import Options
from agents.pricing.methods import check_settings
from scenarios.advice.calibration import saving, wording
from scenarios.advice.calibration.findings import Findings, findings_of
from scenarios.advice.calibration.fitted import plausible_drivers
from scenarios.demand.charge_log import date_of
from scenarios.demand.logged import LoggedDemand
from scenarios.loading import load
from scenarios.progress import Advance
from scenarios.scenario import Scenario
from simulator.report.page import Conclusion, Section, fragment, plain_text


class Calibration:
    """What a log says about its drivers. It prints itself.

    Attributes:
        scenario: The scenario with the estimated drivers, for `simulate`, `sweep` and `compare`.
        evidence: "measured" if changes of price inform the estimate, else "assumed".
        range: The lowest and the highest price asked, per kWh.
        response: For each menu `price`, the `share` of the charges at the lowest price of `range`
            that it would bring, with a 90 % interval from `low` to `high`.
        moves: The `value`, `low` and `high` of the shares of drivers who would take another time
            (`other_times`) or site (`other_stations`), and of the mean `inconvenience`, in money.
            Moves that the scenario rules out have no row.
        weeks: By `station` and `week`, the charges `observed` and `predicted`, and their
            `mean_price`. The weeks of the back-test also have its `forecast` and the `naive` one.
        backtest: The `days` held out, and the `error` and `naive_error` of forecasts for them:
            the absolute error of charges by site and week, as a share of those observed.
        rests_on: What the estimate rests on, in sentences.
        warnings: What was wrong with the input, or left out of it.
    """

    def __init__(self, scenario: Scenario, findings: Findings) -> None:
        self._findings = findings
        replaced = {
            f"demand.segments.{name}.{key}": None
            for name, segment in scenario.setting("demand.segments").items()
            for key in ("budget_per_kwh", "inconvenience")
            if segment[key] is not None
        }
        estimated = {f"demand.{key}": value for key, value in findings.settings.items()}
        self.scenario = scenario.with_settings(estimated | replaced)
        self.evidence, self.range = findings.evidence, findings.range
        self.response: pd.DataFrame = findings.response
        self.moves: pd.DataFrame = findings.moves
        self.weeks: pd.DataFrame = findings.weeks
        self.backtest = findings.backtest
        self.rests_on = wording.rests_on(findings)
        self.warnings = [*dict.fromkeys(self.scenario.blueprint.notes.warnings), *findings.warnings]
        self.warnings += [f"{key} gives way to the estimate for all drivers." for key in replaced]

    @property
    def summary(self) -> dict[str, Any]:
        """What `dpev calibrate --json` prints."""
        first, end = self._findings.days
        summary = {
            "evidence": self.evidence,
            "range": list(self.range),
            "response": self.response.to_dict("records"),
            "backtest": self.backtest,
            "moves": self.moves.to_dict("index"),
            "first_day": date_of(first).isoformat(),
            "last_day": date_of(end - 1).isoformat(),
            "charges": int(self.weeks["observed"].sum()),
            "assumptions": self.rests_on,
            "warnings": self.warnings,
        }
        return copy.deepcopy(summary)

    def draws(self, count: int, seed: int = 0) -> list[dict[str, Any]]:
        """Other drivers that the log leaves plausible.

        Args:
            count: How many. Up to 60 are all different.
            seed: Fixes which, and their order.

        Returns:
            Changes for `scenario.with_settings`, which together span the uncertainty.
        """
        return plausible_drivers(self.scenario, count, seed)

    def report(self) -> str:
        """The report.

        Returns:
            An HTML page that works offline.
        """
        from scenarios.advice.calibration.report import report

        return report(self.scenario.name, self._findings, self.warnings)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the fitted scenario, and the report beside it.

        Args:
            path: A name that ends in `.toml`. Only what a calibration wrote is ever replaced.

        Returns:
            The report's path, which ends in `.html`.
        """
        return saving.save(Path(path), self.scenario, self._findings, self.report())

    def __repr__(self) -> str:
        return plain_text(*self._brief())

    def _repr_html_(self) -> str:
        title, sections, conclusion = self._brief()
        return fragment(title, [], sections, conclusion)

    def _brief(self) -> tuple[str, list[Section], Conclusion]:
        found = self._findings
        title = f"{self.scenario.name}: {wording.extent(found)}"
        sections = [wording.response(found), *wording.moves(found), wording.backtest(found)]
        return title, sections, wording.conclusion(found)


def calibrate(
    scenario: Scenario | str | os.PathLike[str],
    *,
    seed: int | None = None,
    progress: Advance | None = None,
) -> Calibration:
    """Estimate budgets, and the readiness to move, from how charges changed when prices did.

    Args:
        scenario: A scenario with `demand.log`, or its file. The prices asked must be known, from
            the log's costs or from `demand.asked`. The log is read up to `start`, if that is set.
        seed: Fixes the sample from which intervals are read. By default, the scenario's.
        progress: Called with the steps done and their total.

    Returns:
        The estimate, with the fitted scenario.
    """
    if isinstance(scenario, str | os.PathLike):
        scenario = load(scenario)
    if not isinstance(scenario, Scenario):
        raise InputError(f"the scenario is a {type(scenario).__name__}. Give what load returns.")
    demand = scenario.blueprint.demand
    if isinstance(demand, LoggedDemand) and demand.asked is None and demand.log.seems_free:
        scenario = scenario.with_settings({"demand.asked": 0})
    seed = scenario.seed if seed is None else seed
    check_settings(0, "auto", Options(seed=seed))
    return Calibration(scenario, findings_of(scenario, seed, progress or (lambda *_: None)))
