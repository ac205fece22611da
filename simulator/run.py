"""A finished run: its summary and its tables."""

import os
from pathlib import Path

from simulator.results.record import Results
from simulator.results.storage import check_destination, read_run, write_run


class Run(Results):
    """A finished run: its summary and its tables, as pandas DataFrames.

    Attributes:
        summary: What `dpev run --json` prints.
        customers: A row for each customer.
        prices: A row for each slot on sale in each period. It is built on first use.
        occupancy: A row for each station and period.
        periods: A row for each period.
        segments: A row for each kind of customer.
        bills: A row for each meter and month, or `None` without a rate.
        bill_peaks: The quarter of an hour that set each demand charge, or `None` without a rate.
    """

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the summary, the tables and the report, whole or not at all.

        Args:
            folder: An earlier run there is replaced, and other files are left alone.
        """
        from simulator.report import run_report  # Plotly is slow to import

        tables = self.tables()
        check_destination(folder, tables)
        write_run(Path(folder), self.summary, tables, run_report(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Run):
            return NotImplemented
        own, others = self.tables(), other.tables()
        if self.summary != other.summary or own.keys() != others.keys():
            return False
        unequal = [name for name in own if not own[name].equals(others[name])]
        return not unequal or (unequal == ["prices"] and self.prices.equals(other.prices))

    def __repr__(self) -> str:
        return (
            "<Run of {scenario}, {policy} ({information}), k = {k:g}, seed {seed}: "
            "objective {objective:,.2f}, profit {profit:,.2f}, peak {peak:,.2f}>"
        ).format(**self.summary)

    def _repr_html_(self) -> str:
        from simulator.report import run_card

        return run_card(self)


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Open a saved run.

    Args:
        folder: One that `Run.save` or `dpev run --out` wrote, with this or an earlier version.

    Returns:
        The run as it was saved.
    """
    return Run.from_tables(*read_run(Path(folder)))
