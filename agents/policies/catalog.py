"""From a policy's name to the policy, and to what it is allowed to know."""

import importlib
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from agents.errors import InputError, suggest
from agents.policies.settings import ProviderSettings
from agents.policies.view import DemandResponse, Information, Policy
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.methods import check_settings

WholeRun = Callable[[], tuple[Network, Customers, tuple[DemandResponse, ...]]]

_KNOWS = {
    "declared": "each period's lists and budgets before it posts, and a forecast",
    "posted": "its bookings so far and a forecast, but no list or budget",
    "myopic": "each period's lists and budgets before it posts, and no forecast",
    "day-ahead": "a forecast and its bookings at the start of each day",
    "tariff": "a forecast, before the run begins",
    "given": "nothing: its tariff is given",
    "static": "nothing: everyone gets their first choice at the lowest price",
    "hindsight": "every list and budget of the whole run, in advance",
}
POLICIES = ("dpev", "myopic", "day-ahead", "flat", "time-of-use", "static", "hindsight")


@dataclass(frozen=True)
class ChosenPolicy:
    policy: Policy
    name: str
    information: Information  # some policies work under only one
    knows: str
    managed: bool = True  # False: overfull slots are counted, not prevented
    on_menu: bool = True  # False: a given tariff, whose prices may be any


def choose_policy(settings: ProviderSettings, seed: int, whole_run: WholeRun) -> ChosenPolicy:
    """A policy that is ready to run: its imports and its compilation are done."""
    check_settings(settings.k, settings.method, settings.options(seed))
    information, name = settings.information, settings.policy
    if information not in ("declared", "posted"):
        hint = suggest(information, ("declared", "posted"))
        raise InputError(f"information {information!r} is unknown. {hint}")
    if not isinstance(name, str) or ":" in name:
        policy = _own_policy(name)
        return ChosenPolicy(policy, type(policy).__name__, information, _sentence(information))
    if name not in POLICIES:
        hint = suggest(name, POLICIES)
        raise InputError(f"policy {name!r} is unknown. {hint} Give your own as module:Class.")
    if name in ("day-ahead", "flat", "time-of-use") or (name, information) == ("dpev", "posted"):
        return _posted_policy(name, settings)

    from agents.policies.baselines import Hindsight, Static
    from agents.policies.declared.rolling import RollingPolicy

    if name == "static":
        return ChosenPolicy(Static(), name, "declared", _sentence(name), managed=False)
    if name == "hindsight":
        return ChosenPolicy(
            Hindsight(settings, seed, *whole_run()), name, "declared", _sentence(name)
        )
    rolling = RollingPolicy(settings, seed, looks_ahead=name == "dpev")
    return ChosenPolicy(rolling, name, "declared", _sentence(name.replace("dpev", "declared")))


def _posted_policy(name: str, settings: ProviderSettings) -> ChosenPolicy:
    from agents.policies.posted.boards import FixedTariff, PriceBoard

    policy: Policy
    if name in ("dpev", "day-ahead"):
        policy = PriceBoard(settings, daily=name == "day-ahead")
        knows = name.replace("dpev", "posted")
    else:
        policy = tariff = FixedTariff(settings, by_hour=name == "time-of-use")
        knows = "given" if tariff.is_given else "tariff"
    return ChosenPolicy(policy, name, "posted", _sentence(knows))


def _sentence(knowledge: str) -> str:
    return f"The provider knows {_KNOWS[knowledge]}."


def _own_policy(given: Any) -> Policy:
    policy = _imported(given) if isinstance(given, str) else given
    if not callable(getattr(policy, "post", None)):
        raise InputError(f"policy {given!r} has no method post(self, view). Add one.")
    if not isinstance(policy, type):
        return policy
    try:
        return policy()
    except TypeError as error:
        raise InputError(
            f"policy {policy.__name__} cannot be made without arguments: {error}. "
            "Give them defaults, or pass an object from Python."
        ) from error


def _imported(name: str) -> Any:
    module_name, _, class_name = name.rpartition(":")
    # An installed command does not look in the current folder, where users keep their module.
    sys.path.insert(0, os.getcwd())
    try:
        importlib.invalidate_caches()
        module = importlib.import_module(module_name.removesuffix(".py"))
    except Exception as error:
        raise InputError(
            f"policy {name!r}: importing {module_name!r} failed with {error!r}. "
            "Give module:Class, for a file module.py in the current folder or on PYTHONPATH."
        ) from error
    finally:
        sys.path.remove(os.getcwd())
    if not hasattr(module, class_name):
        classes = [key for key, value in vars(module).items() if hasattr(value, "post")]
        hint = suggest(class_name, classes) if classes else "Add a class with a method post."
        raise InputError(f"policy {name!r}: the module has no {class_name!r}. {hint}")
    return getattr(module, class_name)
