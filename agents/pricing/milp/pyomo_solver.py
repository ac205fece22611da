"""Solve a linear Pyomo model to a zero gap, on HiGHS or on another solver that the user has."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from agents.errors import InputError, SolverError, suggest
from agents.pricing.core.deadline import Deadline
from agents.pricing.milp.highs import run_highs
from agents.pricing.milp.program import Program, objective_scale

_HIGHS = (None, "highs", "appsi_highs")
_SCIP = ("scip", "scip_direct", "scip_persistent")
# Solvers behind Pyomo's older interface each have their own words for a zero gap and one thread.
_OLDER_SETTINGS: dict[str, dict[str, int]] = {
    "cbc": {"ratioGap": 0, "threads": 1},
    "cplex": {"mip_tolerances_mipgap": 0, "threads": 1},
    "glpk": {"mipgap": 0},
    "gurobi": {"MIPGap": 0, "Threads": 1},
}


@dataclass(frozen=True)
class Outcome:
    """What a solver says of a model.

    Attributes:
        loaded: Whether the model's variables hold a solution.
        bound: On the model's objective, if one is known.
        proven: That the solution is optimal or, without one, that none exists.
    """

    loaded: bool = False
    bound: float | None = None
    proven: bool = False

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no solution exists."""
        return self.proven and not self.loaded


def solve_model(model: Any, solver: str | None = None, time_limit: float | None = None) -> Outcome:
    """Solve a bounded model with one objective, on one thread. Ctrl-C raises KeyboardInterrupt.

    Args:
        model: A Pyomo model. Its variables get the solution's values, except those that no row and
            no objective mentions.
        solver: The name of a Pyomo solver. By default it is HiGHS.
        time_limit: Seconds, including those for handing the model over.

    Returns:
        What the solver found: `loaded`, `bound`, `proven` and `infeasible`.
    """
    deadline = Deadline(time_limit)
    engine = find_solver(solver)
    if deadline.passed:
        return Outcome()
    if engine is None:
        return _solve_on_highs(model, deadline)
    with _scaled_objective(model) as scale:
        run = _solve_on_older if hasattr(engine, "options") else _solve_on_current
        outcome = run(engine, model, deadline)
    known = outcome.bound is not None and math.isfinite(outcome.bound)
    return replace(outcome, bound=outcome.bound / scale if known else None)  # type: ignore


def impossible_row(model: Any) -> Any:
    """A row that never holds. It needs a variable, or files and solvers would not take it."""
    if model.component("zero") is None:
        model.zero = pyo.Var(bounds=(0, 0))
    return model.zero >= 1


@cache
def load_libraries(solver: str | None) -> None:
    """Pyomo imports much of what it needs at the first solve, which must not be a timed one."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Binary)
    model.row = pyo.Constraint(expr=model.x <= 1)
    model.objective = pyo.Objective(expr=model.x, sense=pyo.maximize)
    solve_model(model, solver)


def building_time(deadline: Deadline, solver: str | None) -> Deadline:
    """The part of a time limit that building a model may take.

    Handing a model over cannot be stopped. It takes about as long as building it for HiGHS, and
    four times as long for SCIP.
    """
    return deadline.share(0.5 if find_solver(solver) is None else 0.2)


def find_solver(name: str | None) -> Any:
    """Pyomo's solver of that name, or None for HiGHS. A missing one is an InputError."""
    key = None if name is None else str(name).lower()
    if key in _HIGHS:
        return None
    if key in _SCIP:
        engine = SolverFactory("scip_persistent")
        if not engine.available():
            raise InputError(
                "the solver SCIP is not installed. Install the extra `scip`: "
                "pip install 'dpev[scip]'"
            )
        return engine
    factory = SolverFactory if key in SolverFactory else pyo.SolverFactory
    if key not in factory:
        names = sorted({"highs", "scip", *(n for n in pyo.SolverFactory if n[0] != "_")})
        raise InputError(f"solver {name!r} is unknown to Pyomo. {suggest(name, names)}")
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        engine = factory(key)
        if engine.available() if factory is SolverFactory else engine.available(False):
            return engine
    raise InputError(f"solver {name!r} is not installed. Install it, or use highs or scip.")


