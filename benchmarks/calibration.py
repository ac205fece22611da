"""How near `calibrate` comes to known drivers, and how long it takes."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Bench, Result, table
from benchmarks.worlds import World

MENU = np.arange(25, 85, 5) / 100
SCENARIO = f"""timezone = "UTC"
[demand]
log = "log.csv"
fit = true
[provider]
menu = {MENU.tolist()}
"""
CASES = {
    "trial": "A trial",
    "rise": "One rise",
    "constant": "One price",
    "evenings": "Dearer evenings, always",
    "false rise": "A rise that is stated, but never was",
}
_FALSE_RISE = "from,price\n,0.35\n2025-03-03,0.50\n"


def calibrated(seed: int, case: str, sites: int = 10) -> Result:
    """Timed from the file to the result."""
    from scenarios.advice.calibration import calibrate

    world = World(seed, sites, 45 * sites)
    log = world.log(world.history("constant" if case == "false rise" else case))
    with tempfile.TemporaryDirectory() as name:
        folder, text = Path(name), SCENARIO
        log.to_csv(folder / "log.csv", index=False)
        if case == "false rise":
            (folder / "asked.csv").write_text(_FALSE_RISE)
            text = text.replace("fit =", 'asked = "asked.csv"\nfit =')
        (folder / "scenario.toml").write_text(text)
        began = time.perf_counter()
        result = calibrate(folder / "scenario.toml")
        seconds = time.perf_counter() - began
    truth = np.ones(len(MENU)) if case == "false rise" else world.share(MENU, result.range[0])
    response = result.response.assign(truth=truth).set_index("price")
    return {**result.summary, "response": response, "seconds": seconds, "family": world.family}


def accuracy(bench: Bench, seeds: range = range(400, 420)) -> None:
    """It was tuned on seeds below 300, and from 1000."""
    rows = []
    for case in CASES:
        results = bench.run(calibrated, [(seed, case) for seed in seeds], apart=False)
        measured = sum(each["evidence"] == "measured" for each in results)
        tests = (np.mean([each["backtest"][key] for each in results]) for key in _BACKTEST)
        cells = [*_at(results, 0.5), *_at(results, 0.7), *map("{:.3f}".format, tests)]
        rows.append([CASES[case], measured, *cells])
    figures = ("mean error", "% covered", "mean width")
    header = [f"At {price}: {figure}" for price in ("0.50", "0.70") for figure in figures]
    title = f"The response in {len(seeds)} worlds, from seed {seeds[0]}"
    table(title, ["Prices asked", "Measured", *header, "Back-test", "Naive"], rows)


_BACKTEST = ("error", "naive_error")


def _at(results: list[Result], price: float) -> list[Any]:
    share, low, high, truth = np.array([each["response"].loc[price] for each in results]).T
    covered = (low <= truth) & (truth <= high)
    return [
        f"{np.abs(share - truth).mean():.3f}",
        100 * covered.mean(),
        f"{(high - low).mean():.3f}",
    ]


def speed(bench: Bench, sites: int = 13) -> None:
    """Thirteen sites give about 40,000 charges."""
    sizes = sites, 10 * sites
    results = bench.run(calibrated, [(100, "trial", size) for size in sizes])
    rows = [
        [
            size,
            each["charges"],
            each["seconds"],
            each["seconds"] / results[0]["seconds"],
            each["mib"],
        ]
        for size, each in zip(sizes, results, strict=True)
    ]
    table(
        "Sixteen weeks of a trial", ("Sites", "Charges", "Seconds", "Times the first", "MiB"), rows
    )
