"""A mixed-integer program as arrays, and a builder that adds whole families at a time."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from agents.pricing.core.arrays import Bools, Floats, Ints, add_up, starts_of

_TYPICAL_GAIN = 10.0


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise `gain @ x + offset`. The matrix is stored by rows."""

    gain: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Bools
    row_lower: Floats
    row_upper: Floats
    row_start: Ints
    column: Ints
    value: Floats

    @property
    def matrix(self) -> csr_array:
        shape = len(self.row_lower), len(self.gain)
        return csr_array((self.value, self.column, self.row_start), shape)

    def with_rows_of(self, other: "Program") -> Self:
        """The other's rows are about the same columns."""
        ends = self.row_start[-1] + other.row_start[1:]
        joined: dict[str, Any] = {
            name: np.append(getattr(self, name), getattr(other, name))
            for name in ("row_lower", "row_upper", "column", "value")
        }
        return replace(self, row_start=np.append(self.row_start, ends), **joined)


def objective_scale(gain: Floats) -> float:
    """A power of ten that lifts small money clear of a solver's absolute tolerances."""
    sizes = np.abs(gain[gain != 0])
    if not len(sizes):
        return 1.0
    wanted = max(np.ceil(np.log10(_TYPICAL_GAIN / np.median(sizes))), 0)
    return float(10 ** min(wanted, np.floor(15 - np.log10(sizes.max()))))


class Builder:
    def __init__(self) -> None:
        self.offset = 0.0
        self.width = 0
        self._height = 0
        self._columns: list[list[Any]] = []
        self._rows: list[list[Any]] = []
        self._terms: list[list[Any]] = []
        self._gains: list[list[Any]] = []

    def columns(self, lower: ArrayLike, upper: ArrayLike, integer: ArrayLike = False) -> Ints:
        """New columns, in the shape of their bounds."""
        numbers = _append(self._columns, self.width, lower, upper, integer)
        self.width += numbers.size
        return numbers

    def binaries(self, count: int) -> Ints:
        return self.columns(np.zeros(count), 1.0, True)

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        """New rows, in the shape of their bounds."""
        numbers = _append(self._rows, self._height, lower, upper)
        self._height += numbers.size
        return numbers

    def at_most_zero(self, count: int) -> Ints:
        return self.rows(-np.inf, np.zeros(count))

    def limits(self, most: Floats) -> Ints:
        """A row for each finite limit, and -1 elsewhere."""
        rows, finite = np.full(most.shape, -1), np.isfinite(most)
        rows[finite] = self.rows(-np.inf, most[finite])
        return rows

    def add(self, row: ArrayLike, column: ArrayLike, value: ArrayLike = 1.0) -> None:
        """Terms in one place add up. A negative row or column stands for none."""
        _append(self._terms, 0, row, column, value)

    def earn(self, column: ArrayLike, gain: ArrayLike) -> None:
        _append(self._gains, 0, column, gain)

    def program(self) -> Program:
        lower, upper, integer = _joined(self._columns, float, float, bool)
        row_lower, row_upper = _joined(self._rows, float, float)
        row, column, value = _joined(self._terms, np.int64, np.int64, float)
        real = (row >= 0) & (column >= 0)
        place, term = np.unique(row[real] * self.width + column[real], return_inverse=True)
        value = add_up(term, value[real], len(place))
        row, column = np.divmod(place[value != 0], max(self.width, 1))
        earner, earned = _joined(self._gains, np.int64, float)
        gain = add_up(earner, earned, self.width)
        row_start = starts_of(np.bincount(row, minlength=self._height))
        return Program(
            gain, self.offset, lower, upper, integer,
            row_lower, row_upper, row_start, column, value[value != 0],
        )  # fmt: skip


def _append(blocks: list[list[Any]], first: int, *fields: ArrayLike) -> Ints:
    arrays = np.broadcast_arrays(*fields)
    blocks.append([array.ravel() for array in arrays])
    return np.arange(first, first + arrays[0].size).reshape(arrays[0].shape)


def _joined(blocks: list[list[Any]], *kinds: type) -> list[Any]:
    return [
        np.concatenate([np.zeros(0, kind), *(block[i] for block in blocks)]).astype(kind)
        for i, kind in enumerate(kinds)
    ]
