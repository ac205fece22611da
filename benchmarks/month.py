"""See how a long run grows with its days: python -m benchmarks.month SCENARIO.toml"""

import argparse
import sys

from benchmarks.days import COLUMNS, figures, simulated
from benchmarks.harness import Bench, table


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="city")
    parser.add_argument("--days", type=int, default=28)
    given = parser.parse_args()
    bench, lengths = Bench(workers=1, largest=0), (given.days // 4, given.days // 2, given.days)
    results = bench.run(simulated, [(given.scenario, {"days": days}, {}) for days in lengths])
    added = [result["mib"] - result["mib_before"] for result in results]
    rows = [
        [days, result["customers"], *figures(result), round(mib)]
        for days, result, mib in zip(lengths, results, added, strict=True)
    ]
    table("A long run", ("Days", "Customers", *COLUMNS, "MiB added by the run"), rows)
    most = 1.2 * lengths[-1] / lengths[0]
    slower, larger = (results[-1][name] / results[0][name] for name in ("seconds", "mib"))
    claim = f"time grows {slower:.1f} times and memory {larger:.1f} times, of at most {most:.1f}"
    bench.verdict(max(slower, larger) <= most, claim)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
