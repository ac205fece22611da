"""Run the benchmark, or some of its parts."""

import argparse
from pathlib import Path

from benchmarks import calibration, days, quality, reading, recommendation, search, solving, sweeps
from benchmarks.harness import Bench, machine

PARTS = {
    "day": days.day,
    "day-effort": days.effort,
    "scale": days.scale,
    "long-run": days.long_run,
    "start-up": search.second_run,
    "policies": quality.policies,
    "search": solving.search,
    "head-start": solving.head_start,
    "auto": solving.auto,
    "exact": solving.exact,
    "weak-cases": search.weak_cases,
    "meters": search.meters,
    "search-effort": search.effort,
    "search-threads": search.threads,
    "dispatch": search.dispatch,
    "calibration": calibration.accuracy,
    "calibration-speed": calibration.speed,
    "recommendation": recommendation.regret,
    "recommendation-speed": recommendation.speed,
    "logs": reading.logs,
    "asked": reading.asked,
    "sweeps": sweeps.sweeps,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(PARTS)}")
    parser.add_argument("--workers", type=int, default=1, help="jobs that run at once")
    parser.add_argument("--largest", type=int, default=1_000_000, help="leave out larger cases")
    parser.add_argument("--log", type=Path, help="Dundee's charging log, for the part `day`")
    given = parser.parse_args()
    for unknown in set(given.parts) - set(PARTS):
        parser.error(f"{unknown} is not one of: {', '.join(PARTS)}")
    bench = Bench(given.workers, given.largest, given.log)
    print(f"{machine()}; jobs at once: {given.workers}")
    for name in given.parts or PARTS:
        PARTS[name](bench)


if __name__ == "__main__":
    main()
