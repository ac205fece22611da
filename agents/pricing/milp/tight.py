"""The tight model as a matrix. `tight_pyomo` states the same model in a form made for reading."""

from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints, add_up, spread
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.problem import CLOSED, Plan, Problem
from agents.pricing.milp.program import Builder, Program
from agents.pricing.milp.reduction import NEVER_IDLE, Candidates, plan_prices
from agents.pricing.milp.supply_rows import (
    Draw,
    SupplyColumns,
    add_supply,
    most_flow,
    read_dispatch,
)

LONG_ROW = 24  # terms; longer sums are kept in columns, each built on the one before


@dataclass(frozen=True, eq=False)
class TightModel:
    candidates: Candidates
    program: Program
    posted: Ints  # [posting], its column
    sold: Ints  # [sale], its column; a certain sale shares its posting's
    peak: Ints  # [peak charge], its column, or -1 where the peak is free
    peak_step: float  # the power that 1 in a peak's column stands for
    supply: SupplyColumns
    one_price: Ints  # [offer], its row

    def plan_of(self, values: Floats) -> Plan:
        candidates, problem = self.candidates, self.candidates.problem
        price = plan_prices(candidates, values[self.posted] > 0.5)
        sold = values[self.sold] > 0.5
        choice = np.full(len(problem.customers), COMPETITOR)
        choice[candidates.sale_owner[sold]] = candidates.sale_entry[sold]
        if not problem.network.supply.needs_dispatch:
            return Plan(price, choice)
        drawn = problem.usage(choice)[1]
        return Plan(price, choice, read_dispatch(problem.network, drawn, self.supply, values))

    def prices_in_use(self, values: Floats) -> Bools:
        """[offer, price], in the form of `all_prices`: those that fractional values post at all."""
        candidates, problem = self.candidates, self.candidates.problem
        offer, share = candidates.posting_offer, values[self.posted]
        used = np.zeros((problem.offers, len(problem.network.menu) + 1), bool)
        used[offer, candidates.posting_price] = share > 0.01
        idles = add_up(offer, share, problem.offers) < 0.99
        (idle,) = np.nonzero(idles & (candidates.idle_price != NEVER_IDLE))
        used[idle, candidates.idle_price[idle]] = True
        return used

    def values_of(self, plan: Plan) -> Floats:
        """A plan's columns, with dominated prices raised. Those that follow from them are NaN."""
        candidates, problem = self.candidates, self.candidates.problem
        offer = candidates.posting_offer
        price = plan.price[offer]
        posted = (price != CLOSED) & (candidates.posting_price >= price)
        posted[1:] &= ~(posted[:-1] & (offer[1:] == offer[:-1]))
        chosen = plan.choice[candidates.sale_owner] == candidates.sale_entry
        values = np.full(len(self.program.gain), np.nan)
        values[self.sold] = chosen & posted[candidates.sale_posting]
        values[self.posted] = posted

        if plan.dispatch is not None:
            bought, mode = plan.dispatch.bought, self.supply.charging
            flow = plan.dispatch.battery_flow[self.supply.equipped]
            values[mode[mode >= 0]] = flow[mode >= 0] > 0
            values[self.supply.bought] = bought[self.supply.equipped]
            values[self.supply.charge] = np.maximum(flow, 0)
            values[self.supply.discharge] = np.maximum(-flow, 0)
        peaks = problem.peaks(problem.bought(plan)) / self.peak_step
        values[self.peak[self.peak >= 0]] = peaks[self.peak >= 0]
        return np.where(self.program.integer, np.rint(values), values)


def build_matrix(candidates: Candidates) -> TightModel:
    problem, builder = candidates.problem, Builder()
    posted = builder.binaries(len(candidates.posting_offer))
    sold, unsure = posted[candidates.sale_posting], ~candidates.is_certain
    sold[unsure] = builder.binaries(int(unsure.sum()))
    price = problem.network.menu[candidates.posting_price[candidates.sale_posting]]
    builder.earn(sold, price * problem.customers.energy[candidates.sale_owner])

    one_price = _one_price(builder, candidates, posted)
    _posted_price(builder, posted[candidates.sale_posting[unsure]], sold[unsure])
    _one_choice_and_preference(builder, candidates, posted, sold)
    _plugs_at_price(builder, candidates, posted, sold)
    sale, slot = _held_slots(candidates)
    _plugs_in_shared_slots(builder, candidates, sold, sale, slot)

    step = peak_step(problem)
    peak = _add_peaks(builder, problem, step)
    station, period = np.divmod(slot, problem.network.periods)
    energy = energy_per_period(problem)[candidates.sale_owner[sale]]
    draw = Draw(problem.booked_energy, station, period, sold[sale], energy)
    supply = add_supply(
        builder, problem.network, draw, peak, charges=problem.peak_table, peak_step=step or 1.0
    )
    program = builder.program()
    return TightModel(candidates, program, posted, sold, peak, step or 1.0, supply, one_price)


def energy_per_period(problem: Problem) -> Floats:
    """[customer]"""
    return problem.customers.energy / problem.customers.duration


def peak_step(problem: Problem) -> float | None:
    """A power of which every possible peak is a whole multiple, if the smallest charge's is."""
    network = problem.network
    power = energy_per_period(problem) / network.period_hours
    if network.supply.needs_dispatch or not power.any():
        return None
    step = float(power[power > 0].min())
    booked = problem.booked_energy / network.period_hours
    base = problem.peak_table.loads(booked, network.supply.background)
    steps = np.concatenate((power, base, problem.peak_paid)) / step
    whole = np.abs(steps - np.rint(steps)).max() < 1e-10 and steps.max() < 1e5
    return step if whole else None


