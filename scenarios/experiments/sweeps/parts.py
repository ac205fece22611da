"""The policies, methods and drivers of a sweep: dpev's by name, and a user's own as packed code."""

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from agents.errors import InputError
from agents.own_parts import imported, part_name
from agents.policies.catalog import POLICIES, choose_policy
from agents.policies.settings import ProviderSettings
from agents.pricing.core.problem import Options
from agents.pricing.methods import check_settings
from scenarios.experiments.execution.own_code import pack

PARTS = ("customer", "method", "policy")
DEFAULT_CUSTOMER = "default"  # the driver who follows the paper's choice rule

Part = str | bytes | None


def labelled(kind: str, given: Any) -> dict[str, Any]:
    """One part, a list of them, or a mapping from labels of the user's choice."""
    if isinstance(given, Mapping):
        named = {str(label): part for label, part in given.items()}
    else:
        named = {}
        several = isinstance(given, Iterable) and not isinstance(given, str)
        for part in given if several else [given]:
            label = _label(kind, part)
            if label in named:
                raise InputError(
                    f"{kind}: {label!r} is there twice. Keep one, or in Python name each: "
                    "{'low': first, 'high': second}."
                )
            named[label] = part
    if not named:
        raise InputError(f"{kind}: the list is empty. Give at least one.")
    return named


def _label(kind: str, part: Any) -> str:
    if isinstance(part, str):
        return part
    if part is None and kind == "customer":
        return DEFAULT_CUSTOMER
    return part_name(part).rpartition(":")[2].rpartition(".")[2]


def prepared(kind: str, given: Any) -> Part:
    """What a worker is sent. A part that is unknown or unfit is refused here."""
    if kind == "policy":
        return given if isinstance(given, str) and given in POLICIES else _packed_policy(given)
    if kind == "method":
        check_settings(0, given, Options())
        if isinstance(given, str) and ":" not in given:
            return given
        return pack(kind, imported(kind, given) if isinstance(given, str) else given)
    if given is None or given == DEFAULT_CUSTOMER:
        return None
    from agents.customer import customer_class  # Mesa is slow to import

    return pack(kind, customer_class(given))


def _packed_policy(given: Any) -> bytes:
    """It is made here, so that what it reads from files travels with it."""
    policy = choose_policy(ProviderSettings(policy=given), 0, _never_asked).policy
    try:
        return pack("policy", policy)
    except InputError:
        if policy is given:
            raise
        return pack("policy", type(policy))  # it holds a lock or the like: each run makes its own


def _never_asked() -> NoReturn:
    raise AssertionError("only the hindsight policy sees the whole run")
