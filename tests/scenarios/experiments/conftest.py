import sys

import pytest

from scenarios import load

TOWN = """
[stations]
count = 2
plugs = 3

[demand]
customers = 40

[forecast]
samples = 2

[provider]
horizon = 6
effort = 0.05
"""

# Each run leaves its k in a log as it starts. With GATE set, runs at k = 2 wait for that file.
POLICIES = """
import os
import time
from pathlib import Path

from agents.policies import Posting

PRICE = 0.40


class Fixed:
    def post(self, view):
        return Posting(prices=PRICE)


class Logged(Fixed):
    def post(self, view):
        if view.period == 0:
            with open(os.environ["RUN_LOG"], "a") as log:
                print(os.getpid(), view.k, file=log)
            gate, deadline = os.environ.get("GATE"), time.monotonic() + 120
            while gate and view.k == 2 and not Path(gate).exists() and time.monotonic() < deadline:
                time.sleep(0.05)
        return Posting(prices=0.30 + 0.05 * view.k)


class Fragile(Fixed):
    def post(self, view):
        print("thinking")
        return Posting(prices=PRICE + 0 / (view.k - 1))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A user's working directory, with a scenario and a module of policies."""
    (tmp_path / "town.toml").write_text(TOWN)
    (tmp_path / "tariffs.py").write_text(POLICIES)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RUN_LOG", str(tmp_path / "log"))
    yield tmp_path
    sys.modules.pop("tariffs", None)


@pytest.fixture
def town(folder):
    return load(folder / "town.toml")
