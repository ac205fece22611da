"""The paper's computational study, on generated `scatter` instances."""

from scenarios.study.design import FULL, QUICK, Design, PeakSample
from scenarios.study.results import Study
from scenarios.study.run import run_study

__all__ = ["FULL", "QUICK", "Design", "PeakSample", "Study", "run_study"]
