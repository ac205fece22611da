"""Solve a program's independent parts one by one, so that their search trees add, not multiply."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from agents.pricing.core.arrays import Floats, Ints, spread, starts_of
from agents.pricing.core.deadline import Deadline
from agents.pricing.milp.highs import Result, run_highs
from agents.pricing.milp.program import Program

SMALLEST_PART = 200  # columns; a call to HiGHS costs more than splitting further would save


def solve_in_parts(
    program: Program, deadline: Deadline, start: Floats | None, settings: Mapping[str, Any]
) -> Result:
    """Like `run_highs`. A part for which HiGHS finds nothing keeps its values from `start`."""
    parts = list(_parts(program))
    if len(parts) < 2:
        return run_highs(program, deadline, start, settings)
    values = np.zeros(len(program.gain)) if start is None else start.copy()
    bound, proven, complete, left = program.offset, True, True, len(values)
    for columns, rows in parts:
        result = Result()
        if not deadline.passed:
            # Most parts end early, so each may take more than its share.
            allowed = deadline.share(min(1.0, 2 * len(columns) / left))
            own_start = None if start is None else start[columns]
            result = run_highs(_part(program, columns, rows), allowed, own_start, settings)
        left -= len(columns)
        if result.values is not None:
            values[columns] = result.values
        elif result.proven:
            return result
        elif start is None:
            complete = False
        bound += np.inf if result.bound is None else result.bound
        proven &= result.proven
    return Result(values if complete else None, bound if bound < np.inf else None, proven)


def _parts(program: Program) -> Iterator[tuple[Ints, Ints]]:
    """The columns and the rows of each part. Small components come first, several to a part."""
    width, height = len(program.gain), len(program.row_lower)
    row = np.repeat(np.arange(height), np.diff(program.row_start))
    edges = np.ones(len(row), bool), (program.column, width + row)
    count, label = connected_components(coo_array(edges, (width + height,) * 2), directed=False)
    size = np.bincount(label[:width], minlength=count)
    order = np.argsort(size, kind="stable")
    bundle = np.empty(count, np.int64)
    bundle[order] = np.maximum(np.cumsum(size[order]) - 1, 0) // SMALLEST_PART
    members = np.argsort(bundle[label], kind="stable")
    for nodes in np.split(members, np.flatnonzero(np.diff(bundle[label][members])) + 1):
        yield nodes[nodes < width], nodes[nodes >= width] - width


def _part(program: Program, columns: Ints, rows: Ints) -> Program:
    first = program.row_start[rows]
    lengths = program.row_start[rows + 1] - first
    terms = spread(first, lengths)[1]
    return Program(
        program.gain[columns], 0.0, program.lower[columns], program.upper[columns],
        program.integer[columns], program.row_lower[rows], program.row_upper[rows],
        starts_of(lengths), np.searchsorted(columns, program.column[terms]), program.value[terms],
    )  # fmt: skip
