"""The charges to expect at each site and hour, for each would-be driver who likes it best.

A driver buys at rank `r` of their list when `price + r·step` is least there and within their
budget, where `step` is their inconvenience per kWh. Which rank is least depends on prices alone,
so it is tabulated once, and a candidate costs only a small product of matrices.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.advice.calibration.panel import Panel
from scenarios.advice.calibration.prior import (
    INCONVENIENCE,
    INCONVENIENCE_SPAN,
    OTHER_STATIONS,
    OTHER_TIMES,
    SIZE,
    Prior,
)
from scenarios.demand.drivers import Charges, Day, Drivers
from scenarios.geography import Layout

_KINDS = (0, 0), (0, 1), (1, 0), (1, 1)  # whether a driver lists other times, and other stations
_RANKS = 4  # hardly anyone buys further down
_STEPS = 14
_LISTS = 60  # of each kind, for each number of neighbours
_LEAST = 1e-4

_Lists = tuple[Ints, Ints, Floats]


class Choices:
    """Where drivers go, for each pattern of prices around a first choice."""

    def __init__(
        self, panel: Panel, drivers: Drivers, period_minutes: float, prior: Prior, energy: Floats
    ) -> None:
        self.panel, self.prior = panel, prior
        usual = prior.usual_inconvenience / prior.energy
        edges = usual * np.geomspace(0.1, 8, _STEPS + 1)
        self.steps = np.sqrt(edges[1:] * edges[:-1])
        self._edges = edges[1:-1, None] * np.quantile(energy, (np.arange(12) + 0.5) / 12)
        hours = np.sign(drivers.shifts) * np.ceil(np.abs(drivers.shifts) * period_minutes / 60)
        counts = (drivers.layout.neighbours >= 0).sum(axis=1)
        lists = {count: _lists(drivers, count, counts.min()) for count in np.unique(counts)}
        self.slots = np.unique(
            np.concatenate([slots[slots >= 0] for _, slots, _ in lists.values()])
        )
        place, shift = np.divmod(self.slots, len(hours))
        self.target = _targets(panel, place, hours[shift].astype(int))  # [cell, slot]; -1 if none
        closed = len(panel.prices)
        price = np.append(np.where(panel.is_open[..., None], panel.price, closed), closed)
        count = np.repeat(counts[: len(panel.price)], panel.price[0].size)
        around = np.column_stack((price.astype(np.uint8)[self.target], count.astype(np.uint8)))
        first, self.pattern = _distinct_rows(around)
        patterns = around[first]
        # [pattern and slot, kind and rank and step]: the share of drivers to whom it is cheapest.
        blocks = np.array_split(patterns, -(-len(patterns) // 500))
        self.table = sparse.vstack([self._cheapest(block, lists) for block in blocks], "csr")

    def step_shares(self, candidates: Floats) -> Floats:
        """[candidate, step]."""
        low, high = INCONVENIENCE_SPAN
        relative = self._edges / self.prior.inconvenience(candidates)[:, None, None]
        below = np.clip((relative - low) / (high - low), 0, 1).mean(axis=2)
        return np.diff(below, axis=1, prepend=0, append=1)

    def _cheapest(self, patterns: np.ndarray, lists: dict[int, _Lists]) -> sparse.csr_array:
        prices = np.append(self.panel.prices, np.inf).astype(np.float32)
        inconvenience = (self.steps[:, None] * np.arange(_RANKS)).astype(np.float32)
        shape = len(patterns), len(self.slots), len(_KINDS), _RANKS, _STEPS
        table = np.zeros(np.prod(shape))
        for count in np.unique(patterns[:, -1]):
            rows, (kind, slots, share) = np.flatnonzero(patterns[:, -1] == count), lists[count]
            column = np.searchsorted(self.slots, slots)
            listed = np.where(slots >= 0, prices[patterns[rows][:, column]], np.float32(np.inf))
            rank = (listed[:, :, None] + inconvenience).argmin(axis=3)  # [pattern, list, step]
            slot = column[np.arange(len(slots))[:, None], rank]
            cell = rows[:, None, None], slot, kind[:, None], rank, np.arange(_STEPS)
            weight = np.broadcast_to(share[:, None], rank.shape).ravel()
            table += np.bincount(np.ravel_multi_index(cell, shape).ravel(), weight, len(table))
        return sparse.csr_array(table.reshape(len(patterns) * len(self.slots), -1), dtype="f4")


@dataclass(frozen=True, eq=False)
class Flows:
    """Cells with the same price and nearly the same flows share a row."""

    choices: Choices
    row: Ints  # [site, day, hour]
    price: Ints  # [row], rising
    inflow: Floats  # [row, kind, rank and step]
    dearer: Floats  # [row]: how far the price of a site without coordinates lies above the rest

    @classmethod
    def of(cls, choices: Choices, by_site: Floats, by_hour: Floats, unplaced: Bools) -> "Flows":
        """`by_site` times `by_hour` is how many like a slot best, in any unit."""
        panel, slots = choices.panel, len(choices.slots)
        popularity = (by_site[:, None, None] * by_hour * np.ones(panel.price.shape)).ravel()
        is_open = np.repeat(panel.is_open.ravel(), 24)
        origin, slot = np.nonzero((choices.target >= 0) & is_open[:, None])
        target = choices.target[origin, slot]
        sources = sparse.csr_array(
            (
                popularity[origin] / popularity[target],
                (target, choices.pattern[origin] * slots + slot),
            ),
            (len(popularity), choices.table.shape[0]),
        )
        dearer = _dearer(panel, by_site, unplaced).ravel()
        marks = np.log(np.maximum(sources @ (choices.table @ _probes(choices)), 0.02)) / 0.02
        key = np.column_stack(
            (panel.price.ravel(), marks, 100 * dearer / choices.prior.usual_price)
        )
        first, row = _distinct_rows(np.round(key).astype(np.int16))
        order = np.argsort(panel.price.ravel()[first], kind="stable")
        row = np.argsort(order)[row]
        weight = popularity / np.bincount(row, popularity)[row]
        mean = sparse.csr_array((weight, (row, np.arange(len(row)))))
        inflow = (mean @ sources @ choices.table).toarray().reshape(len(first), len(_KINDS), -1)
        price = panel.price.ravel()[first[order]]
        return cls(
            choices, row.reshape(panel.price.shape), price, inflow.astype("f4"), mean @ dearer
        )

    def log_response(self, candidates: Floats) -> Floats:
        """[candidate, row]."""
        choices, prior = self.choices, self.choices.prior
        cost = choices.panel.prices[:, None, None] + np.arange(_RANKS)[:, None] * choices.steps
        paying = prior.share_paying(candidates, cost.ravel()).reshape(len(candidates), *cost.shape)
        paying = (paying * choices.step_shares(candidates)[:, None, None]).astype(np.float32)
        kinds = _kind_shares(prior, candidates).astype(np.float32)
        response = np.empty((len(candidates), len(self.price)), np.float32)
        edges = np.searchsorted(self.price, np.arange(len(cost) + 1))
        for level, rows in enumerate(map(slice, edges, edges[1:])):
            buying = kinds[:, :, None] * paying[:, level].reshape(len(candidates), 1, -1)
            inflow = self.inflow[rows].reshape(-1, buying[0].size)
            response[:, rows] = buying.reshape(len(candidates), -1) @ inflow.T
        logarithm = np.log(np.maximum(response, _LEAST))
        if self.dearer.any():
            logarithm -= prior.unplaced_moves(candidates)[:, None] * self.dearer
        return logarithm


def _kind_shares(prior: Prior, candidates: Floats) -> Floats:
    flexible = prior.flexible(candidates)[:, None]
    return np.where(np.array(_KINDS), flexible, 1 - flexible).prod(axis=2)


def _probes(choices: Choices) -> Floats:
    """Three kinds of driver, such that cells which are alike for these are alike for any."""
    probes = np.zeros((3, SIZE))
    probes[:, [OTHER_TIMES, OTHER_STATIONS, INCONVENIENCE]] = (3, -3, 0), (-3, 3, 0), (3, 3, -1)
    kinds, steps = _kind_shares(choices.prior, probes), choices.step_shares(probes)
    return np.einsum("pk,r,ps->krsp", kinds, np.ones(_RANKS), steps).reshape(-1, len(probes))


def _lists(drivers: Drivers, neighbours: int, fewest: int) -> _Lists:
    """The kind, slots and share of lists, as the scenario draws them with so many neighbours.

    A slot is numbered by its place and then its shift, and -1 pads a list.
    """
    rng, many, shifts = np.random.default_rng(0), 1500, drivers.shifts
    shares = drivers.shares(weekend=False)
    zeros, segment = np.zeros(many, np.int64), rng.choice(len(shares), many, p=shares)
    charges, day = Charges(segment, zeros, zeros, np.ones(many), zeros + 1), Day(0, np.zeros(1))
    # Station 0 has the next ones as neighbours. The loneliest station decides the shifts.
    places = np.arange(1, neighbours + 1)
    layout = Layout((), np.ones(1), np.array([places, np.where(places <= fewest, 0, -1)]))
    parts = []
    for kind, flexible in enumerate(_KINDS):
        these = replace(drivers, layout=layout, flexible=flexible)
        station, period, listed = these.preferences(rng, charges, day).lists
        slots = np.where(listed, station * len(shifts) + np.searchsorted(shifts, period), -1)
        slots = np.pad(slots, ((0, 0), (0, _RANKS)), constant_values=-1)[:, :_RANKS]
        spaced = np.lexsort(slots.T[::-1])[many // _LISTS // 2 :: many // _LISTS]
        slots, times = np.unique(slots[spaced], axis=0, return_counts=True)
        parts.append((np.full(len(slots), kind), slots, times / times.sum()))
    kinds, slots, share = map(np.concatenate, zip(*parts, strict=True))
    return kinds, slots, share


def _targets(panel: Panel, place: Ints, hours: Ints) -> Ints:
    span = panel.price[0].size
    near = panel.neighbours
    site = np.column_stack((np.arange(len(near)), near))[:, None, place].astype(np.int32)
    time = (np.arange(span)[:, None] + hours).astype(np.int32)
    exists = (site >= 0) & (time >= 0) & (time < span)
    return np.where(exists, site * span + time, -1).reshape(-1, len(place))


def _dearer(panel: Panel, by_site: Floats, unplaced: Bools) -> Floats:
    price, weight = panel.prices[panel.price], (by_site[:, None] * panel.is_open)[..., None]
    mean = (price * weight).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-12)
    return np.round((price - mean) * (unplaced[:, None] & panel.is_open)[..., None], 9)


def _distinct_rows(table: np.ndarray) -> tuple[Ints, Ints]:
    """Where each distinct row first stands, and which of them each row is."""
    rows = np.ascontiguousarray(table).view(f"V{table.itemsize * table.shape[1]}").ravel()
    _, first, which = np.unique(rows, return_index=True, return_inverse=True)
    return first, which
