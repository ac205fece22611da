"""One round of the search: cool, fix the peak, then repair and polish."""

from typing import Any

import numpy as np

from agents.pricing.core.arrays import Floats
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import CLOSED, Plan, Problem
from agents.pricing.search import kernel
from agents.pricing.search.present import present_only
from agents.pricing.search.schedule import TIGHT_SHARE, Scale, cooling, recovering, settling
from agents.pricing.search.state import State, lay_out

MOVES_BETWEEN_CHECKS = 200_000  # of the clock and of Ctrl-C
POLISH_SHARE = 0.03
COSTLY_REPAIR = 0.01  # of revenue: closing one offer sent its customers on to overfill others
RECOVERY = 12  # times the sweeps of the polish
SETTLING_SWEEPS = 120


class Annealer:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem = problem
        self._state, self._source = state, _ = lay_out(problem)
        self._scale = _scale_of(problem, state)
        self.pooled = bool(problem.weight.min(initial=1) < 1)
        state.control["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        state.control["draw"] = self._scale.draw
        listers, weight = state.offers["last"] - state.offers["first"], state.offers["weight"]
        lightest = weight[listers > 0].min(initial=1)
        self._visits = np.ceil((listers * weight / lightest) ** 0.5)
        self._shifts = 2 * problem.network.periods
        self.moves = max(1, int(self._visits.sum()) + self._shifts * len(state.batteries))

    def run(
        self, sweeps: int, deadline: Deadline, start: Plan | None, peak_shift: float
    ) -> Plan | None:
        """The best feasible plan met, without a dispatch.

        The peak is aimed `peak_shift` typical charges away from where its cost balances.
        The values of plugs and load carry over from the previous round.
        """
        self._reset(start)
        rows = cooling(self._scale, sweeps, warm=start is not None, pooled=self.pooled)
        moving = int(rows["moves_target"].sum())
        loose = max(moving, int(sweeps * (1 - TIGHT_SHARE)))
        self._cool(rows[:moving], deadline.share(0.45))
        self._fix_target(peak_shift)
        self._cool(rows[moving:loose], deadline.share(0.5))
        if self.pooled:
            settle = settling(self._scale, SETTLING_SWEEPS)
            with present_only(self._state, settle):
                self._cool(settle, deadline.share(0.5), shifts=0)
        self._cool(rows[loose:], deadline.share(0.4))
        self._polish(max(2, round(sweeps * POLISH_SHARE)), deadline)
        return self._best_plan()

    def _reset(self, start: Plan | None) -> None:
        state, problem = self._state, self._problem
        closed = len(state.menu) - 1
        highest = closed if problem.network.closure else closed - 1
        price = CLOSED if start is None else start.price
        state.offers["price"] = np.where(price == CLOSED, highest, price)
        state.offers["visits"] = self._visits
        for field, value in (("choice", COMPETITOR), ("utility", 0), ("bill", 0)):
            state.customers[field] = value
        state.slots["plugs"] = 0
        state.slots["drawn"] = problem.booked_energy.ravel()
        bought = problem.booked_energy
        if len(state.sites):
            flow, supply = self._idle_flow(), problem.network.supply
            if start is not None and start.dispatch is not None:
                flow = start.dispatch.battery_flow
            stored = np.where(flow > 0, flow * supply.battery_efficiency[:, None], flow).cumsum(1)
            state.sites["flow"] = flow.ravel()
            state.sites["charge"] = (supply.battery_initial[:, None] + stored).ravel()
            bought = np.maximum(bought + flow - supply.solar, 0)
        state.periods["bought"] = bought.sum(axis=0) + state.periods["base"]
        control = state.control
        control["wall"] = control["plug_stiffness"] = control["load_stiffness"] = 0
        control["best"] = -np.inf
        state.slots["edge"] = state.periods["edge"] = state.sites["edge"] = np.inf
        kernel.seat_everyone(state)
        if not self.pooled:
            kernel.remember(state)

    def _idle_flow(self) -> Floats:
        """The even charging that brings each battery to where it must end."""
        supply = self._problem.network.supply
        short = np.maximum(supply.battery_final - supply.battery_initial, 0)
        each = short / supply.battery_efficiency / self._problem.network.periods
        return each[:, None] + np.zeros(supply.solar.shape)

    def _cool(self, rows: Any, deadline: Deadline, shifts: int | None = None) -> None:
        """Follow the schedule, and skip ahead in it whenever the clock requires."""
        step, done, allowed = max(1, MOVES_BETWEEN_CHECKS // self.moves), 0, deadline.seconds
        shifts = self._shifts if shifts is None else shifts
        if allowed is not None:
            step = max(1, min(step, len(rows) // 8))
        while done < len(rows):
            kernel.anneal(self._state, rows[done : done + step], shifts)
            spent = 0 if allowed is None else 1 - deadline.remaining / allowed
            done = max(done + step, int(spent * len(rows)))

    def _fix_target(self, peak_shift: float) -> None:
        billings, scale = self._state.billings, self._scale
        target = billings["target"] + peak_shift * scale.draw
        if scale.grain:
            target = np.rint(target / scale.grain) * scale.grain
        billings["target"] = np.maximum(target, billings["paid"])

    def _polish(self, sweeps: int, deadline: Deadline) -> None:
        state, control, worth = self._state, self._state.control, self._scale.worth
        billing = state.periods["billing"]
        control["plug_stiffness"] = control["load_stiffness"] = 0
        # A low wall first, so that an overload goes by the cheapest move and not the first.
        control["wall"], control["temperature"] = 1.5 * worth, 0.01 * worth
        state.periods["peak"] = state.billings["target"][billing]
        self._descend(sweeps, deadline)
        control["wall"], control["temperature"] = 1e7 * worth, 1e-9 * worth
        revenue = state.customers["bill"].sum()
        for heaviest in (0.999, np.inf):  # forecast customers give way first
            kernel.close_overloaded(state, heaviest)
        # Whatever peak is left has to be paid for, so use it.
        peaks = self._problem.network.peaks(state.periods["bought"])
        state.periods["peak"] = np.maximum(peaks, state.billings["paid"])[billing]
        kernel.remember(state)
        self._descend(sweeps, deadline)
        if not self.pooled and state.customers["bill"].sum() < (1 - COSTLY_REPAIR) * revenue:
            self._cool(recovering(self._scale, RECOVERY * sweeps), deadline)

    def _descend(self, sweeps: int, deadline: Deadline) -> None:
        for _ in range(sweeps):
            if not deadline.passed:
                kernel.sweep(self._state, self._shifts)
                kernel.remember(self._state)

    def _best_plan(self) -> Plan | None:
        state = self._state
        if state.control["best"][0] == -np.inf:
            return None
        price = state.best_price.astype(np.int64)
        bought = self._source[state.best_choice[state.best_choice >= 0]]
        choice = np.full(len(self._problem.customers), COMPETITOR)
        choice[self._problem.customers.list_owner[bought]] = bought
        return Plan(np.where(price == len(state.menu) - 1, CLOSED, price), choice)


def _scale_of(problem: Problem, state: State) -> Scale:
    customers = state.customers
    dearest = (state.utility[customers["first"]] >= 0).sum(axis=1) - 1
    cost = state.periods["cost"][state.entries["period"][customers["first"]]]
    total = max(customers["weight"].sum(), 1e-9)
    worth = float(np.abs(state.menu[dearest] - cost) @ customers["energy"]) / total or 1.0
    draw = float(customers["draw"].sum()) / total or 1.0
    crowd = max(1.0, float(customers["weight"] @ customers["duration"]) / len(state.periods))
    draws = customers["draw"] / customers["weight"]
    alike = len(draws) > 0 and np.ptp(draws) < 1e-9
    grainy = alike and not (problem.network.supply.needs_dispatch or state.periods["base"].any())
    return Scale(worth, draw, crowd, draw if grainy else 0.0)
