"""The prices and sales that an optimum may need, worked out before any model is built.

A posting is an offer at a price. A sale is an entry of a customer's list at a posting.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Bools, Ints, starts_of
from agents.pricing.core.problem import CLOSED, Problem
from agents.pricing.milp.rank_rule import claimed_utility

NEVER_IDLE = -2
MAX_SALES = 3_000_000  # building the model takes about a kilobyte for each
_ROUNDS = 6  # later ones remove next to nothing


@dataclass(frozen=True, eq=False)
class Candidates:
    """Postings are in order of offer and then price, and sales in order of entry and then price."""

    problem: Problem
    idle_price: Ints  # [offer]: CLOSED or a price that tempts nobody, or else NEVER_IDLE
    must_buy: Bools  # [customer]; the sales that would be worse than what they get are left out
    posting_offer: Ints
    posting_price: Ints
    sale_entry: Ints
    sale_posting: Ints

    @cached_property
    def sale_owner(self) -> Ints:
        return self.problem.customers.list_owner[self.sale_entry]

    @cached_property
    def sale_utility(self) -> Ints:
        return self.problem.utility[self.sale_entry, self.posting_price[self.sale_posting]]

    @cached_property
    def posting_start(self) -> Ints:
        """Where each offer's postings begin."""
        return starts_of(np.bincount(self.posting_offer, minlength=self.problem.offers))

    @cached_property
    def sale_start(self) -> Ints:
        """Where each customer's sales begin, in their own order and in `by_liking`."""
        return starts_of(np.bincount(self.sale_owner, minlength=len(self.problem.customers)))

    @cached_property
    def by_liking(self) -> Ints:
        """Each customer's sales, from the one that they like best."""
        return np.lexsort((-self.sale_utility, self.sale_owner))

    @cached_property
    def ties(self) -> tuple[Ints, Ints]:
        """[sale]: where in `by_liking` the sales that tie with it begin, and where they end."""
        owner, utility = self.sale_owner[self.by_liking], self.sale_utility[self.by_liking]
        opens = np.ones(len(owner), bool)
        opens[1:] = (owner[1:] != owner[:-1]) | (utility[1:] != utility[:-1])
        edges, group = np.append(np.flatnonzero(opens), len(owner)), np.empty_like(owner)
        group[self.by_liking] = np.cumsum(opens) - 1
        return edges[group], edges[group + 1]

    @cached_property
    def is_certain(self) -> Bools:
        """[sale]: its posting is enough, because the customer likes nothing else as well."""
        entry, owner, utility = self.sale_entry, self.sale_owner, self.sale_utility
        favourite = self.by_liking[self.sale_start[owner]]
        is_rival = entry != entry[favourite]
        best_rival = np.zeros(len(self.problem.customers), np.int64)
        np.maximum.at(best_rival, owner[is_rival], utility[is_rival])
        return ~is_rival & (utility > best_rival[owner])

    @cached_property
    def needs_preference(self) -> Bools:
        """[sale]: it beats the competitor, and no other row implies its preference row."""
        implied = self.steps_past_no_rival(self.ties[1])
        implied[:-1] &= self.sale_utility[1:] > 0
        return (self.sale_utility > 0) & ~implied & ~self.is_certain

    def steps_past_no_rival(self, place: Ints) -> Bools:
        """[sale]: the entry has a dearer sale, and no other entry's has a `place` in between."""
        entry, utility = self.sale_entry, self.sale_utility
        result = np.zeros(len(entry), bool)
        result[:-1] = (entry[1:] == entry[:-1]) & (np.diff(place) <= (utility[1:] < utility[:-1]))
        return result


def all_prices(problem: Problem) -> Bools:
    """[offer, price]: what the provider may post. The last column, CLOSED, is closure."""
    allowed = np.ones((problem.offers, len(problem.network.menu) + 1), bool)
    allowed[:, CLOSED] = problem.network.closure
    return allowed


def find_candidates(problem: Problem, allowed: Bools | None = None) -> Candidates:
    """Whatever plan keeps to `allowed`, one that is as good needs only these candidates."""
    if allowed is None:
        if (sales := np.count_nonzero(problem.utility >= 0)) > MAX_SALES:
            raise InputError(
                f"the customers can afford {sales:,} pairs of a listed slot and a price, over the "
                f"exact model's limit of {MAX_SALES:,}. Use fewer prices, or the method search."
            )
        candidates = _affordable(problem, all_prices(problem), claimed_utility(problem))
    else:
        candidates = _affordable(problem, allowed, np.zeros(len(problem.customers), np.int64))
    for _ in range(_ROUNDS):
        useless = _is_dominated(candidates) | _overfills(candidates)
        if not useless.any():
            break
        candidates = _without(candidates, useless)
    return candidates


def _affordable(problem: Problem, allowed: Bools, claimed: Ints) -> Candidates:
    offer, owner = problem.list_offer, problem.customers.list_owner
    on_menu, closes = allowed[:, :CLOSED], allowed[:, CLOSED]
    dearest = on_menu.shape[1] - 1 - on_menu[:, ::-1].argmax(axis=1)
    # An offer that cannot close assures its customers of what its dearest price gives them.
    assured = claimed.copy()
    (staying,) = np.nonzero(~closes[offer])
    np.maximum.at(assured, owner[staying], problem.utility[staying, dearest[offer[staying]]])
    entry, price = np.nonzero(on_menu[offer] & (problem.utility >= assured[owner, None]))

    tempts = np.zeros(on_menu.shape, bool)
    tempts[offer[entry], price] = True
    posting = (np.cumsum(tempts).reshape(tempts.shape) - 1)[offer[entry], price]
    idle = np.where(tempts[np.arange(problem.offers), dearest], NEVER_IDLE, dearest)
    posting_offer, posting_price = np.nonzero(tempts)
    idle = np.where(closes, CLOSED, idle)
    return Candidates(problem, idle, assured > 0, posting_offer, posting_price, entry, posting)


def _is_dominated(candidates: Candidates) -> Bools:
    """[posting]: whoever buys at it would also buy at the next price up."""
    may_leave = ~candidates.steps_past_no_rival(candidates.ties[0])
    return np.bincount(candidates.sale_posting, may_leave, len(candidates.posting_offer)) == 0


def _overfills(candidates: Candidates) -> Bools:
    """[posting]: those who are certain to buy at it already need more plugs than there are."""
    problem, offer = candidates.problem, candidates.posting_offer
    spots = problem.network.spots[problem.offer_station[offer], problem.offer_period[offer]]
    return np.bincount(candidates.sale_posting, candidates.is_certain, len(offer)) > spots


def _without(candidates: Candidates, postings: Bools) -> Candidates:
    kept = ~postings
    sales = kept[candidates.sale_posting]
    return Candidates(
        candidates.problem,
        candidates.idle_price,
        candidates.must_buy,
        candidates.posting_offer[kept],
        candidates.posting_price[kept],
        candidates.sale_entry[sales],
        (np.cumsum(kept) - 1)[candidates.sale_posting[sales]],
    )


def plan_prices(candidates: Candidates, posted: Bools) -> Ints:
    """[offer]: the prices that these postings make."""
    price = candidates.idle_price.copy()
    price[candidates.posting_offer[posted]] = candidates.posting_price[posted]
    return price
