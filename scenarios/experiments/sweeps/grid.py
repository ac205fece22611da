"""Turn what a user asks for into a list of runs, each with a key that says what it depends on."""

import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import cloudpickle
import numpy as np

from agents.errors import InputError
from scenarios.experiments.execution.keys import job_key
from scenarios.experiments.execution.worker import Job
from scenarios.experiments.sweeps.parts import PARTS, labelled, prepared
from scenarios.experiments.sweeps.runs import simulated
from scenarios.scenario import Scenario
from scenarios.settings.checking import checked
from scenarios.settings.schema import Settings
from simulator.plots.labels import PEAK_SCALE

MAX_RUNS = 100_000
# What `simulate` takes, in the order of the axes.
OPTIONS = ("policy", "information", "method", "customer", "time_limit", "effort", "solver", "k")


@dataclass(frozen=True)
class Grid:
    axes: dict[str, list[Any]]  # always has `policy`, and `k` last
    seeds: list[int]
    runs: list[tuple[dict[str, Any], Job]]  # each with its value on each axis, and its seed
    has_own_code: bool


def plan(
    scenario: Scenario,
    options: Mapping[str, Any],
    settings: Mapping[str, Any],
    seeds: int | Iterable[int],
    first_seed: int | None,
    own_code_token: str,
) -> Grid:
    """Check every value before anything runs.

    Nothing can tell whether a user's code, or whatever it reads, has changed. So the keys of the
    runs that use it hold `own_code_token` in its place.
    """
    options, settings = _provider_settings_as_options(options, settings)
    for name in ("policy", "k"):
        if options.get(name) is None:
            options[name] = scenario.setting(f"provider.{name}")
    if options.get("method") is None and ":" in scenario.setting("provider.method"):
        options["method"] = scenario.setting("provider.method")
    parts = {
        kind: {label: prepared(kind, part) for label, part in labelled(kind, options[kind]).items()}
        for kind in PARTS
        if options.get(kind) is not None
    }
    varied = {name: _values(name, values) for name, values in settings.items()}
    if PEAK_SCALE in varied:  # in rising order, as k is
        varied[PEAK_SCALE].sort(key=lambda scale: scale if isinstance(scale, int | float) else 1)
    chosen = {
        name: list(parts[name]) if name in parts else _option_values(scenario, name, options[name])
        for name in OPTIONS
        if options.get(name) is not None
    }
    axes = {name: list(map(_shown, values)) for name, values in (varied | chosen).items()}
    seed_list = _seeds(seeds, scenario.seed if first_seed is None else first_seed)
    size = math.prod(map(len, axes.values())) * len(seed_list)
    if size > MAX_RUNS:
        raise InputError(
            f"The grid has {size:,} runs, over the limit of {MAX_RUNS:,}. "
            "Use fewer values or seeds."
        )
    runs, folder = [], os.getcwd()
    for changes in _combinations(varied):
        variant = scenario.with_settings(changes) if changes else scenario
        packed, fingerprint = cloudpickle.dumps(variant), variant.fingerprint
        shown = {name: _shown(value) for name, value in changes.items()}
        scale = variant.setting(PEAK_SCALE)
        for point in _combinations(chosen | {"seed": seed_list}):
            given: dict[str, Any] = point | {kind: parts[kind][point[kind]] for kind in parts}
            given["k"] *= scale  # as the scenario scales its own
            own = {kind: given.pop(kind) for kind in parts if isinstance(given[kind], bytes)}
            key = job_key(fingerprint, point, given, own_code_token if own else None)
            job = Job(key, partial(simulated, given, folder), {"scenario": packed, **own})
            runs.append((shown | point, job))
    return Grid(axes, seed_list, runs, any(len(job.shared) > 1 for _, job in runs))


def _combinations(axes: Mapping[str, list[Any]]) -> Iterable[dict[str, Any]]:
    return (dict(zip(axes, row, strict=True)) for row in itertools.product(*axes.values()))


def _provider_settings_as_options(
    options: Mapping[str, Any], settings: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    if not isinstance(settings, Mapping):
        raise InputError(
            f"settings: {settings!r} does not map keys to values. "
            "Write as in {'battery.energy': [0, 50]}."
        )
    options, settings = dict(options), dict(settings)
    if "seed" in settings:
        raise InputError("seed: is not swept as a setting. Give seeds=[...] or --seeds N.")
    for name in OPTIONS:
        if f"provider.{name}" in settings:
            value = settings.pop(f"provider.{name}")
            if options.get(name) is not None:
                raise InputError(f"{name}: is given twice, once as provider.{name}. Keep one.")
            options[name] = value
    return options, settings


def _values(name: str, given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    values = list(itertools.islice(given, MAX_RUNS + 1)) if several else [given]
    values = [v.tolist() if isinstance(v, np.generic | np.ndarray) else v for v in values]
    if not 0 < len(values) <= MAX_RUNS:
        raise InputError(f"{name}: needs from 1 to {MAX_RUNS:,} values. Change the list.")
    seen = set()
    for value in values:
        if _shown(value) in seen:
            raise InputError(f"{name}: has the value {value!r} twice. Keep one.")
        seen.add(_shown(value))
    return values


def _shown(value: Any) -> Any:
    """The value as one cell of a table."""
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple | Mapping):
        return json.dumps(value, default=str, ensure_ascii=False)
    return str(value)


def _option_values(scenario: Scenario, name: str, given: Any) -> list[Any]:
    values = [
        getattr(checked(Settings, {"provider": {name: value}}, scenario.name).provider, name)
        for value in _values(name, given)
    ]
    return sorted(map(float, values)) if name == "k" else values


def _seeds(seeds: int | Iterable[int], first: int) -> list[int]:
    if not isinstance(seeds, Iterable):
        if not isinstance(seeds, Integral) or not 0 < seeds <= MAX_RUNS:
            raise InputError(f"seeds: {seeds!r} is not a count. Give one from 1 to {MAX_RUNS:,}.")
        seeds = range(first, first + seeds) if isinstance(first, Integral) else [first]
    values = _values("seeds", seeds)
    for seed in values:
        if not isinstance(seed, int) or not 0 <= seed < 2**63:
            raise InputError(f"seed: {seed!r} is not a seed. Give a whole number, 0 or more.")
    return values
