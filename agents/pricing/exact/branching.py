"""Branch and cut, by asking whether an offer's price is at most some level.

That splits the relaxation evenly, where fixing one price barely changes one side. Nodes are taken
best first. On small models it ends sooner than HiGHS, which spends long on presolving, branches on
single prices and does not know the cuts of `conflicts`.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Attempt
from agents.pricing.exact.conflicts import Conflicts
from agents.pricing.exact.incumbent import Incumbent
from agents.pricing.milp.highs import LinearProgram
from agents.pricing.milp.tight import TightModel

_WHOLE = 1e-6
_TRIALS = (12, 8, 8, *[6] * 4, *[3] * 8, *[2] * 24)  # splits solved at early nodes; later just one
_MOST_STORED = 30_000_000  # open nodes times columns, which is about a gigabyte
_CUT_ROUNDS = 5
_FIRST_NODES = 30
_MOST_NODES = 1500
_LEAST_PROGRESS = 0.1  # the share of the gap that doubling the tree must close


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
    values: Floats = field(compare=False)
    basis: Any = field(compare=False)


class PriceTree:
    def __init__(self, model: TightModel, best: Incumbent) -> None:
        self.model = model  # with the cuts, once the tree has a root
        self._best = best
        self._relaxation = LinearProgram(model.program)
        self._columns = np.arange(len(model.program.gain))
        self._peaks = model.peak[(model.peak >= 0) & model.program.integer[model.peak]]
        self._open: list[_Node] | None = None
        self._trials = itertools.chain(_TRIALS, itertools.repeat(1))
        # [side, posting]: the falls in the bound seen so far, per unit of change, and their number.
        self._falls, self._tries = np.zeros((2, 2, len(model.posted)))

    def grow_while_it_pays(self, deadline: Deadline) -> None:
        """Double the tree as long as that closes enough of the gap. The clock has no say in it."""
        best, nodes = self._best, _FIRST_NODES
        grows = self.grow(deadline, nodes)
        while grows and best.plan is not None and nodes < _MOST_NODES:
            bound = best.bound
            grows = self.grow(deadline, nodes)
            grows &= bound - best.bound >= _LEAST_PROGRESS * (bound - best.objective)
            nodes *= 2

    def grow(self, deadline: Deadline, nodes: int) -> bool:
        """Split at most so many nodes. True if it could go on."""
        best = self._best
        try:
            if self._open is None:
                self._open = self._root(deadline)
            for left in range(nodes, -1, -1):
                if not self._open or -self._open[0].priority <= self._cutoff:
                    best.consider(Attempt(best.plan, proven=True))
                    return False
                best.consider(Attempt(None, -self._open[0].priority))
                if (
                    best.proven
                    or best.doubted
                    or len(self._open) * len(self._columns) > _MOST_STORED
                ):
                    return False
                if left:
                    children = self._children(self._open[0], deadline)
                    heapq.heappop(self._open)
                    for child in filter(None, children):
                        heapq.heappush(self._open, child)
        except TimeoutError:
            return False
        return True

    @property
    def _cutoff(self) -> float:
        return self._best.objective + self._relaxation.tolerance

    def _root(self, deadline: Deadline) -> list[_Node]:
        program, conflicts = self.model.program, Conflicts(self.model)
        limits = _Limits(program.lower, program.upper, program.row_lower[self.model.one_price])
        root = self._solve(limits, None, deadline)
        for _ in range(_CUT_ROUNDS):
            if root is None or not len((cuts := conflicts.cuts(root.values)).row_lower):
                break
            self._best.consider(Attempt(None, -root.priority))
            self.model = replace(self.model, program=self.model.program.with_rows_of(cuts))
            self._relaxation.add_rows(cuts)
            root = self._solve(root.limits, None, deadline)
        return [root] if root else []

    def _solve(self, limits: _Limits, basis: Any, deadline: Deadline) -> _Node | None:
        """None if nothing is left to find within these limits."""
        model, relaxation, best = self.model, self._relaxation, self._best
        relaxation.limit_columns(self._columns, limits.lower, limits.upper)
        relaxation.limit_rows(model.one_price, limits.least_posted, np.ones(len(model.one_price)))
        found = relaxation.solve(basis, self._cutoff, deadline)
        if found is None:
            return None
        if not self._fractions(found.values).any():
            best.consider(Attempt(model.plan_of(found.values)))
            if found.objective > best.objective + best.tolerance:
                best.doubt()
            return None
        # A column stays where it is if one step from there would use up the whole gap.
        losses, gap = found.losses * model.program.integer, found.objective - self._cutoff
        upper = np.where(losses > gap + best.tolerance, limits.lower, limits.upper)
        lower = np.where(-losses > gap + best.tolerance, limits.upper, limits.lower)
        limits = _Limits(lower, upper, limits.least_posted)
        return _Node(-found.objective, limits, found.values, found.basis)

    def _fractions(self, values: Floats) -> Floats:
        """[column]: how far it is from whole, if it must be whole."""
        off = np.abs(values - np.rint(values))
        return off * (self.model.program.integer & (off > _WHOLE))

    def _children(self, node: _Node, deadline: Deadline) -> list[_Node | None]:
        """Split a peak, or else a price, or else what settles a tie or a battery's mode."""
        fractions, (ranked, change) = self._fractions(node.values), self._ranked_postings(node)
        if fractions[self._peaks].any() or not len(ranked):
            among = self._peaks if fractions[self._peaks].any() else self._columns
            sides = _split_column(node, among[fractions[among].argmax()])
            return [self._solve(side, node.basis, deadline) for side in sides]
        best: list[_Node | None] = []
        most = -math.inf
        for posting in ranked[: next(self._trials)]:
            sides = self._split_prices(node.limits, posting)
            children = [self._solve(side, node.basis, deadline) for side in sides]
            falls = np.array([x.priority if x else -self._cutoff for x in children]) - node.priority
            if np.isfinite(falls).all():
                self._falls[:, posting] += np.maximum(falls, 0) / change[:, posting]
                self._tries[:, posting] += 1
            if not all(children):
                return children
            if falls.prod() > most:
                best, most = children, falls.prod()
        return best

    def _ranked_postings(self, node: _Node) -> tuple[Ints, Floats]:
        """Those to split after, most promising first, and by [side, posting] the change needed."""
        candidates = self.model.candidates
        share = node.values[self.model.posted]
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
        candidates = self.model.candidates
        offer = candidates.posting_offer[posting]
        first, end = candidates.posting_start[offer : offer + 2]
        cheap, dear, least = limits.upper.copy(), limits.upper.copy(), limits.least_posted.copy()
        cheap[posting + 1 : end], dear[first : posting + 1], least[offer] = 0, 0, 1
        return _Limits(limits.lower, cheap, least), _Limits(limits.lower, dear, limits.least_posted)


def _split_column(node: _Node, column: int) -> tuple[_Limits, _Limits]:
    limits = node.limits
    lower, upper = limits.lower.copy(), limits.upper.copy()
    lower[column], upper[column] = np.ceil(node.values[column]), np.floor(node.values[column])
    return (
        _Limits(limits.lower, upper, limits.least_posted),
        _Limits(lower, limits.upper, limits.least_posted),
    )
