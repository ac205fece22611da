"""`dpev` and `myopic` under `declared` information: one DPEV_k in each period.

The period's customers weigh 1. Each of N forecast samples joins them at weight 1/N, with prices of
its own for each arrival period. The samples share the plugs and the peak, so together they say
what a plug or a kW will be worth later, with less noise than one sample has.
"""

from dataclasses import replace

import numpy as np

from agents.errors import NoSolutionError
from agents.policies.declared.posting import IdlePrices, posting_of
from agents.policies.limits import best_over_events, keepable
from agents.policies.settings import ProviderSettings
from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.core.problem import CLOSED, Problem
from agents.pricing.methods import prepare, solve_problem
from agents.pricing.solution import Solution

SAMPLES = 8
POOLED_CUSTOMERS = 20_000  # a large market averages out within fewer samples
EFFORT = 0.12  # of a single solve's, since a plan is made again in every period
NO_FORECAST = "There is no forecast, so prices were set for the customers present only."
WITHOUT_FORECAST = "No prices fitted the forecast, so they were set for the customers present."


class RollingPolicy:
    def __init__(self, settings: ProviderSettings, seed: int, *, looks_ahead: bool) -> None:
        self._settings, self._seed, self._looks_ahead = settings, seed, looks_ahead
        self._searches = settings.method in ("auto", "search")
        self._samples = settings.samples
        self._last_plan, self._idle = _PriceMemory(), IdlePrices()
        for method in (settings.method, "search"):
            prepare(method, settings.options(seed))

    def post(self, view: View) -> Posting:
        assert view.arrivals is not None
        network, notes = keepable(view.network, view.booked_energy)
        if self._looks_ahead and not view.forecast_size:
            notes += (NO_FORECAST,)
        if self._settings.information == "posted":
            notes += ("This policy cannot work under posted information, so it used declared.",)
        samples = self._coming(view)
        solution = self._plan(view, network, samples)
        if solution.plan is None and samples:
            solution, notes = self._plan(view, network, []), (*notes, WITHOUT_FORECAST)
        if solution.plan is None:
            raise NoSolutionError(
                f"In period {view.period}, no prices were found that keep every slot within its "
                "plugs and limits. Allow closure, or add a higher price to the menu."
            )
        present = np.arange(len(view.arrivals))
        self._idle.meet(solution.problem.customers, network.menu)
        posting = posting_of(view, self._idle, solution.problem, solution.plan, present, 0)
        return replace(posting, notes=notes + solution.notes)

    def _coming(self, view: View) -> list[Customers]:
        """Each sample's customers from the next period on."""
        assert view.arrivals is not None
        has_choices = len(view.arrivals.list_rank) or view.network.supply.battery_energy.any()
        if not (self._looks_ahead and view.forecast_size):
            return []
        if self._samples is None:
            # Weights below 1 make a proof far slower, so the exact methods get one sample.
            fitting = POOLED_CUSTOMERS // max(len(view.forecast(0)), 1)
            self._samples = int(np.clip(fitting, 2, SAMPLES)) if self._searches else 1
        count = min(self._samples, view.forecast_size) if has_choices else 1
        samples = [view.forecast(index) for index in range(count)]
        return [sample.take((sample.arrival > 0) & (sample.list_length > 0)) for sample in samples]

    def _plan(self, view: View, network: Network, samples: list[Customers]) -> Solution:
        assert view.arrivals is not None
        groups = [view.arrivals, *samples]
        customers = Customers.join(groups)
        group = np.repeat(np.arange(len(groups)), [len(members) for members in groups])
        weight = np.where(group == 0, 1.0, 1 / max(len(samples), 1))
        # A peak that is raised now serves the rest of its billing period, in view or not.
        k = view.k * view.billing_share if self._looks_ahead else view.k

        def solve(limited: Network) -> Solution:
            problem = Problem.build(
                limited,
                customers,
                k,
                audience=group * network.periods + customers.arrival,
                weight=weight,
                booked_energy=view.booked_energy,
                peak_paid=view.peak_so_far,
            )
            return self._solve(problem, view, group)

        return best_over_events(network, view.booked_energy, view.events, solve)

    def _solve(self, problem: Problem, view: View, group: Ints) -> Solution:
        method, keys = self._settings.method, _offer_keys(problem, view.period, group)
        options = self._settings.options(self._seed * 1_000_003 + view.period)
        options = replace(options, effort=options.effort * EFFORT, start=self._last_plan.at(keys))
        solution = solve_problem(problem, method, options)
        if solution.status == "unknown" and not self._searches:
            solution = solve_problem(problem, "search", replace(options, solver=None))
            note = f"{method} found no prices in time, so the search set them."
            solution = replace(solution, notes=(note,))
        if solution.plan is not None:
            self._last_plan.keep(keys, solution.plan.price)
        return solution


def _offer_keys(problem: Problem, now: int, group: Ints) -> Ints:
    """A number for each offer that stays the same from one period's problem to the next."""
    owner = np.empty(problem.offers, np.int64)
    owner[problem.list_offer] = problem.customers.list_owner
    parts = (problem.customers.arrival[owner] + now, problem.offer_period + now, group[owner])
    keys = problem.offer_station
    for part in parts:
        keys = keys * 8191 + part % 8191  # a rare clash only spoils a starting price
    return keys


class _PriceMemory:
    """The previous plan's prices, for the search to start from."""

    def __init__(self) -> None:
        self._keys = self._prices = np.zeros(0, np.int64)

    def keep(self, keys: Ints, prices: Ints) -> None:
        order = np.argsort(keys, kind="stable")
        self._keys, self._prices = keys[order], prices[order]

    def at(self, keys: Ints) -> Ints | None:
        if not len(self._keys):
            return None
        position = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        known = self._keys[position] == keys
        return (
            np.where(known, self._prices[position], CLOSED) if 2 * known.sum() > len(keys) else None
        )
