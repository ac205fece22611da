"""A sweep over policies, read as differences from one of them."""

from functools import cached_property
from typing import Any

import pandas as pd

from scenarios.experiments.sweeps import statistics, wording
from scenarios.experiments.sweeps.results import Sweep, as_json
from simulator import plots
from simulator.report.page import Card, Section


class Comparison(Sweep):
    """Made by `compare` and `load_sweep`."""

    @property
    def baseline(self) -> str:
        return self._index["baseline"]

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each policy less the baseline: means over seeds, and `_ci` half-widths at 95 %."""
        return statistics.differences(self.runs, list(self.axes), self.baseline)

    @property
    def summary(self) -> dict[str, Any]:
        differences = as_json(self.differences)
        return {**super().summary, "baseline": self.baseline, "differences": differences}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {**super()._tables(), "differences.csv": self.differences}

    def _findings(self) -> list[Section]:
        sections = [wording.policy_means(self.means, self.axes, self.units)]
        if len(self.differences):
            table = self.differences
            sections.append(wording.differences(table, self.axes, self.units, self.baseline))
        return [*sections, self._knowledge()]

    def _figures(self) -> list[Section]:
        if not len(self.differences):
            return super()._figures()
        title = f"Objective against {self.baseline}"
        return [Section(title, [wording.BARS], plots.differences(self)), *super()._figures()]

    def _cards(self) -> list[Card]:
        return wording.gain_cards(self.differences, self.axes, self.units, self.baseline)
