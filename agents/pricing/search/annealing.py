"""One round of the search: cool, fix the peaks, then repair and polish."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Plan
from agents.pricing.search import schedule
from agents.pricing.search.kernels.state import State
from agents.pricing.search.kernels.sweeps import anneal
from agents.pricing.search.layout import Layout

MOVES_BETWEEN_CHECKS = 200_000  # of the clock and of Ctrl-C
POLISH_SHARE = 0.03
COSTLY_REPAIR = 0.01  # of revenue: closing one offer sent its customers on to overfill others
RECOVERY = 12  # times the sweeps of the polish

Values = tuple[Floats, Floats]  # of each slot's plugs and each row's load


@dataclass(frozen=True, eq=False)
class Round:
    """All that a round depends on, so that rounds can run in any order."""

    seed: int
    temper: schedule.Temper
    start: Plan | None = None
    values: Values | None = None  # as an earlier round learnt them
    targets: Floats | None = None  # [ceiling]; None finds the peaks at which their costs balance
    shift: Floats | float = 0.0  # added to the targets


class Annealer:
    def __init__(self, layout: Layout, sweeps: int, prices: Ints | None = None) -> None:
        """Rounds without a plan to start from begin at `prices`, or else with all closed."""
        self._layout, self._sweeps, self._prices = layout, sweeps, prices
        self.stopped = False  # ends the rounds that other threads are in

    def run(self, job: Round, deadline: Deadline) -> tuple[Plan | None, Values]:
        """The best valid plan met, without a dispatch, and the values learnt."""
        layout, state = self._layout, self._started(job)
        warm = job.start is not None or self._prices is not None
        rows = schedule.cooling(self._sweeps, job.temper, warm=warm)
        # A target that must be rounded to whole charges is fixed early, so that prices can adapt.
        share = 0.0 if job.targets is not None else 0.5 if layout.whole_loads else 0.8
        moving = int(share * len(rows))
        self._follow(state, rows[:moving], deadline.share(0.8 * share))
        ceilings = state.ceilings
        targets = job.shift + (ceilings["target"] if job.targets is None else job.targets)
        targets = np.rint(targets) if layout.whole_loads else targets
        ceilings["target"], ceilings["fixed"] = np.maximum(targets, ceilings["paid"]), True
        self._follow(state, rows[moving:], deadline.share(0.7))
        self._polish(state, deadline)
        return layout.best_plan(state), (state.slots["value"].copy(), state.rows["value"].copy())

    def _started(self, job: Round) -> State:
        state = self._layout.state_at(job.start)
        state.control["random"] = job.seed
        if job.values is not None:
            state.slots["value"], state.rows["value"] = job.values
        if job.start is None:
            if self._prices is not None:
                state.price[:] = self._layout.prices(self._prices)
            anneal(state, schedule.choosing())
        return state

    def _polish(self, state: State, deadline: Deadline) -> None:
        sweeps = max(2, round(self._sweeps * POLISH_SHARE))
        self._follow(state, schedule.repairing(sweeps), deadline.share(0.4))
        revenue = state.customers["bill"].sum()
        anneal(state, schedule.closing())
        self._follow(state, schedule.descending(sweeps), deadline)
        if state.customers["bill"].sum() < (1 - COSTLY_REPAIR) * revenue:
            self._follow(state, schedule.recovering(RECOVERY * sweeps), deadline)

    def _follow(self, state: State, rows: Any, deadline: Deadline) -> None:
        """Follow the schedule, and skip ahead in it whenever the clock requires."""
        step = max(1, MOVES_BETWEEN_CHECKS // self._layout.moves_per_sweep)
        done, allowed = 0, deadline.seconds
        if allowed is not None:
            step = max(1, min(step, len(rows) // 8))
        while done < len(rows) and not (deadline.passed or self.stopped):
            anneal(state, rows[done : done + step])
            spent = 0 if allowed is None else 1 - deadline.remaining / allowed
            done = max(done + step, int(spent * len(rows)))
