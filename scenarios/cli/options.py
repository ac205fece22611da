"""The options that several commands share, and the scenario that they describe."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from agents.errors import InputError
from scenarios.cli.output import progress_bar

if TYPE_CHECKING:
    from scenarios.scenario import Scenario

Source = Annotated[
    str,
    Argument(
        metavar="SCENARIO",
        help="A scenario (.toml), an instance (.json) or a bundled name: city, paper, solar-hub.",
    ),
]
K = Annotated[float | None, Option("--k", help="The demand charge: what a kW of peak load costs.")]
Policy = Annotated[
    str | None,
    Option(
        help="dpev, myopic, day-ahead, flat, time-of-use, tariff, today, static, hindsight, "
        "or your own module:Class.",
    ),
]
Information = Annotated[
    str | None,
    Option(metavar="declared|posted", help="Whether the provider sees customers before it posts."),
]
Method = Annotated[
    str | None,
    Option(
        help="auto, search, exact, sl, kkt-bigm, kkt-sos1, bilevel, enumerate, "
        "or your own formulation as module:function."
    ),
]
Customer = Annotated[
    str | None,
    Option(metavar="module:Class", help="Your own driver, a subclass of agents.Customer."),
]
Threads = Annotated[
    int | None, Option(metavar="N", help="Threads for the search. They do not change results.")
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="The limit for each solve.")]
Effort = Annotated[float | None, Option(help="How hard the search tries; 1 is normal.")]
Solver = Annotated[str | None, Option(help="The MILP solver for exact and the paper's methods.")]
History = Annotated[
    list[Path] | None,
    Option(metavar="INSTANCE.json", help="A past day, as an instance's forecast. Repeat for more."),
]
Seed = Annotated[int | None, Option(help="Fixes everything that is drawn at random.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a scenario key. Repeat for more."),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]


def scenario_from(
    source: str,
    *,
    history: Sequence[Path] | None = None,
    settings: Sequence[str] | None = None,
    seed: int | None = None,
    **provider: Any,
) -> "Scenario":
    """The scenario with `--set` applied, then the seed and each provider option that is given."""
    changes = dict(parse_setting(text) for text in settings or ())
    changes |= {f"provider.{name}": value for name, value in provider.items() if value is not None}
    if seed is not None:
        changes["seed"] = seed
    with progress_bar("Reading"):
        from scenarios.loading import load_with

        scenario = load_with(source, history or (), changes)
    allow_own_modules(scenario.setting("provider.policy"), scenario.setting("provider.method"))
    return scenario


def allow_own_modules(*parts: object) -> None:
    """Let a `module:name` import its neighbours in the working directory whenever it likes."""
    if ":" in str(parts) and os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())


def parse_setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"--set {text!r} lacks a part. Write KEY=VALUE, as in provider.k=2.")
    return name.strip(), parse_value(value)


def parse_value(text: str) -> Any:
    """A TOML value. Anything else is text, so that names need no quotes; nothing unsets a key."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        pass
    try:
        return float(text)  # such as .5, which TOML does not allow
    except ValueError:
        return text.strip() or None
