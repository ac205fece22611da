"""Brute force over every price list and every way to settle its ties.

It is the oracle for the other methods, so it shares no model with them.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linprog

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import CLOSED, Attempt, Dispatch, Options, Plan, Problem

MAX_CELLS = 20_000_000  # price lists or settlements, times the numbers that describe one
MAX_OUTCOMES = 100_000  # distinct sets of choices
MAX_DISPATCH_PROGRAMS = 20_000
MAX_DISPATCH_SLOTS = 200
_SLACK = 1e-9

_Supplied = tuple[float, Dispatch | None]  # the cost of energy and peaks, and how it is met


def solve_by_enumeration(problem: Problem, options: Options) -> Attempt:
    deadline = Deadline(options.time_limit)
    prices = _price_lists(problem)
    listing, choices = _settlements(problem, prices)
    revenue = _revenue(problem, prices, listing, choices)
    # Costs depend on the choices alone, so each set of choices keeps only its best prices.
    order = np.argsort(-revenue, kind="stable")
    outcomes = order[np.sort(_first_of_each(choices[order]))]
    _refuse_over(len(outcomes), MAX_OUTCOMES, "sets of choices")
    _refuse_many_dispatches(problem, len(outcomes))

    best, plan = -math.inf, None
    supplied: dict[bytes, _Supplied] = {}
    for row in outcomes:
        if deadline.passed:
            return Attempt(plan)
        plugs, drawn = problem.usage(choices[row])
        if (plugs > problem.network.spots + _SLACK).any():
            continue
        if drawn.tobytes() not in supplied:
            supplied[drawn.tobytes()] = _cheapest_supply(problem, drawn)
        cost, dispatch = supplied[drawn.tobytes()]
        if revenue[row] - cost > best:
            best, plan = revenue[row] - cost, Plan(prices[listing[row]], choices[row], dispatch)
    return Attempt(plan, proven=True)


def _refuse_over(count: float, most: int, what: str) -> None:
    if count > most:
        raise InputError(
            f"method 'enumerate' would try over {most:,} {what} on this instance. "
            "It is for a handful of slots and customers. Use the method exact."
        )


def _refuse_many_dispatches(problem: Problem, outcomes: int) -> None:
    network = problem.network
    if network.supply.needs_dispatch:
        _refuse_over(network.spots.size, MAX_DISPATCH_SLOTS, "slots in each dispatch")
        modes = 2 ** (int(_lossy(problem).sum()) * network.periods)
        _refuse_over(outcomes * modes, MAX_DISPATCH_PROGRAMS, "dispatches")


def _price_lists(problem: Problem) -> Ints:
    """[price list, offer]"""
    lowest = CLOSED if problem.network.closure else 0
    levels = len(problem.network.menu) - lowest
    width = 1 + len(problem.list_offer) + len(problem.customers)
    count = levels ** min(problem.offers, 64)
    _refuse_over(count, MAX_CELLS // width, "price lists")
    return np.arange(count)[:, None] // levels ** np.arange(problem.offers) % levels + lowest


def _settlements(problem: Problem, prices: Ints) -> tuple[Ints, Ints]:
    """Every set of best answers to every price list: the list's number, and [set, customer]."""
    customers = problem.customers
    listing, choices = np.arange(len(prices)), np.zeros((len(prices), 0), np.int64)
    _refuse_over(len(customers), 1000, "customers' answers to each price list")
    for first, last in itertools.pairwise(customers.list_start):
        entries = np.arange(first, last)
        price = prices[:, problem.list_offer[entries]]
        utility = np.where(price == CLOSED, -1, problem.utility[entries, price])
        utility = np.column_stack((utility, np.zeros(len(prices), np.int64)))
        is_best = (utility == utility.max(axis=1, keepdims=True))[listing]
        _refuse_over(is_best.sum(), MAX_CELLS // len(customers), "ways to settle ties")
        row, answer = np.nonzero(is_best)
        listing = listing[row]
        choices = np.column_stack((choices[row], np.append(entries, COMPETITOR)[answer]))
    return listing, choices


def _revenue(problem: Problem, prices: Ints, listing: Ints, choices: Ints) -> Floats:
    revenue = np.zeros(len(listing))
    for u, sold in enumerate(problem.customers.energy):
        buys = choices[:, u] != COMPETITOR
        price = prices[listing[buys], problem.list_offer[choices[buys, u]]]
        revenue[buys] += sold * problem.network.menu[price]
    return revenue


def _first_of_each(choices: Ints) -> Ints:
    """The first row that holds each distinct set of choices."""
    kind, first = np.zeros(len(choices), np.int64), np.zeros(1, np.int64)
    for column in choices.T + 1:
        key = kind * (column.max() + 1) + column
        _, first, kind = np.unique(key, return_index=True, return_inverse=True)
    return first


def _cheapest_supply(problem: Problem, drawn: Floats) -> _Supplied:
    """An infinite cost means that the limits cannot be kept."""
    network, supply = problem.network, problem.network.supply
    if supply.needs_dispatch:
        found = (_dispatch_in_modes(problem, drawn, modes) for modes in _modes(problem))
        return min(found, key=lambda supplied: supplied[0])
    power = drawn / network.period_hours
    load = power.sum(axis=0) + supply.background
    if (power > supply.station_limit + _SLACK).any() or (load > supply.grid_limit + _SLACK).any():
        return math.inf, None
    return float((drawn * network.slot_cost).sum() + problem.peak_cost @ problem.peaks(drawn)), None


def _lossy(problem: Problem) -> np.ndarray:
    supply = problem.network.supply
    return (supply.battery_energy > 0) & (supply.battery_efficiency < 1)


def _modes(problem: Problem) -> Iterator[Ints]:
    """[station, period]: 1 charges and -1 discharges. Without losses, 0 does either."""
    lossy, shape = _lossy(problem), problem.network.spots.shape
    for signs in itertools.product((1, -1), repeat=int(lossy.sum()) * shape[1]):
        modes = np.zeros(shape, np.int64)
        modes[lossy] = np.reshape(signs, (-1, shape[1]))
        yield modes


def _dispatch_in_modes(problem: Problem, drawn: Floats, modes: Ints) -> _Supplied:
    """A dense LP whose columns are each slot's purchase, each slot's flow, and the peaks."""
    network, supply, hours = problem.network, problem.network.supply, problem.network.period_hours
    (stations, periods), slots = drawn.shape, drawn.size
    bought, flow, peak = np.split(np.eye(2 * slots + len(problem.peak_charges)), [slots, 2 * slots])
    kept = np.where(modes > 0, supply.battery_efficiency[:, None], 1.0).reshape(-1, 1)
    gained = np.cumsum((kept * flow).reshape(stations, periods, -1), axis=1)
    power = bought.reshape(stations, periods, -1) / hours
    room = supply.battery_energy - supply.battery_initial
    at_most = [
        (bought - flow, drawn),
        (flow - bought, supply.solar - drawn),
        (gained, np.repeat(room, periods)),
        (-gained, np.repeat(supply.battery_initial, periods)),
        (-gained[:, -1], supply.battery_initial - supply.battery_final),
        (power.sum(axis=0), supply.grid_limit - supply.background),
    ]
    for charge, highest in zip(problem.peak_charges, peak, strict=True):
        load, other = power[charge.stations].sum(axis=0), charge.background * supply.background
        at_most.append((load[charge.periods] - highest, -other[charge.periods]))
    rows = np.vstack([left.reshape(-1, bought.shape[1]) for left, _ in at_most])
    limits = np.concatenate([right.ravel() for _, right in at_most])
    most = supply.battery_power[:, None] * hours
    lower = [np.zeros(slots), np.where(modes > 0, 0, -most), problem.peak_paid]
    upper = [supply.station_limit * hours, np.where(modes < 0, 0, most), np.full(len(peak), np.inf)]
    bounds = np.column_stack([np.concatenate(side, axis=None) for side in (lower, upper)])
    cost = network.slot_cost.ravel() @ bought + problem.peak_cost @ peak
    finite, scale = np.isfinite(limits), np.abs(cost).max() or 1.0
    result = linprog(cost * (1e3 / scale), rows[finite], limits[finite], bounds=bounds)
    if not result.success:
        return math.inf, None
    flows, purchases = ((part @ result.x).reshape(drawn.shape) for part in (flow, bought))
    return float(cost @ result.x), Dispatch(flows, purchases)
