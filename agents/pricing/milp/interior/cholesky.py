"""Solve A Θ Aᵀ y = r for a sparse A and a changing diagonal Θ, through the factors L D Lᵀ."""

from typing import Any, NamedTuple

from agents.pricing.core.compiled import compiled, inlined

_DEPENDENT = 1e-14  # of a row's own weight: what is left of a row that the earlier ones imply


class Sparse(NamedTuple):
    """A matrix by columns, whose rows rise, with an index by rows."""

    column_start: Any
    row: Any  # [term]
    value: Any  # [term]
    row_start: Any
    row_column: Any  # [place in the index]
    row_term: Any  # [place in the index]


@compiled
def trace_factor(a: Sparse, factor: Sparse, scratch: Any, fills: bool) -> None:
    """Find where L is not zero below its diagonal.

    A first call counts: it leaves each column's length in `scratch[0]` and sets `row_start`. With
    `column_start` made from those lengths, a second call `fills` the rest.
    """
    length, parent, visitor = scratch[0], scratch[1], scratch[2]
    place = 0
    for row in range(len(length)):
        length[row], parent[row], visitor[row] = 0, row, row
        for index in range(a.row_start[row], a.row_start[row + 1]):
            # Climb the elimination tree from the first row that shares this column of A.
            column = a.row[a.column_start[a.row_column[index]]]
            while visitor[column] != row:
                if fills:
                    term = factor.column_start[column] + length[column]
                    factor.row[term] = row
                    factor.row_column[place], factor.row_term[place] = column, term
                if parent[column] == column:
                    parent[column] = row
                visitor[column] = row
                length[column] += 1
                place += 1
                column = parent[column]
        factor.row_start[row + 1] = place


@inlined
def factorise(a: Sparse, theta: Any, factor: Sparse, pivot: Any, work: Any) -> None:
    """Column by column. `work` is zero before and after."""
    for row in range(len(pivot)):
        for index in range(a.row_start[row], a.row_start[row + 1]):
            _add_rest_of_column(a, index, theta[a.row_column[index]], work)
        own = work[row]
        for index in range(factor.row_start[row], factor.row_start[row + 1]):
            _add_rest_of_column(factor, index, -pivot[factor.row_column[index]], work)
        pivot[row] = work[row] if work[row] > _DEPENDENT * own else 1e100
        work[row], inverse = 0.0, 1 / pivot[row]
        for term in range(factor.column_start[row], factor.column_start[row + 1]):
            factor.value[term], work[factor.row[term]] = work[factor.row[term]] * inverse, 0.0


@inlined
def _add_rest_of_column(matrix: Sparse, index: int, weight: float, work: Any) -> None:
    first = matrix.row_term[index]
    weight *= matrix.value[first]
    for term in range(first, matrix.column_start[matrix.row_column[index] + 1]):
        work[matrix.row[term]] += weight * matrix.value[term]


@inlined
def solve_in_place(factor: Sparse, pivot: Any, vector: Any) -> None:
    for row in range(len(pivot)):
        add_column(factor, row, -vector[row], vector)
    for row in range(len(pivot) - 1, -1, -1):
        vector[row] = vector[row] / pivot[row] - column_times(factor, row, vector)


@inlined
def add_column(matrix: Sparse, column: int, weight: float, vector: Any) -> None:
    for term in range(matrix.column_start[column], matrix.column_start[column + 1]):
        vector[matrix.row[term]] += weight * matrix.value[term]


@inlined
def column_times(matrix: Sparse, column: int, vector: Any) -> float:
    total = 0.0
    for term in range(matrix.column_start[column], matrix.column_start[column + 1]):
        total += matrix.value[term] * vector[matrix.row[term]]
    return total
