"""What `dpev sweep` and `dpev compare` share: options that take lists, and the printing."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from agents.errors import InputError
from scenarios.cli import options, output

Ks = Annotated[
    list[str] | None,
    Option("--k", metavar="0,50,250", help="Demand charges: what a kW of peak load costs."),
]
Policies = Annotated[
    list[str] | None, Option(metavar="A,B,...", help="Policies, by name or as module:Class.")
]
Informations = Annotated[
    list[str] | None, Option(metavar="declared,posted", help="What the provider sees: one or both.")
]
Methods = Annotated[
    list[str] | None, Option(metavar="A,B,...", help="Methods, by name or as module:function.")
]
Customers = Annotated[
    list[str] | None,
    Option(metavar="A,B,...", help="Your own drivers as module:Class; `default` is dpev's."),
]
Vary = Annotated[
    list[str] | None,
    Option(metavar="KEY=A,B,...", help="Sweep a scenario key over values. Repeat for more keys."),
]
Seeds = Annotated[int, Option(metavar="N", help="How many seeds each setting is run on.")]
FirstSeed = Annotated[int | None, Option(help="The first seed. By default the scenario's.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Local worker processes. By default one a core.")
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="A Dask scheduler to use, or `synchronous` for this process."),
]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Save runs, tables and a report here, and reuse runs saved before."),
]
ReuseOwn = Annotated[
    bool,
    Option("--reuse-own", help="Reuse saved runs of your own code too. You vouch it is unchanged."),
]

_PARTS = ("policy", "baseline", "method", "customer")
_STATUS = {"input": output.BAD_INPUT, "no_solution": output.NO_SOLUTION}


def run_and_print(
    *,
    source: str,
    history: Sequence[Path] | None,
    settings: Sequence[str] | None,
    vary: Sequence[str] | None,
    as_json: bool,
    **choices: Any,
) -> None:
    from scenarios.experiments.sweeps.launch import run_grid

    choices["k"] = _numbers(choices["k"])
    for name in ("policy", "information", "method", "customer"):
        choices[name] = _names(name, choices[name])
    varied = _varied(vary or ())
    options.allow_own_modules(varied, *map(choices.get, _PARTS))
    with redirect_stdout(sys.stderr):  # a policy's module may print as it is imported
        scenario = options.scenario_from(source, history=history, settings=settings)
        changed = dict(map(options.parse_setting, settings or ()))
        if "provider.information" in changed.keys() - varied.keys() and not choices["information"]:
            choices["information"] = changed["provider.information"]  # asked for, so not a default
        result = run_grid(scenario, settings=varied, **choices)
    if as_json:
        output.print_json(result.summary)
        output.warn(result._gathered("warnings"))
    else:
        saved = [f"\nReport: {choices['out'] / 'report.html'}"] if choices["out"] else []
        output.show([result.text(), *saved])
    if len(failures := result.failures):
        first = failures.iloc[0]
        output.tell(f"Error: {len(failures):,} of the runs failed. The first: {first['message']}")
        raise typer.Exit(_STATUS.get(first["kind"], output.FAILED))


def _names(option: str, given: Sequence[str] | None) -> list[str] | None:
    if not given:
        return None
    names = [name.strip() for text in given for name in text.split(",")]
    if not all(names):
        raise InputError(f"--{option} {','.join(given)!r} has an empty value. Remove the comma.")
    return names


def _numbers(given: Sequence[str] | None) -> list[float] | None:
    numbers = []
    for text in _names("k", given) or ():
        try:
            numbers.append(float(text))
        except ValueError:
            raise InputError(f"--k: {text!r} is not a number. Write --k 0,50,250.") from None
    return numbers or None


def _varied(given: Sequence[str]) -> dict[str, list[Any]]:
    varied: dict[str, list[Any]] = {}
    for text in given:
        name, _, listed = (part.strip() for part in text.partition("="))
        if not name or not listed:
            raise InputError(f"--vary {text!r} lacks a part. Write as in battery.energy=0,50,100.")
        if name in varied:
            raise InputError(f"--vary has {name} twice. Give its values in one list.")
        values = options.parse_value(f"[{listed}]")  # TOML, so that a value may be a list
        if not isinstance(values, list):
            values = [options.parse_value(part) for part in _names("vary", [listed]) or ()]
        varied[name] = values
    return varied
