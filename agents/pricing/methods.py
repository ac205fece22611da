"""Solve DPEV_k by a named method, and verify the answer."""

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError, suggest
from agents.own_parts import imported, part_name
from agents.pricing.core.instance import Instance
from agents.pricing.core.problem import CLOSED, Attempt, Options, Plan, Problem
from agents.pricing.files.reading import parse_instance, read_instance
from agents.pricing.solution import Solution
from agents.pricing.verify import VerificationError, utilities_at, verify

METHODS = ("auto", "search", "exact", "sl", "kkt-bigm", "kkt-sos1", "bilevel", "enumerate")
Method = str | Callable[[Any], Any]  # a name, `module:function`, or a function that builds a model
method_name = part_name


def solve(
    instance: Instance | Mapping[str, Any] | str | os.PathLike[str],
    k: float = 0.0,
    *,
    method: Method = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    effort: float = 1.0,
    solver: str | None = None,
    threads: int = 1,
) -> Solution:
    """Solve one instance, given as an `Instance`, a file's path or a file's content."""
    options = Options(time_limit, seed, effort, solver, threads=threads)
    check_settings(k, method, options)
    if isinstance(instance, Mapping):
        instance = parse_instance(instance, "the instance")
    elif not isinstance(instance, Instance):
        instance = read_instance(Path(instance))
    return solve_problem(instance.problem(k), method, options)


def check_settings(k: float, method: Method, options: Options) -> None:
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
    require(
        "threads",
        options.threads,
        lambda x: isinstance(x, Integral) and 1 <= int(x) <= 1024,
        "a whole number from 1 to 1,024",
    )
    if not isinstance(method, str) or ":" in method:
        _own_formulation(method)
    elif method not in METHODS:
        hint = suggest(method, METHODS)
        raise InputError(f"method {method!r} is unknown. {hint} Give your own as module:function.")
    if options.solver is not None and method in ("auto", "search", "enumerate"):
        raise InputError(
            f"method {method!r} does not use the solver {options.solver!r}. "
            "Choose a formulation as the method, such as exact or sl."
        )


def prepare(method: Method, options: Options) -> Callable[[Problem, Options], Attempt]:
    """Import and compile what a method needs, so that `seconds` can leave that out.

    Imports wait until here, so that one method never pays for another's libraries.
    """
    if method == "enumerate":
        from agents.pricing.enumeration import solve_by_enumeration

        return solve_by_enumeration
    if method == "search":
        from agents.pricing import search

        search.warm_up(options)
        return search.solve_search
    if method == "auto":
        from agents.pricing.exact import auto

        auto.warm_up(options)
        return auto.solve_auto
    if method == "exact":
        from agents.pricing.exact import proof

        proof.warm_up(options)
        return proof.solve_exact
    from agents.pricing.paper import methods as paper

    paper.warm_up(options)
    if isinstance(method, str) and method in METHODS:
        return paper.METHODS[method]
    return partial(paper.solve_own, _own_formulation(method), method_name(method))


def _own_formulation(method: Any) -> Callable[[Any], Any]:
    build = imported("method", method) if isinstance(method, str) else method
    if not callable(build):
        raise InputError(
            f"method {method!r} is not a function. Give one of {', '.join(METHODS)}, or a function "
            "that takes a Data and returns a Pyomo model."
        )
    return build


def solve_problem(problem: Problem, method: Method, options: Options) -> Solution:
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
    return Solution(
        status, method_name(method), bound, seconds, attempt.notes, problem, plan, figures
    )


def _reopened(problem: Problem, plan: Plan) -> Plan:
    """Give the top price to each closed offer where it would draw nobody away."""
    _, best = utilities_at(problem, plan.price)
    tempts = problem.utility[:, -1] > best[problem.customers.list_owner]
    harmless = np.bincount(problem.list_offer[tempts], minlength=problem.offers) == 0
    top = len(problem.network.menu) - 1
    return replace(plan, price=np.where((plan.price == CLOSED) & harmless, top, plan.price))
