"""Cuts from two customers whose answers cannot both be best at any prices.

If one buys at A and the other at B, each says something about the difference between the two
prices, and they may contradict each other. The tight model describes each customer exactly but
misses this. An answer is a sale, or the competitor. If each of some answers of one customer
conflicts with each of some answers of another, then at most one of them all is given.
"""

import itertools

import numpy as np
from scipy.sparse import csr_array, triu

from agents.pricing.core.arrays import Bools, Floats, Ints, add_up
from agents.pricing.milp.program import Builder, Program
from agents.pricing.milp.tight import TightModel

_LIKELIEST = 4  # of each customer's answers are searched for a cut, which then takes in the others
_SUBSETS = np.array(list(itertools.product((0.0, 1.0), repeat=_LIKELIEST)))[1:]
_MOST_ANSWERS = 48  # customers with more are passed over
_MOST_PAIRS = 1_000_000
_MOST_CUTS = 1000  # in a round
_LEAST_EXCESS = 0.02


class Conflicts:
    """Answers are numbered as the sales, followed by each customer's competitor."""

    def __init__(self, model: TightModel) -> None:
        candidates, problem = model.candidates, model.candidates.problem
        self._model, self._problem, count = model, problem, len(problem.customers)
        posting, nowhere = candidates.sale_posting, np.full(count, -1)
        self._owner = np.append(candidates.sale_owner, np.arange(count))
        self._utility = np.append(candidates.sale_utility, 0 * nowhere)
        self._offer = np.append(candidates.posting_offer[posting], nowhere)
        self._price = np.append(candidates.posting_price[posting], nowhere)

        lister = problem.customers.list_owner
        keys = lister * (problem.offers + 1) + problem.list_offer
        self._entries, self._keys = np.argsort(keys), np.sort(keys)

        # [customer, place]: their sales, and then their competitor until the row is full.
        first, sales = candidates.sale_start[:-1, None], np.diff(candidates.sale_start)[:, None]
        place = np.arange(max(min(sales.max(initial=0) + 1, _MOST_ANSWERS), _LIKELIEST))
        self._answers = np.where(
            place < sales, first + place, len(posting) + np.arange(count)[:, None]
        )
        self._is_sale, self._is_real = place < sales, place <= sales

        self._pairs = np.zeros((2, 0), np.int64)  # customers who list two offers in common
        if (np.bincount(problem.list_offer) ** 2).sum() <= _MOST_PAIRS:
            counts = sales[lister, 0] < _MOST_ANSWERS
            lists = csr_array((counts * 1, (lister, problem.list_offer)), (count, problem.offers))
            self._pairs = np.array(triu(lists @ lists.T >= 2, 1).nonzero())

    def cuts(self, values: Floats) -> Program:
        """Rows that these fractional values break, as a program without columns of its own."""
        sold = values[self._model.sold]
        share = np.append(sold, 1 - add_up(self._owner[: len(sold)], sold, len(self._answers)))
        share = share[self._answers] * self._is_real
        place = np.argsort(-share, axis=1, kind="stable")[:, :_LIKELIEST]
        likely, share = (np.take_along_axis(x, place, axis=1) for x in (self._answers, share))
        u, v = self._pairs[:, (share[self._pairs, 1] > 1e-6).all(axis=0)]

        # [pair, subset of u's answers, answer of v]: it conflicts with the whole subset.
        opposed = _SUBSETS @ ~self._conflict(likely[u], likely[v]) == 0
        opposed &= share[v, None] > 1e-6
        total = share[u] @ _SUBSETS.T + (opposed * share[v, None]).sum(axis=2)
        most = total.max(axis=1)
        broken = np.argsort(-most, kind="stable")[
            : min((most > 1 + _LEAST_EXCESS).sum(), _MOST_CUTS)
        ]
        u, v, seeds = u[broken], v[broken], opposed[broken, total[broken].argmax(axis=1)]

        of_u = (self._conflict(self._answers[u], likely[v]) | ~seeds[:, None]).all(axis=2)
        of_v = (self._conflict(self._answers[v], self._answers[u]) | ~of_u[:, None]).all(axis=2)
        return self._rows(np.stack((u, v)), np.stack((of_u, of_v)))

    def _conflict(self, ours: Ints, theirs: Ints) -> Bools:
        """[pair, our answer, their answer]"""
        ours, theirs = ours[:, :, None], theirs[:, None, :]
        return self._rules_out(ours, theirs) | self._rules_out(theirs, ours)

    def _rules_out(self, sale: Ints, answer: Ints) -> Bools:
        """The sale's price would tempt the other customer away, or differs from what they pay."""
        offer, price = self._offer[sale], self._price[sale]
        key = self._owner[answer[:, :1, :1]] * (self._problem.offers + 1) + offer
        at = np.minimum(self._keys.searchsorted(key), len(self._keys) - 1)
        tempts = self._problem.utility[self._entries[at], price] > self._utility[answer]
        differs = (offer == self._offer[answer]) & (price != self._price[answer])
        return (self._keys[at] == key) & (tempts | differs)

    def _rows(self, customers: Ints, included: Bools) -> Program:
        """Both are by [side, cut]. The competitor's share is 1 less the customer's sales."""
        builder, is_sale = Builder(), self._is_sale[customers]
        builder.width = len(self._model.program.gain)
        leaves = np.array((included & ~is_sale).any(axis=2), float)
        rows = builder.rows(-np.inf, 1 - leaves.sum(axis=0))
        side, cut, place = np.nonzero(is_sale)
        sold = self._model.sold[self._answers[customers[side, cut], place]]
        builder.add(rows[cut], sold, included[side, cut, place] - leaves[side, cut])
        return builder.program()
