"""A scenario: checked settings, and all the data that they name."""

import copy
import hashlib
import json
import os
from collections.abc import Container, Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from agents.errors import InputError
from scenarios.building.blueprint import Blueprint
from scenarios.building.from_instance import instance_blueprint
from scenarios.building.from_settings import scenario_blueprint
from scenarios.data_files import DataFiles, Held
from scenarios.notes import SettingError
from scenarios.scenario_file import check_runs_no_code, scenario_text
from scenarios.settings.changes import changed, file_names, value_at
from scenarios.settings.checking import checked
from scenarios.settings.schema import Settings
from simulator.market.inputs import Market

_TARIFF_KEYS = ("provider.tariff", "demand.asked")


@dataclass(frozen=True)
class Origin:
    label: str  # names it in messages
    name: str
    folder: Path  # that its paths start from
    instance: str | None = None
    history: tuple[str, ...] = ()


class Scenario:
    """What to simulate. `load` makes one. It never changes, and it pickles with its data."""

    def __init__(
        self,
        origin: Origin,
        given: Mapping[str, Any],
        changes: Mapping[str, Any],
        held: Mapping[str, Held] | None = None,
    ) -> None:
        self._origin = origin
        changes, held = _with_tariffs_held(changes, held or {})
        self._given = changed(given, changes, origin.label)
        _anchor(self._given, given, origin.folder, held)
        named = {"name": _default_name(origin, self._given), **self._given}
        settings = checked(Settings, named, origin.label)
        files = DataFiles(origin.folder, held)
        try:
            if origin.instance is None:
                self._blueprint = scenario_blueprint(settings, files)
            else:
                days = origin.instance, origin.history
                self._blueprint = instance_blueprint(settings, files, *days)
        except SettingError as error:
            raise InputError(f"{origin.label}: {error}") from None
        self._held = files.held

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}>"

    @property
    def name(self) -> str:
        """The title of its results."""
        return self.setting("name")

    @property
    def seed(self) -> int:
        """The seed of a run that is given none."""
        return self.setting("seed")

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of every setting, with the defaults filled in, as JSON can hold them."""
        return copy.deepcopy(self._blueprint.resolved)

    @property
    def unfilled(self) -> dict[str, str]:
        """What an operator knows and has left to a default: by key, what is assumed, in words.

        The keys are `demand.asked` (with a log), `energy.price` and `provider.k`.
        """
        return dict(self._blueprint.notes.unfilled)

    @property
    def fingerprint(self) -> str:
        """Changes with any setting, and with the content of any data file."""
        digests = [held.digest for held in self._held.values()]
        # Given even at its default, such a key overrides an instance's own battery or limit.
        given = self._blueprint.settings.model_dump(include={"battery", "grid"}, exclude_unset=True)
        text = json.dumps([self._blueprint.resolved, given, digests, self.unfilled])
        return hashlib.sha256(text.encode()).hexdigest()

    @property
    def blueprint(self) -> Blueprint:
        """The parts that no seed changes. They are for dpev's own use, and may change."""
        return self._blueprint

    def setting(self, key: str) -> Any:
        """One setting.

        Args:
            key: Its dotted name, such as `provider.k`.

        Returns:
            Its value, or its default.
        """
        return copy.deepcopy(value_at(self._blueprint.resolved, key, self._origin.label))

    def with_settings(self, changes: Mapping[str, Any]) -> "Scenario":
        """A variant. Files that it reads in the same way are not read again.

        Args:
            changes: Values by dotted key. None gives a key its default again. A path starts
                from the working directory. `provider.tariff` and `demand.asked` also take a
                `Tariff`.

        Returns:
            The variant, checked as a file would be.
        """
        return Scenario(self._origin, self._given, changes, self._held)

    def given(self, folder: str | os.PathLike[str] = ".") -> dict[str, Any]:
        """The keys that were set, without defaults.

        Args:
            folder: Where their paths are to start from.

        Returns:
            A table for each section, as a scenario file in that folder would hold them.
        """
        given = copy.deepcopy(self._given)
        for holder, place in file_names(given):
            if holder[place] in self._held:
                raise InputError(
                    f"{self._origin.label}: {place} is a tariff in memory, which a file cannot "
                    "name. Save its to_csv(), and set that path."
                )
            holder[place] = _seen_from(Path(folder), self._origin.folder, holder[place])
        return given

    def to_toml(
        self,
        folder: str | os.PathLike[str] = ".",
        heading: str = "",
        comments: Mapping[str, str] | None = None,
    ) -> str:
        """The text of a scenario file that loads as this scenario.

        Args:
            folder: Where the file will lie, as its paths start from there.
            heading: A comment for the top.
            comments: By dotted key or section, a comment to stand above it.

        Returns:
            TOML.
        """
        if self._origin.instance is not None:
            raise InputError(f"{self._origin.label}: is an instance, which TOML cannot hold.")
        check_runs_no_code(Path(self._origin.label), self._given)
        return scenario_text(self.given(folder), heading, comments)

    def market(self, seed: int | None = None) -> Market:
        """Draw everything that one run needs.

        Args:
            seed: Fixes what is drawn. By default, the scenario's.

        Returns:
            The network, the customers, their forecast and the provider's settings.
        """
        seed = self.seed if seed is None else seed
        if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
            raise InputError(f"seed is {seed!r}. Give a whole number from 0.")
        return self._blueprint.market(int(seed))


def _default_name(origin: Origin, given: Mapping[str, Any]) -> str:
    """The file's, unless that is the one that `dpev init` gives to all."""
    name, demand = origin.name, given.get("demand")
    if name.lower() == "scenario" and origin.instance is None:
        source = (demand.get("log") or demand.get("table")) if isinstance(demand, dict) else None
        name = Path(str(source).replace("\\", "/")).stem if source else ""
    # A file's name may be any bytes.
    return os.fsencode(name).decode(errors="replace")[:1000] or "Made-up customers"


def _with_tariffs_held(
    changes: Mapping[str, Any], held: Mapping[str, Held]
) -> tuple[dict[str, Any], dict[str, Held]]:
    """A tariff in memory is held as a file's content is, under a name made from its prices."""
    changes, held = dict(changes), dict(held)
    for key in _TARIFF_KEYS:
        if hasattr(tariff := changes.get(key), "prices_at"):
            digest = hashlib.sha256(repr(tariff.rules).encode()).hexdigest()  # type: ignore[union-attr]
            changes[key] = f"<tariff {digest[:12]}>"
            held[changes[key]] = Held(tariff, digest)
    return changes, held


def _anchor(given: Any, before: Any, folder: Path, held: Container[str]) -> None:
    """A path that was not in the file starts from the working directory, where it was typed."""
    if Path.cwd() == folder:
        return
    known = {(str(place), holder[place]) for holder, place in file_names(before)}
    for holder, place in file_names(given):
        if (str(place), holder[place]) not in known and holder[place] not in held:
            holder[place] = os.path.abspath(os.path.expanduser(holder[place]))


def _seen_from(folder: Path, origin: Path, name: str) -> str:
    """A relative path stays relative, so that a scenario and its data can move together."""
    typed = Path(os.path.expanduser(name))
    path = origin / typed if (origin / typed).exists() else origin / name.replace("\\", "/")
    real, home = path.parent.resolve() / path.name, folder.resolve()
    if real.anchor != home.anchor or (typed.is_absolute() and not real.is_relative_to(home)):
        return real.as_posix()
    return Path(os.path.relpath(real, home)).as_posix()
