"""The tight model in Pyomo, with one function for each family of constraints.

`theta[j, p]` posts price `p` at offer `j`, and `y[u, l, p]` sells customer `u` their choice of rank
`l` at that price. An offer with no price posted is closed, or at a price that tempts nobody.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from agents.pricing.core.arrays import Floats
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.deadline import Deadline
from agents.pricing.core.problem import Plan, Problem
from agents.pricing.milp.pyomo_solver import impossible_row
from agents.pricing.milp.reduction import NEVER_IDLE, Candidates, find_candidates, plan_prices
from agents.pricing.milp.supply_rows import (
    equipped_stations,
    gains_by_waste,
    most_flow,
    netted_dispatch,
)
from agents.pricing.milp.tight import energy_per_period, peak_step

Model = Any
Rows = Iterator[tuple[Any, Any]]  # an index and a constraint


@dataclass(frozen=True, eq=False)
class _Sale:
    key: tuple[int, int, int]
    y: Any
    customer: int
    offer: int
    price: int
    utility: int
    needs_preference: bool
    slots: list[tuple[int, int]]  # those that the charge holds


def build_tight(problem: Problem, deadline: Deadline | None = None) -> Model:
    """The Pyomo form of the method `exact`.

    Args:
        problem: From `instance.problem(k)`.
        deadline: If it passes first, TimeoutError is raised.

    Returns:
        A Pyomo model that maximises the objective, with only the variables that an optimum needs.
    """
    model, deadline = pyo.ConcreteModel("tight"), deadline or Deadline()
    model.candidates = find_candidates(problem)
    model.theta = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary, initialize=0)
    model.y = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary, initialize=0)
    model.thetas = defaultdict(dict)  # by offer, then by price
    postings = zip(model.candidates.posting_offer, model.candidates.posting_price, strict=True)
    for j, p in deadline.watch(postings):
        model.thetas[int(j)][int(p)] = model.theta[int(j), int(p)]
    sales = list(deadline.watch(_sales(model, model.candidates)))
    _add_supply_variables(model, problem, sales)
    for family in _FAMILIES:
        rows = pyo.Constraint(pyo.Any)
        model.add_component(family.__name__, rows)
        for index, row in deadline.watch(family(model, problem, sales)):
            if not isinstance(row, bool | np.bool_):
                rows[index] = row
            elif not row:
                rows[index] = impossible_row(model)
    model.objective = pyo.Objective(expr=_objective(model, problem, sales), sense=pyo.maximize)
    return model


def read_plan(model: Model) -> Plan:
    candidates: Candidates = model.candidates
    problem, network = candidates.problem, candidates.problem.network
    price = plan_prices(candidates, _values(model.theta) > 0.5)
    sold, choice = _values(model.y) > 0.5, np.full(len(problem.customers), COMPETITOR)
    choice[candidates.sale_owner[sold]] = candidates.sale_entry[sold]
    if not network.supply.needs_dispatch:
        return Plan(price, choice)
    flows = (model.bought, model.charge, model.discharge)
    bought, charge, discharge = (_values(flow).reshape(-1, network.periods) for flow in flows)
    drawn = problem.usage(choice)[1]
    return Plan(price, choice, netted_dispatch(network, drawn, bought, charge, discharge))


def _values(variables: Any) -> Floats:
    return np.array([variable.value or 0.0 for variable in variables.values()])


def _sales(model: Model, candidates: Candidates) -> Iterator[_Sale]:
    problem, customers = candidates.problem, candidates.problem.customers
    binds = candidates.needs_preference | candidates.is_certain
    for i, entry in enumerate(candidates.sale_entry):
        u, j = int(customers.list_owner[entry]), int(problem.list_offer[entry])
        p = int(candidates.posting_price[candidates.sale_posting[i]])
        key = u, int(customers.list_rank[entry]), p
        periods = range(customers.list_period[entry], customers.list_end[entry])
        slots = [(int(customers.list_station[entry]), t) for t in periods]
        utility = int(candidates.sale_utility[i])
        yield _Sale(key, model.y[key], u, j, p, utility, bool(binds[i]), slots)


def _add_supply_variables(model: Model, problem: Problem, sales: list[_Sale]) -> None:
    """`drawn` and `purchase` hold each slot's energy. They differ only at `model.sites`."""
    network, supply = problem.network, problem.network.supply
    model.drawn = dict(np.ndenumerate(problem.booked_energy))
    energy = energy_per_period(problem).tolist()
    for slot, held in _by_slot(sales).items():
        terms = (energy[sale.customer] * sale.y for sale in held)
        model.drawn[slot] = pyo.quicksum(terms) + float(model.drawn[slot])

    equipped = np.flatnonzero(equipped_stations(network)).tolist()
    model.sites = [(s, t) for s in equipped for t in range(network.periods)]
    model.most_flow = most_flow(network).tolist()
    model.bought = pyo.Var(model.sites, bounds=(0, None))
    model.charge = pyo.Var(model.sites, bounds=lambda m, s, t: (0, m.most_flow[s]))
    model.discharge = pyo.Var(model.sites, bounds=lambda m, s, t: (0, m.most_flow[s]))
    model.level = pyo.Var(model.sites, bounds=lambda m, s, t: (0, supply.battery_energy[s]))
    wasteful = [(s, t) for s, t in np.argwhere(gains_by_waste(network)).tolist()]
    model.charging = pyo.Var(wasteful, domain=pyo.Binary)
    model.purchase = model.drawn | dict(model.bought.items())
    step = peak_step(problem)
    model.peak_step = step or 1.0
    least = np.rint(problem.peak_paid / step) if step else problem.peak_paid
    model.peak = pyo.Var(
        range(len(least)),
        domain=pyo.Integers if step else pyo.Reals,
        bounds=lambda m, b: (float(least[b]), None),
    )


