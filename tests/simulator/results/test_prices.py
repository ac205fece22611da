"""Prices are kept as their changes, and give back every posting."""

from dataclasses import replace

import numpy as np
import pytest

from simulator import Run, simulate
from tests.simulator.markets import Erratic, Fixed, market_of, network_of, random_market


@pytest.mark.parametrize("seed", range(4))
def test_the_table_holds_every_price_that_was_posted(seed):
    rows = []

    class Noted(Erratic):
        def post(self, view):
            posting = super().post(view)
            for (s, lead), price in np.ndenumerate(np.nan_to_num(posting.prices, nan=-1)):
                rows.append([view.period, "AB"[s], view.period + lead, price])
            return posting

    run = simulate(replace(random_market(seed), horizon=1 + 2 * seed), policy=Noted)
    assert run.prices.fillna(-1).to_numpy().tolist() == rows
    part = run.prices[run.prices["posted_in"].between(2, 4)].reset_index(drop=True)
    assert run.posted_between(2, 5).equals(part)
    assert run.posted_between(50, 60).empty
    assert Run.from_tables(run.summary, {**run.tables(), "prices": run.prices}).prices.equals(
        run.prices
    )


def test_prices_that_stay_take_a_row_for_each_slot_and_not_for_each_posting():
    run = simulate(market_of(network_of({"A": 1, "B": 1}, 48), horizon=24), policy=Fixed)
    assert len(run.price_changes) == 2 * 48 + 23  # the last postings have nothing new
    assert len(run.prices) == 2 * (25 * 24 + 23 * 24 // 2)
