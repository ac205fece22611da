"""A bill, as tables and in words."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from scenarios.notes import counted
from simulator.billing.bills import MONEY
from simulator.report.page import Card, Conclusion, Section, fragment, plain_text

_MOST_ROWS = 40


@dataclass(frozen=True, eq=False, repr=False)
class Bill:
    """What a utility charges for some meters' load. It prints itself.

    Attributes:
        source: What was billed, in words.
        rate: The rate's name.
        currency: A label, such as `USD`; empty if the rate does not tell it.
        meters: A row for each `meter` and `month`. In money: `energy`, `demand`, `fixed`,
            `minimum` (what is added to reach the rate's minimum) and `total`. Then `kwh`, the
            month's `peak` in kW, its `peak_time`, and the share of the month that is `covered`.
        peaks: A row for each `meter`, `month` and demand `charge`: the `time` at which the
            window began that set its `peak`, in kW, and the `cost`.
        assumptions: How the load and parts of months were counted.
        warnings: What was repaired in the files, and what of the rate is not applied.
    """

    source: str
    rate: str
    currency: str
    meters: pd.DataFrame
    peaks: pd.DataFrame
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def total(self) -> float:
        """In money, over all meters and months."""
        return float(self.meters["total"].sum())

    @property
    def months(self) -> pd.DataFrame:
        """A row for each `month`, with the money and the `kwh` of all meters together."""
        return self.meters.groupby("month", as_index=False)[[*MONEY, "kwh"]].sum()

    @property
    def summary(self) -> dict[str, Any]:
        """What `dpev bill --json` prints."""
        return {
            "total": round(self.total, 6),
            **{name: _records(getattr(self, name)) for name in ("months", "meters", "peaks")},
            **{name: getattr(self, name) for name in ("source", "rate")},
            "currency": self.currency or None,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return plain_text(self._title, self._sections(), self._conclusion)

    def _repr_html_(self) -> str:
        cards = [
            Card(p.title(), f"{self.meters[p].sum():,.2f}", self.currency) for p in self._parts
        ]
        return fragment(self._title, cards, self._sections(), self._conclusion)

    @property
    def _title(self) -> str:
        return f"{self.source}, under {self.rate}"

    @property
    def _parts(self) -> list[str]:
        return [part for part in MONEY if part == "total" or self.meters[part].any()]

    @property
    def _conclusion(self) -> Conclusion:
        meters, months = (self.meters[name].nunique() for name in ("meter", "month"))
        demand = self.meters["demand"].sum()
        share = (
            f" Demand charges are {demand / self.total:.0%} of it."
            if 0 < demand <= self.total
            else ""
        )
        amount = f"{self.total:,.2f} {self.currency}".rstrip()
        scope = f"{counted(meters, 'meter')} over {counted(months, 'month')}"
        return Conclusion(f"The bill is {amount} for {scope}.{share}")

    def _sections(self) -> list[Section]:
        sections = [Section("By month", table=_shown(self.months[["month", *self._parts]]))]
        by_meter = self.meters.groupby("meter", as_index=False)[self._parts].sum()
        if len(by_meter) > 1:
            sections.append(_dearest("By meter", by_meter, "total", "meters"))
        if len(self.peaks):
            peaks = self.peaks.drop(columns=["meter"] * (len(by_meter) == 1))
            peaks = peaks.rename(columns={"time": "set from", "peak": "kW"})
            sections.append(_dearest("What set each peak", peaks, "cost", "peaks"))
        return sections + [Section("Assumed", self.assumptions)] * bool(self.assumptions)


def _dearest(title: str, table: pd.DataFrame, by: str, name: str) -> Section:
    note = f"The dearest {_MOST_ROWS} of {len(table):,}. All are under `{name}` in the JSON."
    shown = _shown(table.nlargest(_MOST_ROWS, by).sort_index())
    return Section(title, [note] * (len(table) > _MOST_ROWS), table=shown)


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    def text(cell: Any) -> str:
        if isinstance(cell, pd.Timestamp):
            return f"{cell:%a %d %b %H:%M}"
        return f"{cell:,.2f}" if isinstance(cell, float) else cell

    return table.map(text)


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(cell: Any) -> Any:
        if isinstance(cell, pd.Timestamp):
            return cell.isoformat()
        return round(cell, 6) if isinstance(cell, float) else cell

    return [{name: plain(cell) for name, cell in row.items()} for row in table.to_dict("records")]
