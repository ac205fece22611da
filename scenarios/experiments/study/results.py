"""A finished study."""

import os
import platform
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import distributions
from typing import Any

from scenarios.experiments.study.design import Design
from scenarios.experiments.study.jobs import Row
from scenarios.experiments.study.markdown import large_section, methods_section, peak_section
from scenarios.experiments.study.tables import large_table, methods_table, peak_table

FORMAT = "dpev-study/1"


@cache
def versions() -> dict[str, str]:
    """Of the installed packages on which a study's figures depend."""
    names = ("dpev", "numpy", "numba", "pyomo", "highspy", "pyscipopt")
    return {name: found.version for name in names for found in distributions(name=name)}


@dataclass(frozen=True)
class Study:
    design: Design
    method_runs: list[Row]
    large_runs: list[Row]
    peak_runs: list[Row]
    notes: list[str]
    workers: int
    computed: int  # jobs
    reused: int
    seconds: float  # summed over all jobs, the reused ones too

    @property
    def summary(self) -> dict[str, Any]:
        """What `dpev study --json` prints."""
        return {
            "format": FORMAT,
            "design": asdict(self.design),
            "methods": methods_table(self.method_runs),
            "large": large_table(self.large_runs),
            "peak": peak_table(self.peak_runs),
            "notes": self.notes,
            "workers": self.workers,
            "computed": self.computed,
            "reused": self.reused,
            "seconds": self.seconds,
            "versions": versions(),
        }

    @property
    def markdown(self) -> str:
        summary, jobs = self.summary, self.computed + self.reused
        setting = (
            f"The {self.design.name} setting: {jobs} jobs that add up to "
            f"{self.seconds / 60:.1f} minutes, run {self.workers} at a time on {os.cpu_count()} "
            f"cores ({platform.machine()}),\nwith HiGHS {versions()['highspy']}."
        )
        if self.reused:
            setting += f" {self.reused} of them were saved by an earlier start."
        sections = (
            methods_section(self.design, summary["methods"]),
            large_section(self.design, summary["large"]),
            peak_section(summary["peak"]),
        )
        return "\n\n".join((setting, *self.notes, *sections)) + "\n"
