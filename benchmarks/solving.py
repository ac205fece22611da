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
        known = float(row["k"]), float(row["best_known"])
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
    print(f"The mean gap is {statistics.mean(gaps):.2f} %, and the largest {max(gaps):.2f} %.")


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


def auto(bench: Bench) -> None:
    cases = stored_cases(bench)
    results = bench.run(solved, [(case, "auto", LIMIT) for case in cases])
    pairs = list(zip(cases, results, strict=True))
    rows = [[c.name, *figures(r, c.best_known), gap(r, r["bound"])] for c, r in pairs]
    table(f"auto with {LIMIT} seconds", ("Case", *FIGURES, "Below its bound, %"), rows)


def exact(bench: Bench) -> None:
    """On instances that it was not tuned on."""
    cases = [
        Case(("city", "scatter")[seed % 2], 100, k, seed=seed)
        for seed in range(5000, 5008)
        for k in (0, 250)
    ]
    results = bench.run(solved, [(c, m, BASELINE_CAP) for c in cases for m in ("exact", "sl")])
    rows, ratios = [], []
    for case, ours, theirs in zip(cases, results[::2], results[1::2], strict=True):
        ratios.append(min(theirs["seconds"], BASELINE_CAP) / ours["seconds"])
        statuses = ours["status"], theirs["status"], gap(ours, theirs["objective"])
        rows.append([case.name, *statuses, ours["seconds"], theirs["seconds"], ratios[-1]])
    header = ("Case", "exact", "sl", "Gap to sl, %", "exact, s", "sl, s", "Ratio")
    table("exact against sl, time to proof", header, rows)
    print(f"The geometric mean of the ratios is {statistics.geometric_mean(ratios):.1f}.")
