"""What plugs and load are worth to the customers still to come, and which peaks to buy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from agents.policies.declared.demand import Pool
from agents.policies.declared.kernels.layout import Capacity, Demand, Duals, Worths
from agents.policies.declared.kernels.levels import settle
from agents.policies.declared.kernels.rollout import book
from agents.policies.declared.kernels.worths import MOST_OPTIONS, OPTION, add_customers
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.threads import in_threads

CELLS = 24  # steps of room in the worth of a period's load
MOST_WHOLE_CELLS = 64  # where all draw alike, a step is one customer up to this many
RATE = 0.5  # how far a round moves the duals; neighbours that move at once would overshoot
THREADED_CUSTOMERS = 20_000


@dataclass(frozen=True, eq=False)
class Booked:
    """[station, period]: what customers would book."""

    drawn: Floats
    bills: Floats


class Valuation:
    """Each round values every resource at the others' duals, and then moves the duals."""

    def __init__(self, capacity: Capacity, now: int, earlier: Self | None = None) -> None:
        """It begins at the duals of an `earlier` one."""
        self.capacity, self.now = capacity, now
        (stations, periods), groups = capacity.slots.shape, len(capacity.groups)
        self.duals = Duals(
            np.zeros((stations, periods, 2)),
            np.zeros((groups, periods, 2)),
            np.zeros((stations, periods + 1, 6)),
        )
        self.is_warm = earlier is not None and _same_groups(capacity, earlier.capacity)
        if earlier is not None:
            for new, old in zip(self.duals[: 1 + self.is_warm], earlier.duals, strict=False):
                kept = old[:, now - earlier.now :][:, :periods]
                new[:, : kept.shape[1]] = kept
            if self.is_warm:
                capacity.groups["reach"] = earlier.capacity.groups["reach"]
        batches = int((-(-capacity.slots["free"] // capacity.slots["batch"])).max(initial=0))
        # The worths leave out the customers present, who are to be priced against them.
        self.ahead = Worths(np.zeros((stations, periods, batches + 1)), np.zeros((groups, 0, 0)))
        self.raising = np.zeros((len(capacity.charges), 0))
        self._caps = np.empty(periods)
        settle(capacity, self.duals, self.ahead, self.ahead, 0.0, self.raising, self._caps)

    def improve(
        self, pool: Pool, coming: Demand, present: Demand, draw: float, rounds: int, threads: int
    ) -> None:
        """`draw` is a typical customer's energy in a period."""
        capacity, groups = self.capacity, self.capacity.groups
        groups["draw"] = draw
        if not self.is_warm:
            wanted = self.wanted(coming, pool.weight, 0.0) + self.wanted(present, 1.0, 0.0)
            groups["reach"] = 1.3 * self._by_group(wanted).max(axis=1, initial=0) + 3 * draw
        most = MOST_WHOLE_CELLS if pool.grain else CELLS
        loads = np.zeros((*capacity.loads.shape, most + 1))
        self.ahead = self.ahead._replace(loads=loads)
        self.raising = np.zeros((len(capacity.charges), most + 1))
        ranges = self._period_ranges(coming, threads)
        for turn in range(rounds):
            reach = np.maximum(groups["reach"], draw)
            whole = np.ceil(reach / draw) if pool.grain else np.inf
            groups["cells"] = np.where(whole <= most, whole, CELLS)
            groups["cell"] = np.where(whole <= most, draw, reach / CELLS)
            for field in ("wanted", "variance", "largest"):
                capacity.loads[field] = 0
            for table in self.ahead if turn else ():
                table.fill(0)
            self._add(self.ahead, coming, pool, ranges, threads)
            worths = Worths(self.ahead.plugs.copy(), loads.copy())
            self._add(worths, present, pool, ranges, threads)
            settle(capacity, self.duals, worths, self.ahead, RATE, self.raising, self._caps)

    def _add(
        self,
        worths: Worths,
        demand: Demand,
        pool: Pool,
        ranges: list[tuple[int, int]],
        threads: int,
    ) -> None:
        state, overlap = (self.capacity, self.duals, worths), 1 / pool.duration

        def add(periods: tuple[int, int]) -> None:
            scratch = np.empty(MOST_OPTIONS + 1, OPTION), np.empty(worths.loads.shape[2])
            add_customers(*state, demand, self.now, periods, overlap, *scratch)

        in_threads(add, ranges, threads)

    def _period_ranges(self, coming: Demand, threads: int) -> list[tuple[int, int]]:
        """About equally busy. Each resource is in one, so they do not affect the result."""
        periods = self.capacity.slots.shape[1]
        if threads == 1 or len(coming.customers) < THREADED_CUSTOMERS:
            return [(0, periods)]
        some = coming.customers[:: len(coming.customers) // 1000]
        middle = (some["start"] + some["end"]) / 2 - self.now
        cuts = np.quantile(middle, np.arange(1, threads) / threads).round().clip(0, periods)
        edges = sorted({0, periods, *cuts.astype(int).tolist()})
        return list(zip(edges, edges[1:], strict=False))

    def _by_group(self, amounts: Floats) -> Floats:
        capacity, totals = self.capacity, np.zeros(self.capacity.loads.shape)
        members = np.repeat(amounts, np.diff(capacity.membership_start), axis=0)
        np.add.at(totals, capacity.membership, members)
        return totals

    def wanted(self, demand: Demand, weight: float, load_share: float) -> Floats:
        """[station, period]: energy sold if load had no cap, and cost this share of its duals."""
        room = np.full(self.capacity.loads.shape, np.inf)
        return self.booked([(demand, None, weight)], room, load_share).drawn

    def expected(self, coming: Demand, weight: float, plugs: Floats, claimed: Floats) -> Booked:
        """What they book once `plugs` [station, period] and room [group, period] are taken."""
        return self.booked([(coming, None, weight)], self.room - claimed, 1.0, plugs)

    @property
    def room(self) -> Floats:
        """[group, period], under the limits and the planned peaks."""
        loads = self.capacity.loads
        return np.asarray(loads["cap"] - loads["base"] + loads["lent"])

    def booked(
        self,
        queues: Sequence[tuple[Demand, Ints | None, float]],
        room: Floats,
        load_share: float = 1.0,
        plugs_taken: Floats | float = 0.0,
    ) -> Booked:
        """Let each queue book in turn: its customers, their order and their weight."""
        slots = self.capacity.slots
        left = slots["free"] - np.asarray(plugs_taken, float), room.copy()
        sold = np.zeros(slots.shape), np.zeros(slots.shape)
        for demand, given, weight in queues:
            order = np.arange(len(demand.customers)) if given is None else given
            terms = self.now, float(weight), load_share, room
            book(self.capacity, self.duals, demand, order, *terms, left, sold)
        return Booked(*sold)


def _same_groups(one: Capacity, other: Capacity) -> bool:
    return len(one.groups) == len(other.groups) and np.array_equal(one.membership, other.membership)
