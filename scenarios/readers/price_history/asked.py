"""The prices that were asked while a log was recorded."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.readers.logs.reading import ChargingLog
from scenarios.readers.price_history.history import History, fit_history
from scenarios.readers.price_history.paid import Paid, paid_prices
from scenarios.readers.price_history.schedules import rules_of
from scenarios.readers.tariffs.lookup import wall_minutes
from scenarios.readers.tariffs.rules import Rule
from scenarios.readers.tariffs.tariff import Tariff

_RELIABLE = 0.5  # of the charges with a cost
_NO_PATTERN = 0.1
_MIXED_SAMPLE, _POINTS = 2000, 64  # charges, and times within each, that test for running prices
_CORRECT = "To correct it, set demand.asked to a price or a tariff file."


@dataclass(frozen=True)
class AskedPrices:
    """The prevailing prices that a log's costs imply. It prints as a sentence and the tariff.

    Attributes:
        tariff: Covers every site and moment. Its first and last prices go on beyond the log.
        charges: The number of charges with a cost or a price.
        explained: How many of them cost what the tariff asks, up to rounding and the start fee.
        start_fee: What most charges paid beside their energy, in money. The tariff leaves it out.
        pricing: "start", or "running" if costs follow the price through a charge.
        warnings: What the tariff leaves unexplained.
    """

    tariff: Tariff
    charges: int
    explained: int
    start_fee: float
    pricing: str
    warnings: tuple[str, ...]

    @property
    def share(self) -> float:
        """The explained charges as a share of those with a cost, from 0 to 1."""
        return self.explained / self.charges

    @property
    def is_reliable(self) -> bool:
        """Whether it explains at least half of them."""
        return self.share >= _RELIABLE

    def summary(self) -> dict[str, Any]:
        """What `dpev inspect log --json` prints as `asked`.

        Returns:
            The attributes, the `range` of prices per kWh, and the tariff as a list of rows.
        """
        tariff = self.tariff.summary()
        return {
            "charges": self.charges,
            "explained": self.explained,
            "share": round(self.share, 6),
            "start_fee": self.start_fee,
            "pricing": self.pricing,
            "range": tariff["range"],
            "tariff": tariff["tariff"],
        }

    def __str__(self) -> str:
        counts = f"{self.explained:,} of {self.charges:,} costs ({self.share:.1%})"
        return f"These prices per kWh explain {counts}:\n{self.tariff}"


def asked_prices(log: ChargingLog, before: datetime.date | None = None) -> AskedPrices | None:
    """Work out the prevailing prices by site, date, weekday and time from what charges cost.

    The result is the simplest tariff that the costs support. Free charges, members' rates and
    idle fees are left unexplained, and are not taken for changes of price.

    Args:
        log: From `read_log`.
        before: Use only the charges that start before this local date.

    Returns:
        The prices, or None if no charge has a cost or a price.
    """
    charges = log.charges
    if before is not None:
        charges = charges[charges["start"].dt.tz_localize(None) < pd.Timestamp(before)]
    if "cost" not in charges or charges["price"].isna().all():
        return None
    paid = paid_prices(charges, log.columns)
    names = list(charges["station"].cat.categories)
    history = fit_history(paid, len(names))
    rules, explained = _rules(history, names), paid.allow(history.prices_of(paid))
    if explained.mean() < _NO_PATTERN:
        mean = charges["cost"].sum() / charges["energy"][charges["cost"].notna()].sum()
        rules = [Rule(float(f"{mean:.3g}"))]
        explained = paid.allow(np.array(rules[0].price))
    source = f"{log.path} (the prices that its costs imply)"
    tariff = Tariff(tuple(rules), source, log.currency)
    mixed = _explained_by_running(tariff, charges, paid, explained)
    fees, counts = np.unique(paid.fee, return_counts=True)
    count, fee = int(explained.sum()) + mixed, float(fees[counts.argmax()])
    notes = _notes(paid, count, explained.mean() < _NO_PATTERN, mixed > 0)
    warnings = tuple(f"{log.path.name}: {note}" for note in notes)
    return AskedPrices(tariff, len(paid), count, fee, "running" if mixed else "start", warnings)


def _rules(history: History, names: list[str]) -> list[Rule]:
    """The network's rows and then the sites' exceptions, on whichever base takes fewest rows."""
    written = [rules_of(schedule) for schedule in history.schedules]

    def spells(followed: Ints, base: Ints, station: str | None) -> Iterator[Rule]:
        starts = np.flatnonzero(np.diff(followed, prepend=-1)).tolist()
        dates = history.days.astype("datetime64[D]")
        for start, end in zip(starts, [*starts[1:], len(followed)], strict=True):
            if (followed[start:end] != base[start:end]).any():
                first = dates[start].item() if start else None
                last = dates[end - 1].item() if end < len(followed) else None
                for rule in written[followed[start]]:
                    yield rule._replace(station=station, first=first, last=last)

    def on_base(base: Ints) -> list[Rule]:
        opening = np.full(len(base), base[0])
        own = (spells(history.followed[:, s], base, name) for s, name in enumerate(names))
        return [*written[base[0]], *spells(base, opening, None), *(r for site in own for r in site)]

    commonest = np.full(len(history.days), np.bincount(history.followed.ravel()).argmax())
    return min(on_base(history.network), on_base(commonest), key=len)


def _explained_by_running(
    tariff: Tariff, charges: pd.DataFrame, paid: Paid, explained: Bools
) -> int:
    """How many more it explains if each kWh costs the price of its moment; 0 if that is not so."""
    if len(tariff.rules) == 1:
        return 0
    own = charges.iloc[paid.row]
    start = wall_minutes(own["start"])
    stay = (own["end"] - own["start"]).dt.total_seconds().to_numpy() / 60
    minutes = np.fmin(own.get("charging_minutes", stay), stay)
    sample = np.arange(len(paid))[:: max(len(paid) // _MIXED_SAMPLE, 1)]
    spread = (np.arange(_POINTS) + 0.5) / _POINTS
    times = start[sample, None] + np.asarray(minutes)[sample, None] * spread
    stations = own["station"].iloc[np.repeat(sample, _POINTS)]
    prices: Floats = tariff.prices_at(stations, times.astype(np.int64).ravel().astype("M8[m]"))
    prices = prices.reshape(len(sample), _POINTS)
    mean, slack = prices.mean(axis=1), np.ptp(prices, axis=1) * 2 / _POINTS
    fits = (paid.low[sample] - slack <= mean) & (mean <= paid.high[sample] + slack)
    gained = int(fits.sum()) - int(explained[sample].sum())
    is_clear = gained > max(5, 0.25 * np.count_nonzero(slack))
    return min(round(gained * len(paid) / len(sample)), int((~explained).sum())) if is_clear else 0


def _notes(paid: Paid, explained: int, is_mean: bool, is_running: bool) -> Iterator[str]:
    if is_mean:
        yield (
            "its costs follow no price per kWh, as when charges are billed by time, so their mean "
            f"per kWh stands in for one. {_CORRECT}"
        )
    elif explained < _RELIABLE * len(paid):
        yield (
            f"the prices worked out from its costs explain only {explained / len(paid):.0%} of "
            f"them. Look at them with `dpev inspect log`. {_CORRECT}"
        )
    elif (paid.low <= 0).all() and not paid.fee.any():
        yield f"every cost is 0, so charging is taken to have been free. {_CORRECT}"
    if (paid.fee > 0).mean() > 0.05:
        fees = " or ".join(f"{fee:g}" for fee in np.unique(paid.fee[paid.fee > 0]))
        yield (
            f"{(paid.fee > 0).mean():.0%} of its costs hold a start fee of {fees}. It is left out "
            "of the prices per kWh, and so of simulated revenue."
        )
    if is_running:
        yield 'its costs follow the price through a charge, as with provider.pricing = "running".'
