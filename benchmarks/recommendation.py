"""How much `recommend` leaves to gain where the drivers are known, and how long it takes.

It was tuned on worlds with seeds below 300, and from 1000.
"""

import datetime
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Bench, Result, table
from benchmarks.worlds import FIRST_DAY, Future, World

FIRST_SEED, WORLDS, DAYS = 300, 16, 28
MENU = np.arange(25, 85, 5) / 100
COST = np.array([0.12] * 7 + [0.18] * 9 + [0.30] * 3 + [0.18] * 5)  # per kWh, by hour
K = 10  # per kW of the planned days' highest hour
SCENARIO = f"""timezone = "UTC"
start = {{}}
days = {DAYS}
demand = {{{{log = "log.csv", fit = true}}}}
stations.plugs = 100
energy.price = {COST.tolist()}
provider = {{{{menu = {MENU.tolist()}, k = {K}, billing = "run"}}}}
"""


def recommended(log: pd.DataFrame, first_day: int) -> tuple[Any, float]:
    """For the days from `first_day`, and the seconds from the file to the result."""
    from scenarios import recommend

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        log.to_csv(folder / "log.csv", index=False)
        start = FIRST_DAY + datetime.timedelta(first_day)
        (folder / "scenario.toml").write_text(SCENARIO.format(start))
        began = time.perf_counter()
        result = recommend(folder / "scenario.toml", out=folder / "next")
        return result, time.perf_counter() - began


def _prices(tariff: Any, world: World, first_day: int, days: int) -> Any:
    return tariff.grid(world.names, world.times(first_day, days)).reshape(-1, days, 24)


def _judged(world: World, log: pd.DataFrame, first_day: int, today: Any) -> Result:
    result, _ = recommended(log, first_day)
    future = Future(world, first_day, DAYS, COST, K)
    best_prices, best = future.best_hourly(MENU)
    objective = future.objective(_prices(result.tariff, world, first_day, DAYS))
    gain, stated = objective - future.objective(np.tile(today, (1, DAYS // 7, 1))), result.summary
    return {
        "regret": 100 * (1 - objective / best),
        "covered": stated["gain"]["low"] <= gain <= stated["gain"]["high"],
        "width": 100 * (stated["gain"]["high"] - stated["gain"]["low"]) / best,
        "best_price": float(np.median(best_prices)),
        "gain": gain,
        "stated": stated["gain"],
    }


def after_varied_prices(seed: int) -> Result:
    world = World(seed)
    prices = world.history("trial")
    return _judged(world, world.log(prices), 7 * world.weeks, prices[:, -7:])


def after_its_own_trial(seed: int) -> Result:
    """Eight weeks at 0.35, and eight of the trial. In each second world budgets are high."""
    world, days = World(seed, median=None if seed % 2 else 0.8), 56
    before = world.log(0.35, 0, days)
    prices = _prices(recommended(before, days)[0].trial, world, days, days)
    log = pd.concat([before, world.log(prices, days, days)])
    return _judged(world, log, 2 * days, prices[:, -7:])


def regret(bench: Bench) -> None:
    rows, jobs = [], [(FIRST_SEED + world,) for world in range(WORLDS)]
    for name, job in (
        ("Sixteen weeks of varied prices", after_varied_prices),
        ("One price, then its own trial", after_its_own_trial),
    ):
        found = pd.DataFrame(bench.run(job, jobs, apart=False))
        best_prices = f"{found['best_price'].min():.2f} to {found['best_price'].max():.2f}"
        regrets = found["regret"].mean(), found["regret"].max()
        rows.append([name, best_prices, *regrets, found["covered"].sum(), found["width"].mean()])
    header = ("Log", "Best prices", "Mean regret, %", "Largest, %", "Gains covered")
    table(f"Recommendations in {WORLDS} worlds", (*header, "Width, % of the best"), rows)


def timed(sites: int) -> Result:
    small = World(FIRST_SEED, 2, 20, weeks=4)
    recommended(small.log(small.history("trial")), 28)  # compiles
    world = World(FIRST_SEED, sites, 45 * sites)
    return {"seconds": recommended(world.log(world.history("trial")), 7 * world.weeks)[1]}


def speed(bench: Bench) -> None:
    results = {sites: bench.run(timed, [(sites,)])[0] for sites in (10, 100)}
    rows = [
        [sites, 45 * sites, r["seconds"], r["seconds"] / results[10]["seconds"], r["mib"]]
        for sites, r in results.items()
    ]
    header = ("Sites", "Drivers a day", "Seconds", "Times the first", "MiB")
    table("A recommendation from sixteen weeks of log, with its calibration", header, rows)
