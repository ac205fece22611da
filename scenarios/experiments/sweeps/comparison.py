"""A sweep over policies, read as differences from one of them."""

from functools import cached_property
from typing import Any

import pandas as pd

from scenarios.experiments.sweeps import conclusions, sections, statistics
from scenarios.experiments.sweeps.results import Sweep, as_json
from simulator import plots
from simulator.report.page import Card, Section

_BARS = (
    "Mean differences on the same customers, with 95 % confidence intervals. Grey may be chance."
)
_HATCHED = " A hatched bar is set apart, and is no fair rival."


class Comparison(Sweep):
    """A sweep over policies, read as differences from one. `compare` and `load_sweep` make it."""

    OUTPUTS = (*Sweep.OUTPUTS, "differences.csv")

    @property
    def baseline(self) -> str:
        """The label of the policy that the others are held against."""
        return self._index["baseline"]

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each policy less the baseline: means over seeds, and `_ci` half-widths at 95 %."""
        return statistics.differences(self.runs, self.axes, self.baseline)

    @property
    def summary(self) -> dict[str, Any]:
        """What `dpev compare --json` prints."""
        differences = as_json(self.differences)
        return {**super().summary, "baseline": self.baseline, "differences": differences}

    @property
    def _paired(self) -> pd.DataFrame:
        table = self.differences
        return table.dropna(subset="objective") if len(table) else table

    def _answers(self) -> list[str]:
        if self._paired.empty:
            return [f"No other policy finished a run beside {self.baseline}."]
        return conclusions.winners(self._paired, self.axes, self.units["money"], self.baseline)

    def _tables(self) -> list[Section]:
        tables = [sections.policy_means(self.means, self.axes, self.units)]
        if len(self._paired):
            tables.append(sections.differences(self._paired, self.axes, self.units, self.baseline))
        return tables

    def _figures(self) -> list[Section]:
        if self._paired.empty:
            return super()._figures()
        text = _BARS + (_HATCHED if self._paired["set_apart"].any() else "")
        title = f"Objective against {self.baseline}"
        return [Section(title, [text], plots.differences(self)), *super()._figures()]

    def _cards(self) -> list[Card]:
        if self._paired.empty:
            return []
        return conclusions.gain_cards(self._paired, self.axes, self.units["money"], self.baseline)
