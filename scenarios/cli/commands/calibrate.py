"""`dpev calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from agents.errors import InputError
from scenarios.cli import options, output

if TYPE_CHECKING:
    from scenarios.scenario import Scenario


def calibrate(
    source: Annotated[
        str,
        Argument(metavar="SCENARIO.toml", help="A scenario with a log. It is read up to start."),
    ],
    out: Annotated[
        Path | None,
        Option(metavar="FITTED.toml", help="Write the fitted scenario, and a report beside it."),
    ] = None,
    settings: options.Settings = None,
    seed: Annotated[int | None, Option(help="Fixes the sample that gives the intervals.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Learn from a charging log how its drivers answer prices."""
    from scenarios.advice import calibration
    from scenarios.advice.calibration.saving import check_free

    if out is not None:
        check_free(out)
    scenario = _scenario(source, settings or [])
    with output.progress_bar("Calibrating") as advance:
        result = calibration.calibrate(scenario, seed=seed, progress=advance)
        written = {} if out is None else {"out": str(out), "report": str(result.save(out))}
    output.warn(result.warnings)
    if as_json:
        output.print_json(result.summary | written)
    else:
        output.show([repr(result), *(["", f"Wrote {' and '.join(written.values())}."] * bool(out))])


def _scenario(source: str, settings: list[str]) -> "Scenario":
    """A start after the log's end, so that all of it is read, leaves no days to replay."""
    try:
        return options.scenario_from(source, settings=settings)
    except InputError as error:
        if "demand.fit = true" not in str(error):
            raise
    scenario = options.scenario_from(source, settings=[*settings, "demand.fit=true"])
    output.warn(["The scenario's days cannot be replayed from the log, so demand.fit is set."])
    return scenario
