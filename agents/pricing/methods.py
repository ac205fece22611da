"""Solve DPEV_k by a named method, and verify the answer."""

import importlib
import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError, suggest
from agents.pricing.core.instance import Instance
from agents.pricing.core.problem import CLOSED, Attempt, Options, Plan, Problem
from agents.pricing.files.reading import parse_instance, read_instance
from agents.pricing.solution import Solution
from agents.pricing.verify import VerificationError, utilities_at, verify

# Modules are imported on demand, so that one method never pays for another's libraries.
_METHODS = {
    "auto": ("exact.auto", "solve_auto"),
    "search": ("search", "solve_search"),
    "exact": ("exact.proof", "solve_exact"),
    "sl": ("paper.methods", "solve_single_level"),
    "kkt-bigm": ("paper.methods", "solve_kkt_bigm"),
    "kkt-sos1": ("paper.methods", "solve_kkt_sos1"),
    "bilevel": ("paper.methods", "solve_bilevel"),
    "enumerate": ("enumeration", "solve_by_enumeration"),
}
METHODS = tuple(_METHODS)


def solve(
    instance: Instance | Mapping[str, Any] | str | os.PathLike[str],
    k: float = 0.0,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    effort: float = 1.0,
    solver: str | None = None,
) -> Solution:
    """Solve one instance, given as an `Instance`, a file's path or a file's content."""
    options = Options(time_limit, seed, effort, solver)
    check_settings(k, method, options)
    if isinstance(instance, Mapping):
        instance = parse_instance(instance, "the instance")
    elif not isinstance(instance, Instance):
        instance = read_instance(Path(instance))
    return solve_problem(instance.problem(k), method, options)


def check_settings(k: float, method: str, options: Options) -> None:
    def require(name: str, value: Any, holds: Callable[[Any], bool], rule: str) -> None:
        if isinstance(value, bool) or not isinstance(value, Real) or not holds(value):
            raise InputError(f"{name} is {value!r}. Give {rule}.")

    require("k", k, lambda x: 0 <= x <= 1e12, "a number from 0 to 1e12")
    require("effort", options.effort, lambda x: 0 < x <= 1e4, "a number above 0, up to 10,000")
    require(
        "seed",
        options.seed,
        lambda x: isinstance(x, Integral) and int(x) >= 0,
        "a whole number from 0",
    )
    if options.time_limit is not None:
        require("time_limit", options.time_limit, lambda x: 0 < x < math.inf, "seconds above 0")
    if method not in METHODS:
        raise InputError(f"method {method!r} is unknown. {suggest(method, METHODS)}")
    if options.solver is not None and method in ("auto", "search", "enumerate"):
        raise InputError(
            f"method {method!r} does not use the solver {options.solver!r}. "
            "Choose a formulation as the method, such as exact or sl."
        )


def prepare(method: str, options: Options) -> Callable[[Problem, Options], Attempt]:
    """Import and compile what a method needs, so that `seconds` can leave that out."""
    module_name, function = _METHODS[method]
    module = importlib.import_module(f"agents.pricing.{module_name}")
    if hasattr(module, "warm_up"):
        module.warm_up(options)
    return getattr(module, function)


def solve_problem(problem: Problem, method: str, options: Options) -> Solution:
    run = prepare(method, options)
    began = time.perf_counter()
    attempt = run(problem, options)
    plan, figures, bound = attempt.plan, None, attempt.bound
    if plan is None:
        status = "infeasible" if attempt.proven else "unknown"
        bound = None if attempt.proven else bound
    else:
        plan = _reopened(problem, plan)
        figures = verify(problem, plan)
        status = "optimal" if attempt.proven else "feasible"
        if bound is not None:
            if bound < figures.objective - 1e-5 * (1 + abs(figures.objective)):
                raise VerificationError(f"{method}: bound {bound} is below {figures.objective}.")
            bound = max(bound, figures.objective)
        if attempt.proven:
            bound = figures.objective
    seconds = time.perf_counter() - began
    return Solution(status, method, bound, seconds, attempt.notes, problem, plan, figures)


def _reopened(problem: Problem, plan: Plan) -> Plan:
    """Give the top price to each closed offer where it would draw nobody away."""
    _, best = utilities_at(problem, plan.price)
    tempts = problem.utility[:, -1] > best[problem.customers.list_owner]
    harmless = np.bincount(problem.list_offer[tempts], minlength=problem.offers) == 0
    top = len(problem.network.menu) - 1
    return replace(plan, price=np.where((plan.price == CLOSED) & harmless, top, plan.price))