def _grouped(sales: list[_Sale], key: Callable[[_Sale], Any]) -> dict[Any, list[_Sale]]:
    groups = defaultdict(list)
    for sale in sales:
        groups[key(sale)].append(sale)
    return groups


def _by_slot(sales: list[_Sale]) -> dict[tuple[int, int], list[_Sale]]:
    groups = defaultdict(list)
    for sale in sales:
        for slot in sale.slots:
            groups[slot].append(sale)
    return groups


def _objective(model: Model, problem: Problem, sales: list[_Sale]) -> Any:
    menu, cost = problem.network.menu.tolist(), problem.network.slot_cost.tolist()
    energy = problem.customers.energy.tolist()
    revenue = pyo.quicksum(menu[sale.price] * energy[sale.customer] * sale.y for sale in sales)
    energy_cost = pyo.quicksum(cost[s][t] * amount for (s, t), amount in model.purchase.items())
    peak_cost = (problem.peak_cost * model.peak_step).tolist()
    return revenue - energy_cost - pyo.quicksum(k * model.peak[b] for b, k in enumerate(peak_cost))


def one_price(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    for j, idle in enumerate(model.candidates.idle_price):
        posted = pyo.quicksum(model.thetas[j].values())
        yield j, posted == 1 if idle == NEVER_IDLE else posted <= 1


def one_choice(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    own = _grouped(sales, lambda sale: sale.customer)
    for u, must_buy in enumerate(model.candidates.must_buy):
        bought = pyo.quicksum(sale.y for sale in own[u])
        yield u, bought == 1 if must_buy else bought <= 1


def posted_price(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    for sale in sales:
        yield sale.key, sale.y <= model.theta[sale.offer, sale.price]


def preference(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    """Once a price or a lower one is posted, its customer buys something that they like as well."""
    for own in _grouped(sales, lambda sale: sale.customer).values():
        for sale in own:
            if sale.needs_preference:
                as_good = pyo.quicksum(other.y for other in own if other.utility >= sale.utility)
                as_cheap = [x for p, x in model.thetas[sale.offer].items() if p <= sale.price]
                yield sale.key, as_good >= pyo.quicksum(as_cheap)


def plugs_at_price(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    for posting, buyers in _grouped(sales, lambda sale: (sale.offer, sale.price)).items():
        spots = float(problem.network.spots[buyers[0].slots[0]])
        if len(buyers) > spots:
            held = pyo.quicksum(sale.y for sale in buyers)
            yield posting, held <= spots * model.theta[posting]


def plugs_in_slot(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    """For a slot that several offers fill."""
    for slot, buyers in _by_slot(sales).items():
        if any(sale.offer != buyers[0].offer or sale.slots[0] != slot for sale in buyers):
            held = pyo.quicksum(sale.y for sale in buyers)
            yield slot, held <= float(problem.network.spots[slot])


def peak_load(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    """Rows are numbered by charge and then period, so that with `k` alone by period."""
    rows = ((c, x, t) for c, x in enumerate(problem.peak_charges) for t in x.periods.tolist())
    for number, (c, charge, t) in enumerate(rows):
        load = _load(model, problem, charge.stations.tolist(), t, charge.background)
        yield number, load <= model.peak_step * model.peak[c]


def _load(model: Model, problem: Problem, stations: Iterable[int], t: int, background: bool) -> Any:
    power = pyo.quicksum(model.purchase[s, t] for s in stations) / problem.network.period_hours
    return power + background * float(problem.network.supply.background[t])


def grid_limit(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    for t, limit in enumerate(problem.network.supply.grid_limit.tolist()):
        if limit < math.inf:
            stations = range(len(problem.network.stations))
            yield t, _at_most(_load(model, problem, stations, t, background=True), limit)


def station_limit(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    most = problem.network.supply.station_limit * problem.network.period_hours
    for s, t in np.argwhere(np.isfinite(most)).tolist():
        yield (s, t), _at_most(model.purchase[s, t], float(most[s, t]))


def _at_most(use: Any, limit: float) -> Any:
    """A use that no variable changes is allowed the rounding error that a solver would allow."""
    return use <= (limit + 1e-9 if isinstance(use, int | float) else limit)


def energy_balance(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    """Panels give what the grid and the battery do not, and may be curtailed."""
    for s, t in model.sites:
        solar = model.charge[s, t] - model.discharge[s, t] - model.bought[s, t] + model.drawn[s, t]
        yield (s, t, "none_sold"), solar >= 0
        yield (s, t, "sunshine"), solar <= float(problem.network.supply.solar[s, t])
        yield (s, t, "feeds_cars"), model.discharge[s, t] <= model.drawn[s, t]


def battery_level(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    supply = problem.network.supply
    for s, t in model.sites:
        before = model.level[s, t - 1] if t else float(supply.battery_initial[s])
        stored = float(supply.battery_efficiency[s]) * model.charge[s, t] - model.discharge[s, t]
        yield (s, t), model.level[s, t] == before + stored
        if t == problem.network.periods - 1:
            yield (s, "final"), model.level[s, t] >= float(supply.battery_final[s])


def battery_mode(model: Model, problem: Problem, sales: list[_Sale]) -> Rows:
    """Charge or discharge, not both. It takes a binary only where burning energy would pay."""
    for (s, t), charging in model.charging.items():
        yield (s, t, "in"), model.charge[s, t] <= model.most_flow[s] * charging
        yield (s, t, "out"), model.discharge[s, t] <= model.most_flow[s] * (1 - charging)


_FAMILIES = (
    one_price, one_choice, posted_price, preference, plugs_at_price, plugs_in_slot,
    peak_load, grid_limit, station_limit, energy_balance, battery_level, battery_mode,
)  # fmt: skip
