"""Mehrotra's predictor and corrector steps for: minimise c·x, where A x = b and 0 ≤ x ≤ 1."""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import compiled, inlined
from agents.pricing.milp.interior.cholesky import (
    Sparse,
    add_column,
    column_times,
    factorise,
    solve_in_place,
)

# `room` is 1 - x. `z` and `w` are the duals of the lower and upper bound. `d` marks a step.
COLUMN = np.dtype([(name, "f8") for name in ("cost", "x", "room", "z", "w", "dx", "dz", "dw", "g")])
GOING, OPTIMAL, INFEASIBLE = 0, 1, 2
RESIDUAL, GAP = 1e-9, 1e-10
_TO_BOUNDARY = 0.9995


@compiled
def step(a: Sparse, factor: Sparse, columns: Any, theta: Any, by_row: Any) -> int:
    """Take one step, unless the answer is known. `by_row` holds b, y, and four rows of zeros."""
    b, y, dy, residual = by_row[0], by_row[1], by_row[2], by_row[3]
    pivot, work = by_row[4], by_row[5]
    gap = size = bound = dearest = worst = 0.0
    for row in range(len(b)):
        residual[row] = b[row]
        bound += b[row] * y[row]
    for index in range(len(columns)):
        c = columns[index]
        add_column(a, index, -c.x, residual)
        bound += min(c.cost - column_times(a, index, y), 0.0)
        dearest += max(c.cost, 0.0)
        gap += c.x * c.z + c.room * c.w
        size += abs(c.cost) * c.x
        theta[index] = 1 / (c.z / c.x + c.w / c.room)
        c.dx = c.dz = c.dw = 0.0
    for row in range(len(b)):
        worst = max(worst, abs(residual[row]))
    if worst <= RESIDUAL and gap <= GAP * (1 + size):
        return OPTIMAL
    if bound > 2 * dearest + 1:  # any y bounds the cost from below, and no x costs that much
        return INFEASIBLE

    factorise(a, theta, factor, pivot, work)
    aim = primal = dual = 0.0  # the predictor aims at no gap at all
    for _ in range(2):
        for row in range(len(b)):
            dy[row] = residual[row]
        for index in range(len(columns)):
            c = columns[index]
            c.dz, c.dw = (aim - c.dx * c.dz) / c.x - c.z, (aim + c.dx * c.dw) / c.room - c.w
            c.g = c.cost - column_times(a, index, y) - c.z + c.w - c.dz + c.dw
            add_column(a, index, theta[index] * c.g, dy)
        solve_in_place(factor, pivot, dy)
        primal, dual = _complete(a, columns, theta, dy)
        left = 0.0
        for c in columns:
            left += (c.x + primal * c.dx) * (c.z + dual * c.dz)
            left += (c.room - primal * c.dx) * (c.w + dual * c.dw)
        aim = (left / gap) ** 3 * gap / (2 * len(columns))
    for c in columns:
        c.x, c.room = c.x + primal * c.dx, c.room - primal * c.dx
        c.z, c.w = c.z + dual * c.dz, c.w + dual * c.dw
    for row in range(len(b)):
        y[row] += dual * dy[row]
    return GOING


@inlined
def _complete(a: Sparse, columns: Any, theta: Any, dy: Any) -> tuple[float, float]:
    """Work out the step from its `dy`. Returns the primal and dual shares that stay in bounds."""
    primal = dual = _TO_BOUNDARY
    for index in range(len(columns)):
        c = columns[index]
        c.dx = theta[index] * (column_times(a, index, dy) - c.g)
        falls, rises = -c.dx / c.x, c.dx / c.room
        c.dz += c.z * falls
        c.dw += c.w * rises
        primal = max(primal, falls, rises)
        dual = max(dual, -c.dz / c.z, -c.dw / c.w)
    return _TO_BOUNDARY / primal, _TO_BOUNDARY / dual
