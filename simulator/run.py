"""A finished run: its summary and its tables."""

import os
from pathlib import Path

from simulator.results.record import Results
from simulator.results.storage import TABLES, check_destination, read_run, write_run


class Run(Results):
    """A finished run: its summary and its tables."""

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the summary, the tables and the report. An earlier run there is replaced."""
        from simulator.report import run_report  # Plotly is slow to import

        check_destination(folder)
        tables = {name: getattr(self, name) for name in TABLES}
        write_run(Path(folder), self.summary, tables, run_report(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Run):
            return NotImplemented
        same_tables = (getattr(self, name).equals(getattr(other, name)) for name in TABLES)
        return self.summary == other.summary and all(same_tables)

    def __repr__(self) -> str:
        return (
            "<Run of {scenario}, {policy} ({information}), k = {k:g}, seed {seed}: "
            "objective {objective:,.2f}, profit {profit:,.2f}, peak {peak:,.2f}>"
        ).format(**self.summary)

    def _repr_html_(self) -> str:
        from simulator.report import run_card

        return run_card(self)


def load_run(folder: str | os.PathLike[str]) -> Run:
    """The run that `Run.save` or `dpev run --out` wrote to this folder."""
    summary, tables = read_run(Path(folder))
    return Run(summary=summary, **tables)
