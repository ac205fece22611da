"""The time and memory of whole simulated days, beside the release.

The policies were tuned on seeds below 1,000, and on other weeks of the log than these.
"""

import statistics
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.harness import Bench, Result, table

FIRST_SEED, DAYS, PAST_DAYS = 3000, 32, 20
WEEKS = ("2018-07-30", "2018-08-13", "2018-08-27")
EQUIPMENT = {"battery.energy": 60, "battery.power": 30, "solar.peak_kw": 20}
LOG_SCENARIO = """timezone = "Europe/London"
days = 7
demand.log = "{}"
provider.k = 0.5
"""

Day = tuple[str, dict[str, Any], dict[str, Any]]  # a source, changes to it, and a run's settings


def simulated(days: list[Day]) -> Result:
    """Sums over the days. An instance file has the past days beside it as its forecast."""
    from scenarios import load
    from simulator import simulate

    def summary(source: str, changes: dict[str, Any], settings: dict[str, Any]) -> Result:
        past = sorted(Path(source).parent.glob("past-*.json")) if source.endswith("json") else []
        return simulate(load(source, past).with_settings(changes), **settings).summary

    information = days[0][2].get("information", "declared")
    summary("solar-hub", {"demand.customers": 5}, {"information": information})  # compiles
    summaries = [summary(*day) for day in days]
    figures = ("objective", "seconds", "solve_seconds")
    return {name: sum(each[name] for each in summaries) for name in figures}


def unit_days(folder: Path, count: int, first_seed: int = FIRST_SEED) -> list[str]:
    """Instance files of 500 unit charges, each from a city of its own."""
    from agents.pricing.instance_file import write_instance
    from scenarios import generate

    for city in range(count):
        for day in range(PAST_DAYS + 1):
            name = f"past-{day:02}.json" if day < PAST_DAYS else "today.json"
            instance = generate(500, "city", first_seed + city, day=day)
            write_instance(instance, folder / str(city) / name)
    return [str(path) for path in sorted(folder.glob("*/today.json"))]


def _cases(folder: Path, log: Path | None) -> dict[str, list[Day]]:
    units, seeds = unit_days(folder, DAYS), range(FIRST_SEED, FIRST_SEED + DAYS)
    cases = {f"Unit charges, k = {k}": [(day, {}, {"k": k}) for day in units] for k in (0, 250)}
    for name, source, changes in (
        ("`city`", "city", {}),
        ("`city` with batteries and panels", "city", EQUIPMENT),
        ("`solar-hub`", "solar-hub", {}),
    ):
        cases[name] = [(source, changes, {"seed": seed}) for seed in seeds]
    if log is not None:
        scenario = folder / "log.toml"
        scenario.write_text(LOG_SCENARIO.format(log.absolute().as_posix()))
        for minutes in (60, 15):
            changes = {"period_minutes": minutes}
            cases[f"A week of the log, {minutes} minutes"] = [
                (str(scenario), {**changes, "start": week}, {"seed": FIRST_SEED}) for week in WEEKS
            ]
    return cases


def day(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cases = _cases(Path(folder), bench.log)
        for information in ("declared", "posted"):
            jobs = [
                [[(*day[:2], {**day[2], "information": information}) for day in days]]
                for days in cases.values()
            ]
            pairs = bench.beside_release(simulated, jobs)
            rows = [
                [name, *_against(old, new, len(days))]
                for (name, days), (old, new) in zip(cases.items(), pairs, strict=True)
            ]
            header = ("Days", "Seconds", "Outside the policy", "Times as fast", "Objective, %")
            table(f"`dpev` under `{information}`, against the release", header, rows)


def _against(old: Result, new: Result, runs: int) -> list[Any]:
    seconds = new["seconds"] / runs, (new["seconds"] - new["solve_seconds"]) / runs
    share = f"{100 * new['objective'] / old['objective']:.1f}"
    return [*seconds, f"{old['seconds'] / new['seconds']:.1f}", share]


def effort(bench: Bench, days: int = 12) -> None:
    """Hindsight is the search's at twice its usual effort, and is not proven."""
    efforts = (0.01, 0.1, 1, 10)
    settings = [{"policy": "hindsight", "effort": 2}, *({"effort": each} for each in efforts)]
    rows = [[f"{each:g}"] for each in efforts]
    with tempfile.TemporaryDirectory() as folder:
        units = unit_days(Path(folder), days)
        for k in (0, 250):
            jobs = [[[(day, {}, {"k": k, **each}) for day in units]] for each in settings]
            best, *results = bench.run(simulated, jobs)
            for row, result in zip(rows, results, strict=True):
                row += [f"{100 * result['objective'] / best['objective']:.2f}"]
                row += [result["seconds"] / days]
    header = ("Effort", "k = 0: % of hindsight", "Seconds", "k = 250: % of hindsight", "Seconds")
    table(f"{days} declared days of 500 unit charges", header, rows)


def _city(customers: int, **settings: Any) -> list[list[Day]]:
    changes = {"demand.customers": customers, "stations.count": customers * 12 // 500}
    return [[("city", changes, {"seed": FIRST_SEED, **settings})]]


def scale(bench: Bench) -> None:
    """The ratios are to the release at a tenth of the largest size."""
    tenth = bench.largest // 10
    ((old, one),) = bench.beside_release(simulated, [_city(tenth)])
    results = {
        (tenth, "the release"): old,
        (tenth, "one thread"): one,
        (tenth, "two threads"): bench.run(simulated, [_city(tenth, threads=2)])[0],
        (bench.largest, "one thread"): bench.run(simulated, [_city(bench.largest)])[0],
    }
    rows = [
        [f"{size:,}, {how}", r["objective"], r["seconds"], r["seconds"] / old["seconds"], r["mib"]]
        for (size, how), r in results.items()
    ]
    header = ("Customers", "Objective", "Seconds", "Over the release's", "MiB")
    table("`city`, with 24 stations for each 1,000 customers", header, rows)


def long_run(bench: Bench) -> None:
    lengths = (7, 28, 112)
    results = bench.run(simulated, [[[("city", {"days": days}, {})]] for days in lengths])
    daily = [result["seconds"] / days for days, result in zip(lengths, results, strict=True)]
    rows = [
        [days, seconds, seconds / statistics.mean(daily), result["mib"]]
        for days, seconds, result in zip(lengths, daily, results, strict=True)
    ]
    table("Long runs of `city`", ("Days", "Seconds a day", "Over the mean", "MiB"), rows)
