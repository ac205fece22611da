"""Measure bills: their speed, the peaks of a replay, and what knowing the meters is worth.

python -m benchmarks.bills meters
python -m benchmarks.bills replay LOG.csv --timezone ZONE --start DATE [--asked PRICE]
python -m benchmarks.bills month LOG.csv RATE.json --timezone ZONE --start DATE
"""

import argparse
import datetime
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Bench, Result, machine, table
from scenarios import Scenario, bill, load
from scenarios.readers import read_log
from scenarios.readers.rates.urdb import read_rate
from simulator import simulate
from simulator.billing import DemandCharge, Rate, Tier
from simulator.billing.rate import SCHEDULE

_EVENINGS = np.broadcast_to(np.isin(np.arange(96) // 4, range(16, 21)), SCHEDULE)
RATE = Rate(
    energy_tiers=((Tier(0.1, 200, per_kw=True), Tier(0.08)), (Tier(0.2),)),
    energy_period=_EVENINGS.astype(np.int64),
    demand_charges=(
        DemandCharge("any time", np.ones(SCHEDULE, np.bool_), (Tier(20),)),
        DemandCharge("evenings", _EVENINGS, (Tier(15),)),
    ),
)


def meters(count: int, repeats: int) -> None:
    times = pd.date_range("2024-01-01", "2025-01-01", freq="15min", inclusive="left")
    power = np.random.default_rng(0).exponential(30, (len(times), count)).round(2)
    wide = pd.DataFrame(power, pd.Index(times, name="time"), [f"M{m} (kW)" for m in range(count)])
    long = wide.melt(var_name="meter", value_name="kW", ignore_index=False)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "readings.csv"
        for layout, readings in (("A column for each meter", wide), ("A row for each", long)):
            readings.to_csv(path)
            seconds = [
                _fastest(job, repeats)
                for job in (
                    lambda: pd.read_csv(path),
                    lambda: pd.read_csv(path, parse_dates=["time"]),
                    lambda: bill(path, RATE, timezone="UTC"),
                )
            ]
            rows.append([layout, *seconds, seconds[2] / seconds[0]])
    header = ("Layout", "pandas", "pandas, with dates", "Read and billed", "Over pandas")
    table(f"Seconds for a year of quarter hours at {count} meters", header, rows)


def _fastest(job: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        job()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def _scenario(given: argparse.Namespace, changes: dict[str, Any]) -> Scenario:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.toml"
        path.write_text(f'timezone = "{given.timezone}"')
        days = {"start": given.start, "days": given.days, "demand.log": given.log}
        return load(path).with_settings(days | {"demand.asked": given.asked} | changes)


def replay(given: argparse.Namespace) -> None:
    """The log's own peaks are worked out minute by minute, apart from dpev's bills."""
    charges = read_log(given.log, timezone=given.timezone).charges
    first = pd.Timestamp(given.start, tz=given.timezone)
    begins, ends = ((charges[edge] - first).dt.total_seconds() / 60 for edge in ("start", "end"))
    minutes = charges.get("charging_minutes", ends - begins).fillna(ends - begins)
    week = charges.assign(begins=begins, minutes=minutes)[
        begins.between(0, given.days * 1440, "left")
    ]
    edges, real = np.arange(0, (given.days + 7) * 1440, 15)[:, None], {}
    for site, own in week.groupby("station", observed=True):
        done = np.clip((edges - own["begins"].to_numpy()) / own["minutes"].to_numpy(), 0, 1)
        real[site] = 4 * np.diff(done @ own["energy"].to_numpy()).max()
    rows = []
    for length in (60, 15):
        own = _scenario(given, {"period_minutes": length, "utility.meters": "station"})
        asked = own.with_settings({"provider.tariff": own.blueprint.demand.asked})
        run = simulate(asked, policy="tariff")
        by_period = run.occupancy.groupby("station", observed=True)["load"].max()
        row: list[Any] = [length]
        for peaks in (run.meter_load(15).max(), by_period):
            errors = [100 * abs(peaks[site] / peak - 1) for site, peak in real.items()]
            row += [np.mean(errors), max(errors)]
        rows.append(row)
    header = ("Period, minutes", "Metered: mean", "worst", "By period: mean", "worst")
    table(f"Error in % in the 15-minute peaks of {len(real)} replayed sites", header, rows)


def scored(given: argparse.Namespace, information: str, k: float | None, seed: int) -> Result:
    """On the true bill. With a `k`, the provider knows the rate's energy prices, but no meter."""
    rate = read_rate(given.rate)
    own = _scenario(given, {"utility.rate": given.rate, "period_minutes": given.period_minutes})
    market = own.market(seed)
    if k is not None:
        blind = {"meters": (), "peak_charges": (), "rated_meters": frozenset()}
        market = replace(market, network=replace(market.network, **blind), rates={})
    run = simulate(market, seed=seed, k=k, information=information, effort=given.effort)  # type: ignore[arg-type]
    costs = bill(run, rate, meters="station", part_month="share").meters[["energy", "demand"]].sum()
    revenue, served = run.summary["revenue"], run.summary["outcomes"]["served"]
    return {"objective": revenue - costs.sum(), "revenue": revenue, **costs, "served": served}


def month(given: argparse.Namespace) -> None:
    names = ("objective", "revenue", "energy", "demand", "served")
    choices, seeds = [None, *given.k], range(given.seeds)
    for information in given.information:
        jobs = [(given, information, k, seed) for k in choices for seed in seeds]
        results = Bench(given.workers, 0).run(scored, jobs, apart=False)
        figures = np.array([[result[name] for name in names] for result in results])
        means = figures.reshape(len(choices), len(seeds), -1).mean(axis=1)
        rows = [
            ["Knows the meters" if k is None else f"k = {k:g}", *row, row[0] - means[1:, 0].max()]
            for k, row in zip(choices, means, strict=True)
        ]
        header = ("dpev", *map(str.title, names), "Over the best k")
        table(f"{given.days} days on the true bill, {information}", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parts = parser.add_subparsers(dest="part", required=True)
    speed, week, long = (parts.add_parser(name) for name in ("meters", "replay", "month"))
    speed.add_argument("--count", type=int, default=100)
    speed.add_argument("--repeats", type=int, default=3)
    for part, days in ((week, 7), (long, 31)):
        part.add_argument("log")
        part.add_argument("--timezone", required=True)
        part.add_argument("--start", type=datetime.date.fromisoformat, required=True)
        part.add_argument("--days", type=int, default=days)
        part.add_argument("--asked", type=float, help="per kWh, for a log without costs")
    long.add_argument("rate")
    long.add_argument("--k", type=float, nargs="+", default=[25, 50, 100, 400], help="a month")
    long.add_argument("--period-minutes", type=int, default=60)
    long.add_argument("--information", nargs="+", default=["declared", "posted"])
    long.add_argument("--seeds", type=int, default=1)
    long.add_argument("--effort", type=float, default=1.0)
    long.add_argument("--workers", type=int, default=1)
    given = parser.parse_args()
    print(machine())
    if given.part == "meters":
        meters(given.count, given.repeats)
    else:
        (replay if given.part == "replay" else month)(given)


if __name__ == "__main__":
    main()
