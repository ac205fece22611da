"""What the policies earn on days that they have not seen, and the search with batteries."""

import statistics
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import CASES, Bench, Result, table
from benchmarks.solving import gap

STORED_DAYS = ("today", "other-1", "other-2", "other-3", "other-4")
FRESH_CITIES, DAYS_EACH, PAST_DAYS = 4, 5, 20
BEST_KNOWN = {("today", 0): 36416, ("today", 250): 30631}  # with hindsight
RUNS = {
    "hindsight": {"policy": "hindsight", "effort": 2},
    "declared": {"policy": "dpev"},
    "myopic": {"policy": "myopic", "effort": 0.3},
    "posted": {"policy": "dpev", "information": "posted"},
    "day-ahead": {"policy": "day-ahead"},
    "time-of-use": {"policy": "time-of-use"},
    "flat": {"policy": "flat"},
}


def objectives(day: Path, k: float) -> Result:
    from scenarios import load
    from simulator import simulate

    scenario = load(day, sorted(day.parent.glob("past-*.json")))
    found = {
        name: simulate(scenario, k=k, **how).summary["objective"] for name, how in RUNS.items()
    }
    known = BEST_KNOWN.get((day.stem, k), 0)
    return found | {"hindsight": max(found["hindsight"], known)}


def fresh_days(folder: Path) -> list[Path]:
    from agents.pricing.files.reading import write_instance
    from scenarios import generate

    for city in range(FRESH_CITIES):
        for day in range(PAST_DAYS + DAYS_EACH):
            name = f"past-{day:02}.json" if day < PAST_DAYS else f"fresh-{day}.json"
            write_instance(generate(500, "city", 800 + city, day=day), folder / str(city) / name)
    return sorted(folder.glob("*/fresh-*.json"))


def policies(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        days = {"stored": [CASES / "days" / f"{name}.json" for name in STORED_DAYS]}
        days["fresh"] = fresh_days(Path(folder))
        jobs = [(group, day, k) for group in days for k in (0, 250) for day in days[group]]
        results = bench.run(objectives, [job[1:] for job in jobs], apart=False)
    groups = defaultdict(list)
    for (group, _, k), result in zip(jobs, results, strict=True):
        groups[f"{len(days[group])} {group} days, k = {k}", k].append(result)
    means = {
        key: {name: statistics.mean(result[name] for result in group) for name in RUNS}
        for key, group in groups.items()
    }
    table(
        "Mean objective", ("Days", *RUNS), [[key[0], *mean.values()] for key, mean in means.items()]
    )
    for (name, k), mean in means.items():
        share = 100 * mean["declared"] / mean["hindsight"]
        each = [100 * day["declared"] / day["hindsight"] for day in groups[name, k]]
        claim = f"{name}: declared earns {share:.2f} % of hindsight, of at least 98"
        bench.verdict(share >= 98, f"{claim} (by day, {min(each):.1f} to {max(each):.1f})")
        for rival, least in (("flat", 5 if k else -1), ("time-of-use", 0)):
            gain = 100 * (mean["posted"] / mean[rival] - 1)
            bench.verdict(
                gain >= least, f"{name}: posted earns {gain:+.1f} % on {rival}, of at least {least}"
            )


def with_supply(seed: int) -> Result:
    """A small instance with random batteries, panels and limits, by the search and exactly."""
    import numpy as np

    from agents.pricing import solve
    from scenarios import generate

    rng, periods = np.random.default_rng(seed), 8
    family, energy = ("city", "scatter")[seed % 2], [1, 1 + seed % 3]
    instance = generate(30, family, seed, stations=3, plugs=2, periods=periods, energy=energy)
    size = rng.choice([0, 2, 4, 8], 3) + np.array([2.0, 0, 0])
    supply = replace(
        instance.network.supply,
        solar=rng.choice([0, 1, 3], (3, 1)) * np.sin(np.linspace(0, np.pi, periods)).round(1),
        battery_energy=size,
        battery_power=size / 2,
        battery_efficiency=np.full(3, rng.choice([0.8, 0.9, 1.0])),
        grid_limit=np.full(periods, rng.choice([3, 5, np.inf])),
    )
    instance = replace(instance, network=replace(instance.network, supply=supply))
    k = float(rng.choice([0, 100, 250]))
    proof = solve(instance, k, method="exact", time_limit=20)
    found = {"objective": solve(instance, k, method="search").objective}
    return {"status": proof.status, "gap": gap(found, proof.objective)}


def supply(bench: Bench) -> None:
    results = bench.run(with_supply, [(seed,) for seed in range(24)], apart=False)
    gaps = [result["gap"] for result in results if result["status"] == "optimal"]
    mean = statistics.mean(gaps)
    header = ("Instances", "Proven", "Mean gap, %", "Largest gap, %")
    table(
        "The search with batteries, solar and limits",
        header,
        [[len(results), len(gaps), mean, max(gaps)]],
    )
    bench.verdict(mean <= 1, f"the search is {mean:.2f} % below the optimum, of at most 1 %")
