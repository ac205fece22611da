"""An interior-point method for linear programs whose caller knows a good order for the rows.

It is here for the dispatch of batteries. HiGHS's simplex and its interior-point method both take
time that grows faster than the number of stations, and several times as long for a dozen.
"""

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, add_up, starts_of
from agents.pricing.milp.interior import steps
from agents.pricing.milp.interior.cholesky import Sparse, trace_factor
from agents.pricing.milp.program import Program

_MOST_STEPS = 80
_NOISE = 1e-12  # relative, on a bound


class Unsolved(Exception):
    """The program is one for the simplex method: its factors are dense, or the steps stall."""


def solve_interior(program: Program, row_rank: Ints) -> Floats | None:
    """The columns' optimal values, or None if there are none. Every column must be bounded.

    Rows are eliminated in order of rank. Of several optima it gives one in their middle.
    """
    row = np.repeat(np.arange(len(row_rank)), np.diff(program.row_start))
    lower, upper = _tightened(program, row)
    span = upper - lower
    if (span < -_NOISE * np.abs(lower)).any():
        return None
    # From here on each column is the share of its span that it takes.
    at_lower = add_up(row, program.value * lower[program.column], len(row_rank))
    value = program.value * np.maximum(span, 0)[program.column]
    least = add_up(row, np.minimum(value, 0), len(row_rank))
    most = add_up(row, np.maximum(value, 0), len(row_rank))
    floor = np.maximum(program.row_lower - at_lower, least)
    top = np.minimum(program.row_upper - at_lower, most)
    noise = _NOISE * (np.abs(at_lower) + most - least)
    if (floor > top + noise).any():
        return None
    (rows,) = np.nonzero((floor > least + noise) | (top < most - noise))  # the others always hold
    rows = rows[np.argsort(row_rank[rows], kind="stable")]
    place, scale = np.full(len(row_rank), -1), (most - least)[rows]
    place[rows] = np.arange(len(rows))
    kept = (place[row] >= 0) & (value != 0)
    used, column = np.unique(program.column[kept], return_inverse=True)
    (loose,) = np.nonzero((top > floor + noise)[rows])  # each gets a column for its slack
    matrix = _sparse(
        np.append(place[row[kept]], loose),
        np.append(column, len(used) + np.arange(len(loose))),
        np.append(value[kept], (floor - top)[rows[loose]]),
        scale,
    )
    cost = np.append(-(program.gain * span)[used], np.zeros(len(loose)))
    shares = _solve(matrix, floor[rows] / scale, cost)
    if shares is None:
        return None
    share = (program.gain > 0).astype(float)
    share[used] = shares[: len(used)]
    return lower + share * span


def _tightened(program: Program, row: Ints) -> tuple[Floats, Floats]:
    """The columns' bounds, with those that rows of one term set."""
    lower, upper = program.lower.copy(), program.upper.copy()
    alone = np.diff(program.row_start)[row] == 1
    limits = np.stack((program.row_lower, program.row_upper))[:, row[alone]] / program.value[alone]
    np.maximum.at(lower, program.column[alone], limits.min(axis=0))
    np.minimum.at(upper, program.column[alone], limits.max(axis=0))
    return lower, upper


def _sparse(row: Ints, column: Ints, value: Floats, row_scale: Floats) -> Sparse:
    order = np.argsort(column * len(row_scale) + row, kind="stable")
    row, column = row[order], column[order]
    by_row = np.argsort(row, kind="stable")
    return Sparse(
        starts_of(np.bincount(column)).astype(np.uint32),
        row.astype(np.uint32),
        value[order] / row_scale[row],
        starts_of(np.bincount(row, minlength=len(row_scale))).astype(np.uint32),
        column[by_row].astype(np.uint32),
        by_row.astype(np.uint32),
    )


def _factor_of(matrix: Sparse) -> Sparse:
    rows, nothing = len(matrix.row_start) - 1, np.zeros(0, np.uint32)
    scratch, row_start = np.zeros((3, rows), np.int64), np.zeros(rows + 1, np.uint32)
    counted = Sparse(nothing, nothing, np.zeros(0), row_start, nothing, nothing)
    trace_factor(matrix, counted, scratch, False)
    # As measured, HiGHS is the faster from about this much work in each factorisation.
    if (scratch[0] ** 2).sum() > rows * (2000 + rows / 6):
        raise Unsolved
    row, column, term = np.zeros((3, scratch[0].sum()), np.uint32)
    column_start = starts_of(scratch[0]).astype(np.uint32)
    factor = Sparse(column_start, row, np.zeros(len(row)), row_start, column, term)
    trace_factor(matrix, factor, scratch, True)
    return factor


def _solve(matrix: Sparse, sums: Floats, cost: Floats) -> Floats | None:
    factor, columns = _factor_of(matrix), np.zeros(len(cost), steps.COLUMN)
    columns["cost"] = cost = cost / (np.abs(cost).sum() / max(len(cost), 1) or 1.0)
    columns["x"] = columns["room"] = 0.5
    columns["z"], columns["w"] = 1 + np.maximum(cost, 0), 1 + np.maximum(-cost, 0)
    theta, by_row = np.zeros(len(cost)), np.zeros((6, len(sums)))
    by_row[0] = sums
    for _ in range(_MOST_STEPS):
        status = steps.step(matrix, factor, columns, theta, by_row)
        if status == steps.INFEASIBLE:
            return None
        if status == steps.OPTIMAL:
            x = columns["x"]
            return np.where(np.minimum(x, columns["room"]) < steps.RESIDUAL, np.rint(x), x)
    raise Unsolved
