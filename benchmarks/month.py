"""See how a long run grows with its days: python -m benchmarks.month SCENARIO.toml"""

import argparse

from benchmarks.days import COLUMNS, figures, simulated
from benchmarks.harness import Bench, table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="city")
    parser.add_argument("--days", type=int, default=28)
    given = parser.parse_args()
    bench, lengths = Bench(workers=1, largest=0), (given.days // 4, given.days // 2, given.days)
    results = bench.run(simulated, [(given.scenario, {"days": days}, {}) for days in lengths])
    rows = [
        [days, result["customers"], *figures(result)]
        + [result[name] / results[0][name] for name in ("seconds", "mib")]
        for days, result in zip(lengths, results, strict=True)
    ]
    growth = ("Time over the first", "Memory over the first")
    table("A long run", ("Days", "Customers", *COLUMNS, *growth), rows)


if __name__ == "__main__":
    main()
