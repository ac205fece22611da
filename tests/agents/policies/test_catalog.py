import sys

import pytest

from agents.errors import InputError
from agents.policies.catalog import POLICIES
from simulator import simulate
from tests.simulator.markets import driver, market_of, network_of

MARKET = market_of(network_of({"A": 1}, 1), [driver("u", ("A", 0))])
MODULE = """
from agents.policies import Posting

class Dearest:
    def post(self, view):
        return Posting(view.network.menu[-1])

class Needy(Dearest):
    def __init__(self, price): ...
"""


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    (tmp_path / "my_prices.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    yield
    sys.modules.pop("my_prices", None)


def test_a_policy_is_found_in_the_current_folder(own_module):
    summary = simulate(MARKET, policy="my_prices:Dearest").summary
    assert (summary["policy"], summary["revenue"]) == ("Dearest", 30)


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ("hindsite", "Did you mean 'hindsight'"),
        ("absent:Dearest", "importing 'absent' failed"),
        ("my_prices:Dearst", "Did you mean 'Dearest'"),
        ("my_prices:Needy", "without arguments"),
        ("tariff", "Set provider.tariff"),
        ("today", "set demand.asked"),
        (object(), "no method post"),
    ],
)
def test_a_wrong_policy_is_named(own_module, policy, words):
    with pytest.raises(InputError, match=words):
        simulate(MARKET, policy=policy)


@pytest.mark.parametrize("asked", ["declared", "posted"])
def test_each_result_states_the_information_that_was_really_used(asked):
    used = {
        policy: simulate(MARKET, policy=policy, information=asked).summary["information"]
        for policy in set(POLICIES) - {"tariff", "today"}
    }
    assert used["dpev"] == asked
    assert {used[name] for name in ("flat", "time-of-use", "day-ahead")} == {"posted"}
    assert {used[name] for name in ("myopic", "hindsight")} == {"declared"}
