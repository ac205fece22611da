"""Turn what a user asks for into a list of runs, each with a key that says what it depends on."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NoReturn

import cloudpickle
import numpy as np

from agents.errors import InputError
from agents.policies.catalog import POLICIES, choose_policy
from agents.policies.settings import ProviderSettings
from scenarios.experiments.execution.packing import CODE_DIGEST, library_versions, pack
from scenarios.scenario import Scenario
from scenarios.settings.checking import checked
from scenarios.settings.schema import Settings

MAX_RUNS = 100_000
OPTIONS = ("policy", "information", "method", "time_limit", "effort", "solver", "k")


@dataclass(frozen=True)
class Job:
    """One run."""

    key: str
    point: dict[str, Any]  # its value on each axis, and its seed
    scenario: bytes  # pickled with its settings in place; many jobs share one
    options: dict[str, Any]  # for `simulate`
    own_policy: bytes | None  # pickled


@dataclass(frozen=True)
class Grid:
    name: str
    axes: dict[str, list[Any]]  # always has `policy`, and `k` last
    seeds: list[int]
    jobs: list[Job]


def plan(
    scenario: Scenario,
    options: Mapping[str, Any],
    settings: Mapping[str, Any],
    seeds: int | Iterable[int],
    first_seed: int | None,
) -> Grid:
    """Check every value before anything runs."""
    options, settings = _provider_settings_as_options(options, settings)
    for name in ("policy", "k"):
        if options.get(name) is None:
            options[name] = scenario.setting(f"provider.{name}")
    policies = _policies(options.pop("policy"))
    varied = {name: _values(name, values) for name, values in settings.items()}
    axes = {**varied, "policy": list(policies)}
    for name in OPTIONS:
        if options.get(name) is not None:
            axes[name] = _option_values(scenario, name, options[name])
    seed_list = _seeds(seeds, scenario.seed if first_seed is None else first_seed)
    size = math.prod(map(len, axes.values())) * len(seed_list)
    if size > MAX_RUNS:
        raise InputError(
            f"The grid has {size:,} runs, over the limit of {MAX_RUNS:,}. "
            "Use fewer values or seeds."
        )
    jobs = []
    for changes in _combinations(varied):
        variant = scenario.with_settings(changes) if changes else scenario
        packed, fingerprint = cloudpickle.dumps(variant), variant.fingerprint
        for chosen in _combinations({name: axes[name] for name in OPTIONS if name in axes}):
            own, policy_digest = policies[chosen["policy"]]
            shown = {name: _shown(value) for name, value in changes.items()}
            for seed in seed_list:
                run = {**chosen, "seed": seed}
                key = _key(fingerprint, run, policy_digest)
                as_named = {} if own else {"policy": policy_digest}
                jobs.append(Job(key, {**shown, **run}, packed, {**run, **as_named}, own))
    shown_axes = {name: [_shown(value) for value in values] for name, values in axes.items()}
    return Grid(scenario.name, shown_axes, seed_list, jobs)


def _key(fingerprint: str, run: dict[str, Any], policy_digest: str) -> str:
    parts = [fingerprint, run, policy_digest, CODE_DIGEST, library_versions()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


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


def named_policies(given: Any) -> dict[str, Any]:
    """One policy, a list of them, or a mapping from names of the user's choice."""
    if isinstance(given, Mapping):
        named = {str(name): policy for name, policy in given.items()}
    else:
        named = {}
        several = isinstance(given, Iterable) and not isinstance(given, str)
        for policy in given if several else [given]:
            kind = policy if isinstance(policy, type) else type(policy)
            name = policy if isinstance(policy, str) else kind.__name__
            if name in named:
                raise InputError(
                    f"policy: {name!r} is there twice. Keep one, or in Python name each: "
                    "{'low': first, 'high': second}."
                )
            named[name] = policy
    if not named:
        raise InputError("policy: the list is empty. Give at least one.")
    return named


def _policies(given: Any) -> dict[str, tuple[bytes | None, str]]:
    """By label: the pickle and digest of a user's policy, or None and the name of one of ours."""
    policies: dict[str, tuple[bytes | None, str]] = {}
    for label, policy in named_policies(given).items():
        if isinstance(policy, str) and policy in POLICIES:
            policies[label] = (None, policy)
        else:
            policies[label] = _packed_policy(policy)
    return policies


def _packed_policy(given: Any) -> tuple[bytes, str]:
    """It is made here, so that what it reads from files travels with it and enters its key."""
    policy = choose_policy(ProviderSettings(policy=given), 0, _never_asked).policy
    try:
        return pack(policy)
    except InputError:
        if policy is given:
            raise
        return pack(type(policy))  # it holds a lock or the like, so each run makes its own


def _never_asked() -> NoReturn:
    raise AssertionError("only the hindsight policy sees the whole run")
