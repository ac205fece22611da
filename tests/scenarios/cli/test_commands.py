"""`run`, `solve`, `generate` and `init`, as users call them."""

import json
import os
import re
import signal
import subprocess
import sys
import tomllib

import pytest

from scenarios import load
from simulator import simulate
from tests.scenarios.made_up import (
    dpev,
    dpev_json,
    march_charges,
    write,
    write_instance,
    write_log,
)

SMALL = ("--set", "demand.customers=40", "--set", "stations.count=2", "--effort", "0.1")
RUN_KEYS = {
    "objective", "revenue", "energy_cost", "profit", "peak", "energy", "customers", "outcomes",
    "competitor_revenue", "occupancy", "policy", "information", "seconds",
}  # fmt: skip
OWN_POLICY = """
import time
from agents.policies.view import Posting

class Cheapest:
    def post(self, view):
        print("chatter")
        return Posting(view.network.menu[0])

class Slow:
    def post(self, view):
        print("thinking", flush=True)
        time.sleep(600)
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_run_prints_what_the_python_api_gives():
    printed = dpev_json("run", "paper", *SMALL, "--k", 250, "--seed", 1)
    small = load("paper").with_settings({"demand.customers": 40, "stations.count": 2})
    summary = simulate(small, k=250, seed=1, effort=0.1).summary
    assert {key: printed[key] for key in RUN_KEYS - {"seconds"}}.items() <= summary.items()
    assert printed["seconds"] > 0


def test_the_readable_summary_of_a_day_worked_on_paper(tmp_path):
    # u0 pays 80 at A, u1 pays 100 at A, and u2 cannot afford the lowest price.
    day = json.loads(write_instance(tmp_path / "day.json").read_text())
    day["customers"].append({"id": "u2", "budget": 30, "choices": [["B", 1]]})
    result = dpev("run", write(tmp_path / "day.json", json.dumps(day)), "--out", "out")
    text = re.sub(" +", " ", result.stdout)
    for line in (
        "Revenue 180.00",
        "Lost to the competitor 1 customer, worth 30.00",
        "Occupancy 50.0%",
        "Peak 1.00",
        "What the provider knew (declared)",
        "Forecast: none",
    ):
        assert line in text
    assert "Warning: The run has no forecast" in result.stderr
    assert json.loads((tmp_path / "out/summary.json").read_text())["revenue"] == 180


def test_the_summary_shows_supply_waiting_and_assumptions():
    crowded = ("--set", "walk_ins.per_hour=3", "--set", "stations.plugs=1", "--policy", "flat")
    text = dpev("run", "solar-hub", "--set", "demand.customers=20", *crowded).stdout
    for label in ("Solar", "Batteries", "Demand response", "Waited", "solar.clearness"):
        assert label in text


def test_an_own_policy_is_found_here_and_cannot_spoil_the_json(tmp_path):
    write(tmp_path / "cheapest_policy.py", OWN_POLICY)
    summary = dpev_json("run", *SMALL, "--policy", "cheapest_policy:Cheapest")
    assert summary["revenue"] == pytest.approx(0.25 * summary["energy"]) != 0


def test_solve_prints_prices_and_choices(tmp_path):
    solution = dpev_json("solve", write_instance(tmp_path / "day.json"), "--method", "exact")
    assert (solution["status"], solution["objective"], solution["bound"]) == ("optimal", 125, 125)
    assert solution["choices"] == {"u0": ["A", 0], "u1": ["A", 1]}
    assert "optimal (proven)" in dpev("solve", "day.json", "--method", "enumerate").stdout


@pytest.mark.parametrize("command", ["solve", "run"])
def test_no_solution_is_status_3_with_null_figures(command):
    result = dpev(command, "twins", "--method", "enumerate", "--json")
    printed = json.loads(result.stdout)
    assert (result.exit_code, printed["objective"], printed["peak"]) == (3, None, None)
    assert command == "solve" or printed.keys() >= RUN_KEYS


def test_generated_days_repeat_and_forecast_each_other(tmp_path):
    for name, day in {"today": 0, "again": 0, "past": 1}.items():
        dpev_json("generate", "--customers", 20, "--day", day, "--out", f"{name}.json")
    assert (tmp_path / "today.json").read_bytes() == (tmp_path / "again.json").read_bytes()
    summary = dpev_json("run", "today.json", "--history", "past.json", "--effort", 0.1)
    assert (summary["customers"], summary["forecast"], summary["warnings"]) == (
        20,
        "1 past day",
        [],
    )


def test_init_writes_a_scenario_that_runs_and_never_replaces_it(tmp_path):
    assert dpev("init").exit_code == 0
    assert dpev_json("run", "scenario.toml", *SMALL)["warnings"] == []
    write(tmp_path / "scenario.toml", "mine")
    assert dpev("init").exit_code == 2
    assert (tmp_path / "scenario.toml").read_text() == "mine"


def test_init_fits_a_log_and_moves_with_it(tmp_path):
    log = write_log(tmp_path / 'a/data/låg "1".csv', march_charges())
    log.write_text(log.read_text().replace("energy_kwh", "Zapped kWh"))
    options = ("--timezone", "Asia/Tokyo", "--column", "energy=Zapped kWh", "--set", "provider.k=2")
    dpev_json("init", "a/plans/mine.toml", "--log", log.relative_to(tmp_path), *options)
    (tmp_path / "a").rename("b")
    given = tomllib.loads((tmp_path / "b/plans/mine.toml").read_text("utf-8"))
    assert given["demand"]["log"] == '../data/låg "1".csv'
    summary = dpev_json("run", "b/plans/mine.toml")
    assert (summary["customers"], summary["k"], summary["timezone"]) == (4, 2, "Asia/Tokyo")


def imported_by(*arguments):
    script = (
        "import sys\nfrom scenarios.cli import main\n"
        "try: main()\nfinally: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split()), done.stdout


def test_help_lists_every_command_and_imports_nothing_heavy():
    modules, text = imported_by("--help")
    assert not modules & {"numpy", "pandas", "rich", "mesa", "numba", "pyomo"}
    for name in (
        "run",
        "solve",
        "generate",
        "init",
        "inspect",
        "export",
        "study",
        "sweep",
        "compare",
    ):
        assert f"\n  {name} " in text


def test_solve_does_not_import_the_simulator():
    modules, _ = imported_by("solve", "lost-customer", "--method", "enumerate")
    assert not modules & {"pandas", "mesa", "simpy", "pyomo"}


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_is_status_130_and_leaves_no_results(tmp_path):
    write(tmp_path / "slow_policy.py", OWN_POLICY)
    arguments = ["run", "--policy", "slow_policy:Slow", "--out", "out", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "scenarios", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline() == "thinking\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == ("", "Interrupted.\n")
    assert process.returncode == 130
    assert not (tmp_path / "out").exists()
