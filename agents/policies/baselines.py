"""`static` and `hindsight`: what unmanaged demand does, and what knowing everything earns."""

from dataclasses import replace
from functools import partial

import numpy as np

from agents.errors import NoSolutionError
from agents.policies.declared.posting import IdlePrices, posting_of
from agents.policies.declared.rolling import RollingPolicy
from agents.policies.forecast import Forecast, on_sale
from agents.policies.limits import best_over_events, keepable
from agents.policies.settings import ProviderSettings
from agents.policies.view import DemandResponse, Posting, View
from agents.pricing.core.arrays import Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.core.problem import Problem
from agents.pricing.methods import prepare, solve_problem
from agents.pricing.solution import Solution

EFFORT = 3.0  # of a single solve's: this one stands for all of a run's re-solves
REPLANNED = "A disturbance took plugs that the plan needed, so the period was planned again."


class Static:
    def post(self, view: View) -> Posting:
        return Posting(view.network.menu[0])


class Hindsight:
    """One solve over the whole run, with offers for each arrival period."""

    def __init__(
        self,
        settings: ProviderSettings,
        seed: int,
        network: Network,
        customers: Customers,
        events: tuple[DemandResponse, ...],
    ) -> None:
        self._settings, self._seed, self._network, self._events = settings, seed, network, events
        self._customers = customers.take(np.argsort(customers.arrival, kind="stable"))
        self._truth = Forecast.of([self._customers], "the run itself")
        self._rolling = RollingPolicy(settings, seed, looks_ahead=True)
        self._idle = IdlePrices(looks_ahead=True)
        self._idle.meet(network, customers)
        prepare(settings.method, settings.options(seed))
        self._kept: list[DemandResponse] = []
        self._solution: Solution | None = None

    def post(self, view: View) -> Posting:
        notes: tuple[str, ...] = ()
        if self._solution is None:
            self._solution, notes = self._solve(view)
        problem, plan = self._solution.problem, self._solution.plan
        if plan is None:
            raise NoSolutionError(
                "No prices were found that keep every slot of the run within its plugs and limits. "
                "Allow closure, add a higher price to the menu, or raise the time limit."
            )
        present = np.arange(*np.searchsorted(problem.customers.arrival, view.period + np.arange(2)))
        if _fits(view, problem.customers, plan.choice[present]):
            posting = posting_of(view, self._idle, problem, plan, present, view.period)
            return replace(posting, keep_events=self._kept_in(view), notes=notes)
        posting = self._rolling.post(self._knowing(view))
        return replace(posting, notes=(*notes, REPLANNED, *posting.notes))

    def _kept_in(self, view: View) -> list[DemandResponse]:
        kept = {(event.announced - view.period, event.limit, event.payment) for event in self._kept}
        return [each for each in view.events if (each.announced, each.limit, each.payment) in kept]

    def _knowing(self, view: View) -> View:
        """With the run's own customers as its forecast."""

        def ahead(_: int, periods: int) -> Customers:
            end = self._network.periods
            rest = self._truth.window(0, view.period, end, view.full_horizon)
            return rest.take(rest.arrival < periods)

        window = view.period, view.period + view.network.periods, view.full_horizon
        in_view = partial(self._truth.window, start=window[0], end=window[1], horizon=window[2])
        return replace(view, forecast_size=1, forecast=in_view, forecast_ahead=ahead)

    def _solve(self, view: View) -> tuple[Solution, tuple[str, ...]]:
        customers = on_sale(self._customers, self._network.periods, view.full_horizon)
        options = self._settings.options(self._seed)
        options = replace(options, effort=options.effort * EFFORT)

        def solve(limited: Network) -> Solution:
            problem = Problem.build(limited, customers, view.k, audience=customers.arrival)
            return solve_problem(problem, self._settings.method, options)

        nothing_booked = np.zeros(self._network.spots.shape)
        network, notes = keepable(self._network, nothing_booked)
        solution, self._kept = best_over_events(network, nothing_booked, self._events, solve)
        if solution.status == "optimal":
            proof = "is proven optimal"
        elif solution.bound is None:
            proof = "is the search's, with no bound"
        else:
            proof = f"has a bound of {solution.bound:.10g} on its objective"
        return solution, (*notes, *solution.notes, f"The plan made with hindsight {proof}.")


def _fits(view: View, customers: Customers, choice: Ints) -> bool:
    """Whether the plugs that are really free can take these bookings."""
    entries = choice[choice >= 0]
    change = np.zeros((len(view.network.stations), view.network.periods + 1))
    station = customers.list_station[entries]
    np.add.at(change, (station, customers.list_period[entries] - view.period), 1)
    np.add.at(change, (station, customers.list_end[entries] - view.period), -1)
    return bool((change.cumsum(axis=1)[:, :-1] <= np.maximum(view.network.spots, 0)).all())
