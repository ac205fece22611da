"""A finished sweep: its runs, their means, and the answers that they give."""

import json
import os
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import pandas as pd

from agents.errors import InputError, suggest
from agents.files import write_whole
from scenarios.experiments.execution.store import Files, Folder, Store, decode
from scenarios.experiments.sweeps import statistics, wording
from simulator import plots
from simulator.plots.labels import point_label
from simulator.report.page import Card, Section, at_most, fragment, page
from simulator.results.csv_text import to_csv
from simulator.run import Run


class Sweep:
    """Made by `sweep` and `load_sweep`."""

    def __init__(self, index: dict[str, Any], records: dict[str, Any], store: Store) -> None:
        self._index, self._store = index, store
        self.name: str = index["scenario"]
        self.axes: dict[str, list[Any]] = index["axes"]
        self.seeds: list[int] = index["seeds"]
        self._done = [entry for entry in index["runs"] if entry["key"] in records]
        self._records = [records[entry["key"]] for entry in self._done]
        self._failed = [entry for entry in index["runs"] if "failure" in entry]
        self.computed: int = index.get("computed", len(self._done))
        self.reused: int = len(self._done) - self.computed
        self._peak_cut: float = index["peak_cut"]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each finished run: its place in the grid, then its figures."""
        rows = [
            _row(entry["point"], record["summary"])
            for entry, record in zip(self._done, self._records, strict=True)
        ]
        return pd.DataFrame(rows, columns=None if rows else [*self.axes, "seed"])

    @cached_property
    def means(self) -> pd.DataFrame:
        """A row for each point of the grid: means over seeds, and `_ci` half-widths at 95 %."""
        return statistics.means(self.runs, list(self.axes)) if self._done else pd.DataFrame()

    @property
    def failures(self) -> pd.DataFrame:
        rows = [{**entry["point"], **entry["failure"]} for entry in self._failed]
        return pd.DataFrame(rows, columns=[*self.axes, "seed", "kind", "message", "traceback"])

    @property
    def units(self) -> dict[str, str]:
        return dict(self._records[0]["summary"]["units"]) if self._records else {}

    @property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "scenario": self.name,
            "axes": self.axes,
            "seeds": self.seeds,
            "runs": [
                {**record["summary"], "policy": entry["point"]["policy"], "point": entry["point"]}
                for entry, record in zip(self._done, self._records, strict=True)
            ],
            "computed": self.computed,
            "reused": self.reused,
            "failures": as_json(self.failures),
            "means": as_json(self.means),
            "k_for_peak_cut": as_json(self.k_for_peak_cut(self._peak_cut)),
            "notes": self._notes(),
        }

    def k_for_peak_cut(self, percent: float = 30) -> pd.DataFrame:
        """The lowest k swept that cuts the mean peak by so much, for each series of the grid."""
        check_percent(percent)
        if not self._done:
            return pd.DataFrame()
        return statistics.k_for_peak_cut(self.means, list(self.axes), percent)

    def run(self, settings: dict[str, Any] | None = None, **values: Any) -> Run:
        """One run with all its tables, such as `run(k=250, seed=1)`."""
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
        return decode(self._files(found[0]["key"]))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write what `out=` would have written."""
        target = Folder(folder)
        target.claim(self._index)
        for entry in self._done:
            target.put(entry["key"], self._files(entry["key"]))
        self._write_tables(target)

    def text(self) -> str:
        """What the command prints."""
        parts = [self._heading()]
        for section in self._sections():
            table = [] if section.table is None else [section.table.to_string(index=False)]
            parts.append("\n".join([section.title, *table, *map(wording.wrapped, section.text)]))
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return fragment(self._heading(), (), self._sections())

    def _files(self, key: str) -> Files:
        files = self._store.get(key)
        if files is None:
            raise InputError(f"The files of run {key} are gone or damaged. Run the sweep again.")
        return files

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"runs.csv": self.runs, "means.csv": self.means}

    def _write_tables(self, folder: Folder) -> None:
        for name, table in self._tables().items():
            write_whole(folder.path / name, to_csv(table))
        write_whole(folder.path / "report.html", self._report())

    def _report(self) -> str:
        if not self._done:
            return page(self.name, self._heading(), (), self._sections())
        knows = [] if len(self.axes["policy"]) > 1 else self.runs["knows"].unique().tolist()
        assumptions = Section("Assumptions", knows + self._gathered("assumptions"))
        sections = [*self._problems(), *self._figures(), *self._findings(), *self._remarks()]
        sections += [assumptions] if assumptions.text else []
        return page(self.name, self._heading(), self._cards(), sections)

    def _heading(self) -> str:
        fixed = [axis for axis, values in self.axes.items() if len(values) == 1]
        shared = point_label({axis: self.axes[axis][0] for axis in fixed}, fixed)
        return (
            f"{type(self).__name__} on {self.name}{f' ({shared})' if shared else ''}: "
            f"{len(self._done):,} of "
            f"{len(self._index['runs']):,} runs ({self.computed:,} computed, "
            f"{self.reused:,} reused, {len(self._failed):,} failed)"
        )

    def _sections(self) -> list[Section]:
        return [*(self._findings() if self._done else ()), *self._problems(), *self._remarks()]

    def _problems(self) -> list[Section]:
        lines = wording.failures(self._failed, self.axes)
        return [Section("Failed runs", lines)] if lines else []

    def _remarks(self) -> list[Section]:
        notes = self._notes()
        return [Section("Notes", notes)] if notes else []

    def _cards(self) -> list[Card]:
        answers = self.k_for_peak_cut(self._peak_cut)
        if len(self.axes["k"]) == 1 or len(answers) > 1:
            return []
        return wording.answer_cards(answers.iloc[0].to_dict(), self._peak_cut)

    def _findings(self) -> list[Section]:
        peak_cut = self._peak_cut
        sections = [wording.means(self.means, self.axes, self.units)]
        if len(self.axes["k"]) > 1:
            answers = wording.answers(self.k_for_peak_cut(peak_cut), self.axes, peak_cut)
            sections.append(Section(f"Which k cuts the peak by {peak_cut:g} %?", answers))
        if len(self.axes["policy"]) > 1:
            sections.append(self._knowledge())
        return sections

    def _figures(self) -> list[Section]:
        sections = [Section("Profit against peak", [wording.FRONTIER], plots.frontier(self))]
        if len(self.axes["k"]) > 1:
            sections.append(Section("Profit, peak and losses by k", figure=plots.against_k(self)))
        return sections

    def _knowledge(self) -> Section:
        pairs = self.runs[["policy", "knows"]].drop_duplicates().itertuples(index=False)
        return Section("What each policy knew", [f"{name}: {knows}" for name, knows in pairs])

    def _gathered(self, field: str) -> list[str]:
        counts = Counter(line for record in self._records for line in record["summary"][field])
        total = len(self._records)
        lines = [
            line if count >= total else f"In {count:,} of {total:,} runs: {line}"
            for line, count in counts.most_common()
        ]
        return at_most(lines, 20)

    def _notes(self) -> list[str]:
        if not self._done:
            return []
        notes = []
        missing = len(self._index["runs"]) - len(self._done) - len(self._failed)
        if missing:
            notes.append(f"{missing:,} runs are missing or damaged. Run the sweep again.")
        demands = self.runs.assign(demand=[record["demand"] for record in self._records])
        if self.runs["seed"].nunique() == 1:
            notes.append(wording.ONE_SEED)
        elif demands.groupby(list(self.axes))["demand"].nunique().max() == 1:
            notes.append(wording.SAME_CUSTOMERS)
        if self.means["seeds"].nunique() > 1:
            notes.append(wording.UNEVEN_SEEDS)
        return notes + wording.caveats(self.runs) + self._gathered("warnings")


def check_percent(percent: float) -> None:
    if not isinstance(percent, Real) or not 0 < float(percent) <= 100:
        raise InputError(f"peak cut: {percent!r} is not a percentage. Give one such as 30.")


def as_json(table: pd.DataFrame) -> Sequence[dict[str, Any]]:
    return json.loads(table.to_json(orient="records", double_precision=15))


def _row(point: dict[str, Any], summary: dict[str, Any]) -> dict[str, Any]:
    plain = {name: v for name, v in summary.items() if not isinstance(v, dict | list)}
    outcomes = summary["outcomes"]
    lost = summary["customers"] - outcomes["served"] - outcomes["no_show"]
    del plain["format"]
    return {
        **point,  # first for the order of the columns, and again last to win a clash of names
        **plain,
        **outcomes,
        **summary["supply"],
        "lost": lost,
        "mean_wait": summary["waiting"]["mean_minutes"],
        "information_used": summary["information"],
        **point,
    }
