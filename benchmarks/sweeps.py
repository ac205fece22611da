"""A sweep on one worker and on two, its resumption, and a worker's memory."""

import gc
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness import Bench, table

K = (0, 0.25, 0.5, 1, 2, 4)


def sweeps(bench: Bench, seeds: int = 15) -> None:
    """Times are those of the whole `dpev sweep` command, from start-up to the report."""
    sizes = _memory_by_seed(max(4, seeds // 2))  # first, so that no timed sweep has to compile
    settled = sizes[len(sizes) // 2 :]  # at first the allocator's pools are still filling
    growth = np.polyfit(np.arange(len(settled)) * len(K), settled, 1)[0]
    with tempfile.TemporaryDirectory() as folder:
        starts = {"one worker": 1, "two workers": 2, "every run reused": 2}
        timed = {name: _timed(Path(folder, str(n)), n, seeds) for name, n in starts.items()}
    alone, objectives = timed["one worker"]
    table(
        f"A sweep of `city` over {len(K)} values of k and {seeds} seeds",
        ["Start", "Seconds", "Times as fast", "The same results"],
        [
            [name, seconds, alone / seconds, "yes" if found == objectives else "no"]
            for name, (seconds, found) in timed.items()
        ],
    )
    table(
        "A worker's memory",
        ["Runs", "MiB at the end", "Growth over the second half, MiB a run"],
        [[len(sizes) * len(K), sizes[-1], growth]],
    )


def _timed(folder: Path, workers: int, seeds: int) -> tuple[float, list[float]]:
    """Seconds, and each run's objective."""
    command = [sys.executable, "-m", "scenarios", "sweep", "city", "--json", "--out", str(folder)]
    command += ["--k", ",".join(map(str, K)), "--seeds", str(seeds), "--workers", str(workers)]
    began = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    seconds = time.perf_counter() - began
    return seconds, [run["objective"] for run in json.loads(done.stdout)["runs"]]


def _resident_mib() -> float:
    gc.collect()
    return psutil.Process().memory_info().rss / 2**20


def _memory_by_seed(seeds: int) -> list[float]:
    """One worker's memory after the runs of each seed."""
    from scenarios import sweep
    from scenarios.experiments.execution.cluster import local_cluster

    sizes: list[float] = []
    with local_cluster(1, 1) as client:
        for seed in range(seeds):
            sweep("city", k=K, seeds=[seed], client=client, progress=False)
            sizes.extend(client.run(_resident_mib).values())
    return sizes
