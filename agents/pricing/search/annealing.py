"""One annealing run over a problem: cool, fix the peak, then repair and polish."""

import time
from typing import Any

import numpy as np

from agents.pricing.arrays import Floats, Ints
from agents.pricing.choice import COMPETITOR
from agents.pricing.problem import CLOSED, Plan, Problem
from agents.pricing.search import kernel
from agents.pricing.search.state import lay_out

P = dict(wall=1.5, fresh=.4, warm=.5, keep=1, x=1, p2=10, l2=8, tight=.1, t0=0.25, t1=0.035, p0=0.15, p1=1.5, l0=1, l1=0.7, rate=0.05, freeze=0.5, m0=.35, m1=.6, m2=.7, m3=.85, visits=1.0, heavy=1.0, polish=0.03, tp=0.01, work=2000, floor=1e6, rounds=150, rk=8.)
SCHEDULE = np.dtype(
    [(name, "f8") for name in ("temperature", "plug_stiffness", "load_stiffness", "rate")]
    + [("move_target", "i8")]
)
MOVES_BETWEEN_CHECKS = 200_000  # of the clock and of Ctrl-C


class Annealer:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self.state, self._source = lay_out(problem)
        state, customers = self.state, self.state.customers
        state.control["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        listers = state.offers["last"] - state.offers["first"]
        weight = state.offers["weight"]
        lightest = weight[listers > 0].min(initial=1)
        state.offers["visits"] = np.ceil(listers**0.5 * P["visits"] * (weight / lightest) ** P["heavy"])
        self._shifts = 2 * problem.network.periods
        self.moves = max(1, int(state.offers["visits"].sum()) + self._shifts * len(state.batteries))
        self._mix = np.array([P["m0"], P["m1"], P["m2"], P["m3"]])

        # Temperatures and penalties are measured in what a typical charge earns and draws.
        dearest = (state.appeal[customers["first"]] >= 0).sum(axis=1) - 1
        cost = state.periods["cost"][state.entries["period"][customers["first"]]]
        total = max(customers["weight"].sum(), 1e-9)
        self._worth = float(np.abs(state.menu[dearest] - cost) @ customers["energy"]) / total or 1.0
        self._draw = float(customers["draw"].sum()) / total or 1.0
        state.control["draw"] = self._draw
        self._crowd = max(1.0, float(customers["weight"] @ customers["duration"]) / len(state.periods))
        draws = customers["draw"] / customers["weight"]
        equal = len(draws) and np.ptp(draws) < 1e-9 and not problem.network.supply.needs_dispatch
        self.grain = self._draw if equal and not state.periods["base"].any() else 0.0

    def run(self, sweeps: int, deadline: float, start: Ints | None, peak_shift: float) -> Plan | None:
        """The best feasible plan met, without a dispatch.

        The peak is aimed `peak_shift` typical charges away from where its cost balances.
        """
        self._reset(start)
        schedule = self._schedule(sweeps, 0 if start is None else P['warm'])
        moving = int(schedule["move_target"].sum())
        began = time.perf_counter()
        self._cool(schedule[:moving], began + (deadline - began) * 0.45)
        self._fix_target(peak_shift)
        self._cool(schedule[moving:], began + (deadline - began) * 0.85)
        self._polish(max(2, round(sweeps * P["polish"])), deadline)
        return self._best_plan()

    def _reset(self, start: Ints | None) -> None:
        state, problem = self.state, self.problem
        closed = len(state.menu) - 1
        highest = closed if problem.network.closure else closed - 1
        state.offers["price"] = highest if start is None else np.where(start < 0, highest, start)
        for field, value in (("choice", COMPETITOR), ("appeal", 0), ("bill", 0)):
            state.customers[field] = value
        state.slots["plugs"] = 0
        if not P["keep"]:
            state.slots["value"] = state.periods["value"] = 0
        state.slots["edge"] = state.slots["spots"]
        state.slots["drawn"] = problem.booked_energy.ravel()
        bought = problem.booked_energy
        if len(state.sites):
            flow = self._idle_flow()
            supply = problem.network.supply
            stored = np.cumsum(flow * supply.battery_efficiency[:, None], axis=1)
            state.sites["flow"], state.sites["value"] = flow.ravel(), 0
            state.sites["charge"] = (supply.battery_initial[:, None] + stored).ravel()
            bought = np.maximum(bought + flow - supply.solar, 0)
        state.periods["bought"] = bought.sum(axis=0) + state.periods["base"]
        control = state.control
        control["wall"] = control["plug_stiffness"] = control["load_stiffness"] = 0
        control["best"] = -np.inf
        kernel.seat_everyone(state)
        kernel.remember(state)

    def _idle_flow(self) -> Floats:
        """The even charging that brings each battery to where it must end."""
        supply = self.problem.network.supply
        short = np.maximum(supply.battery_final - supply.battery_initial, 0)
        each = short / supply.battery_efficiency / self.problem.network.periods
        return each[:, None] + np.zeros(supply.solar.shape)

    def _schedule(self, sweeps: int, begin: float) -> Any:
        progress = np.linspace(begin, 1, sweeps)

        def ramp(first: float, last: float) -> Floats:
            return self._worth * first * (last / first) ** progress

        schedule = np.zeros(sweeps, SCHEDULE)
        schedule["temperature"] = ramp(P["t0"], P["t1"])
        schedule["plug_stiffness"] = ramp(P["p0"], P["p1"])
        schedule["load_stiffness"] = ramp(P["l0"] / self._crowd, P["l1"] / self._crowd**P.get("lc",0.5)) / self._draw**2
        schedule["rate"] = np.maximum(max(P["rate"], min(P["rk"] / sweeps, 0.5)), 1 / (2 + np.arange(sweeps)))
        ending = np.maximum(progress - 1 + P["tight"], 0) / P["tight"]
        schedule["plug_stiffness"] *= P["p2"] ** ending
        schedule["load_stiffness"] *= P["l2"] ** ending
        schedule["move_target"] = np.linspace(0, 1, sweeps) <= (P["freeze"] if self.grain else P.get("freeze2", 0.8))
        return schedule

    def _cool(self, schedule: Any, deadline: float) -> None:
        """Follow the schedule, and skip ahead in it whenever the clock requires."""
        rows, done, began = max(1, MOVES_BETWEEN_CHECKS // self.moves), 0, time.perf_counter()
        if deadline < np.inf:
            rows = max(1, min(rows, len(schedule) // 16))
        while done < len(schedule):
            kernel.anneal(self.state, schedule[done : done + rows], self._mix, self._shifts)
            spent = (time.perf_counter() - began) / max(deadline - began, 1e-9)
            done = max(done + rows, int(spent * len(schedule)))

    def _fix_target(self, peak_shift: float) -> None:
        billings = self.state.billings
        target = billings["target"] + peak_shift * self._draw
        if self.grain:
            target = np.rint(target / self.grain) * self.grain
        billings["target"] = np.maximum(target, billings["paid"])

    def _polish(self, sweeps: int, deadline: float) -> None:
        state, control = self.state, self.state.control
        control["wall"] = P["wall"] * self._worth
        control["plug_stiffness"] = control["load_stiffness"] = 0
        control["temperature"] = P["tp"] * self._worth
        state.slots["edge"] = state.slots["spots"] + kernel.SLACK
        state.sites["edge"] = state.sites["limit"] + kernel.SLACK
        state.periods["edge"] = state.billings["target"][state.periods["billing"]]
        for sweep in range(2 * sweeps):
            if sweep == sweeps or time.perf_counter() > deadline:
                control["wall"] = 1e9 * self._worth
                for heaviest in (0.999, np.inf):  # forecast customers give way first
                    kernel.close_overloaded(state, heaviest)
                # Whatever peak is left has to be paid for, so use it.
                peaks = self.problem.network.peaks(state.periods["bought"])
                state.periods["edge"] = np.maximum(peaks, state.billings["paid"])[state.periods["billing"]]
                control["temperature"] = 1e-9 * self._worth
                kernel.remember(state)
                if sweep != sweeps:
                    return
            kernel.sweep(state, self._mix, self._shifts)
            kernel.remember(state)

    def _best_plan(self) -> Plan | None:
        state = self.state
        if state.control["best"][0] == -np.inf:
            return None
        price = state.best_price.astype(np.int64)
        bought = self._source[state.best_choice[state.best_choice >= 0]]
        choice = np.full(len(self.problem.customers), COMPETITOR)
        choice[self.problem.customers.list_owner[bought]] = bought
        return Plan(np.where(price == len(state.menu) - 1, CLOSED, price), choice)
