"""Invalid postings and settings get a message that names the value and the fix."""

import numpy as np
import pytest

from agents.errors import InputError
from agents.policies import Posting
from simulator import simulate
from tests.simulator.markets import Fixed, driver, market_of, network_of

DRIVERS = [driver(name, ("A", 0), ("B", 0), inconvenience=1) for name in ("ann", "bob")]
MARKET = market_of(network_of({"A": 1, "B": 1}, 3), DRIVERS)


@pytest.mark.parametrize(
    ("posting", "message"),
    [
        (
            {"prices": [10, 10, 15]},
            "price 15 for station 'A' in period 2 is not on the menu.*10, 20",
        ),
        ({"prices": np.inf}, "price inf"),
        ({"prices": [10, 20]}, r"prices has the shape \(2,\). Give \(2, 3\)"),
        ({"prices": "cheap"}, "prices is 'cheap'"),
        ({"prices": None}, "prices is None"),
        ({"prices": {"A": 10}}, "prices is {'A': 10}"),
        ({"prices": [[10], [10, 20]]}, "array of numbers"),
        ({"slot_limit": -1}, r"slot_limit\[0, 0\] is -1"),
        ({"load_limit": [1, 2]}, "load_limit has the shape"),
        ({"battery_flow": np.nan}, r"battery_flow\[0\] is nan"),
        ({"curtailment": [0, -2]}, r"curtailment\[1\] is -2"),
        ({"suggestions": [0, 0, 0]}, "suggestions has the shape"),
        ({"suggestions": [0, 0.5]}, r"suggestions\[1\] is 0.5"),
        ({"suggestions": [0, 1]}, r"1 for customer 'bob' is not among their best.*\[0\]"),
        ({"suggestions": [-1, 0]}, "-1 for customer 'ann' is not among"),
        ({"suggestions": [0, 7]}, "7 for customer 'bob' is not among"),
        ({"suggestions": [0, 0]}, "'bob' needs more plugs at station 'A'"),
        ({"keep_limits": "yes"}, "keep_limits is 'yes'"),
        ({"keep_events": True}, "keep_events is True"),
        ({"peak_caps": [1, 2]}, r"peak_caps has the shape \(2,\). Give \(1,\)"),
        ({"running_prices": np.nan}, "station 'A' in period 0 has no running price"),
        ({"notes": 3}, "notes is 3"),
    ],
)
def test_an_invalid_posting(posting, message):
    with pytest.raises(InputError, match=f"policy Fixed, period 0: .*{message}"):
        simulate(MARKET, policy=Fixed(**posting))


def test_closing_needs_closure_and_suggesting_needs_declared_information():
    with pytest.raises(InputError, match="closure is off"):
        simulate(market_of(network_of({"A": 1}, 1, closure=False)), policy=Fixed(np.nan))
    with pytest.raises(InputError, match="under posted information it sees no customers"):
        simulate(MARKET, policy=Fixed(suggestions=[0, 1]), information="posted")


def test_a_running_price_that_was_promised_stands():
    policy = Fixed()
    policy.post = lambda view: Posting(10, running_prices=10 + 10 * view.period)
    with pytest.raises(InputError, match="period 1: .* is 20, but drivers were promised 10"):
        simulate(MARKET, policy=policy)


def test_a_policy_that_returns_something_else():
    class Bare:
        def post(self, view):
            return 10

    with pytest.raises(InputError, match=r"returned 10. Return an agents.policies.Posting"):
        simulate(MARKET, policy=Bare)


def test_a_policy_that_raises_is_told_where():
    class Broken:
        def post(self, view):
            return view.forecast(3)

    message = r"policy Broken, period 0: .*IndexError.*no sample 3.*test_bad_input.py, line \d+"
    with pytest.raises(InputError, match=message) as caught:
        simulate(MARKET, policy=Broken)
    assert isinstance(caught.value.__cause__, IndexError)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"k": -1}, "k is -1"),
        ({"k": "5"}, "k is '5'"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"information": "postd"}, "Did you mean 'posted'"),
        ({"method": "exakt"}, "Did you mean 'exact'"),
    ],
)
def test_an_invalid_setting(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(MARKET, **settings)


def test_a_name_is_not_a_scenario():
    with pytest.raises(InputError, match="scenarios.load"):
        simulate("city")


def test_a_run_that_would_post_too_many_prices_is_refused():
    with pytest.raises(InputError, match="over the limit.*shorter horizon"):
        simulate(market_of(network_of({"A": 1}, 70_000)))


def test_progress_is_told_of_each_period():
    calls = []
    simulate(MARKET, policy=Fixed, seed=np.int64(3), progress=lambda *call: calls.append(call))
    assert calls == [(1, 3), (2, 3), (3, 3)]
