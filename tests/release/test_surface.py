"""A program written against a release keeps working: its names, arguments, flags and keys stay."""

import hashlib
import importlib
import json
from pathlib import Path

import pytest

from tests.release.surface import command_options, members_of, parameters_of, scenario_keys

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob("*.json"))}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")

# None stands for `flat`, as before, wherever a scenario has no `today` to compare with.
WIDENED_DEFAULTS = {("baseline", "'flat'"): "None"}


def pinned(part):
    return [
        pytest.param(name, promise, id=f"{release}-{name}")
        for release, surface in RELEASES.items()
        for name, promise in surface[part].items()
    ]


def check_calls_still_bind(promised, function):
    now = parameters_of(function)
    by_name = {name: (kind, default) for name, kind, default in now}
    for place, (name, kind, default) in enumerate(promised):
        if kind.startswith("VAR_"):
            continue  # these may be spelled out
        assert name in by_name, f"{name} is gone"
        if kind in POSITIONAL:
            assert now[place][:2] == [name, kind], f"{name} has moved"
        if default is not None:
            allowed = default, WIDENED_DEFAULTS.get((name, default), default)
            assert by_name[name][1] in allowed, f"{name} has another default"
    known = {name for name, _, _ in promised}
    added = [each for each in now if each[0] not in known and not each[1].startswith("VAR_")]
    assert [name for name, _, default in added if default is None] == []


def check_kept(promise, thing):
    if "members" in promise:
        check_calls_still_bind(promise["parameters"], thing.__init__)
        assert set(promise["members"]) <= members_of(thing)
        for name, member in promise["members"].items():
            check_kept(member, getattr(thing, name, None))
    elif "parameters" in promise:
        check_calls_still_bind(promise["parameters"], thing)


@pytest.mark.parametrize(("name", "promise"), pinned("names"))
def test_a_public_name_takes_the_same_calls(name, promise):
    module, _, attribute = name.partition(":")
    check_kept(promise, getattr(importlib.import_module(module), attribute))


@pytest.mark.parametrize(("name", "promise"), pinned("commands"))
def test_a_command_takes_the_same_options(name, promise):
    now = command_options()[name]
    assert set(promise["flags"]) <= set(now["flags"])
    assert promise["arguments"] <= now["arguments"]
    assert set(now["required"]) <= set(promise["required"])


@pytest.mark.parametrize("release", RELEASES)
def test_scenario_keys_stay(release):
    assert set(RELEASES[release]["keys"]) <= set(scenario_keys())


def test_the_stored_samples_are_as_their_release_wrote_them():
    for line in (HERE / "samples.sha256").read_text("utf-8").splitlines():
        digest, name = line.split()
        content = (HERE.parent / "formats" / name).read_bytes()
        assert hashlib.sha256(content).hexdigest() == digest, name
