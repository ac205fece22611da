"""From known prices to bills, and back."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from scenarios.readers import Tariff, asked_prices, read_log
from tests.scenarios.readers.price_history import worlds


def world(history, bills="clean", seed=0, **size):
    rng = np.random.default_rng(seed)
    charges = worlds.made_up_charges(rng, **size)
    prices = worlds.true_prices(history, charges, rng)
    return worlds.billed(charges, prices, rng, **worlds.BILLS[bills]), prices


def with_costs(log, cost):
    cost = np.round(cost, 2)
    return replace(log, charges=log.charges.assign(cost=cost, price=cost / log.charges["energy"]))


@pytest.mark.parametrize("bills", ["clean", "messy"])
@pytest.mark.parametrize("history", worlds.HISTORIES)
def test_the_prices_are_found_and_no_change_is_invented(history, bills):
    log, prices = world(history, bills)
    asked = asked_prices(log)
    assert worlds.share_right(asked, log.charges, prices) > (0.999 if bills == "clean" else 0.98)
    assert worlds.has_dates(asked) == (history not in worlds.UNCHANGING)
    assert asked.share == pytest.approx(1 if bills == "clean" else 0.85 * 0.95 * 0.9, abs=0.03)
    assert (asked.start_fee, asked.pricing) == (worlds.BILLS[bills].get("fee", 0), "start")


@pytest.mark.parametrize("history", ["flat", "hourly"])
@pytest.mark.parametrize("seed", [1, 2])
def test_many_members_at_quiet_sites_are_no_change(history, seed):
    log, _ = world(history, "many members", seed, weeks=12, per_site_and_day=4)
    assert not worlds.has_dates(asked_prices(log))


def test_the_tariff_is_the_one_that_a_person_would_write():
    rows = [{"price": 0.35}, {"days": "Mon-Fri", "start": 16, "end": 20, "price": 0.45}]
    assert asked_prices(world("evening")[0]).tariff == Tariff.from_rows(rows)
    rows = [{"price": 0.35}, {"from": "2025-05-07", "price": 0.5}]
    assert asked_prices(world("rise")[0]).tariff == Tariff.from_rows(rows)


def test_it_covers_other_sites_and_dates_and_can_stop_early():
    log, _ = world("rise")
    times = pd.to_datetime(["1999-01-01", "2040-01-01"])
    assert asked_prices(log).tariff.grid(["Elsewhere"], times).tolist() == [[0.35, 0.5]]
    assert asked_prices(log, before=datetime.date(2025, 5, 7)).tariff == Tariff.flat(0.35)
    assert asked_prices(log, before=datetime.date(2025, 1, 1)) is None


def test_a_quiet_site_follows_the_network_through_its_closure():
    log, _ = world("rise")
    charges = log.charges
    is_closed = (charges["station"] == "Site 0") & (charges["start"] > "2025-04-20")
    tariff = asked_prices(replace(log, charges=charges[~is_closed])).tariff
    assert tariff.stations == ()


def test_a_fee_that_is_brought_in_is_no_change_of_price():
    log, prices = world("flat")
    fee = 0.5 * (log.charges["start"] > "2025-05-01")
    asked = asked_prices(with_costs(log, log.charges["energy"] * prices + fee))
    assert (asked.tariff, asked.start_fee) == (Tariff.flat(0.35), 0.5)
    assert "start fee of 0.5" in asked.warnings[0]


def test_bills_for_a_slightly_different_energy():
    log, prices = world("rise")
    blur = np.random.default_rng(1).uniform(0.99, 1.01, len(prices))
    asked = asked_prices(with_costs(log, log.charges["energy"] * prices * blur))
    assert asked.tariff.table["price"].tolist() == [0.35, 0.5]


def test_bills_that_follow_the_price_through_a_charge():
    log, _ = world("flat")
    tariff = Tariff.from_rows([{"price": 0.35}, {"start": 16, "end": 20, "price": 0.5}])
    charges = log.charges
    hours = (charges["start"] - worlds.FIRST_DAY) / pd.Timedelta(hours=1) % 24
    length = (charges["end"] - charges["start"]) / pd.Timedelta(hours=1)
    dear = (np.minimum(hours + length, 20) - np.maximum(hours, 16)).clip(lower=0) / length
    asked = asked_prices(with_costs(log, charges["energy"] * (0.35 + 0.15 * dear)))
    assert (asked.tariff, asked.pricing) == (tariff, "running")
    assert asked.share > 0.98


def test_bills_by_time_are_said_to_follow_no_price():
    log, _ = world("flat")
    cost = np.random.default_rng(1).uniform(1, 12, len(log.charges))
    asked = asked_prices(with_costs(log, cost))
    mean = cost.sum() / log.charges["energy"].sum()
    assert asked.tariff.table["price"].tolist() == [pytest.approx(mean, rel=0.01)]
    assert not asked.is_reliable
    assert "follow no price per kWh" in asked.warnings[0]


@pytest.mark.parametrize(
    ("header", "cells", "price"),
    [("Cost", ["3.50"], 0.35), ("Cost", ["0", "0"], 0), ("Price (EUR/kWh)", ["0.349", ""], 0.349)],
)
def test_tiny_logs(saved, header, cells, price):
    rows = "".join(f"2024-05-13 0{n}:00,1h,10,{cell}\n" for n, cell in enumerate(cells))
    asked = asked_prices(read_log(saved(f"Start,Duration,kWh,{header}\n{rows}")))
    assert (asked.tariff, asked.share) == (Tariff.flat(price), 1)


def test_a_log_without_costs(saved):
    assert asked_prices(read_log(saved("Start,Duration,kWh\n2024-05-13 08:00,1h,10"))) is None


def test_the_given_logs(shared):
    def asked(name):
        return asked_prices(read_log(shared / f"cases/priced/{name}.csv", timezone="UTC"))

    rows = [{"price": 0.35}, {"from": "2025-06-02", "price": 0.5}]
    assert asked("rise").tariff == Tariff.from_rows(rows)
    trial = asked("trial")
    assert trial.share == 1
    assert set(trial.tariff.table["start"]) == {"", "16:00"}
