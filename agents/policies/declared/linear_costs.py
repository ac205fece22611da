"""A period's problem for the methods that know only a price for energy and a price for each peak.

The worths of plugs and load are curves. Each is replaced by its slope at the point that the
annealed prices reach, and added to the cost of energy.
"""

from dataclasses import replace

import numpy as np

from agents.policies.declared.kernels.sales import Sales
from agents.policies.declared.lookahead import Outlook
from agents.pricing.core.arrays import Floats, add_up, spread
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.core.problem import Problem


def with_linear_costs(problem: Problem, outlook: Outlook, sales: Sales) -> Problem:
    network = problem.network
    cost = network.slot_cost + _plug_worth(sales) / _draws(problem) + _load_worth(outlook, sales)
    network = replace(network, energy_cost=cost.mean(axis=0), station_energy_cost=cost)
    return replace(problem, network=network, peak_charges=_planned_peaks(outlook))


def _plug_worth(sales: Sales) -> Floats:
    """[station, period]: between the last plug that is taken and the next."""
    slots, taken, worths = sales.capacity.slots, sales.use["plugs"], sales.ahead.plugs
    left = np.maximum(slots["free"] - taken, 0)
    sides = np.stack((left - (taken == 0), left - (left > 0)), axis=2).clip(0)
    return np.asarray(np.take_along_axis(worths, sides // slots["batch"][..., None], 2).mean(2))


def _draws(problem: Problem) -> Floats:
    """[station, period]: the mean energy that a listed charge draws there."""
    listed, shape = problem.customers, problem.network.spots.shape
    duration = listed.duration[listed.list_owner]
    entry, slot = spread(listed.list_station * shape[1] + listed.list_period, duration)
    draw, size = listed.energy[listed.list_owner] / duration, shape[0] * shape[1]
    total, count = add_up(slot, draw[entry], size), np.bincount(slot, minlength=size)
    return np.where(total > 0, total / np.maximum(count, 1), np.inf).reshape(shape)


def _load_worth(outlook: Outlook, sales: Sales) -> Floats:
    """[station, period], per unit of energy."""
    groups, table = sales.capacity.groups[:, None, None], outlook.groups.table
    room = (outlook.valuation.room - sales.load_use["claimed"])[..., None]
    cells = np.minimum(room / groups["cell"], groups["cells"] + 1).round().astype(np.int64)
    sides = (np.maximum(cells, 1) + np.array([-1, 1])).clip(0, groups["cells"])
    slope = np.diff(np.take_along_axis(sales.ahead.loads, sides, 2)) / (2 * groups["cell"])
    worth = np.zeros(sales.use.shape)
    np.add.at(worth, table.member_station, slope[table.member_group, :, 0])
    return worth


def _planned_peaks(outlook: Outlook) -> tuple[PeakCharge, ...]:
    """Paid up to the plan, and priced above it at what one more customer's load costs, net."""
    valuation, hours = outlook.valuation, outlook.network.period_hours
    groups = valuation.capacity.groups[valuation.capacity.charges["group"]]
    cells = np.minimum(np.ceil(outlook.draw / groups["cell"]).astype(np.int64), groups["cells"])
    price = np.empty(len(groups))
    price[outlook.groups.order] = valuation.raising[np.arange(len(cells)), cells] * hours
    price[outlook.groups.order] /= cells * groups["cell"]
    planned = zip(outlook.charges, outlook.levels.tolist(), price.tolist(), strict=True)
    return tuple(replace(charge, paid=level, price=net) for charge, level, net in planned)
