"""The paper's computational study, on generated `scatter` instances."""

from scenarios.experiments.study.design import FULL, QUICK, Design, PeakSample
from scenarios.experiments.study.results import Study
from scenarios.experiments.study.run import run_study

__all__ = ["FULL", "QUICK", "Design", "PeakSample", "Study", "run_study"]
