"""A finished recommendation."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from scenarios.advice.calibration import Calibration
from scenarios.advice.recommendation.output import folder as storage
from scenarios.advice.recommendation.output import wording
from scenarios.readers import Tariff
from simulator.report import page

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Recommendation:
    """A weekly tariff, what it would gain, and a trial. It prints as its answer.

    Attributes:
        summary: What `dpev recommend --json` prints. Money is over the planned days.
        tariff: The recommended prices per kWh. Its `table` is a DataFrame.
        trial: Eight weeks of randomised prices, from which `calibrate` would learn.
        ocpi: The tariff as OCPI 2.2.1 objects, one for each group of sites.
        drivers: By the site and time of day of their first choice: the mean number served `today`,
            those of them who `leave`, and others who are `won`.
        trade_off: The mean `objective`, `profit`, `peak` (kW) and drivers `served` under today's
            tariff, the recommended one, each flat price, and tariffs for other aims.
        calibration: The calibration that was made on the way, if one was.
    """

    summary: dict[str, Any]
    tariff: Tariff
    trial: Tariff
    ocpi: list[dict[str, Any]]
    drivers: pd.DataFrame
    trade_off: pd.DataFrame
    calibration: Calibration | None

    def figure(self) -> "Figure":
        """Draw the tariff.

        Returns:
            A Plotly figure of the week's prices, for the largest group of sites.
        """
        from scenarios.advice.recommendation.output.report import week_grids

        return week_grids(self.tariff, self.summary)[0][1]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tariff in CSV and OCPI, the trial, the summary and the report.

        Args:
            folder: An earlier recommendation there is replaced, unless its files were edited.
        """
        from scenarios.advice.recommendation.output.report import report  # Plotly is slow to import

        texts = {
            "tariff.csv": self.tariff.to_csv(),
            "tariff.ocpi.json": json.dumps(self.ocpi, indent=1) + "\n",
            "trial.csv": self.trial.to_csv(),
            "report.html": report(self.summary, self.tariff, self.drivers, self.trade_off),
        }
        storage.write(Path(folder), self.summary, texts)

    def __repr__(self) -> str:
        summary = self.summary
        sections = [*self._sections(), wording.trial(summary), wording.rests_on(summary)]
        return page.plain_text(wording.subtitle(summary), sections, wording.conclusion(summary))

    def _repr_html_(self) -> str:
        title, conclusion = wording.subtitle(self.summary), wording.conclusion(self.summary)
        return page.fragment(title, wording.cards(self.summary), self._sections(), conclusion)

    def _sections(self) -> list[page.Section]:
        return [wording.prices(self.summary, self.tariff), wording.figures(self.summary)]