def most_drawn(problem: Problem) -> Floats:
    """[station, period]: the energy if everyone bought everything that they list."""
    customers, shape = problem.customers, problem.booked_energy.shape
    first = customers.list_station * shape[1] + customers.list_period
    entry, slot = spread(first, customers.duration[customers.list_owner])
    energy = energy_per_period(problem)[customers.list_owner[entry]]
    return add_up(slot, energy, shape[0] * shape[1]).reshape(shape) + problem.booked_energy


def _add_peaks(builder: Builder, problem: Problem, step: float | None) -> Ints:
    highest = problem.peaks(most_drawn(problem) + most_flow(problem.network)[:, None])
    limits = np.stack((problem.peak_paid, highest)) / (step or 1.0)
    least, most = np.rint(limits) if step else limits
    charged, peak = problem.peak_cost > 0, np.full(len(problem.peak_cost), -1)
    peak[charged] = builder.columns(least[charged], most[charged], step is not None)
    builder.earn(peak[charged], -problem.peak_cost[charged] * (step or 1.0))
    return peak


def _one_price(builder: Builder, candidates: Candidates, posted: Ints) -> Ints:
    rows = builder.rows(np.where(candidates.idle_price == NEVER_IDLE, 1.0, -np.inf), 1.0)
    builder.add(rows[candidates.posting_offer], posted)
    return rows


def _posted_price(builder: Builder, posted: Ints, sold: Ints) -> None:
    rows = builder.at_most_zero(len(sold))
    builder.add(rows, sold)
    builder.add(rows, posted, -1.0)


def _one_choice_and_preference(
    builder: Builder, candidates: Candidates, posted: Ints, sold: Ints
) -> None:
    """Once a price or a lower one is posted, its customer buys something that they like as well."""
    (sales,) = np.nonzero(candidates.needs_preference)
    first_sale, owner = candidates.sale_start, candidates.sale_owner
    preference = builder.at_most_zero(len(sales))
    posting = candidates.sale_posting[sales]
    first_posting = candidates.posting_start[candidates.posting_offer[posting]]
    _add_sums(builder, preference, posted, first_posting, posting + 1, 1.0)

    chooses = candidates.must_buy.copy()  # a single entry's sales need no row to exclude each other
    chooses[owner[1:][(np.diff(owner) == 0) & (np.diff(candidates.sale_entry) > 0)]] = True
    (choosers,) = np.nonzero(chooses)
    one_choice = builder.rows(-1.0, np.where(candidates.must_buy[choosers], -1.0, np.inf))
    first = np.concatenate((first_sale[owner[sales]], first_sale[choosers]))
    end = np.concatenate((candidates.ties[1][sales], first_sale[choosers + 1]))
    rows = np.concatenate((preference, one_choice))
    _add_sums(builder, rows, sold[candidates.by_liking], first, end, -1.0)


def _add_sums(
    builder: Builder, rows: Ints, columns: Ints, first: Ints, end: Ints, sign: float
) -> None:
    """Add to each row its `columns[first:end]`, which sum to at most 1.

    Ranges that overlap have one `first`. Running sums keep the matrix linear in their length.
    """
    long = end - first > LONG_ROW
    row, place = spread(first[~long], (end - first)[~long])
    builder.add(rows[~long][row], columns[place], sign)

    ends, sample, which = np.unique(end[long], return_index=True, return_inverse=True)
    begins = first[long][sample]
    (follows,) = np.nonzero(begins[1:] == begins[:-1])
    begins[follows + 1] = ends[follows]
    sums = builder.columns(np.zeros(len(ends)), 1.0)
    defined = builder.rows(np.zeros(len(ends)), 0.0)
    row, place = spread(begins, ends - begins)
    builder.add(defined[row], columns[place])
    builder.add(defined[follows + 1], sums[follows])
    builder.add(defined, sums, -1.0)
    builder.add(rows[long], sums[which], sign)


def _plugs_at_price(builder: Builder, candidates: Candidates, posted: Ints, sold: Ints) -> None:
    problem, offer = candidates.problem, candidates.posting_offer
    spots = problem.network.spots[problem.offer_station[offer], problem.offer_period[offer]]
    crowded = np.bincount(candidates.sale_posting, minlength=len(offer)) > spots
    rows = builder.limits(np.where(crowded, 0.0, np.inf))
    builder.add(rows[candidates.sale_posting], sold, 1.0)
    builder.add(rows, posted, -spots)


def _held_slots(candidates: Candidates) -> tuple[Ints, Ints]:
    """A sale and a slot, for each period that each sale's charge lasts."""
    problem, entry = candidates.problem, candidates.sale_entry
    customers = problem.customers
    first = customers.list_station[entry] * problem.network.periods + customers.list_period[entry]
    return spread(first, customers.duration[candidates.sale_owner])


def _plugs_in_shared_slots(
    builder: Builder, candidates: Candidates, sold: Ints, sale: Ints, slot: Ints
) -> None:
    """A slot that only one offer fills, from its first period, needs no row of its own."""
    problem, spots = candidates.problem, candidates.problem.network.spots.ravel()
    is_cheapest = np.diff(candidates.sale_entry, prepend=-1) > 0
    crowded = np.bincount(slot, is_cheapest[sale], len(spots)) > spots
    own_slot = problem.offer_station * problem.network.periods + problem.offer_period
    shared = np.bincount(own_slot, minlength=len(spots)) > 1
    shared[slot[1:][sale[1:] == sale[:-1]]] = True
    rows = builder.limits(np.where(crowded & shared, spots, np.inf))
    builder.add(rows[slot], sold[sale], 1.0)
