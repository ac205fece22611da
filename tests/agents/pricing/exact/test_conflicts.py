import numpy as np
from hypothesis import given, settings

from agents.pricing import read_instance
from agents.pricing.core.deadline import Deadline
from agents.pricing.enumeration import _price_lists, _settlements
from agents.pricing.exact.branching import PriceTree
from agents.pricing.exact.conflicts import Conflicts
from agents.pricing.exact.incumbent import Incumbent
from agents.pricing.milp.reduction import find_candidates
from agents.pricing.milp.tight import build_matrix
from tests.agents.pricing.oracle import BENCH
from tests.agents.pricing.strategies import problems


@settings(max_examples=100)
@given(problems())
def test_no_cut_excludes_best_answers_to_any_prices(problem):
    model = build_matrix(find_candidates(problem))
    sales, width = model.candidates, len(model.program.gain)
    if not len(model.posted):
        return
    prices = _price_lists(problem)
    listing, choices = _settlements(problem, prices)
    price = prices[listing][:, sales.posting_offer[sales.sale_posting]]
    sold = choices[:, sales.sale_owner] == sales.sale_entry
    sold &= price == sales.posting_price[sales.sale_posting]
    # Only outcomes that the reduced model holds: everyone who buys does so by one of its sales.
    sold = sold[sold.sum(axis=1) == (choices >= 0).sum(axis=1)]
    outcomes = np.zeros((len(sold), width))
    outcomes[:, model.sold] = sold
    for seed in range(3):
        cuts = Conflicts(model).cuts(np.random.default_rng(seed).random(width) * 0.6)
        assert (outcomes @ cuts.matrix.T <= cuts.row_upper).all()


def test_cuts_alone_close_a_gap_of_four_percent():
    problem = read_instance(BENCH / "city-100.json").problem(0)
    best = Incumbent(problem)
    PriceTree(build_matrix(find_candidates(problem)), best).grow(Deadline(), nodes=0)
    assert 6113 <= best.bound < 6120
