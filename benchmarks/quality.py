"""What the policies earn on days that they have not seen."""

import tempfile
from pathlib import Path

from benchmarks.days import simulated, unit_days
from benchmarks.harness import Bench, table

DAYS = 20
RUNS = {
    "hindsight": {"policy": "hindsight", "effort": 2},
    "declared": {"policy": "dpev"},
    "myopic": {"policy": "myopic"},
    "posted": {"policy": "dpev", "information": "posted"},
    "day-ahead": {"policy": "day-ahead"},
    "time-of-use": {"policy": "time-of-use"},
    "flat": {"policy": "flat"},
}


def policies(bench: Bench) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        days = unit_days(Path(folder), DAYS, first_seed=4000)
        for k in (0, 250):
            jobs = [[[(day, {}, {"k": k, **how}) for day in days]] for how in RUNS.values()]
            results = bench.run(simulated, jobs, apart=False)
            rows.append([k, *(result["objective"] / DAYS for result in results)])
    table(f"The mean objective on {DAYS} days of 500 unit charges", ("k", *RUNS), rows)
