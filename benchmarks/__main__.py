"""Run the benchmark, or some of its parts."""

import argparse

from benchmarks import days, quality, solving
from benchmarks.harness import Bench, machine

PARTS = {
    "search": solving.search,
    "head-start": solving.head_start,
    "auto": solving.auto,
    "exact": solving.exact,
    "fresh": solving.fresh,
    "day": days.day,
    "scaling": days.scaling,
    "batteries": days.batteries,
    "start-up": days.start_up,
    "policies": quality.policies,
    "supply": quality.supply,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(PARTS)}")
    parser.add_argument("--workers", type=int, default=1, help="jobs that run at once")
    parser.add_argument("--largest", type=int, default=100_000, help="leave out larger cases")
    given = parser.parse_args()
    for unknown in set(given.parts) - set(PARTS):
        parser.error(f"{unknown} is not one of: {', '.join(PARTS)}")
    bench = Bench(given.workers, given.largest)
    print(f"{machine()}; jobs at once: {given.workers}")
    for name in given.parts or PARTS:
        PARTS[name](bench)


if __name__ == "__main__":
    main()
