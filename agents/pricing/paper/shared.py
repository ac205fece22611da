"""The variables, objective and rows that all of the paper's formulations share."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.problem import CLOSED, Plan
from agents.pricing.milp.pyomo_solver import impossible_row
from agents.pricing.paper.data import Buyer, Data, Key
from agents.pricing.verify import within_limits

Model = Any  # a ConcreteModel, whose components are added by name
Rows = Iterator[tuple[Any, Any]]  # each row's index, and the row
Family = Callable[[Model, Data], Rows]


def add_rows(model: Model, data: Data, *families: Family) -> None:
    """Add families of rows to a model, each as a constraint that bears its function's name.

    Args:
        model: The Pyomo model, which is changed.
        data: What it was built from.
        *families: Functions of `(model, data)` that yield an index and a row for each row.
    """
    for family in families:
        rows = pyo.Constraint(pyo.Any)
        model.add_component(family.__name__, rows)
        for index, row in family(model, data):
            data.check_time()
            # A sum over nobody makes a row plain True or False, which Pyomo refuses.
            if not isinstance(row, bool | np.bool_):
                rows[index] = row
            elif not row:
                rows[index] = impossible_row(model)


def build_shared(data: Data, name: str) -> Model:
    """Everything but the link from prices to purchases and the customers' optimality."""
    model = pyo.ConcreteModel(name=name)
    model.theta = pyo.Var(data.offers, data.prices, domain=pyo.Binary)
    model.y = pyo.Var(data.keys, domain=pyo.Binary)
    model.a = pyo.Var(range(len(data.buyers)), domain=pyo.Binary)
    amounts = pyo.NonNegativeIntegers if data.unit_charges else pyo.NonNegativeReals
    model.x = pyo.Var(list(data.sales), domain=amounts)
    least_peak = data.problem.peaks(data.problem.booked_energy).tolist()
    model.X = pyo.Var(range(len(least_peak)), bounds=lambda _, b: (least_peak[b], None))
    model.objective = pyo.Objective(expr=objective(model, data), sense=pyo.maximize)
    add_rows(model, data, one_price, energy_bought, capacity, peak, one_choice, budget)
    add_rows(model, data, station_limit, grid_limit)
    return model


def objective(model: Model, data: Data) -> Any:
    # The budget rows forbid a sale at the closing price, so its revenue can be left at 0.
    price, cost = [*data.network.menu.tolist(), 0], data.network.slot_cost.tolist()
    revenue = pyo.quicksum(
        price[purchase.price] * buyer.energy * model.y[purchase.key]
        for buyer, purchase in data.purchases()
    )
    energy = pyo.quicksum(cost[s][t] * model.x[s, t] for s, t in data.sales)
    booked = float((data.problem.booked_energy * data.network.slot_cost).sum())
    peaks = pyo.quicksum(k * model.X[b] for b, k in enumerate(data.problem.peak_cost.tolist()))
    return revenue - energy - booked - peaks


def one_price(model: Model, data: Data) -> Rows:
    for j in data.offers:
        yield j, pyo.quicksum(model.theta[j, p] for p in data.prices) == 1


def energy_bought(model: Model, data: Data) -> Rows:
    """An equality where energy costs less than nothing, or `x` would be unbounded."""
    for (s, t), sales in data.sales.items():
        drawn, x = _drawn(model, sales), model.x[s, t]
        yield (s, t), (drawn == x if data.network.slot_cost[s, t] < 0 else drawn <= x)


def capacity(model: Model, data: Data) -> Rows:
    for slot, sales in data.sales.items():
        held = pyo.quicksum(buyer.plugs * model.y[key] for buyer, key in sales)
        yield slot, held <= float(data.network.spots[slot])


def peak(model: Model, data: Data) -> Rows:
    """Rows are numbered by charge and then period, so that with `k` alone by period."""
    problem, hours = data.problem, data.network.period_hours
    table = problem.peak_table
    other = table.loads(problem.booked_energy / hours, data.network.supply.background).tolist()
    rows = zip(table.row_charge.tolist(), table.row_period.tolist(), strict=True)
    for row, (c, t) in enumerate(rows):
        stations = problem.peak_charges[c].stations.tolist()
        if sales := [sale for s in stations for sale in data.sales.get((s, t), ())]:
            yield row, _drawn(model, sales, hours) + other[row] <= model.X[c]


def one_choice(model: Model, data: Data) -> Rows:
    for buyer in data.buyers:
        bought = pyo.quicksum(model.y[purchase.key] for purchase in buyer.purchases)
        yield buyer.index, bought + model.a[buyer.index] == 1


def budget(model: Model, data: Data) -> Rows:
    for buyer, purchase in data.purchases():
        yield purchase.key, purchase.cost * model.y[purchase.key] <= buyer.budget


def posted_price(model: Model, data: Data) -> Rows:
    """The customer's own row `y <= theta`, which the single-level model adds up by offer."""
    for _, purchase in data.purchases():
        yield purchase.key, model.y[purchase.key] <= model.theta[purchase.offer, purchase.price]


def station_limit(model: Model, data: Data) -> Rows:
    limit, hours = data.network.supply.station_limit, data.network.period_hours
    taken = data.problem.booked_energy / hours
    for slot, sales in data.sales.items():
        if np.isfinite(limit[slot]):
            yield slot, _drawn(model, sales, hours) <= max(0.0, float(limit[slot] - taken[slot]))


def grid_limit(model: Model, data: Data) -> Rows:
    supply, booked = data.network.supply, data.problem.booked_energy.sum(axis=0)
    room = (supply.grid_limit - booked / data.network.period_hours - supply.background).tolist()
    for t, sales in data.sales_in_period.items():
        if np.isfinite(room[t]):
            yield t, _drawn(model, sales, data.network.period_hours) <= max(0.0, room[t])
    if not within_limits(data.network, data.problem.booked_energy):
        yield "broken", False  # a limit is broken before anything is sold


def read_plan(model: Model, data: Data) -> Plan:
    """The plan that a solved model's values stand for.

    Args:
        model: A solved model with the variables `theta` and `y`. Those that it leaves out are 0.
        data: What it was built from.

    Returns:
        Each offer's price and each customer's choice, not yet verified.
    """
    price = np.full(len(data.offers), CLOSED if data.network.closure else data.closing - 1)
    for (j, p), theta in model.theta.items():
        if p != data.closing and (theta.value or 0) > 0.5:
            price[j] = p
    sold = {key for key, y in model.y.items() if (y.value or 0) > 0.5}
    choice = np.full(len(data.buyers), COMPETITOR, np.int64)
    for buyer, purchase in data.purchases():
        if purchase.key in sold:
            choice[buyer.index] = purchase.entry
    return Plan(price, choice)


def _drawn(model: Model, sales: list[tuple[Buyer, Key]], hours: float = 1) -> Any:
    """The energy that these sales draw in one period; given its hours, their power."""
    return pyo.quicksum(
        buyer.energy / buyer.duration / hours * model.y[key] for buyer, key in sales
    )
