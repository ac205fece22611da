"""`dpev` and `myopic` under `declared` information: one DPEV_k in each period.

Both solve it for the customers present. `dpev` adds to its costs what the plugs and the load are
worth to the customers whom the forecast still expects.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from agents.errors import NoSolutionError
from agents.policies.declared.linear_costs import with_linear_costs
from agents.policies.declared.lookahead import Lookahead, Outlook
from agents.policies.declared.posting import IdlePrices, posting_of
from agents.policies.declared.present import PresentCustomers
from agents.policies.declared.warm_up import warm_up
from agents.policies.limits import best_over_events, keepable
from agents.policies.settings import ProviderSettings
from agents.policies.view import Posting, View
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.core.problem import Plan, Problem
from agents.pricing.methods import method_name, prepare, solve_problem
from agents.pricing.solution import Solution

EFFORT = 0.12  # of a single solve's, since a plan is made again in every period
FEW_CUSTOMERS = 40
NO_FORECAST = "There is no forecast, so prices were set for the customers present only."
ONLY_DECLARED = "This policy cannot work under posted information, so it used declared."


class RollingPolicy:
    def __init__(self, settings: ProviderSettings, seed: int, *, looks_ahead: bool) -> None:
        self._settings, self._seed, self._looks_ahead = settings, seed, looks_ahead
        self._searches = settings.method in ("auto", "search")
        self._anneals_only = settings.method == "search" or (
            self._searches and settings.time_limit is None
        )
        self._lookahead, self._idle = Lookahead(settings, seed), IdlePrices(looks_ahead=looks_ahead)
        if not (looks_ahead and self._anneals_only):
            prepare(settings.method, settings.options(seed))
        if looks_ahead:
            warm_up()

    def post(self, view: View) -> Posting:
        assert view.arrivals is not None
        network, notes = keepable(view.network, view.booked_energy)
        if self._looks_ahead and not view.forecast_size:
            notes += (NO_FORECAST,)
        if self._settings.information == "posted":
            notes += (ONLY_DECLARED,)
        self._idle.meet(network, view.arrivals)
        if not self._looks_ahead:
            posting = self._as_certain(view, network, view.arrivals, view.peak_charges)
        elif view.forecast_size or view.walk_in_forecast:
            posting = self._with_forecast(view, network)
        else:  # the periods beyond the view are taken to be like those in it
            charges = [replace(each, price=each.price * each.share) for each in view.peak_charges]
            posting = self._as_certain(view, network, view.arrivals, charges)
        return replace(posting, notes=notes + posting.notes)

    def _with_forecast(self, view: View, network: Network) -> Posting:
        assert view.arrivals is not None
        problem = Problem.build(
            network, view.arrivals, booked_energy=view.booked_energy, peak_charges=()
        )
        has_choices = problem.offers or view.walk_in_forecast or network.supply.needs_dispatch
        if not (has_choices or view.events):
            nothing = Plan(problem.list_offer, np.full(len(view.arrivals), -1))
            return self._posting(view, problem, nothing)
        if self._is_small_and_certain(view):
            coming = view.forecast(0)
            everyone = Customers.join([view.arrivals, coming.take(coming.arrival > 0)])
            with suppress(NoSolutionError):  # without closure, a forecast may not fit at any price
                charges = self._lookahead.later_peaks(view).charges(view)
                return self._as_certain(view, network, everyone, charges)
        outlook, kept = self._lookahead.decide(view, network)
        problem = replace(problem, network=outlook.network)
        plan, notes = self._priced(view, problem, outlook)
        rest = outlook.rest(*problem.usage(plan.choice))
        price = np.array([charge.price for charge in view.peak_charges])
        caps = np.full(len(price), np.inf)
        # A battery defends a cap without refusing anyone.
        slack = 0.0 if network.supply.battery_energy.any() else _usual_margin(problem, plan)
        caps[price > 0] = rest.peaks + slack / price[price > 0]
        posting = self._posting(view, problem, replace(plan, dispatch=rest.dispatch))
        return replace(posting, keep_events=kept, peak_caps=caps, notes=notes)

    def _is_small_and_certain(self, view: View) -> bool:
        """Worths that are found one resource at a time are too coarse for a handful of cars."""
        assert view.arrivals is not None
        pool = self._lookahead.pool(view)
        if pool.samples > 1 or view.walk_in_forecast:
            return False
        return len(view.arrivals) + len(pool.coming(view).customers) <= FEW_CUSTOMERS

    def _priced(
        self, view: View, problem: Problem, outlook: Outlook
    ) -> tuple[Plan, tuple[str, ...]]:
        settings, seed = self._settings, self._seed_for(view)
        present = PresentCustomers(problem, outlook.valuation, seed)
        annealed = present.solve(settings.effort, settings.threads)
        if annealed is not None and (self._anneals_only or not problem.offers):
            return annealed, ()
        solution = self._solve(view, with_linear_costs(problem, outlook, present.sales), annealed)
        plans = [plan for plan in (solution.plan, annealed) if plan is not None]
        if self._searches:  # more time must not make it worse
            plans.sort(
                key=lambda x: -PresentCustomers(problem, outlook.valuation, seed).worth_of(x)
            )
        if not plans:
            raise _no_prices(view)
        return plans[0], solution.notes

    def _as_certain(
        self, view: View, network: Network, customers: Customers, charges: Sequence[PeakCharge]
    ) -> Posting:
        """DPEV_k as if just these customers came, with prices for each period of arrival."""

        def solve(limited: Network) -> Solution:
            problem = Problem.build(
                limited,
                customers,
                audience=customers.arrival,
                booked_energy=view.booked_energy,
                peak_charges=charges,
            )
            return self._solve(view, problem, None)

        solution, kept = best_over_events(network, view.booked_energy, view.events, solve)
        if solution.plan is None:
            raise _no_prices(view)
        posting = self._posting(view, solution.problem, solution.plan)
        return replace(posting, keep_events=kept, notes=solution.notes)

    def _solve(self, view: View, problem: Problem, in_hand: Plan | None) -> Solution:
        """By the chosen method. If that finds nothing, the search stands in."""
        method, options = self._settings.method, self._settings.options(self._seed_for(view))
        options = replace(options, effort=options.effort * EFFORT, check_proof=False)
        solution = solve_problem(problem, method, options)
        if solution.plan is not None or self._searches:
            return solution
        if in_hand is None and solution.status == "infeasible":
            return solution
        note = f"{method_name(method)} found no prices in time, so the search set them."
        notes = (*solution.notes, note)
        if in_hand is None:
            solution = solve_problem(
                problem, "search", replace(options, solver=None, time_limit=None)
            )
        return replace(solution, notes=notes)

    def _seed_for(self, view: View) -> int:
        return self._seed * 1_000_003 + view.period

    def _posting(self, view: View, problem: Problem, plan: Plan) -> Posting:
        present = np.flatnonzero(problem.customers.arrival <= 0)
        return posting_of(view, self._idle, problem, plan, present, 0)


def _usual_margin(problem: Problem, plan: Plan) -> float:
    """What one of the plan's sales earns. An overshoot that costs less is not worth refusing."""
    (buyers,) = np.nonzero(plan.choice >= 0)
    offers, network = problem.list_offer[plan.choice[buyers]], problem.network
    cost = network.slot_cost[problem.offer_station[offers], problem.offer_period[offers]]
    margins = (network.menu[plan.price[offers]] - cost) * problem.customers.energy[buyers]
    return max(float(margins.sum()), 0.0) / max(len(buyers), 1)


def _no_prices(view: View) -> NoSolutionError:
    return NoSolutionError(
        f"In period {view.period}, no prices were found that keep every slot within its "
        "plugs and limits. Allow closure, or add a higher price to the menu."
    )
