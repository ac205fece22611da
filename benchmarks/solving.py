"""The methods side by side on single instances."""

import csv
import statistics
from dataclasses import dataclass

from benchmarks.harness import CASES, Bench, Result, table

LIMIT = 30  # seconds, for `auto`
BASELINE_CAP = 120  # seconds, for a proof by `sl`
FIGURES = ("Objective", "Gap, %", "Bound", "Seconds", "MiB")


@dataclass(frozen=True)
class Case:
    family: str
    customers: int
    k: float
    best_known: float | None = None
    proven: bool = False
    seed: int | None = None  # of a generated instance; None for a stored one

    @property
    def name(self) -> str:
        return f"{self.family}-{self.customers}, k = {self.k:g}"


def stored_cases(bench: Bench) -> list[Case]:
    with (CASES / "bench" / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    cases = []
    for row in rows:
        family, customers = row["file"].removesuffix(".json").split("-")
        known = float(row["k"]), float(row["best_known"]), row["proven"] == "yes"
        cases.append(Case(family, int(customers), *known))
    return [case for case in cases if case.customers <= bench.largest]


def solved(case: Case, method: str, time_limit: float | None = None) -> Result:
    from agents.pricing import read_instance, solve

    if case.seed is None:
        instance = read_instance(CASES / "bench" / f"{case.family}-{case.customers}.json")
    else:
        from scenarios import generate

        instance = generate(case.customers, case.family, case.seed)
    found = solve(instance, case.k, method=method, time_limit=time_limit)
    return {name: getattr(found, name) for name in ("status", "objective", "bound", "seconds")}


def gap(result: Result, reference: float | None) -> float:
    """In percent below the reference. No answer is the whole of it."""
    assert reference is not None
    return 100 * (1 - (result["objective"] or 0) / reference)


def figures(result: Result, best: float | None) -> list[object]:
    rest = result["bound"], result["seconds"], round(result["mib"])
    return [result["objective"], gap(result, best), *rest]


def search(bench: Bench) -> None:
    cases = stored_cases(bench)
    results = bench.run(solved, [(case, "search") for case in cases])
    pairs = list(zip(cases, results, strict=True))
    table("search", ("Case", *FIGURES), [[c.name, *figures(r, c.best_known)] for c, r in pairs])
    gaps = [gap(result, case.best_known) for case, result in pairs]
    bench.verdict(max(gaps) <= 0.5, f"the largest gap is {max(gaps):.2f} %, of at most 0.5 %")
    mean = statistics.mean(gaps)
    bench.verdict(mean <= 0.25, f"the mean gap is {mean:.2f} %, of at most 0.25 %")


def head_start(bench: Bench) -> None:
    cases = [case for case in stored_cases(bench) if case.customers >= 500][::-1]
    ours = bench.run(solved, [(case, "search") for case in cases])
    limits = [100 * result["seconds"] for result in ours]
    theirs = bench.run(solved, [(c, "sl", limit) for c, limit in zip(cases, limits, strict=True)])
    rows = [
        [case.name, mine["objective"], mine["seconds"], *figures(other, case.best_known)]
        for case, mine, other in zip(cases, ours, theirs, strict=True)
    ]
    header = ("Case", "search", "Seconds", "sl", *FIGURES[1:])
    table("search against sl with 100 times as long", header, rows[::-1])
    ahead = sum(a["objective"] > (b["objective"] or 0) for a, b in zip(ours, theirs, strict=True))
    bench.verdict(ahead == len(cases), f"the search is still ahead on {ahead} of {len(cases)} rows")


def auto(bench: Bench) -> None:
    cases = stored_cases(bench)
    results = bench.run(solved, [(case, "auto", LIMIT) for case in cases])
    pairs = list(zip(cases, results, strict=True))
    rows = [[c.name, *figures(r, c.best_known), gap(r, r["bound"])] for c, r in pairs]
    table(f"auto with {LIMIT} seconds", ("Case", *FIGURES, "Below its bound, %"), rows)
    matched = sum(gap(result, case.best_known) <= 1e-9 for case, result in pairs)
    bench.verdict(matched == len(cases), f"it has the best known on {matched} of {len(cases)} rows")
    widest = max(gap(result, result["bound"]) for case, result in pairs if case.customers <= 1000)
    bench.verdict(widest <= 3, f"up to 1,000 customers it is within {widest:.2f} % of its bound")
    longest = max(result["seconds"] for result in results)
    bench.verdict(longest <= 1.02 * LIMIT, f"the longest solve took {longest:.1f} s")


def exact(bench: Bench) -> None:
    cases = [case for case in stored_cases(bench) if case.proven]
    results = bench.run(solved, [(c, m, BASELINE_CAP) for c in cases for m in ("exact", "sl")])
    rows, ratios, proofs = [], [], 0
    for case, ours, theirs in zip(cases, results[::2], results[1::2], strict=True):
        ratios.append(min(theirs["seconds"], BASELINE_CAP) / ours["seconds"])
        proofs += ours["status"] == "optimal" and ours["objective"] == case.best_known
        times = ours["seconds"], theirs["seconds"], theirs["status"]
        rows.append([case.name, ours["objective"], ours["status"], *times, ratios[-1]])
    header = ("Case", "Objective", "Status", "exact, s", "sl, s", "Status of sl", "Ratio")
    table("exact against sl, time to proof", header, rows)
    bench.verdict(proofs == len(cases), f"exact proves {proofs} of {len(cases)} known optima")
    speedup = statistics.geometric_mean(ratios)
    bench.verdict(speedup >= 8, f"it is {speedup:.1f} times as fast, of at least 8")


def fresh(bench: Bench) -> None:
    """New instances have no best known value, so the best of the methods stands in."""
    sizes = [size for size in (100, 500) if size <= bench.largest]
    cases = [
        Case(family, size, k, seed=1000 + size + k)
        for size in sizes
        for family in ("city", "scatter")
        for k in (0, 250)
    ]
    methods = (("search", None), ("auto", 10), ("exact", 10), ("sl", 10))
    results = iter(bench.run(solved, [(case, *method) for case in cases for method in methods]))
    rows, gaps = [], []
    for case in cases:
        found = {method: next(results) for method, _ in methods}
        best = max(result["objective"] or 0 for result in found.values())
        rows += [[case.name, method, *figures(result, best)] for method, result in found.items()]
        gaps.append(gap(found["search"], best))
    table(
        "Fresh instances, with 10 seconds for all but the search",
        ("Case", "Method", *FIGURES),
        rows,
    )
    claim = (
        f"the search's gap is {statistics.mean(gaps):.2f} % on average, {max(gaps):.2f} % at most"
    )
    bench.verdict(statistics.mean(gaps) <= 0.25 and max(gaps) <= 0.5, claim)
