"""A scenario: checked settings, and all the data that they name."""

import copy
import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from agents.errors import InputError
from scenarios.building.from_instance import instance_blueprint
from scenarios.building.from_settings import scenario_blueprint
from scenarios.data_files import DataFiles, Held
from scenarios.notes import SettingError
from scenarios.settings.changes import PATH_KEYS, changed, value_at
from scenarios.settings.checking import checked
from scenarios.settings.schema import Settings
from simulator.market.inputs import Market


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
        self._given = _anchored(changed(given, changes, origin.label), given, origin.folder)
        name = os.fsencode(origin.name).decode(errors="replace")  # a file's name may be any bytes
        settings = checked(Settings, {"name": name, **self._given}, origin.label)
        files = DataFiles(origin.folder, held or {})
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
        return self.setting("name")

    @property
    def seed(self) -> int:
        return self.setting("seed")

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of every setting, with the defaults filled in, as JSON can hold them."""
        return copy.deepcopy(self._blueprint.resolved)

    @property
    def fingerprint(self) -> str:
        """Changes with any setting, and with the content of any data file."""
        digests = [held.digest for held in self._held.values()]
        # Given even at its default, such a key overrides an instance's own battery or limit.
        given = self._blueprint.settings.model_dump(include={"battery", "grid"}, exclude_unset=True)
        text = json.dumps([self._blueprint.resolved, given, digests])
        return hashlib.sha256(text.encode()).hexdigest()

    def setting(self, key: str) -> Any:
        """The value of a dotted key, such as `provider.k`."""
        return copy.deepcopy(value_at(self._blueprint.resolved, key, self._origin.label))

    def with_settings(self, changes: Mapping[str, Any]) -> "Scenario":
        """A variant with these dotted keys changed. None gives a key its default again."""
        return Scenario(self._origin, self._given, changes, self._held)

    def market(self, seed: int | None = None) -> Market:
        """Draw everything that one run needs."""
        seed = self.seed if seed is None else seed
        if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
            raise InputError(f"seed is {seed!r}. Give a whole number from 0.")
        return self._blueprint.market(int(seed))


def _anchored(given: dict[str, Any], before: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A path that was not in the file starts from the working directory, where it was typed."""

    def anchor(name: Any) -> Any:
        if isinstance(name, list):
            return [anchor(item) for item in name]
        is_moved = isinstance(name, str) and name and Path.cwd() != folder
        return os.path.abspath(os.path.expanduser(name)) if is_moved else name

    for section, key in PATH_KEYS:
        now, earlier = given.get(section), before.get(section)
        was = earlier.get(key) if isinstance(earlier, dict) else None
        if isinstance(now, dict) and now.get(key, was) != was:
            now[key] = anchor(now[key])
    return given
