"""A finished sweep: its runs, their means, and the answers that they give."""

import json
import os
from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import pandas as pd

from agents.errors import InputError, suggest
from scenarios.experiments.execution.store import Folder, Store
from scenarios.experiments.execution.worker import Result
from scenarios.experiments.sweeps import conclusions, fairness, sections, statistics
from scenarios.experiments.sweeps.runs import restored
from simulator import plots
from simulator.plots.labels import axis_name, lever, point_label
from simulator.report.page import Card, Conclusion, Section, at_most, fragment, page, plain_text
from simulator.results import wording
from simulator.results.csv_text import to_csv
from simulator.run import Run

_FRONTIER = (
    "Means over seeds, with 95 % confidence intervals. Up and to the left is better. "
    "A hollow point is off the frontier: a rival has both more profit and a lower peak."
)


class Sweep:
    """The runs of a grid. `sweep` and `load_sweep` make it, and it prints as the command does.

    Attributes:
        name: The scenario's.
        axes: The values of each setting of the grid.
        seeds: Those on which each point was run.
        computed: How many runs were computed by this sweep.
        reused: How many were found in its folder.
    """

    OUTPUTS: ClassVar[tuple[str, ...]] = ("report.html", "runs.csv", "means.csv")

    def __init__(self, index: dict[str, Any], records: dict[str, Any], store: Store) -> None:
        self._index, self._store = index, store
        self.name: str = index["scenario"]
        self.axes: dict[str, list[Any]] = index["axes"]
        self.seeds: list[int] = index["seeds"]
        self._done = [entry for entry in index["runs"] if entry["key"] in records]
        self._summaries = [records[entry["key"]]["summary"] for entry in self._done]
        self._demands = [records[entry["key"]]["demand"] for entry in self._done]
        self._failed = [entry for entry in index["runs"] if "failure" in entry]
        self.computed: int = index.get("computed", len(self._done))
        self.reused: int = len(self._done) - self.computed

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each finished run: its place in the grid, then its figures."""
        rows = list(map(_row, self._entries))
        return pd.DataFrame(rows, columns=None if rows else [*self.axes, "seed"])

    @cached_property
    def means(self) -> pd.DataFrame:
        """A row for each point of the grid: means over seeds, and `_ci` half-widths at 95 %."""
        return statistics.means(self.runs, self.axes) if self._done else pd.DataFrame()

    @property
    def failures(self) -> pd.DataFrame:
        """A row for each run that failed: its place, and the `kind`, `message` and `traceback`."""
        rows = [{**entry["point"], **entry["failure"]} for entry in self._failed]
        return pd.DataFrame(rows, columns=[*self.axes, "seed", "kind", "message", "traceback"])

    @property
    def units(self) -> dict[str, str]:
        """The labels of `money`, `energy` and `power`."""
        return dict(self._summaries[0]["units"]) if self._done else {}

    @property
    def summary(self) -> dict[str, Any]:
        """What `dpev sweep --json` prints."""
        said = self._conclusion()
        return {
            "scenario": self.name,
            "conclusion": f"{said.warning} {said.lead}".strip(),
            "axes": self.axes,
            "seeds": self.seeds,
            "runs": self._entries,
            "computed": self.computed,
            "reused": self.reused,
            "failures": as_json(self.failures),
            "means": as_json(self.means),
            "k_for_peak_cut": as_json(self.k_for_peak_cut(self._index["peak_cut"])),
            "notes": [*filter(None, [said.warning]), *self._caveats(), *self._gathered("warnings")],
        }

    def k_for_peak_cut(self, percent: float = 30) -> pd.DataFrame:
        """The lowest k swept that cuts the mean peak by so much.

        If k does not vary and `utility.peak_scale` does, the answer is a value of that.

        Args:
            percent: The cut, against the lowest value swept.

        Returns:
            A row for each combination of the other settings, with `reached`, the value, and the
            `peak_cut` and `profit_cut` in per cent.
        """
        check_percent(percent)
        if not self._done:
            return pd.DataFrame()
        return statistics.k_for_peak_cut(self.means, self.axes, percent)

    def run(self, settings: dict[str, Any] | None = None, **values: Any) -> Run:
        """One run with all its tables, such as `run(k=250, seed=1)`.

        Args:
            settings: Values of the axes whose names have a dot: `{"battery.energy": 50}`.
            **values: Values of the other axes, and the `seed`. One run must match.

        Returns:
            The run, as `simulate` gave it.
        """
        wanted = {**(settings or {}), **values}
        names = [*self.axes, "seed"]
        for name in wanted.keys() - set(names):
            raise InputError(f"{name!r} is not an axis of this sweep. {suggest(name, names)}")
        found = [e for e in self._done if all(e["point"][n] == v for n, v in wanted.items())]
        if len(found) != 1:
            choices = {**self.axes, "seed": self.seeds}
            raise InputError(
                f"{len(found)} finished runs match {wanted}. Choose one from {choices}."
            )
        return restored(self._result(found[0]["key"]))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write what `out=` would have written.

        Args:
            folder: A new folder, or that of an earlier sweep.
        """
        target = Folder(folder, "sweep")
        target.claim(self._index, self.OUTPUTS)
        for entry in self._done:
            target.put(entry["key"], self._result(entry["key"]))
        self._publish(target)

    def text(self) -> str:
        """What the command prints: the conclusion, the tables and the notes."""
        return plain_text(self._heading(), self._sections(), self._conclusion())

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return fragment(self._heading(), (), self._sections(), self._conclusion())

    @cached_property
    def _entries(self) -> list[dict[str, Any]]:
        """Each run's summary, with its point and its standing among the others."""
        points = [entry["point"] for entry in self._done]
        is_baseline = [point["policy"] == self._index["baseline"] for point in points]
        standings = fairness.set_apart(self._summaries, is_baseline)
        return [
            {**summary, "policy": point["policy"], "k": point["k"], "point": point}
            | {"saw_more": apart not in ("", fairness.UNMANAGED), "set_apart": apart}
            for summary, point, apart in zip(self._summaries, points, standings, strict=True)
        ]

    def _result(self, key: str) -> Result:
        result = self._store.get(key)
        if result is None:
            raise InputError(f"The files of run {key} are gone or damaged. Run the sweep again.")
        return result

    def _publish(self, folder: Folder) -> None:
        report, *tables = self.OUTPUTS
        outputs = {name: to_csv(getattr(self, name.removesuffix(".csv"))) for name in tables}
        folder.publish(self._index, {**outputs, report: self._report()})

    def _report(self) -> str:
        if not self._done:
            return page(self.name, self._heading(), (), self._sections())
        assumptions = Section("Assumptions", self._gathered("assumptions"), folded=True)
        body = [*self._figures(), *self._sections(), *([assumptions] if assumptions.text else [])]
        title = f"{type(self).__name__}: {wording.title(self._summaries[0])}"
        return page(title, self._heading(), self._cards(), body, self._conclusion())

    def _heading(self) -> str:
        fixed = [axis for axis, values in self.axes.items() if len(values) == 1]
        if self.axes["k"] == [0]:  # a rate may stand in its place
            fixed.remove("k")
        shared = point_label({axis: self.axes[axis][0] for axis in fixed}, fixed)
        return (
            f"{type(self).__name__} on {self.name}{f' ({shared})' if shared else ''}, "
            f"{wording.counted(len(self.seeds), 'seed')}: {len(self._done):,} of "
            f"{len(self._index['runs']):,} runs ({self.computed:,} computed, "
            f"{self.reused:,} reused, {len(self._failed):,} failed)"
        )

    def _conclusion(self) -> Conclusion:
        if not self._done:
            return Conclusion("No run has finished.")
        lead, *others = self._answers()
        warning = wording.foremost(line for s in self._summaries for line in s["assumptions"])
        return Conclusion(lead, [*others, *self._caveats()], warning)

    def _answers(self) -> list[str]:
        if len(self.axes[lever(self.axes)]) == 1:
            return [conclusions.best_row(self.means, self.axes, self.units["money"])]
        percent = self._index["peak_cut"]
        return at_most(conclusions.peak_cuts(self.k_for_peak_cut(percent), self.axes, percent), 12)

    def _caveats(self) -> list[str]:
        if not self._done:
            return []
        missing = len(self._index["runs"]) - len(self._done) - len(self._failed)
        counts = {
            "are missing or damaged. Run the sweep again": missing,
            "failed": len(self._failed),
        }
        return [
            *(f"{count:,} of the runs {what}." for what, count in counts.items() if count),
            *conclusions.set_apart(self.runs),
            *conclusions.doubts(self.runs, self.axes, self._demands),
            *conclusions.idle_axes(self.runs, self.axes),
        ]

    def _sections(self) -> list[Section]:
        failed = sections.failures(self._failed, self.axes)
        if not self._done:
            return failed
        warnings = Section("Warnings", self._gathered("warnings"))
        return [
            *self._tables(),
            *sections.tariffs(self.runs, self.axes),
            *failed,
            *([warnings] if warnings.text else []),
            sections.knowledge(self.runs),
        ]

    def _tables(self) -> list[Section]:
        return [sections.means(self.means, self.axes, self.units)]

    def _cards(self) -> list[Card]:
        percent, along = self._index["peak_cut"], lever(self.axes)
        answers = self.k_for_peak_cut(percent)
        if len(self.axes[along]) == 1 or len(answers) > 1:
            return []
        return conclusions.peak_cut_cards(answers.iloc[0].to_dict(), along, percent)

    def _figures(self) -> list[Section]:
        figures = [Section("Profit against peak", [_FRONTIER], plots.frontier(self))]
        if len(self.axes[along := lever(self.axes)]) > 1:
            title = f"Profit, peak and losses by {axis_name(along)}"
            figures.append(Section(title, figure=plots.against_k(self)))
        return figures

    def _gathered(self, field: str) -> list[str]:
        return sections.gathered((summary[field] for summary in self._summaries), len(self._done))


def check_percent(percent: float) -> None:
    if not isinstance(percent, Real) or not 0 < float(percent) <= 100:
        raise InputError(f"peak cut: {percent!r} is not a percentage. Give one such as 30.")


def as_json(table: pd.DataFrame) -> Sequence[dict[str, Any]]:
    return json.loads(table.to_json(orient="records", double_precision=15))


def _row(entry: dict[str, Any]) -> dict[str, Any]:
    plain = {name: value for name, value in entry.items() if not isinstance(value, dict | list)}
    del plain["format"]
    return {
        **entry["point"],  # first for the order of the columns, and again last to win a clash
        **plain,
        **entry["outcomes"],
        **entry["supply"],
        "lost": wording.lost(entry),
        "meter_peak_sum": sum((entry.get("meter_peaks") or {"": entry["peak"]}).values()),
        "mean_wait": entry["waiting"]["mean_minutes"],
        "tariff": wording.tariff(entry),
        "information_used": entry["information"],
        **entry["point"],
    }
