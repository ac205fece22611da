"""The search on the families that are hardest for it, its effort and threads, and start-up.

The search was tuned on seeds below 1,100. These parts use seeds from `FIRST_SEED` up.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from benchmarks.harness import CASES, Bench, Result, table
from benchmarks.release import release_python

if TYPE_CHECKING:
    from agents.pricing.core.instance import Instance

FIRST_SEED = 2000
EXACT_SECONDS = 10


def _generated(customers: int, seed: int, **settings: Any) -> "Instance":
    from scenarios import generate

    return generate(customers, ("city", "scatter")[seed % 2], seed, **settings)


def crowded(seed: int) -> tuple["Instance", float]:
    """200 customers on 24 slots, so that most must be priced away."""
    import numpy as np

    stations, plugs = np.random.default_rng(seed).choice([2, 3, 4, 6], 2).tolist()
    instance = _generated(200, seed, stations=stations, periods=24 // stations, plugs=plugs)
    return instance, 250 * (seed // 2 % 2)


def batteries(seed: int) -> tuple["Instance", float]:
    """30 to 100 customers at three stations with random batteries, panels and limits."""
    import numpy as np

    rng = np.random.default_rng(seed)
    customers, periods = ((30, 8), (30, 8), (100, 24), (60, 12))[seed % 4]
    energy = [1, 1 + seed % 3]
    instance = _generated(customers, seed, stations=3, plugs=2, periods=periods, energy=energy)
    size = rng.choice([0, 2, 4, 8], 3) + np.array([2.0, 0, 0])
    supply = replace(
        instance.network.supply,
        solar=rng.choice([0, 1, 3], (3, 1)) * np.sin(np.linspace(0, np.pi, periods)).round(1),
        battery_energy=size,
        battery_power=size / 2,
        battery_efficiency=np.full(3, rng.choice([0.8, 0.9, 1.0])),
        grid_limit=np.full(periods, rng.choice([3, 5, np.inf])),
    )
    network = replace(instance.network, supply=supply)
    return replace(instance, network=network), float(rng.choice([0, 100, 250]))


FAMILIES = {"crowded": crowded, "batteries": batteries}


def against_exact(instance: "Instance", k: float) -> Result:
    from agents.pricing import solve

    found = solve(instance, k, method="search")
    best = solve(instance, k, method="exact", time_limit=EXACT_SECONDS)
    assert found.objective is not None and best.objective is not None
    gap = 100 * (1 - found.objective / best.objective)
    return {"gap": gap, "proven": best.status == "optimal", "seconds": found.seconds}


def one_of_family(name: str, seed: int) -> Result:
    return against_exact(*FAMILIES[name](seed))


def weak_cases(bench: Bench, instances: int = 24) -> None:
    rows = []
    for name in FAMILIES:
        jobs = [(name, FIRST_SEED + index) for index in range(instances)]
        results = bench.run(one_of_family, jobs, apart=False)
        gaps, proven, seconds = ([r[key] for r in results] for key in ("gap", "proven", "seconds"))
        mean_gap, usual_seconds = statistics.mean(gaps), statistics.median(seconds)
        rows.append([name, instances, sum(proven), mean_gap, max(gaps), usual_seconds])
    header = ("Family", "Instances", "Proven", "Mean gap, %", "Largest gap, %", "Median seconds")
    table(f"search against exact with {EXACT_SECONDS} seconds", header, rows)


def with_meters(customers: int, source: str | int) -> Result:
    """A stored case of that family, or a fresh one at five stations from that seed."""
    from agents.pricing import read_instance, solve

    if isinstance(source, str):
        instance = read_instance(CASES / "bench" / f"{source}-{customers}.json")
    else:
        instance = _generated(customers, source, stations=5)
    network = replace(instance.network, meters=instance.network.stations)
    plain = solve(instance, 250, method="search").seconds
    return {**against_exact(replace(instance, network=network), 250), "plain": plain}


def meters(bench: Bench) -> None:
    sources = ("city", "scatter", FIRST_SEED, FIRST_SEED + 1)
    jobs = [(size, source) for size in (100, 200) if size <= bench.largest for source in sources]
    rows = [
        [f"{source}-{size}", r["gap"], "yes" if r["proven"] else "no", r["seconds"] / r["plain"]]
        for (size, source), r in zip(jobs, bench.run(with_meters, jobs, apart=False), strict=True)
    ]
    header = ("Case", "Gap, %", "Proven", "Time over that with one meter")
    title = f"A meter for each station at k = 250, against exact with {EXACT_SECONDS} seconds"
    table(title, header, rows)


def searched(customers: int, effort: float, threads: int = 1) -> Result:
    from agents.pricing.core.problem import Options
    from agents.pricing.methods import solve_problem

    problem = _generated(customers, FIRST_SEED).problem(250)
    found = solve_problem(problem, "search", Options(effort=effort, threads=threads))
    return {"objective": found.objective, "seconds": found.seconds}


def effort(bench: Bench) -> None:
    customers, efforts = min(2000, bench.largest), (0.001, 0.01, 0.1, 1, 10)
    results = bench.run(searched, [(customers, each) for each in efforts], apart=False)
    best = max(result["objective"] for result in results)
    rows = [
        [f"{each:g}", 100 * (1 - r["objective"] / best), 1000 * r["seconds"]]
        for each, r in zip(efforts, results, strict=True)
    ]
    header = ("Effort", "Below the best of these, %", "Milliseconds")
    table(f"One search on {customers:,} customers at k = 250", header, rows)


def threads(bench: Bench) -> None:
    customers = min(100_000, bench.largest)
    one, two = (bench.run(searched, [(customers, 0.25, count)])[0] for count in (1, 2))
    rows = [
        [count, r["objective"], r["seconds"], one["seconds"] / r["seconds"], round(r["mib"])]
        for count, r in ((1, one), (2, two))
    ]
    header = ("Threads", "Objective", "Seconds", "Speed", "MiB")
    table(f"One search on {customers:,} customers at effort 0.25", header, rows)


def dispatched(stations: int) -> Result:
    import numpy as np

    from agents.pricing.milp.dispatch import best_dispatch

    rng, hour = np.random.default_rng(FIRST_SEED), np.arange(24)
    network = _generated(1, FIRST_SEED, stations=stations).network
    size = rng.choice([5.0, 10.0], stations)
    supply = replace(
        network.supply,
        solar=rng.choice([0, 2], (stations, 1)) * np.maximum(np.sin((hour - 6) * np.pi / 12), 0),
        battery_energy=size,
        battery_power=size / 2,
        battery_efficiency=np.full(stations, 0.9),
    )
    network = replace(network, supply=supply)
    drawn = rng.poisson(network.energy_cost / network.energy_cost.min(), (stations, 24))
    times = []
    for _ in range(3):
        began = time.perf_counter()
        best_dispatch(network, drawn.astype(float), network.all_peak_charges(250))
        times.append(time.perf_counter() - began)
    return {"seconds": min(times)}


def dispatch(bench: Bench) -> None:
    counts = [count for count in (12, 120, 1200, 12_000) if 8 * count <= bench.largest]
    results = bench.run(dispatched, [(count,) for count in counts], apart=False)
    rows = [
        [count, 1000 * r["seconds"], 1000 * r["seconds"] / count]
        for count, r in zip(counts, results, strict=True)
    ]
    header = ("Stations", "Milliseconds", "For each station")
    table("One dispatch of a battery at every station over 24 periods", header, rows)


def second_run(bench: Bench, repeats: int = 5) -> None:
    """The first turn compiles, and so is never the least."""
    pythons, least = (release_python(), sys.executable), [float("inf")] * 2
    with tempfile.TemporaryDirectory() as elsewhere:
        for _ in range(1 + repeats):
            for index, python in enumerate(pythons):
                began, command = time.perf_counter(), [python, "-m", "scenarios", "run"]
                subprocess.run(command, check=True, capture_output=True, cwd=elsewhere)
                least[index] = min(least[index], time.perf_counter() - began)
    header = ("Command", "Release, s", "Now, s", "Ratio")
    row = ["dpev run", *least, least[1] / least[0]]
    table(f"The whole process, the least of {repeats}", header, [row])
