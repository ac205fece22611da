"""Recognise a price file's publisher, and supply what its files leave unsaid."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.readers.tabular.headers import squashed
from scenarios.readers.tabular.table import Table


class Publisher(NamedTuple):
    name: str
    mark: str  # a pattern for the squashed headers and titles, joined by spaces
    timezone: str | None = None
    date_order: str | None = None
    unit: str = ""
    marks_end: bool = False
    home_first: bool = False  # the first prices are those of the publisher's own market
    time_header: str | None = None


_EASTERN, _CENTRAL = "America/New_York", "America/Chicago"
_OCTOPUS = Publisher("Octopus", r"\bvalueincvat\b", "UTC", unit="p/kWh")
_PUBLISHERS = (
    _OCTOPUS,
    Publisher("ENTSO-E", r"\bmtu", date_order="dmy", unit="/MWh"),
    Publisher(
        "SMARD", r"auflosung|resolutions|deutschlandlux", "Europe/Berlin", "dmy", home_first=True
    ),
    Publisher("NYISO", r"ptid\b|lbmp", _EASTERN, "mdy", "USD/MWh"),
    Publisher(
        "ERCOT", r"\bsettlementpointprice\b|\bbusname lmp dstflag", _CENTRAL, "mdy", "USD/MWh"
    ),
    Publisher("PJM", r"\bdatetimebeginning(utc|ept)\b", date_order="mdy", unit="USD/MWh"),
    Publisher("CAISO", r"\bintervalstarttimegmt\b", unit="USD/MWh"),
    Publisher("ISO New England", r"\bhourending locationid\b", _EASTERN, "mdy", "USD/MWh"),
    Publisher("MISO", r"\bnode type value he0?1\b", "UTC-5", "mdy", "USD/MWh"),
    Publisher("SPP", r"\bgmtintervalend\b", None, "mdy", "USD/MWh", time_header="GMTIntervalEnd"),
    Publisher("IESO", r"\bhoep\b", "UTC-5", unit="CAD/MWh"),
    Publisher("AESO", r"\bdatehe\b", "America/Edmonton", "mdy", "CAD/MWh"),
    Publisher("AEMO", r"\brrp\b", "UTC+10", "dmy", "AUD/MWh", marks_end=True),
    Publisher(
        "OMIE", r"\bomiemercado|\bmarginalpdbc", "Europe/Madrid", "dmy", "EUR/MWh", home_first=True
    ),
    Publisher("JEPX", r"\b受渡日 時刻", "Asia/Tokyo", unit="JPY/kWh", home_first=True),
    Publisher("Energinet", r"\b(hour|time)dk\b", "Europe/Copenhagen", unit="/MWh"),
    Publisher(
        "Nord Pool",
        r"\bdeliverystartcet\b|\bhours sys\b|entryperarea",
        "Europe/Oslo",
        "dmy",
        "/MWh",
    ),
)
_UNKNOWN = Publisher("", "")


def publisher_of(table: Table) -> Publisher:
    if not table.has_header and octopus_region(table) is not None:
        return _OCTOPUS
    titles = [line for line in table.preamble[:1] if re.match("OMIE|MARGINALPDBC", line)]
    words = " ".join(map(squashed, [*table.headers, *titles]))
    return next((one for one in _PUBLISHERS if re.search(one.mark, words)), _UNKNOWN)


def octopus_region(table: Table) -> int | None:
    """Agile's archives have no header, but a region's letter and its name side by side."""
    for column in range(len(table.columns) - 1):
        letters = table.sample(column)
        if letters and all(re.fullmatch("[A-P]", letter) for letter in letters):
            beside = [c for c in (column - 1, column + 1) if c >= 0 and table.sample(c)]
            if any(re.fullmatch(r"[A-Za-z_ ]{5,}", table.sample(c)[0]) for c in beside):
                return column
    return None


def as_plain_table(table: Table, publisher: Publisher) -> Table:
    """With a header, and only the rows that hold data."""
    if publisher.name == "ISO New England" and table.headers[0] == "H":
        codes, kinds = table.labels(0)
        return table.where(np.array([kind == "D" for kind in kinds])[codes])
    if publisher.name == "OMIE" and not table.has_header and len(table.columns) >= 6:
        codes, years = table.labels(0)
        table = table.where(np.array([year != "*" for year in years])[codes])
        headers = ["Year", "Month", "Day", "Period", "Spain price", "Portugal price"]
        columns = [table.columns[column] for column in (0, 1, 2, 3, 5, 4)]
        return replace(table, headers=headers, columns=columns, has_header=True)
    return table
