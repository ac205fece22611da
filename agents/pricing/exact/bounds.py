"""Upper bounds on the objective that need no solver, and hold whenever they are stopped."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from agents.pricing.core.arrays import Floats
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Problem
from agents.pricing.milp.program import Program
from agents.pricing.milp.supply_rows import equipped_stations, most_flow

_STEPS_BETWEEN_CHECKS = 25
_CONVERGED = 2e-4  # relative


def budget_bound(problem: Problem) -> float:
    """Every customer pays the most that they can, in their cheapest slot, and plugs are free."""
    network, customers = problem.network, problem.customers
    owner, equipped = customers.list_owner, equipped_stations(network)
    # Panels and batteries may make energy free, but earn only where its price is negative.
    cost = np.where(equipped[:, None], np.minimum(network.slot_cost, 0), network.slot_cost)
    so_far = np.pad(np.cumsum(cost, axis=1), ((0, 0), (1, 0)))
    station = customers.list_station
    total = so_far[station, customers.list_end] - so_far[station, customers.list_period]
    affordable = np.count_nonzero(problem.utility >= 0, axis=1)
    margin = network.menu[affordable - 1] - total / customers.duration[owner]
    best = np.zeros(len(customers))
    np.maximum.at(best, owner, np.where(affordable > 0, margin, 0))

    booked = (problem.booked_energy * cost).sum()
    stored = most_flow(network) @ np.minimum(cost, 0).sum(axis=1)
    paid = problem.peak_cost @ problem.peak_paid
    return float(best @ (problem.weight * customers.energy) - booked - stored - paid)


@dataclass(frozen=True, eq=False)
class Relaxation:
    bound: float
    values: Floats  # [column], near an optimum of the linear relaxation


def relax(program: Program, deadline: Deadline) -> Relaxation:
    """Approach the linear relaxation's bound by primal-dual hybrid gradient steps.

    Any prices on the rows give a Lagrangian bound, so the result is valid without convergence.
    The steps are reflected, pulled towards an anchor, and restarted when they stall.
    """
    saddle = _Saddle(program)
    x, y = program.lower.copy(), np.zeros(len(program.row_lower))
    bound, anchor, since, first_move = saddle.bound(y), (x, y), 0, np.inf
    steps = 0
    while not deadline.passed:
        next_x, next_y = saddle.step(x, y)
        steps, since = steps + 1, since + 1
        if since == 1:
            first_move = saddle.distance(next_x - x, next_y - y)
        if steps % _STEPS_BETWEEN_CHECKS == 0:
            bound = min(bound, saddle.bound(next_y))
            if saddle.has_converged(next_x, next_y, bound):
                return Relaxation(bound, next_x)
            move = saddle.distance(next_x - x, next_y - y)
            if move < 0.2 * first_move or since > 0.36 * steps:
                saddle.rebalance(next_x - anchor[0], next_y - anchor[1])
                x, y = anchor = next_x, next_y
                since = 0
                continue
        pull = 1 / (since + 1)
        x = (1 - pull) * (2 * next_x - x) + pull * anchor[0]
        y = (1 - pull) * (2 * next_y - y) + pull * anchor[1]
    x, y = saddle.step(x, y)
    return Relaxation(min(bound, saddle.bound(y)), x)


class _Saddle:
    """The Lagrangian of a program whose columns are all bounded."""

    def __init__(self, program: Program) -> None:
        self._program = program
        shape = len(program.row_lower), len(program.gain)
        indices = program.column.astype(np.int32), program.row_start.astype(np.int32)
        self._matrix = csr_array((program.value, *indices), shape)
        self._transposed = self._matrix.T
        sizes = abs(self._matrix)
        span = np.maximum(program.upper - program.lower, 1)  # a peak has far to go
        self._column_size = np.maximum(sizes.sum(axis=0), 1e-3) / span
        self._row_size = np.maximum(sizes @ span, 1e-3)
        self._lower, self._upper = (
            np.where(np.isfinite(side), side, 0) for side in (program.row_lower, program.row_upper)
        )
        self._set_weight(0.7 * float(np.abs(program.gain).sum()) / max(shape[1], 1) or 1.0)

    def _set_weight(self, weight: float) -> None:
        self._weight = weight
        self._x_step = 0.99 / (weight * self._column_size)
        self._y_step = 0.99 * weight / self._row_size

    def step(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        program = self._program
        next_x = x + self._x_step * (program.gain - self._transposed @ y)
        np.clip(next_x, program.lower, program.upper, out=next_x)
        use = y / self._y_step + self._matrix @ (2 * next_x - x)
        return next_x, self._y_step * (use - np.clip(use, program.row_lower, program.row_upper))

    def bound(self, y: Floats) -> float:
        program = self._program
        gain = program.gain - self._transposed @ y
        columns = (gain * np.where(gain > 0, program.upper, program.lower)).sum()
        rows = (y * np.where(y > 0, self._upper, self._lower)).sum()
        return float(program.offset + columns + rows)

    def has_converged(self, x: Floats, y: Floats, bound: float) -> bool:
        program, use = self._program, self._matrix @ x
        excess = np.abs(use - np.clip(use, program.row_lower, program.row_upper))
        gap = abs(bound - program.offset - (program.gain * x).sum())
        gap += (excess * np.abs(y)).sum()
        return bool(excess.max(initial=0) < 1e-2 and gap <= _CONVERGED * (1e-6 + abs(bound)))

    def _lengths(self, x: Floats, y: Floats) -> tuple[float, float]:
        return (x * x * self._column_size).sum() ** 0.5, (y * y * self._row_size).sum() ** 0.5

    def distance(self, x: Floats, y: Floats) -> float:
        primal, dual = self._lengths(x, y)
        return float(np.hypot(primal * self._weight**0.5, dual / self._weight**0.5))

    def rebalance(self, x: Floats, y: Floats) -> None:
        """Lengthen the steps of whichever side has moved further."""
        primal, dual = self._lengths(x, y)
        if primal > 1e-9 and dual > 1e-9 * self._weight:
            self._set_weight((self._weight * dual / primal) ** 0.5)
