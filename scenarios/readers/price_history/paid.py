"""The prices per kWh that each charge's cost allows, given rounding and a start fee."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.clock import DAY_MINUTES
from scenarios.readers.tariffs.lookup import wall_minutes, weekday_of

SLOT_MINUTES = 15  # prices change on the quarter-hour
SLOTS = DAY_MINUTES // SLOT_MINUTES

_TOLERANCES = (1e-4, 5e-3, 2e-2)  # shares of a price; a wider one is tried if few costs agree
_ENOUGH_AGREEMENT = 0.25
_BLURRED = 2.0  # times as many must then agree, or else there just are many prices
_FEES = 3  # start fees tried, beside none
_RARE_FEE = 0.02  # a smaller share of charges may agree on one by chance
_NEIGHBOURS = 41  # charges of a site that settle which fee one of them paid


@dataclass(frozen=True)
class Paid:
    """Charges with a cost, in order of site and start."""

    row: Ints  # in the log's charges
    site: Ints
    day: Ints  # local, from 1970
    slot: Ints  # of the week, from Monday's first
    fee: Floats
    low: Floats  # per kWh
    high: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def allow(self, prices: Floats) -> Bools:
        """[..., charge]: whether the cost can come from this price."""
        return (self.low <= prices) & (prices <= self.high)

    def agree_with_next(self) -> Bools:
        """Whether a charge may have had the same price as the next."""
        low, high = (
            np.maximum(self.low[1:], self.low[:-1]),
            np.minimum(self.high[1:], self.high[:-1]),
        )
        return np.append(np.maximum(low, 0) <= high, False)

    def agreement(self) -> float:
        """The share that agree with the next at their site, anywhere, or at their time of week."""
        orders = (self.row, self.site * 7 * SLOTS + self.slot, self.slot)
        lines = (self, *(self[np.argsort(order, kind="stable")] for order in orders))
        return max(line.agree_with_next().sum() for line in lines) / max(len(self) - 1, 1)

    def count_allowing(self, prices: Floats) -> Ints:
        below = np.searchsorted(np.sort(self.high), prices)
        return np.searchsorted(np.sort(self.low), prices, side="right") - below

    def commonest_price(self) -> tuple[float, int]:
        """The roundest of the prices that most costs allow, and how many do."""
        counts = self.count_allowing(self.low)
        within = self.allow(self.low[counts.argmax()])
        best = max((self.low[within].max() + self.high[within].min()) / 2, 0.0)
        rounded = np.array([float(f"{best:.{digits}g}") for digits in range(1, 9)] + [best])
        rounded = np.append(0.0, rounded)
        support = self.count_allowing(rounded)
        pick = int(np.argmax(support >= 0.9 * support.max()))
        return float(rounded[pick]), int(support[pick])


def paid_prices(charges: pd.DataFrame, roles: Collection[str]) -> Paid:
    """A log's own price per kWh is exact, and neither it nor a cost of energy holds a fee."""
    has_prices, has_fees = "price" in roles, not {"price", "energy_cost"} & set(roles)
    amount = charges["price"].to_numpy(float)
    amount = amount if has_prices else amount * charges["energy"].to_numpy(float)
    site = charges["station"].cat.codes.to_numpy(np.int64)
    row = np.flatnonzero(~np.isnan(amount))
    row = row[np.argsort(site[row], kind="stable")]
    amount, site, energy = amount[row], site[row], charges["energy"].to_numpy(float)[row]
    day, minute = np.divmod(wall_minutes(charges["start"])[row], DAY_MINUTES)
    slot = weekday_of(day) * SLOTS + minute // SLOT_MINUTES
    # A bill may be rounded up or down, and be for an energy that the log then rounds.
    cent = 0.0 if has_prices else min(_resolution(amount), max(0.01, np.median(amount) / 200))
    blur = 0.0 if has_prices else min(_resolution(energy), 0.1) / 2 / energy
    energy = np.ones(len(row)) if has_prices else energy

    def allowed(fee: Floats | float, tolerance: float) -> Paid:
        fees = np.broadcast_to(fee, amount.shape)
        price = (amount - fees) / energy
        slack = np.where(amount > 0, cent / energy + np.abs(price) * (blur + tolerance), 0)
        # What cost nothing was free, or too small to bill.
        price, slack = np.where(amount > 0, price, 0), np.where(amount > 0, slack, cent / energy)
        return Paid(row, site, day, slot, fees, price - slack, price + slack)

    candidates = [0.0, *(_likely_fees(amount, energy, cent) if has_fees else [])]
    tried = []
    for tolerance in _TOLERANCES:
        agreement = np.array([allowed(fee, tolerance).agree_with_next() for fee in candidates]) & (
            amount > 0
        )
        tried.append(
            (agreement.sum(axis=1).max() / max((amount > 0).sum(), 1), tolerance, agreement)
        )
        if tried[0][0] > 1 / _BLURRED:
            break
    widest = tried[-1][0]
    is_blurred = widest >= max(_ENOUGH_AGREEMENT, _BLURRED * tried[0][0])
    _, tolerance, agreement = next(one for one in tried if one[0] >= 0.9 * widest * is_blurred)
    return allowed(np.array(candidates)[_fee_of_each(agreement, site)], tolerance)


def _resolution(values: Floats) -> float:
    for step in (1, 0.1, 0.01, 0.001):
        if np.mean(np.abs(values / step - np.round(values / step)) < 1e-6) > 0.95:
            return step
    return 1e-4


def _likely_fees(cost: Floats, energy: Floats, cent: float) -> list[float]:
    """Where the lines through two charges in a row most often meet zero energy."""
    step = np.diff(energy)
    usable = (np.abs(step) > 0.2 * np.maximum(energy[1:], energy[:-1])) & (cost[1:] * cost[:-1] > 0)
    lines = (cost[:-1] * energy[1:] - cost[1:] * energy[:-1])[usable] / step[usable]
    grain = max(cent, 0.01)
    lines = np.sort(lines[lines > 4 * grain])
    fees: list[float] = []
    while len(fees) < _FEES and len(lines):
        near = np.searchsorted(lines, lines + 3 * grain) - np.arange(len(lines))
        if near.max() < max(3, 0.005 * usable.sum()):
            break
        around = np.abs(lines - lines[near.argmax()] - 1.5 * grain) <= 4 * grain
        fees.append(round(round(float(np.median(lines[around])) / grain) * grain, 6))
        lines = lines[~around]
    return fees


def _fee_of_each(agreement: Bools, site: Ints) -> Ints:
    """The candidate under which most of the site's charges around it agree. The first wins ties."""
    index = np.arange(len(site))
    first = np.maximum(index - _NEIGHBOURS // 2, np.searchsorted(site, site))
    end = np.minimum(index + _NEIGHBOURS // 2 + 1, np.searchsorted(site, site, side="right"))
    running = np.pad(agreement.cumsum(axis=1), ((0, 0), (1, 0)))
    overall = running[:, -1] / (len(site) + 1)
    overall[1:][overall[1:] < _RARE_FEE] = -np.inf
    overall[0] += _RARE_FEE
    return np.argmax(running[:, end] - running[:, first] + 2 * overall[:, None], axis=0)
