"""Time `read_log` against pandas on made-up logs, and see how it grows with the rows.

    python -m benchmarks.reading [--rows 1000000] [--repeats 3]

Each reading has a process of its own, and the least of the repeats counts. Time is CPU time, and
memory is the rise of the process's peak; both leave out the imports. pandas is told the format of
the dates, and does not apply a time zone. The exit status is 1 if a target is missed.
"""

import argparse
import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import peak_mib
from scenarios.readers import read_log

MOST_AGAINST_PANDAS = 3
MOST_FOR_TEN_TIMES = 12

# The format of a moment, and the options of `to_csv` and `read_csv`.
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


def with_pandas(path: Path, layout: str) -> None:
    form, options = LAYOUTS[layout]
    log = pd.read_csv(path, **options)
    for name in ("Start", "End"):
        log[name] = pd.to_datetime(log[name], format=form.replace("+00:00", "%z"))


def with_dpev(path: Path, layout: str) -> None:
    read_log(path, timezone="Europe/London")


def cost(reader, path: Path, layout: str) -> tuple[float, float]:
    memory, clock = peak_mib(), time.process_time()
    reader(path, layout)
    return time.process_time() - clock, peak_mib() - memory


def least_cost(reader, path: Path, layout: str, repeats: int) -> np.ndarray:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        return np.min([pool.apply(cost, (reader, path, layout)) for _ in range(repeats)], axis=0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    print(f"{args.rows:,} rows; growth is from {args.rows // 10:,} rows\n")
    print("| Layout | dpev, s | pandas, s | Ratio | dpev, MiB | Time growth | Memory growth |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    met = True
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        for layout in LAYOUTS:
            write_log(small, args.rows // 10, layout)
            write_log(large, args.rows, layout)
            ours = least_cost(with_dpev, large, layout, args.repeats)
            theirs = least_cost(with_pandas, large, layout, args.repeats)
            growth = ours / least_cost(with_dpev, small, layout, args.repeats)
            ratio = ours[0] / theirs[0]
            met &= ratio <= MOST_AGAINST_PANDAS and growth.max() <= MOST_FOR_TEN_TIMES
            print(
                f"| {layout} | {ours[0]:.2f} | {theirs[0]:.2f} | {ratio:.2f} | {ours[1]:.0f} "
                f"| {growth[0]:.1f} | {growth[1]:.1f} |",
                flush=True,
            )
    targets = f"ratio at most {MOST_AGAINST_PANDAS}, growth at most {MOST_FOR_TEN_TIMES}"
    print(f"\nTargets ({targets}): {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
