"""Run HiGHS on a `Program`: one thread, zero gap, on time, and open to Ctrl-C."""

import atexit
import math
import os
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from agents.errors import SolverError
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.deadline import Deadline
from agents.pricing.milp.program import Program, objective_scale

_Status = highspy.HighsModelStatus
_NO_SOLUTION = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # our programs are bounded
_STOPPED = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt, _Status.kUnknown)
_SETTINGS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
_FIRST_ORDER = {**_SETTINGS, "presolve": "off", "solver": "hipdlp", "kkt_tolerance": 1e-4}
# Devex weights start afresh for nothing, where exact ones cost more than a node's few pivots.
_AGAIN_AND_AGAIN = {**_SETTINGS, "presolve": "off", "simplex_dual_edge_weight_strategy": 1}
_GRACE = 0.25  # seconds for HiGHS to wind up before it is left behind
_POLL = 0.05
# Given a good solution, HiGHS only has to prove it, and these steps cost more than they save.
FROM_A_START = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True, eq=False)
class Result:
    values: Floats | None = None  # the best solution found
    bound: float | None = None
    proven: bool = False  # that the values are optimal or, without any, that none exist


def run_highs(
    program: Program,
    deadline: Deadline,
    start: Floats | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Result:
    """`start` is a solution to begin from; HiGHS works out the columns that are NaN in it."""
    if not len(program.gain):
        holds = (program.row_lower <= 1e-9).all() and (program.row_upper >= -1e-9).all()
        return Result(np.zeros(0), program.offset, True) if holds else Result(proven=True)
    if deadline.passed:
        return Result()
    scale = objective_scale(program.gain)
    highs = _load(program, scale, {**_SETTINGS, **(settings or {})})
    if start is not None:
        (known,) = np.nonzero(~np.isnan(start))
        highs.setSolution(len(known), known.astype(np.int32), start[known])
    highs.setOptionValue("time_limit", deadline.remaining)
    run = _Run(highs)
    if not run.finish_by(deadline):
        return Result(run.values, _unscaled(run.bound, program, scale))
    return _read(highs, program, scale)


@dataclass(frozen=True, eq=False)
class Vertex:
    objective: float
    values: Floats
    losses: Floats  # [column]: the least that the objective falls for each unit that it rises
    basis: Any


class LinearProgram:
    """A program's linear relaxation, to be solved again and again as its limits change."""

    def __init__(self, program: Program) -> None:
        self._offset, self._scale = program.offset, objective_scale(program.gain)
        self.tolerance = 1e-6 / self._scale  # on the objective
        linear = replace(program, integer=np.zeros_like(program.integer))
        self._highs = _load(linear, self._scale, _AGAIN_AND_AGAIN)

    def limit_columns(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def limit_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def add_rows(self, rows: Program) -> None:
        """Bases from before no longer fit."""
        self._highs.addRows(
            len(rows.row_lower), rows.row_lower, rows.row_upper, len(rows.value),
            rows.row_start.astype(np.int32), rows.column.astype(np.int32), rows.value,
        )  # fmt: skip

    def solve(self, basis: Any, cutoff: float, deadline: Deadline) -> Vertex | None:
        """The optimum, or None if no solution is worth more than `cutoff`.

        Raises TimeoutError if HiGHS stops short of either.
        """
        highs, status = self._highs, _Status.kTimeLimit
        if basis is not None:
            highs.setBasis(basis)
        highs.setOptionValue("objective_bound", (self._offset - cutoff) * self._scale)
        while status == _Status.kTimeLimit and not deadline.passed:
            # HiGHS's clock runs on from one solve to the next. Short turns let Ctrl-C through.
            highs.setOptionValue("time_limit", highs.getRunTime() + min(deadline.remaining, 1.0))
            highs.run()
            status = highs.getModelStatus()
        if status in (*_NO_SOLUTION, _Status.kObjectiveBound):
            return None
        if status != _Status.kOptimal:
            raise TimeoutError
        optimum, solution = (
            self._offset - highs.getObjectiveValue() / self._scale,
            highs.getSolution(),
        )
        if optimum <= cutoff:
            return None
        losses = np.array(solution.col_dual) / self._scale
        return Vertex(optimum, np.array(solution.col_value), losses, highs.getBasis())


def approach_relaxation(program: Program, deadline: Deadline) -> tuple[Floats, Floats]:
    """Values and row prices near an optimum of the linear relaxation, or zeros.

    This first-order method has useful prices long before the simplex method or an interior point.
    """
    scale, linear = objective_scale(program.gain), np.zeros_like(program.integer)
    highs = _load(replace(program, integer=linear), scale, _FIRST_ORDER)
    highs.setOptionValue("time_limit", 0.9 * deadline.remaining)  # it has no answer unless it ends
    if not deadline.passed and _Run(highs).finish_by(deadline):
        solution = highs.getSolution()
        if solution.dual_valid:
            return np.array(solution.col_value), -np.array(solution.row_dual) / scale
    return np.zeros(len(program.gain)), np.zeros(len(program.row_lower))


def _load(program: Program, scale: float, settings: Mapping[str, Any]) -> Any:
    highs = highspy.Highs()
    for name, value in settings.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refuses the option {name} = {value!r}.")
    status = highs.passModel(
        len(program.gain), len(program.row_lower), len(program.value),
        int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0,
        -scale * program.gain, program.lower, program.upper, program.row_lower, program.row_upper,
        program.row_start.astype(np.int32), program.column.astype(np.int32), program.value,
        program.integer.astype(np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        raise SolverError("a number is too large for HiGHS")
    return highs


def _read(highs: Any, program: Program, scale: float) -> Result:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _NO_SOLUTION:
        return Result(proven=True)
    optimal = status == _Status.kOptimal
    if not optimal and status not in _STOPPED:
        raise SolverError(f"HiGHS reports {highs.modelStatusToString(status)!r}")
    found = optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = info.mip_dual_bound if info.mip_node_count >= 0 else math.inf
    if optimal:
        bound = info.objective_function_value
    values = np.array(highs.getSolution().col_value) if found else None
    return Result(values, _unscaled(bound, program, scale), optimal)


def _unscaled(bound: float, program: Program, scale: float) -> float | None:
    return program.offset - bound / scale if math.isfinite(bound) else None


class _Run:
    """HiGHS on a thread of its own.

    Some of its steps look at neither the clock nor an interrupt for many seconds. The caller then
    goes on with what has been reported so far, and the thread ends at HiGHS's next check.
    """

    def __init__(self, highs: Any) -> None:
        self.values: Floats | None = None
        self.bound = math.inf
        self._highs = highs
        self._stop = False
        self._done = threading.Event()
        self._failure: BaseException | None = None
        highs.cbMipImprovingSolution += self._keep
        highs.cbMipInterrupt += self._check

    def finish_by(self, deadline: Deadline) -> bool:
        thread, interrupted = threading.Thread(target=self._work, daemon=True), True
        thread.start()
        try:
            while not self._done.wait(min(_POLL, deadline.remaining)) and not deadline.passed:
                pass
            interrupted = False
        finally:
            self._stop = True
            if not self._done.is_set():
                self._highs.setOptionValue("time_limit", 0.0)  # presolve heeds only the clock
            thread.join(_GRACE)
            if thread.is_alive():
                atexit.register(_see_out, thread, interrupted)
        if self._failure is not None:
            raise self._failure
        return self._done.is_set()

    def _work(self) -> None:
        try:
            self._highs.run()
            self._highs.clearCallbacks()  # they hold this object, and so the model, in a cycle
        except BaseException as failure:
            self._failure = failure
        finally:
            self._done.set()

    def _keep(self, event: Any) -> None:
        self.values = np.array(event.data_out.mip_solution)

    def _check(self, event: Any) -> None:
        self.bound = event.data_out.mip_dual_bound
        if self._stop:
            event.interrupt()


def _see_out(thread: threading.Thread, interrupted: bool) -> None:
    """A thread that comes back from HiGHS while Python shuts down would abort the process."""
    sys.stdout.flush()
    thread.join(4 * _GRACE if interrupted else None)
    if thread.is_alive():
        os._exit(130)
