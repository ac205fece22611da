"""A finished study."""

import os
import platform
from dataclasses import asdict, dataclass
from typing import Any

from scenarios.experiments.execution.keys import versions
from scenarios.experiments.study.design import Design
from scenarios.experiments.study.jobs import Row
from scenarios.experiments.study.markdown import large_section, methods_section, peak_section
from scenarios.experiments.study.tables import large_table, methods_table, peak_table

FORMAT = "dpev-study/1"  # of the summary; the folder's index has its own


@dataclass(frozen=True)
class Study:
    """A finished study, as `run_study` returns it.

    Attributes:
        design: What was solved.
        method_runs: A row for each solve that compares the methods, with its `seconds`.
        large_runs: A row for each solve of a large instance.
        peak_runs: A row for each instance and k of the samples of profit and peak.
        notes: What was left out, or run again.
        workers: How many solves ran at a time.
        computed: How many jobs this start did.
        reused: How many jobs an earlier start had saved.
        seconds: The time of all jobs, the reused ones too.
    """

    design: Design
    method_runs: list[Row]
    large_runs: list[Row]
    peak_runs: list[Row]
    notes: list[str]
    workers: int
    computed: int
    reused: int
    seconds: float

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
        """The tables, as `dpev study` prints them."""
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
