"""A tariff, which serves for past prices, today's, a recommendation and a trial."""

import csv
import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from agents.errors import InputError, suggest
from agents.pricing.core.arrays import Floats, Ints
from scenarios.readers.tariffs.lookup import first_gap, wall_minutes, winning_rules
from scenarios.readers.tariffs.ocpi_writing import ocpi_tariffs
from scenarios.readers.tariffs.rules import COLUMNS, Rule, rule_of
from scenarios.readers.values.sites import name_key
from scenarios.readers.wording import quoted

_FAR_ABOVE_MENU = 15  # times its highest price; hundredths are at least this far off


@dataclass(frozen=True)
class Tariff:
    """Prices per kWh by site, date, weekday and local time. The last row that matches wins.

    Make one with `read_tariff`, `Tariff.from_rows` or `Tariff.flat`. It prints as its table.

    Attributes:
        source: Where it came from, which messages begin with.
        currency: The ISO code, if its file names one.
        warnings: What was assumed in reading it.
    """

    rules: tuple[Rule, ...]
    source: str = field(default="The tariff", compare=False)
    currency: str | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]] | pd.DataFrame) -> Self:
        """Make a tariff from rows like those of a file.

        Args:
            rows: Each has a `price` per kWh and any of `station`, `from` and `until` (dates, both
                included), `days` ("Mon-Fri", or numbers with Monday as 0), and `start` and `end`
                ("16:00", or hours). What is missing, None or empty restricts nothing.

        Returns:
            The tariff.
        """
        records: Any = rows.to_dict("records") if isinstance(rows, pd.DataFrame) else rows
        rules = tuple(rule_of(row, f"The tariff, row {n}") for n, row in enumerate(records, 1))
        if not rules:
            raise InputError("The tariff has no rows. Give at least one with a price.")
        return cls(rules)

    @classmethod
    def flat(cls, price: float) -> Self:
        """Make a tariff of one price everywhere and always.

        Args:
            price: Per kWh.

        Returns:
            The tariff.
        """
        return cls.from_rows([{"price": price}])

    @property
    def table(self) -> pd.DataFrame:
        """The seven columns as a file has them. A cell that restricts nothing is empty text."""
        cells = [["" if cell is None else cell for cell in rule.cells()] for rule in self.rules]
        return pd.DataFrame(cells, columns=list(COLUMNS))

    @property
    def stations(self) -> tuple[str, ...]:
        """The sites that have rows of their own."""
        named = {name_key(rule.station): rule.station for rule in self.rules if rule.station}
        return tuple(named.values())

    def prices_at(self, stations: Sequence[str] | pd.Series | str, local_times: Any) -> Floats:
        """The price of each pair of a site and a time.

        Args:
            stations: A name for each time, or one for all. Letter case does not matter.
            local_times: Times without a zone, or in the local one.

        Returns:
            Prices per kWh.

        Raises:
            InputError: If no row covers one of them.
        """
        minutes = wall_minutes(local_times)
        if isinstance(stations, str):
            return self._prices([stations], np.zeros(len(minutes), np.int64), minutes)
        site, names = pd.Series(stations).factorize()
        return self._prices([str(name) for name in names], site, minutes)

    def grid(self, stations: Sequence[str], local_times: Any) -> Floats:
        """The price of every site at every time.

        Args:
            stations: Their names.
            local_times: Times without a zone, or in the local one.

        Returns:
            Prices per kWh, [station, time].

        Raises:
            InputError: If no row covers one of them.
        """
        minutes, names = wall_minutes(local_times), [str(name) for name in stations]
        site = np.repeat(np.arange(len(names)), len(minutes))
        prices = self._prices(names, site, np.tile(minutes, len(names)))
        return prices.reshape(len(names), len(minutes))

    def check(self, stations: Iterable[str], menu: Iterable[float] = ()) -> None:
        """Refuse a tariff that cannot be meant for a network.

        Args:
            stations: The network's sites, which must include those that the tariff names.
            menu: The network's prices per kWh. A tariff far above them seems to be in hundredths.

        Raises:
            InputError: With the site or the price that does not fit.
        """
        names = [str(name) for name in stations]
        known = set(map(name_key, names))
        for name in self.stations:
            if name_key(name) not in known:
                raise InputError(
                    f"{self.source}: the site {quoted(name)} is not among the stations. "
                    f"{suggest(name, names)} An empty cell stands for all sites."
                )
        highest = max(menu, default=0)
        asked = [rule.price for rule in self.rules if rule.price > 0]
        if highest > 0 and asked and (usual := float(np.median(asked))) > _FAR_ABOVE_MENU * highest:
            raise InputError(
                f"{self.source}: {usual:g} per kWh is far above the menu, which ends at "
                f"{highest:g}. If it is in hundredths, such as cents or pence, divide by 100 or "
                "put (cents) in the column's header; for a log, cost_unit = 'cents' does it too. "
                "Otherwise change the menu."
            )

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect tariff --json` prints.

        Returns:
            The `range` of prices per kWh, the `currency`, the `stations` that it names, its rows
            as `tariff`, and the first `gap` within its own dates, or None.
        """
        prices, gap = [rule.price for rule in self.rules], first_gap(self.rules)
        has_dates = any(rule.first or rule.last for rule in self.rules)
        return {
            "range": [min(prices), max(prices)],
            "currency": self.currency,
            "stations": list(self.stations),
            "gap": gap and _gap(*gap, has_dates),
            "tariff": self.table.to_dict("records"),
        }

    def to_csv(self) -> str:
        """The text of a tariff file, with all seven columns.

        Returns:
            Text that `read_tariff` reads back the same. A name that a spreadsheet would take for
            a formula has an apostrophe in front.
        """
        from simulator.results.csv_text import to_csv

        text = to_csv(pd.DataFrame([rule.cells() for rule in self.rules], columns=list(COLUMNS)))
        if ";" in text or "\t" in text:  # some spreadsheets split there, unless it is in quotes
            return text
        fewer_quotes = io.StringIO()
        csv.writer(fewer_quotes, lineterminator="\n").writerows(csv.reader(io.StringIO(text)))
        return fewer_quotes.getvalue()

    def to_ocpi(
        self,
        currency: str,
        country: str,
        party: str,
        *,
        stations: Sequence[str] | None = None,
        updated: datetime.datetime | None = None,
    ) -> list[dict[str, Any]]:
        """The same prices as OCPI 2.2.1 tariffs, one for each group of sites with the same rows.

        OCPI's tariffs do not name sites, so `tariff_alt_text` lists them. In OCPI a moment that
        nothing matches is free, so each tariff's first row also covers any such moment.

        Args:
            currency: The ISO 4217 code, such as "EUR".
            country: The operator's ISO 3166 code, such as "DE".
            party: The operator's three letters or digits.
            stations: All sites, so that each is listed. Otherwise one tariff is for "all others".
            updated: The time for `last_updated`, in UTC if it has no zone. By default, now.

        Returns:
            Objects for `json.dumps`, which `read_tariff` reads back.
        """
        self.check(self.stations if stations is None else stations)
        return ocpi_tariffs(self.rules, currency, country, party, stations, updated)

    def __str__(self) -> str:
        table = self.table
        used = table.loc[:, (table != "").any()]
        return used.to_string(index=False, max_rows=40, float_format="{:g}".format)

    def _prices(self, names: Sequence[str], site: Ints, minutes: Ints) -> Floats:
        winner = winning_rules(self.rules, names, site, minutes)
        if (uncovered := np.flatnonzero(winner < 0)).size:
            at = uncovered[minutes[uncovered].argmin()]
            moment = np.datetime64(int(minutes[at]), "m").item()
            raise InputError(f"{self.source}: {_gap(names[site[at]], moment)}")
        return np.array([rule.price for rule in self.rules])[winner]


def _gap(station: str | None, moment: datetime.datetime, has_dates: bool = True) -> str:
    site = f"{quoted(station)} on " if station else ""
    date = f" {moment:%Y-%m-%d}" if has_dates else ""
    return (
        f"has a gap, as no row covers {site}{moment:%a}{date} at {moment:%H:%M}. Add a first row "
        "with only a price, which holds wherever no later row does."
    )
