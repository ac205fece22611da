"""What a run leaves behind, and all that figures and reports may read."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    summary: dict[str, Any]  # what `dpev run --json` prints
    customers: pd.DataFrame
    prices: pd.DataFrame
    occupancy: pd.DataFrame
    periods: pd.DataFrame
    segments: pd.DataFrame
