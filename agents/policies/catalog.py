"""From a policy's name to the policy, and to what it is allowed to know."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from agents.errors import InputError, suggest
from agents.own_parts import imported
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
    "fitted": "a forecast, before the run begins",
    "given": "nothing: its tariff is given",
    "static": "nothing: everyone gets their first choice at the lowest price",
    "hindsight": "every list and budget of the whole run, in advance",
}
_FIXED = ("flat", "time-of-use", "tariff", "today")
POLICIES = ("dpev", "myopic", "day-ahead", *_FIXED, "static", "hindsight")
_LACKING = {
    "tariff": "policy 'tariff' has no tariff. Set provider.tariff to a tariff file.",
    "today": "policy 'today' goes on asking the prices of a log's last week, and they are not "
    "known. Use a log with a cost or price column, or set demand.asked.",
}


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
    if name in _FIXED:
        return _fixed_tariff(name, settings)
    if name == "day-ahead" or (name, information) == ("dpev", "posted"):
        from agents.policies.posted.board import PriceBoard

        board = PriceBoard(settings, daily=name == "day-ahead")
        return ChosenPolicy(board, name, "posted", _sentence(name.replace("dpev", "posted")))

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


def _fixed_tariff(name: str, settings: ProviderSettings) -> ChosenPolicy:
    from agents.policies.posted.tariffs import DailyTariff, GivenTariff

    policy: Policy
    if name in _LACKING:
        prices = settings.tariff_prices if name == "tariff" else settings.today_prices
        if prices is None:
            raise InputError(_LACKING[name])
        policy, knows = GivenTariff(prices, settings), "given"
    else:
        policy = daily = DailyTariff(settings, by_hour=name == "time-of-use")
        knows = "given" if daily.is_given else "fitted"
    return ChosenPolicy(policy, name, "posted", _sentence(knows), on_menu=knows != "given")


def _sentence(knowledge: str) -> str:
    return f"The provider knows {_KNOWS[knowledge]}."


def _own_policy(given: Any) -> Policy:
    policy = imported("policy", given) if isinstance(given, str) else given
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
