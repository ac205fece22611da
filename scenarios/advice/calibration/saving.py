"""Write a fitted scenario that people can read, with its report."""

import os
from pathlib import Path

from agents.errors import InputError
from agents.files import write_whole
from scenarios.advice.calibration import wording
from scenarios.advice.calibration.findings import Findings
from scenarios.scenario import Scenario
from scenarios.scenario_file import check_runs_no_code, scenario_text, toml_value

_MARKS = {".toml": "# Fitted by dpev calibrate", ".html": "<!-- Written by dpev calibrate -->"}
_COMMENTS = {
    "demand.budget_per_kwh": "Of all who would come, the share that would pay each price per kWh.",
    "demand.inconvenience": "What it costs a driver to take their next choice.",
    "demand.other_times": "The shares of drivers who would take another time, and another site.",
    "demand.day_spread": "How much the volume varies from day to day, beyond chance.",
}
_RECORD = """
# How sure the estimate is, for `dpev recommend`: other drivers that the log leaves plausible.
# Runs do not read them.
[demand.calibration]
"""


def check_free(path: Path) -> None:
    """Refuse a place where a fitted scenario or its report would replace someone's own file."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a scenario's name ends in .toml, as in fitted.toml.")
    for file, mark in zip((path, path.with_suffix(".html")), _MARKS.values(), strict=True):
        if os.path.lexists(file) and not _is_replaceable(file, mark):
            raise InputError(
                f"{file}: exists, and no calibration wrote it, so it is left as it is. "
                "Give another name."
            )


def save(path: Path, scenario: Scenario, findings: Findings, report: str) -> Path:
    check_free(path)
    given = scenario.given(path.parent)
    check_runs_no_code(path, given)
    record = given["demand"].pop("calibration")
    draws = "".join(f"    {toml_value(draw)},\n" for draw in record.pop("draws"))
    said = wording.conclusion(findings)
    heading = f"{_MARKS['.toml'][2:]} to {wording.extent(findings)}.\n{said.warning} {said.lead}"
    text = scenario_text(given, heading.replace("\n ", "\n"), _COMMENTS) + _RECORD
    text += "".join(f"{key} = {toml_value(value)}\n" for key, value in record.items())
    page = path.with_suffix(".html")
    write_whole(page, report.replace("\n", f"\n{_MARKS['.html']}\n", 1))
    write_whole(path, f"{text}draws = [\n{draws}]\n")
    return page


def _is_replaceable(file: Path, mark: str) -> bool:
    try:
        with file.open("rb") as opened:
            head = opened.read(100)
        return not head or mark.encode() in head
    except OSError:
        return False
