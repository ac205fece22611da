"""Time a sweep on one worker and on two, and watch the workers' memory.

    python -m benchmarks.sweeps [--k 0,0.25,0.5,1,2,4] [--seeds 30] [--effort E]

Times are those of the whole `dpev sweep` command, from start-up to the report.
"""

import argparse
import gc
import json
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy as np
import psutil

from scenarios import sweep
from scenarios.experiments.execution.cluster import local_cluster

LEAST_SPEEDUP = 1.7
MOST_GROWTH_MIB = 0.1  # for each run; the tables of one run of `city` alone take more


def timed_sweep(options: argparse.Namespace, workers: int, seeds: int) -> tuple[float, list[float]]:
    """Seconds, and each run's objective."""
    command = [sys.executable, "-m", "scenarios", "sweep", options.scenario, "--json"]
    command += ["--k", options.k, "--seeds", str(seeds), "--workers", str(workers)]
    command += ["--effort", str(options.effort)]
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run([*command, "--out", folder], stdout=subprocess.PIPE, check=True)
        seconds = time.perf_counter() - began
    return seconds, [run["objective"] for run in json.loads(done.stdout)["runs"]]


def resident_mib() -> float:
    gc.collect()
    return psutil.Process().memory_info().rss / 2**20


def memory_by_seed(options: argparse.Namespace, values: list[float]) -> list[float]:
    """One worker's memory after the runs of each seed."""
    sizes: list[float] = []
    common: dict[str, Any] = {"k": values, "effort": options.effort, "progress": False}
    with local_cluster(1, 1) as client:
        for seed in range(options.memory_seeds):
            sweep(options.scenario, seeds=[seed], client=client, **common)
            sizes.extend(client.run(resident_mib).values())
    return sizes


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenario", default="city")
    parser.add_argument("--k", default="0,0.25,0.5,1,2,4")
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--memory-seeds", type=int, default=12, help="at least 4")
    options = parser.parse_args()
    if options.memory_seeds < 4:
        parser.error("--memory-seeds must be at least 4")
    return options


def main() -> int:
    options = parse_options()
    values = [float(k) for k in options.k.split(",")]
    sizes = memory_by_seed(options, values)  # first, so that no timed sweep has to compile
    settled = sizes[len(sizes) // 2 :]  # at first the allocator's pools are still filling
    growth = np.polyfit(np.arange(len(settled)) * len(values), settled, 1)[0]
    one, serial = timed_sweep(options, 1, options.seeds)
    two, parallel = timed_sweep(options, 2, options.seeds)
    print(f"{options.scenario}: {len(values)} values of k by {options.seeds} seeds")
    print(f"one worker: {one:.1f} s; two workers: {two:.1f} s")
    print(f"a worker's memory after each {len(values)} runs (MiB):", *(f"{s:.1f}" for s in sizes))
    checks = {
        f"speed-up {one / two:.2f}, of at least {LEAST_SPEEDUP}": one / two >= LEAST_SPEEDUP,
        f"memory growth {growth:+.3f} MiB a run over the second half, "
        f"of at most {MOST_GROWTH_MIB}": growth <= MOST_GROWTH_MIB,
        "the same results on one worker and on two": serial == parallel,
    }
    for claim, holds in checks.items():
        print("pass" if holds else "FAIL", claim)
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
