"""Tighten the bound by branching on whether an offer's price is at most some level.

That splits the relaxation evenly, where fixing one price barely changes one side. Nodes are taken
best first, since the aim is the bound. It does well where lists are scattered, and HiGHS does not.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Attempt
from agents.pricing.exact.incumbent import Incumbent
from agents.pricing.milp.highs import LinearProgram
from agents.pricing.milp.tight import TightModel

_WHOLE = 1e-6
_TRIALS = (10, 6, 6, 4, 4, 4, 2, 2, 2, 2, 2, 2)  # splits solved at each early node; later just one
_MOST_STORED = 20_000_000  # open nodes times postings, which is about a gigabyte


@dataclass(frozen=True, eq=False)
class _Limits:
    """What branching has decided: [column] for each bound, and [offer] for the last."""

    lower: Floats
    upper: Floats
    least_posted: Floats


@dataclass(frozen=True, order=True)
class _Node:
    priority: float  # the bound, negated
    limits: _Limits = field(compare=False)
    values: Floats = field(compare=False)  # of the branching columns
    basis: Any = field(compare=False)


class PriceTree:
    def __init__(self, model: TightModel, best: Incumbent) -> None:
        self._model, self._best = model, best
        self._relaxation = LinearProgram(model.program)
        whole_peaks = model.peak[(model.peak >= 0) & model.program.integer[model.peak]]
        self._columns = np.concatenate((model.posted, whole_peaks))
        self._open: list[_Node] | None = None
        self._trials = itertools.chain(_TRIALS, itertools.repeat(1))
        # [side, posting]: the falls in the bound seen so far, per unit of change, and their number.
        self._falls, self._tries = np.zeros((2, 2, len(model.posted)))

    def grow(self, deadline: Deadline) -> None:
        """Until the deadline, a proof, or a node that splitting prices and peaks cannot settle."""
        program, best = self._model.program, self._best
        try:
            if self._open is None:
                lower, upper = program.lower[self._columns], program.upper[self._columns]
                root = _Limits(lower, upper, program.row_lower[self._model.one_price])
                self._open = self._alive([self._solve(root, None, deadline)])
            while (
                self._open
                and len(self._open) * len(self._columns) < _MOST_STORED
                and not best.proven
            ):
                children = self._children(self._open[0], deadline)
                if children is None:
                    return
                heapq.heappop(self._open)
                for child in self._alive(children):
                    heapq.heappush(self._open, child)
                if self._alive(self._open[:1]):
                    best.consider(Attempt(None, -self._open[0].priority))
                else:
                    self._open.clear()
        except TimeoutError:
            return
        best.consider(Attempt(best.plan, proven=not self._open))

    def _alive(self, nodes: list[Any]) -> list[_Node]:
        """Those that may hold a better plan."""
        least = self._best.objective + self._relaxation.tolerance
        return [node for node in nodes if node is not None and -node.priority > least]

    def _solve(self, limits: _Limits, basis: Any, deadline: Deadline) -> _Node | None:
        """None if nothing is left to find within these limits."""
        model, relaxation = self._model, self._relaxation
        relaxation.limit_columns(self._columns, limits.lower, limits.upper)
        relaxation.limit_rows(model.one_price, limits.least_posted, np.ones(len(model.one_price)))
        found = relaxation.solve(basis, deadline)
        if found is None:
            return None
        bound, values, basis = found
        if (np.abs(values - np.rint(values))[model.program.integer] < 1e-9).all():
            self._best.consider(Attempt(model.plan_of(values)))
            return None
        return _Node(-bound, limits, values[self._columns], basis)

    def _children(self, node: _Node, deadline: Deadline) -> list[_Node | None] | None:
        postings = len(self._model.posted)
        (peaks,) = np.nonzero(np.abs(node.values - np.rint(node.values))[postings:] > _WHOLE)
        if len(peaks):
            sides = _split_peak(node, postings + int(peaks[0]))
            return [self._solve(side, node.basis, deadline) for side in sides]
        ranked, change = self._ranked_postings(node)
        best, most = None, -math.inf
        for posting in ranked[: next(self._trials)]:
            sides = self._split_prices(node.limits, posting)
            children = [self._solve(side, node.basis, deadline) for side in sides]
            if not all(self._alive([child]) for child in children):
                return children
            falls = np.array([child.priority - node.priority for child in children if child])
            self._falls[:, posting] += falls / change[:, posting]
            self._tries[:, posting] += 1
            if falls.prod() > most:
                best, most = children, falls.prod()
        return best

    def _ranked_postings(self, node: _Node) -> tuple[Ints, Floats]:
        """Those to split after, most promising first, and by [side, posting] the change needed."""
        candidates = self._model.candidates
        share = node.values[: len(candidates.posting_offer)]
        total = np.cumsum(share)
        at_most = total - (total - share)[candidates.posting_start[candidates.posting_offer]]
        change = np.stack((1 - at_most, at_most))
        # An untried split is taken to be better than the average, so that it gets its turn.
        usual = (self._falls.sum() + 1e-9) / max(self._tries.sum(), 1)
        rate = np.where(self._tries > 0, self._falls / np.maximum(self._tries, 1), 1.5 * usual)
        (splits,) = np.nonzero((change.min(axis=0) > _WHOLE) & (share > _WHOLE))
        promise = (rate * change).prod(axis=0)[splits]
        return splits[np.argsort(-promise, kind="stable")], change

    def _split_prices(self, limits: _Limits, posting: int) -> tuple[_Limits, _Limits]:
        """The offer has this price or a lower one; or it has a higher one, or none."""
        candidates = self._model.candidates
        offer = candidates.posting_offer[posting]
        first, end = candidates.posting_start[offer : offer + 2]
        cheap, dear, least = limits.upper.copy(), limits.upper.copy(), limits.least_posted.copy()
        cheap[posting + 1 : end], dear[first : posting + 1], least[offer] = 0, 0, 1
        return _Limits(limits.lower, cheap, least), _Limits(limits.lower, dear, limits.least_posted)


def _split_peak(node: _Node, column: int) -> tuple[_Limits, _Limits]:
    limits = node.limits
    lower, upper = limits.lower.copy(), limits.upper.copy()
    lower[column], upper[column] = np.ceil(node.values[column]), np.floor(node.values[column])
    return (
        _Limits(limits.lower, upper, limits.least_posted),
        _Limits(lower, limits.upper, limits.least_posted),
    )
