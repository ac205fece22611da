"""Reading logs against pandas and the release, and working prices out from their costs."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Bench, Result, table

_ROWS, _REPEATS = 1_000_000, 2
_SEEDS = range(100, 103)

# The format of a datetime, and the options of `to_csv` and `read_csv`.
LAYOUTS = {
    "ISO dates": ("%Y-%m-%d %H:%M:%S", {}),
    "UTC offsets": ("%Y-%m-%dT%H:%M:%S+00:00", {}),
    "day first, decimal commas": ("%d.%m.%Y %H:%M", {"sep": ";", "decimal": ","}),
}


def write_log(path: Path, rows: int, layout: str) -> None:
    """Three years at 200 sites, in no order, with some rows to drop and some ends missing."""
    form, options = LAYOUTS[layout]
    rng = np.random.default_rng(0)
    minutes = pd.date_range("2021-01-01", "2024-01-02", freq="min").strftime(form)
    start = rng.integers(0, len(minutes) - 1440, rows)
    site = rng.integers(0, 200, rows)
    log = {
        "Session ID": np.arange(rows),
        "User ID": rng.integers(0, 50_000, rows),
        "Site": pd.Index([f"Car park {n}, Newtown" for n in range(200)])[site],
        "Connector": rng.integers(1, 3, rows),
        "Start": minutes[start],
        "End": minutes[start + rng.integers(10, 600, rows)].where(rng.random(rows) > 0.005),
        "Energy (kWh)": np.round(rng.gamma(2, 6, rows), 3) * (rng.random(rows) > 0.04),
    }
    pd.DataFrame(log).to_csv(path, index=False, **options)


def _with_pandas(path: str, layout: str) -> Result:
    form, options = LAYOUTS[layout]
    began = time.process_time()
    log = pd.read_csv(path, **options)
    for name in ("Start", "End"):
        log[name] = pd.to_datetime(log[name], format=form.replace("+00:00", "%z"))
    return {"seconds": time.process_time() - began}


def _with_dpev(path: str) -> Result:
    import time

    from scenarios.readers import read_log

    began = time.process_time()
    read_log(path, timezone="Europe/London")
    return {"seconds": time.process_time() - began}


def logs(bench: Bench) -> None:
    """CPU time without the imports. pandas is told the format of dates, and applies no zone."""
    count, rows = min(_ROWS, 10 * bench.largest), []
    with tempfile.TemporaryDirectory() as folder:
        small, large = (str(Path(folder, name)) for name in ("small.csv", "large.csv"))
        for layout in LAYOUTS:
            write_log(Path(small), count // 10, layout)
            write_log(Path(large), count, layout)
            ((release, ours),) = bench.beside_release(_with_dpev, [(large,)], repeats=_REPEATS)
            tenth = min(one["seconds"] for one in bench.run(_with_dpev, [(small,)] * _REPEATS))
            runs = bench.run(_with_pandas, [(large, layout)] * _REPEATS)
            others = (min(one["seconds"] for one in runs), release["seconds"], tenth)
            ratios = [ours["seconds"] / seconds for seconds in others]
            rows.append([layout, ours["seconds"], *ratios, ours["mib"]])
    header = ["Layout", "CPU s", "Against pandas", "Against the release", "Against a tenth", "MiB"]
    table(f"Reading a log of {count:,} rows", header, rows)


def _asked(history: str, bills: str, sites: int, per_site_and_day: int, seed: int) -> Result:
    from scenarios.readers import asked_prices
    from tests.scenarios.readers.price_history import worlds

    rng = np.random.default_rng(seed)
    charges = worlds.made_up_charges(rng, sites, 16, per_site_and_day)
    prices = worlds.true_prices(history, charges, rng)
    log = worlds.billed(charges, prices, rng, **worlds.BILLS[bills])
    began = time.process_time()
    asked = asked_prices(log)
    return {
        "seconds": time.process_time() - began,
        "charges": len(charges),
        "right": 100 * worlds.share_right(asked, charges, prices),
        "invented": history in worlds.UNCHANGING and worlds.has_dates(asked),
    }


def asked(bench: Bench) -> None:
    """Sixteen weeks of made-up bills, for each of eight price histories."""
    from tests.scenarios.readers.price_history.worlds import BILLS, HISTORIES, UNCHANGING

    rows = []
    for bills in BILLS:
        for daily in (4, 20):
            jobs = [(history, bills, 5, daily, seed) for history in HISTORIES for seed in _SEEDS]
            results = pd.DataFrame(bench.run(_asked, jobs[: bench.largest], apart=False))
            invented = f"{results['invented'].sum()} of {len(UNCHANGING) * len(_SEEDS)}"
            rows.append([bills, daily, results["right"].mean(), results["right"].min(), invented])
    header = ["Bills", "Charges a site and day", "Right price, %", "At worst", "Changes invented"]
    table("Prices worked out from costs, at five sites", header, rows)
    sizes = [sites for sites in (10, 100) if sites == 10 or bench.largest >= 100_000]
    jobs = [
        ("trial", bills, sites, 36, _SEEDS[0]) for bills in ("clean", "messy") for sites in sizes
    ]
    results = zip(jobs, bench.run(_asked, jobs), strict=True)
    rows = [[job[1], *(one[key] for key in ("charges", "seconds", "mib"))] for job, one in results]
    table("The time for a trial's prices", ["Bills", "Charges", "CPU s", "MiB"], rows)
