"""The time and memory of whole simulated days, and of starting the command."""

import subprocess
import sys
import time
from itertools import pairwise
from typing import Any

from benchmarks.harness import CASES, Bench, Result, peak_mib, table

COLUMNS = ("Objective", "Seconds", "Solving", "The rest", "MiB")


def simulated(source: str, changes: dict[str, Any], settings: dict[str, Any]) -> Result:
    """`source` is a scenario, or "today" for the sample city with its twenty past days."""
    from scenarios import load
    from simulator import simulate

    if source == "today":
        scenario = load(CASES / "days" / "today.json", sorted(CASES.glob("days/past-*.json")))
    else:
        scenario = load(source).with_settings(changes)
    small = load("solar-hub").with_settings({"demand.customers": 5})
    simulate(small, effort=0.01)  # so that imports and compilation are not counted as growth
    before = peak_mib()
    return {**simulate(scenario, **settings).summary, "mib_before": before}


def figures(result: Result) -> list[float]:
    seconds, solving = result["seconds"], result["solve_seconds"]
    return [result["objective"], seconds, solving, seconds - solving, round(result["mib"])]


def day(bench: Bench) -> None:
    methods = ({}, {"method": "sl", "time_limit": 10})
    jobs = [("today", {}, {"k": k, **method}) for method in methods for k in (0, 250)]
    results = bench.run(simulated, jobs)
    rows = [[f"{result['method']}, k = {result['k']:g}", *figures(result)] for result in results]
    table("A day of 500 customers", ("Method", *COLUMNS), rows)
    for ours, theirs in zip(results[:2], results[2:], strict=True):
        speedup, gain = (
            theirs["seconds"] / ours["seconds"],
            ours["objective"] / theirs["objective"],
        )
        claim = f"at k = {ours['k']:g} the default is {speedup:.0f} times as fast, of at least 100"
        bench.verdict(speedup >= 100 and gain >= 1, f"{claim}, and earns {100 * gain - 100:+.1f} %")


def scaling(bench: Bench) -> None:
    sizes = [size for size in (100_000, 50_000, 5000, 500) if size <= bench.largest]
    changes = [{"demand.customers": size, "stations.count": size * 12 // 500} for size in sizes]
    results = bench.run(simulated, [("city", change, {}) for change in changes])[::-1]
    rows = [[result["customers"], result["stations"], *figures(result)] for result in results]
    table("The default scenario, scaled up", ("Customers", "Stations", *COLUMNS), rows)
    for small, large in pairwise(results[:3]):
        slower, larger = large["seconds"] / small["seconds"], large["mib"] / small["mib"]
        claim = (
            f"{large['customers']:,} take {slower:.1f} times the time and {larger:.1f} the memory"
        )
        bench.verdict(
            max(slower, larger) <= 12, f"{claim} of {small['customers']:,}, of at most 12"
        )
    for result in results[3:]:
        bench.verdict(result["mib"] < 2048, f"100,000 take {result['mib']:.0f} MiB, of under 2,048")


def batteries(bench: Bench) -> None:
    equipment = {"battery.energy": 60, "battery.power": 30, "solar.peak_kw": 20}
    plain, equipped = bench.run(simulated, [("city", {}, {}), ("city", equipment, {})])
    rows = [["none", *figures(plain)], ["a battery and panels at each station", *figures(equipped)]]
    table("The default scenario with batteries", ("Equipment", *COLUMNS), rows)
    ratio = equipped["seconds"] / plain["seconds"]
    bench.verdict(ratio <= 5, f"batteries take {ratio:.1f} times as long, of at most 5")


def start_up(bench: Bench) -> None:
    commands = {
        "dpev --help": ["-m", "scenarios", "--help"],
        "import numpy, typer": ["-c", "import numpy, typer"],
    }
    least = dict.fromkeys(commands, float("inf"))
    for _ in range(10):
        for name, arguments in commands.items():
            began = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            least[name] = min(least[name], time.perf_counter() - began)
    table("Start-up, the least of ten", ("Command", "Seconds"), least.items())
    ours, theirs = least.values()
    bench.verdict(
        ours <= 2 * theirs, f"the help takes {ours / theirs:.2f} times as long, of at most 2"
    )
