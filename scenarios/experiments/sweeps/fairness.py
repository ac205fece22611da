"""Hold like against like: which policies a comparison runs, and which runs are set apart."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from scenarios.experiments.sweeps.parts import labelled
from scenarios.scenario import Scenario

SAW_BUDGETS, SAW_FUTURE, UNMANAGED = "saw budgets", "saw the future", "ignores budgets and plugs"
REASONS = {
    SAW_BUDGETS: "Seeing each driver's list and budget lets prices differ for nearly every driver, "
    "which no tariff can do. Posted information is the like-for-like test.",
    SAW_FUTURE: "No provider knows every driver in advance: this is a yardstick, and no rival.",
    UNMANAGED: "It shows the peak of unmanaged demand, and is no rival.",
}

_ALWAYS_POSTED = ("day-ahead", "time-of-use", "flat", "tariff", "today")
_SIGHT = {"posted": 0, "declared": 1, "hindsight": 2}
_SAW = {1: SAW_BUDGETS, 2: SAW_FUTURE}


def like_for_like(
    scenario: Scenario, options: Mapping[str, Any], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """A comparison's options, with the baseline, the policies and the information filled in."""
    baseline, policy, information = (options[n] for n in ("baseline", "policy", "information"))
    if baseline is None:
        baseline = "flat" if scenario.market().provider.today_prices is None else "today"
    if isinstance(information, Iterable) and not isinstance(information, str):
        information = list(information)
    if policy is None:
        varied = "provider.information" in settings
        if information is None and not varied and baseline in _ALWAYS_POSTED:
            information = "posted"
        asked = information or scenario.setting("provider.information")
        policy = ["dpev", *([] if varied or "posted" in asked else ["myopic"]), *_ALWAYS_POSTED[:3]]
        policy += ["tariff"] if scenario.setting("provider.tariff") else []
    policies = labelled("policy", policy)
    policies.setdefault(baseline, baseline)
    return {**options, "baseline": baseline, "policy": policies, "information": information}


def set_apart(summaries: Sequence[Mapping[str, Any]], is_baseline: Sequence[bool]) -> list[str]:
    """For each run, why it is no fair rival, or "".

    A run saw more if it saw more than its information allows, or more than the baseline did
    under that information. Without a baseline, the run that saw least sets the measure.
    """
    asked = [summary["settings"]["provider"]["information"] for summary in summaries]
    sights = [_sight(summary) for summary in summaries]
    if all(sight is None for sight in sights):
        return [""] * len(sights)
    compared = any(is_baseline)
    allowed = dict(_SIGHT)
    for information, sight, baseline in zip(asked, sights, is_baseline, strict=True):
        if sight is not None and (baseline or not compared):
            for each in [information] if compared else _SIGHT:
                allowed[each] = min(allowed[each], sight)
    return [
        UNMANAGED if sight is None else _SAW[sight] if sight > allowed[information] else ""
        for information, sight in zip(asked, sights, strict=True)
    ]


def _sight(summary: Mapping[str, Any]) -> int | None:
    """How much the policy saw. `static` does not price at all."""
    if summary["policy"] == "static":
        return None
    return _SIGHT["hindsight" if summary["policy"] == "hindsight" else summary["information"]]
