"""A user's own code in a sweep: each run gets a fresh copy, and none is reused unasked."""

import sys
import threading

import pytest

from agents import Customer
from agents.errors import InputError
from agents.policies import Posting
from scenarios import load_sweep, sweep

HERE = {"scheduler": "synchronous", "progress": False}
LEVEL = 0.3


def highest_price(result, **where):
    return result.run(**where).customers["price"].max()


def test_only_the_runs_of_own_code_are_computed_again(town, folder, capsys):
    class FromFile:
        def post(self, view):
            return Posting(prices=float((folder / "price.txt").read_text()))

    def swept(price, **options):
        (folder / "price.txt").write_text(str(price))
        result = sweep(town, policy=[FromFile, "static"], seeds=1, out="out", **HERE, **options)
        assert load_sweep("out").summary == result.summary
        return result.computed, highest_price(result, policy="FromFile")

    assert [swept(0.3), swept(0.4)] == [(2, 0.3), (1, 0.4)]
    assert "--reuse-own" in capsys.readouterr().err
    assert swept(0.5, reuse_own=True) == (0, 0.4)


def test_a_driver_or_a_method_is_own_code_too(town, folder):
    class First(Customer):
        def choose(self, prices):
            return min(prices, default=-1)

    (folder / "unused.py").write_text("def build(data): ...")
    in_file = town.with_settings({"provider.method": "unused:build"})
    for scenario, options in ((town, {"customer": First}), (in_file, {})):
        for _ in range(2):
            assert sweep(scenario, policy="flat", seeds=1, out="out", **options, **HERE).reused == 0


def test_no_run_inherits_state_and_the_users_class_is_left_as_it_was(town, monkeypatch):
    class Rising:
        seen = []

        def __init__(self):
            self.lock = threading.Lock()

        def post(self, view):
            self.seen.append(view.period)
            Rising.calls = getattr(Rising, "calls", 0) + 1
            return Posting(
                prices=LEVEL if Rising.calls == len(self.seen) == view.period + 1 else 0.6
            )

    before = dict(vars(Rising))
    assert highest_price(sweep(town, policy=Rising, seeds=2, **HERE), seed=1) == 0.3
    assert before.items() <= vars(Rising).items() and not hasattr(Rising, "calls")
    assert Rising.seen == []
    monkeypatch.setattr(sys.modules[__name__], "LEVEL", 0.35)
    assert highest_price(sweep(town, policy=Rising, seeds=1, **HERE)) == 0.35


def test_what_cannot_travel_is_refused_with_the_cause(town):
    lock = threading.Lock()

    class Locking:
        def post(self, view):
            with lock:
                return Posting(prices=0.3)

    with pytest.raises(InputError, match="Locking cannot be sent to workers .*lock"):
        sweep(town, policy=Locking, seeds=1, **HERE)
