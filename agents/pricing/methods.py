"""Solve DPEV_k by a named method, and verify the answer."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError, SolverError, suggest
from agents.own_parts import imported, part_name
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.instance import Instance
from agents.pricing.core.problem import CLOSED, Attempt, Options, Plan, Problem
from agents.pricing.core.settings import check_numbers
from agents.pricing.core.units import Units
from agents.pricing.files.reading import parse_instance, read_instance
from agents.pricing.solution import Solution
from agents.pricing.verify import utilities_at, verify

METHODS = ("auto", "search", "exact", "sl", "kkt-bigm", "kkt-sos1", "bilevel", "enumerate")
Method = str | Callable[[Any], Any]  # a name, `module:function`, or a function that builds a model
method_name = part_name
_CHECKING_EFFORT = 0.2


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
    """Find the best single price list for one instance.

    Args:
        instance: An `Instance`, an instance file's path, or its content.
        k: The cost of each meter's peak, in money per kW.
        method: One of `METHODS`, or your own formulation: a function that takes a `Data` and
            returns a Pyomo model, or its name as `module:function`.
        time_limit: Seconds for building and solving. Without one, no answer depends on the clock.
        seed: Fixes the search's random numbers.
        effort: The search's work, as a multiple of its default.
        solver: A Pyomo solver's name, for `exact` and the formulations.
        threads: For the search of a large instance. No answer depends on their number.

    Returns:
        The verified answer.

    Raises:
        InputError: For a bad instance, setting or formulation.
    """
    options = Options(time_limit, seed, effort, solver, threads=threads)
    check_settings(k, method, options)
    if isinstance(instance, Mapping):
        instance = parse_instance(instance, "the instance")
    elif not isinstance(instance, Instance):
        instance = read_instance(Path(instance))
    return solve_problem(instance.problem(k), method, options)


def check_settings(k: float, method: Method, options: Options) -> None:
    check_numbers(k, options)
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
    from agents.pricing.milp.pyomo_solver import load_libraries
    from agents.pricing.paper import methods as paper
    from agents.pricing.paper.own import solve_own

    load_libraries(options.solver)
    if isinstance(method, str) and method in METHODS:
        return paper.METHODS[method]
    return partial(solve_own, _own_formulation(method), method_name(method))


def _own_formulation(method: Any) -> Callable[[Any], Any]:
    build = imported("method", method) if isinstance(method, str) else method
    if not callable(build):
        raise InputError(
            f"method {method!r} is not a function. Give one of {', '.join(METHODS)}, or a function "
            "that takes a Data and returns a Pyomo model."
        )
    return build


def solve_problem(problem: Problem, method: Method, options: Options) -> Solution:
    """`seconds` are the method's own, without the checks of what it claims."""
    run, name = prepare(method, options), method_name(method)
    deadline, began = Deadline(options.time_limit), time.perf_counter()
    # Users write their rows in the instance's units.
    units = Units.of(problem) if method in METHODS else Units()
    scaled = units.problem(problem)
    try:
        attempt = run(scaled, options)
    except SolverError as error:
        raise InputError(
            f"method {name!r} cannot solve this: {error}. Its sizes of energy or money may lie too "
            "many powers of ten apart. Bring them closer, or use the method search."
        ) from error
    except MemoryError:
        raise InputError(
            f"method {name!r} ran out of memory. Use fewer customers, prices or periods."
        ) from None
    seconds = time.perf_counter() - began
    checking = replace(options, time_limit=deadline.seconds, solver=None)
    if method not in METHODS:
        attempt = _confirmed(problem, attempt, name, checking)
    elif attempt.proven or attempt.bound is not None:
        has_searched = method in ("auto", "exact") and options.solver is None
        searches = attempt.proven and options.check_proof and not has_searched
        attempt = _checked(scaled, attempt, checking if searches else None)

    plan, figures = attempt.plan, None
    bound = None if attempt.bound is None else attempt.bound / 10.0**units.money
    if plan is None:
        status, bound = ("infeasible", None) if attempt.proven else ("unknown", bound)
    else:
        plan = _reopened(problem, units.plan(plan, back=True))
        figures = verify(problem, plan)
        status = "optimal" if attempt.proven else "feasible"
        if attempt.proven or (bound is not None and bound < figures.objective):
            bound = figures.objective
    return Solution(status, name, bound, seconds, attempt.notes, problem, plan, figures)


def _checked(problem: Problem, attempt: Attempt, searching: Options | None) -> Attempt:
    """What is left of a solver's claims beside its own plan and, given options, the search's."""
    from agents.pricing.exact.incumbent import Incumbent

    best = Incumbent(problem)
    best.consider(attempt)
    if searching is not None:
        brief = replace(searching, effort=_CHECKING_EFFORT)
        found = prepare("search", brief)(problem, brief)
        if best.is_beaten_by(found):
            best.consider(found)
    return best.attempt if best.doubted else attempt


def _confirmed(problem: Problem, attempt: Attempt, name: str, options: Options) -> Attempt:
    """A user's model may restrict DPEV_k or change its aim, so its proof needs `exact` to agree."""
    from agents.pricing.exact.incumbent import Incumbent

    notes = attempt.notes
    if attempt.proven and attempt.plan is None:
        notes += (f"The model of {name} has no solution, or is unbounded.",)
    if not (attempt.proven and options.check_proof):
        return Attempt(attempt.plan, notes=notes)
    own, deadline = Incumbent(problem), Deadline(options.time_limit)
    own.consider(Attempt(attempt.plan))
    for method in ("search", "exact"):
        other = solve_problem(problem, method, replace(options, time_limit=deadline.seconds))
        if own.is_beaten_by(Attempt(other.plan)):
            better = f"DPEV_k itself has an answer worth {other.objective:,.10g}"
            note = f"{name} was solved to the end, but is not equivalent here: {better}."
            return Attempt(attempt.plan, other.bound, notes=(*notes, note))
    if other.status in ("optimal", "infeasible"):
        return Attempt(attempt.plan, other.bound, proven=True)
    note = f"{name} was solved to the end, but exact could not confirm that for DPEV_k."
    return Attempt(attempt.plan, other.bound, notes=(*notes, note))


def _reopened(problem: Problem, plan: Plan) -> Plan:
    """Give the top price to each closed offer where it would draw nobody away."""
    _, best = utilities_at(problem, plan.price)
    tempts = problem.utility[:, -1] > best[problem.customers.list_owner]
    harmless = np.bincount(problem.list_offer[tempts], minlength=problem.offers) == 0
    top = len(problem.network.menu) - 1
    return replace(plan, price=np.where((plan.price == CLOSED) & harmless, top, plan.price))