def _solve_on_highs(model: Any, deadline: Deadline) -> Outcome:
    """Through the matrix, because Pyomo's own link to HiGHS swallows Ctrl-C."""
    if next(model.component_data_objects(pyo.SOSConstraint, active=True), None) is not None:
        raise InputError("HiGHS cannot solve a model with SOS1 sets. Use the solver scip.")
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=pyo.maximize
        )
    except InfeasibleConstraintException:
        return Outcome(proven=True)
    result = run_highs(_program_of(form), deadline)
    if result.values is not None:
        for variable, value in zip(form.columns, result.values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    sign = 1 if form.objectives[0].sense == pyo.maximize else -1
    bound = None if result.bound is None else sign * result.bound
    return Outcome(result.values is not None, bound, result.proven)


def _program_of(form: Any) -> Program:
    matrix, right = form.A.tocsr(), np.asarray(form.rhs, float)
    side = np.array([int(row[1]) for row in form.rows])  # -1 at least, 0 equal, 1 at most
    lower, upper = np.array([v.bounds for v in form.columns], float).reshape(-1, 2).T
    return Program(
        gain=form.c.toarray()[0].astype(float),
        offset=float(form.c_offset[0]),
        lower=np.where(np.isnan(lower), -np.inf, lower),
        upper=np.where(np.isnan(upper), np.inf, upper),
        integer=np.array([v.is_integer() for v in form.columns], bool),
        row_lower=np.where(side <= 0, right, -np.inf),
        row_upper=np.where(side >= 0, right, np.inf),
        row_start=matrix.indptr,
        column=matrix.indices,
        value=matrix.data.astype(float),
    )


def _objective_of(model: Any) -> Any:
    return next(model.component_data_objects(pyo.Objective, active=True))


@contextmanager
def _scaled_objective(model: Any) -> Iterator[float]:
    objective = _objective_of(model)
    original = objective.expr
    scale = objective_scale(np.array(generate_standard_repn(original).linear_coefs, float))
    objective.set_value(scale * original)
    try:
        yield scale
    finally:
        objective.set_value(original)


def _solve_on_current(engine: Any, model: Any, deadline: Deadline) -> Outcome:
    if engine.is_persistent():
        engine.set_instance(model)  # first, so that the time it takes comes off the limit
    results = engine.solve(
        model, threads=1, rel_gap=0, abs_gap=1e-7, time_limit=deadline.seconds,
        load_solutions=False, raise_exception_on_nonoptimal_result=False,
    )  # fmt: skip
    ending = results.termination_condition
    if ending == TerminationCondition.interrupted:
        raise KeyboardInterrupt
    if ending == TerminationCondition.error:
        raise SolverError(f"{engine.name} ends with an error")
    if ending in (
        TerminationCondition.provenInfeasible,
        TerminationCondition.infeasibleOrUnbounded,
    ):
        return Outcome(proven=True)
    loaded = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
    if loaded:
        results.solution_loader.load_vars()
    optimal = loaded and ending == TerminationCondition.convergenceCriteriaSatisfied
    return Outcome(loaded, results.objective_bound, optimal)


def _solve_on_older(engine: Any, model: Any, deadline: Deadline) -> Outcome:
    """Its gap may not be ours to set, so only a bound that meets the objective is a proof."""
    settings = _OLDER_SETTINGS.get(str(getattr(engine, "name", "")), {})
    seconds = None if deadline.seconds is None else math.ceil(deadline.remaining)
    results = engine.solve(model, options=settings, timelimit=seconds, load_solutions=False)
    ending, endings = results.solver.termination_condition, pyo.TerminationCondition
    if ending == endings.userInterrupt:
        raise KeyboardInterrupt
    if ending in (endings.infeasible, endings.infeasibleOrUnbounded):
        return Outcome(proven=True)
    if not len(results.solution) or ending == endings.intermediateNonInteger:
        return Outcome()
    model.solutions.load_from(results)
    objective = _objective_of(model)
    maximises = objective.sense == pyo.maximize
    bound = results.problem.upper_bound if maximises else results.problem.lower_bound
    if ending != endings.optimal or bound is None:
        return Outcome(True)
    return Outcome(True, bound, math.isclose(bound, pyo.value(objective), abs_tol=1e-6))
