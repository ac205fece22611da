import json

import pytest

from scenarios import load
from simulator import simulate

AWKWARD = ["<script>alert(1)</script>", "=1+1", '<a href="x">$a$ & %{z}</a>']


@pytest.fixture(scope="session")
def awkward():
    return AWKWARD


@pytest.fixture(scope="session")
def hub():
    """Batteries, solar, an event and queues, under names that look like markup."""
    changes = {f"stations.list.{number}.id": name for number, name in enumerate(AWKWARD)}
    changes |= {"name": "</title><img src=x>", "units.money": "<b>€", "demand.customers": 80}
    changes |= {"disturbances.no_show_share": 0.1, "provider.effort": 0.05}
    return load("solar-hub").with_settings(changes)


@pytest.fixture(scope="session")
def day(hub):
    return simulate(hub)


@pytest.fixture(scope="session")
def month():
    """With the 25-hour day on which the clocks go back."""
    changes = {"days": 30, "start": "2025-10-10", "timezone": "Europe/London"}
    changes |= {"stations.count": 1000, "demand.customers": 300, "provider.horizon": 4}
    return simulate(load("city").with_settings(changes), policy="static")


@pytest.fixture(scope="session")
def billed(hub, tmp_path_factory):
    """A meter for each station, at 0.10 a kWh, 20 a kW and 30 a month."""
    always = [[0] * 24] * 12
    rate = {"energyratestructure": [[{"rate": 0.1}]], "fixedmonthlycharge": 30}
    rate |= {"energyweekdayschedule": always, "energyweekendschedule": always}
    rate |= {"flatdemandstructure": [[{"rate": 20}]], "flatdemandmonths": [0] * 12}
    path = tmp_path_factory.mktemp("rate") / "rate.json"
    path.write_text(json.dumps(rate))
    return hub.with_settings({"utility.rate": str(path), "provider.policy": "flat"})


@pytest.fixture
def worked(tmp_path):
    """Two stations, three half hours, and a policy whose prices rise with each posting."""
    from agents.policies import Posting

    class Rising:
        def post(self, view):
            return Posting(prices=[[10 + 10 * view.period], [float("nan")]])

    def customer(name, budget, *choices):
        return {"id": name, "budget": budget, "choices": choices}

    instance = {
        "format": "dpev-instance/1", "periods": 3, "period_minutes": 30,
        "prices": [10, 20, 30], "energy_cost": [1, 1, 1],
        "stations": [{"id": "A", "spots": 2}, {"id": "B", "spots": 1}],
        "customers": [
            customer("first", 50, ["A", 1]),
            customer("moved", 50, ["B", 2], ["A", 2]),
            customer("poor", 5, ["A", 0]),
        ],
    }  # fmt: skip
    (tmp_path / "worked.json").write_text(json.dumps(instance))
    return simulate(load(tmp_path / "worked.json"), policy=Rising, information="posted")
