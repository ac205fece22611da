"""Sweeps on real processes, some of which die."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pandas as pd
import psutil
import pytest

from agents.errors import InputError
from scenarios import load_sweep, sweep
from scenarios.experiments.execution.worker import execute

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these tests signal process groups")

HERE = {"scheduler": "synchronous", "progress": False}
PYTHON = sys.executable


@contextmanager
def started(*command, **options):
    process = subprocess.Popen(command, start_new_session=True, text=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def wait_for(find):
    deadline = time.monotonic() + 300
    while not (found := find()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def logged(folder):
    """The process and the k of each run that has started."""
    lines = (folder / "log").read_text().splitlines() if (folder / "log").exists() else []
    return [(int(line.split()[0]), float(line.split()[1])) for line in lines]


def figures(result):
    return result.runs.drop(columns=["seconds", "solve_seconds"])


def test_a_worker_dies_on_a_separate_scheduler_and_the_results_are_a_serial_runs(town, folder):
    grid = {"k": [0, 2], "policy": ["tariffs:Logged", "dpev"], "seeds": 2}
    elsewhere, address_file = folder / "elsewhere", folder / "scheduler.json"
    elsewhere.mkdir()  # the cluster can import neither the scenario nor the policy from here
    remote = {"cwd": elsewhere, "env": {**os.environ, "GATE": str(folder / "gate")}}
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(address_file)]
    worker = [PYTHON, "-m", "distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1", *common]
    with (
        started(PYTHON, "-m", "distributed.cli.dask_scheduler", "--port", "0", *common, **remote),
        started(*worker, **remote) as first,
        started(*worker, **remote) as second,
    ):
        text = wait_for(lambda: address_file.exists() and address_file.read_text())
        pool = ThreadPoolExecutor(1)
        running = pool.submit(sweep, town, scheduler=json.loads(text)["address"], **grid)
        held = wait_for(lambda: [pid for pid, k in logged(folder) if k == 2] or running.done())
        assert not running.done(), running.result()
        {first.pid: first, second.pid: second}[held[0]].kill()
        (folder / "gate").touch()
        result = running.result(timeout=300)
    assert len(logged(folder)) > 4  # the run that died with its worker started twice
    assert result.computed == 8
    pd.testing.assert_frame_equal(figures(result), figures(sweep(town, **grid, **HERE)))


def test_a_killed_sweep_resumes_with_nothing_lost_or_computed_twice(town, folder):
    line = "-m scenarios sweep town.toml --policy tariffs:Logged --k 0,1,2,3 --seeds 1 --out out"
    command = [PYTHON, *line.split(), "--json"]
    gated = {**os.environ, "GATE": str(folder / "gate")}
    with started(*command, "--workers", "2", env=gated) as process:
        wait_for(lambda: len(list(folder.glob("out/runs/[0-9a-f]*"))) >= 2)
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(True)]
        sockets = [each for member in family for each in member.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        process.kill()
        wait_for(lambda: not any(map(is_alive, family[1:])))  # no worker is left behind
    saved = set(load_sweep("out").runs["k"])
    assert len(saved) >= 2 and 2 not in saved
    (folder / "log").unlink()
    done = subprocess.run(
        [*command, "--scheduler", "synchronous", "--reuse-own"], capture_output=True, check=True
    )
    printed = json.loads(done.stdout)
    assert (printed["reused"], printed["computed"]) == (len(saved), 4 - len(saved))
    assert sorted(k for _, k in logged(folder)) == sorted({0, 1, 2, 3} - saved)
    serial = sweep(town, policy="tariffs:Logged", k=[0, 1, 2, 3], seeds=1, **HERE)
    pd.testing.assert_frame_equal(figures(load_sweep("out")), figures(serial))


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_ctrl_c_ends_a_sweep_without_waiting_for_its_runs(folder):
    line = "-m scenarios sweep town.toml --policy tariffs:Logged --k 2 --seeds 1"
    gated = {**os.environ, "GATE": str(folder / "gate")}
    with started(PYTHON, *line.split(), env=gated, stderr=subprocess.PIPE) as process:
        wait_for(lambda: logged(folder))
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=100)
    assert process.returncode == 130
    assert "Traceback" not in errors


SCRIPT = """
import os
import dask
from agents.policies import Posting
from scenarios import sweep

print("the script ran")
# However slowly a worker restarts, it must not be dropped.
dask.config.set({"distributed.deploy.lost-worker-timeout": "10ms"})

class Crashing:
    def post(self, view):
        if view.k == 1:
            os._exit(1)
        return Posting(prices=0.4)

result = sweep("town.toml", policy=Crashing, k=[0, 1, 2], seeds=1, workers=1)
print(result.runs["k"].tolist(), result.failures[["k", "kind"]].values.tolist())
"""


def test_a_script_needs_no_main_guard_and_outlives_a_run_that_kills_its_worker(folder):
    (folder / "script.py").write_text(SCRIPT)
    done = subprocess.run([PYTHON, "script.py"], capture_output=True, text=True, timeout=300)
    assert done.stdout == "the script ran\n[0.0, 2.0] [[1.0, 'crash']]\n", done.stderr


def test_a_worker_with_other_code_refuses():
    assert "other dpev code" in execute(print, {}, code="another version").message


def test_an_address_that_is_no_scheduler_is_bad_input(town):
    with pytest.raises(InputError, match="nothing usable answers"):
        sweep(town, policy="static", seeds=1, scheduler="nonsense://127.0.0.1")
