"""Array types, and the ragged ranges that lists and charges are made of."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Names = NDArray[np.object_]


def starts_of(lengths: Ints) -> Ints:
    """Where each run begins when runs of these lengths lie end to end, and where the last ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=starts[1:])
    return starts


def spread(first: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """The ranges `first[i] .. first[i] + lengths[i]` end to end: each item's `i`, and its value."""
    owner = np.arange(len(lengths)).repeat(lengths)
    return owner, np.arange(len(owner)) + (first + lengths - lengths.cumsum())[owner]


def add_up(index: Ints, amounts: Floats, size: int) -> Floats:
    """The sum of the amounts at each index. `bincount` alone gives integers for no amounts."""
    return np.bincount(index, amounts, size).astype(np.float64, copy=False)
