"""The best plans so far, and what the next round should try."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import cycle

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.problem import Dispatch, Plan, Problem
from agents.pricing.search.annealing import Round, Values
from agents.pricing.search.kernels.crossover import cross
from agents.pricing.search.kernels.state import NODE
from agents.pricing.search.layout import Layout
from agents.pricing.search.schedule import TEMPERS
from agents.pricing.verify import verify, within_limits

KEPT = 3
NOISE = 0.5  # typical charges, on a balanced target
BALANCING_SHARE, SAME_PEAKS_SHARE = 0.2, 0.3  # of the rounds from a plan; the rest try other peaks
_DISPATCHES_KEPT = 8
_TRIES = 12  # to draw peaks that no round has had


@dataclass(frozen=True, eq=False)
class Found:
    plan: Plan
    objective: float
    peaks: Floats  # [ceiling]
    values: Values | None


def crossed(layout: Layout, base: Plan, other: Plan) -> Plan | None:
    """The base, with each region of the other plan that does better. None if there is none."""
    state = layout.state_at(base)
    before = state.control["best"][0]
    nodes = np.empty(len(state.customers) + len(state.offers) + len(state.slots), NODE)
    cross(state, layout.prices(other.price), layout.choices(other.choice), nodes)
    return layout.best_plan(state) if state.control["best"][0] > before + 1e-7 else None


class Pool:
    """One plan for each of the best few sets of peaks, which only a whole round can change."""

    def __init__(self, layout: Layout, seed: int) -> None:
        self._layout = layout
        self._random = np.random.default_rng(seed)
        self._tempers = cycle(TEMPERS)
        self._kept: list[Found] = []
        self._tried: set[bytes] = set()
        self._paid = layout.empty.ceilings["paid"]
        (self._charges,) = np.nonzero(np.isfinite(layout.empty.ceilings["price"]))
        # Rounds on a small problem often end in the same load.
        self._dispatch = lru_cache(_DISPATCHES_KEPT)(partial(_dispatch, layout.problem))

    @property
    def best(self) -> Found | None:
        return self._kept[0] if self._kept else None

    def judged(self, plan: Plan | None, values: Values | None = None) -> Found | None:
        """The plan with the best dispatch for its load. None if that breaks a limit."""
        if plan is None:
            return None
        problem = self._layout.problem
        bought = problem.usage(plan.choice)[1]
        if problem.network.supply.needs_dispatch:
            if (dispatch := self._dispatch(bought.tobytes())) is None:
                return None
            plan, bought = replace(plan, dispatch=dispatch), dispatch.bought
        elif not within_limits(problem.network, bought):
            return None
        return Found(plan, verify(problem, plan).objective, self._layout.peaks(bought), values)

    def add(self, found: Found | None) -> None:
        """Keep it if it is good, and cross it with the best plan and with that of its peaks."""
        if found is None:
            return
        key = _key(found.peaks)
        rivals = [kept for kept in self._kept if kept is self.best or _key(kept.peaks) == key]
        self._keep(found)
        for rival in rivals:
            better, worse = (found, rival) if found.objective > rival.objective else (rival, found)
            # A cross keeps its base's peaks, so plans with different ones take turns as the base.
            for base, other in ((better, worse), (worse, better))[: 1 + (_key(rival.peaks) != key)]:
                child = crossed(self._layout, base.plan, other.plan)
                if (mixed := self.judged(child, base.values)) is not None:
                    self._keep(mixed)

    def next_round(self, *, fresh: bool) -> Round:
        random, best = self._random, self.best
        job, kind = Round(int(random.integers(1 << 62)), next(self._tempers)), random.random()
        if best is None:
            return job
        if fresh or kind < BALANCING_SHARE:
            noise = NOISE / max(1, len(self._charges) / 2) ** 0.5
            shift = random.normal(0, noise, len(self._paid))
            return replace(job, start=None if fresh else best.plan, values=best.values, shift=shift)
        if kind < BALANCING_SHARE + SAME_PEAKS_SHARE or not len(self._charges):
            start = self._kept[int(len(self._kept) * random.random() ** 2)]
            return replace(job, start=start.plan, values=start.values, targets=start.peaks)
        return replace(job, start=best.plan, values=best.values, targets=self._next_to(best.peaks))

    def _next_to(self, peaks: Floats) -> Floats:
        """Peaks of which one, or failing that two, are a charge higher or lower."""
        random = self._random
        for attempt in range(_TRIES):
            count, shift = 1 + (2 * attempt >= _TRIES), np.zeros(len(peaks))
            shift[random.choice(self._charges, count)] = 2 * random.integers(2, size=count) - 1
            key = _key(np.maximum(peaks + shift, self._paid))
            if key not in self._tried:
                break
        self._tried.add(key)
        return peaks + shift * (1 if self._layout.whole_loads else random.random() ** 2)

    def _keep(self, found: Found) -> None:
        self._tried.add(_key(found.peaks))
        by_peaks: dict[bytes, Found] = {}
        for each in sorted([found, *self._kept], key=lambda each: -each.objective):
            by_peaks.setdefault(_key(each.peaks), each)
        self._kept = list(by_peaks.values())[:KEPT]


def _dispatch(problem: Problem, drawn: bytes) -> Dispatch | None:
    from agents.pricing.milp.dispatch import best_dispatch

    by_slot = np.frombuffer(drawn).reshape(problem.network.spots.shape)
    return best_dispatch(problem.network, by_slot, problem.peak_charges)


def _key(peaks: Floats) -> bytes:
    return np.rint(peaks).tobytes()
