"""A problem laid out for the kernels, and the way back from their arrays to a plan.

Only what a move can change is laid out: the entries that someone can afford, the slots that they
or a battery use, and the rows that those count in.
"""

from functools import cached_property
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Floats, Ints, add_up, spread, starts_of
from agents.pricing.core.ceilings import ceilings_of, slots_of_rows
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.problem import CLOSED, Plan, Problem
from agents.pricing.search.kernels import state as records
from agents.pricing.search.kernels.crossover import take_up
from agents.pricing.search.kernels.state import MOST_REPRICED, State
from agents.pricing.search.kernels.sweeps import SHIFTS


class Layout:
    """`_customers`, `_entries`, `_slots` and `_rows` are the problem's numbers of the state's."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        network, listed = problem.network, problem.customers
        customers, owner = self._lay_customers()
        utility = np.full((len(owner), len(network.menu) + 1), -1, np.int64)
        for price in range(len(network.menu)):  # all at once would need a third copy
            utility[:, price] = problem.utility[self._entries, price]
        dearest = np.count_nonzero(utility >= 0, axis=1) - 1
        slot = (listed.list_station * network.periods + listed.list_period)[self._entries]

        tops, count = customers["first"], max(len(customers), 1)
        margin = network.menu[dearest[tops]] - network.slot_cost.flat[slot[tops]]
        self._money = float((np.abs(margin) * customers["energy"]).sum()) / count or 1.0
        self._energy = float(customers["draw"].sum()) / count or 1.0
        customers["energy"] /= self._energy
        customers["draw"] /= self._energy

        entry, held = spread(slot, customers["duration"][owner])
        share = 1 / (customers["last"] - customers["first"])
        slots, wanted = self._lay_slots(add_up(held, share[owner[entry]], network.spots.size))
        entries = np.zeros(len(owner), records.ENTRY)
        entries["offer"] = problem.list_offer[self._entries]
        entries["slot"] = self._slots.searchsorted(slot)
        offers, listers = _offers(problem.offers, entries["offer"], owner, dearest)
        control = np.zeros(1, records.CONTROL)
        control["highest"], control["best"] = len(network.menu) - 1 + network.closure, -np.inf
        most_listers = int((offers["last"] - offers["first"]).max(initial=0))
        self.empty = State(
            control=control,
            menu=self._per_unit(np.append(network.menu, 0.0)),
            utility=utility,
            customers=customers,
            entries=entries,
            offers=offers,
            price=np.full(problem.offers, control["highest"][0], np.int32),
            listers=listers,
            slots=slots,
            **self._lay_equipment(),
            **self._lay_ceilings(slots, wanted),
            changes=np.zeros(MOST_REPRICED * most_listers + 1, records.CHANGE),
            repriced=np.zeros((MOST_REPRICED, 2), np.int32),
            best_price=np.zeros(problem.offers, np.int32),
            best_choice=np.zeros(len(customers), np.int32),
        )
        self._set_flow(self.empty, self._idle_flow())

    @cached_property
    def moves_per_sweep(self) -> int:
        shifts = SHIFTS * len(self.empty.batteries) * self.problem.network.periods
        return max(1, int(self.empty.offers["visits"].sum()) + shifts)

    @cached_property
    def whole_loads(self) -> bool:
        """Whether every load is a whole number of charges, and so every peak worth aiming at."""
        loads = np.append(self.empty.customers["draw"], self.empty.rows["load"])
        return not len(self.empty.sites) and bool((np.abs(loads - np.rint(loads)) < 1e-9).all())

    def state_at(self, plan: Plan | None) -> State:
        """A state of its own. Without a plan nobody has chosen yet."""
        state = records.copied(self.empty)
        if plan is not None:
            if plan.dispatch is not None:
                self._set_flow(state, plan.dispatch.battery_flow)
            state.price[:] = self.prices(plan.price)
            take_up(state, self.choices(plan.choice))
        return state

    def prices(self, price: Ints) -> Any:
        return np.where(price == CLOSED, self.empty.control["highest"], price).astype(np.int32)

    def choices(self, choice: Ints) -> Any:
        return self._own_entry[choice[self._customers]]

    def best_plan(self, state: State) -> Plan | None:
        """The best valid plan that the state has been at, without a dispatch."""
        if state.control["best"][0] == -np.inf:
            return None
        price = np.where(state.best_price == len(state.menu) - 1, CLOSED, state.best_price)
        choice = np.full(len(self.problem.customers), COMPETITOR)
        buys = state.best_choice >= 0
        choice[self._customers[buys]] = self._entries[state.best_choice[buys]]
        return Plan(price.astype(np.int64), choice)

    def peaks(self, bought: Floats) -> Floats:
        """[ceiling], in the state's units. Those of limits are 0."""
        ceilings = self.empty.ceilings
        highest = np.maximum.reduceat(self._loads(bought)[self._rows], ceilings["first"])
        return np.where(np.isfinite(ceilings["price"]), np.maximum(highest, ceilings["paid"]), 0.0)

    @cached_property
    def _own_entry(self) -> Any:
        """By the problem's entry. The last is the competitor."""
        own = np.full(len(self.problem.list_offer) + 1, COMPETITOR, np.int32)
        own[self._entries] = np.arange(len(self._entries))
        return own

    def _per_unit(self, price: Floats) -> Floats:
        return price * (self._energy / self._money)

    def _from_power(self, power: Floats) -> Floats:
        return power * (self.problem.network.period_hours / self._energy)

    def _loads(self, bought: Floats) -> Floats:
        background = self._from_power(self.problem.network.supply.background)
        return self._table.loads(bought / self._energy, background)

    def _lay_customers(self) -> tuple[Any, Ints]:
        """The customers, and each entry's."""
        problem, listed = self.problem, self.problem.customers
        (usable,) = np.nonzero(problem.utility[:, 0] >= 0)
        lengths = np.bincount(listed.list_owner[usable], minlength=len(listed))
        first = starts_of(lengths)[:-1]
        # Customers who share offers lie together, which keeps large problems in the cache.
        (order,) = np.nonzero(lengths)
        order = order[np.argsort(problem.list_offer[usable[first[order]]], kind="stable")]
        owner, position = spread(first[order], lengths[order])
        self._customers, self._entries = order, usable[position]
        customers = _ranges(records.CUSTOMER, lengths[order])
        customers["choice"], customers["duration"] = COMPETITOR, listed.duration[order]
        customers["energy"] = listed.energy[order]
        customers["draw"] = customers["energy"] / customers["duration"]
        return customers, owner

    def _lay_slots(self, wanted: Floats) -> tuple[Any, Floats]:
        """The slots, and of the plugs `wanted` in each of the problem's, theirs."""
        network = self.problem.network
        has_battery = np.repeat(network.supply.battery_energy > 0, network.periods)
        self._slots = np.flatnonzero((wanted > 0) | has_battery)
        slots = np.zeros(len(self._slots), records.SLOT)
        slots["spots"] = network.spots.flat[self._slots]
        slots["cost"] = self._per_unit(network.slot_cost.flat[self._slots])
        return slots, wanted[self._slots]

    def _lay_ceilings(self, slots: Any, wanted: Floats) -> dict[str, Any]:
        problem, network = self.problem, self.problem.network
        self._table, limit = table, _ = ceilings_of(network, problem.peak_charges)
        own_slot = np.full(network.spots.size, -1)
        own_slot[self._slots] = np.arange(len(slots))
        row, slot = slots_of_rows(table, network.periods)
        row, slot = row[own_slot[slot] >= 0], own_slot[slot][own_slot[slot] >= 0]
        self._rows, row = np.unique(row, return_inverse=True)
        rows = np.zeros(len(self._rows), records.ROW)
        rows["level"] = self._from_power(limit[self._rows])
        bounds = starts_of(np.bincount(slot, minlength=len(slots)))
        slots["first"], slots["last"] = bounds[:-1], bounds[1:]

        # The rows that no move can change are as good as paid for.
        paid = self._from_power(table.paid)
        settled = self._loads(np.maximum(problem.booked_energy - network.supply.solar, 0))
        settled[self._rows] = 0
        np.maximum.at(paid, table.row_charge, settled)
        kept, sizes = np.unique(table.row_charge[self._rows], return_counts=True)
        ceilings = _ranges(records.CEILING, sizes)
        ceilings["price"] = self._per_unit(table.price[kept]) / network.period_hours
        ceilings["paid"] = ceilings["target"] = paid[kept]
        ceiling = np.repeat(np.arange(len(kept)), sizes)[row]
        asked, plugs = (add_up(ceiling, use[slot], len(kept)) for use in (wanted, slots["spots"]))
        ceilings["crowd"] = np.maximum(np.minimum(asked, plugs) / sizes, 1)
        links = row[np.argsort(slot, kind="stable")].astype(np.int32)
        return {"links": links, "rows": rows, "ceilings": ceilings}

    def _lay_equipment(self) -> dict[str, Any]:
        network, supply = self.problem.network, self.problem.network.supply
        slots = self._slots if supply.needs_dispatch else self._slots[:0]
        sites = np.zeros(len(slots), records.SITE)
        sites["solar"] = supply.solar.flat[slots] / self._energy
        sites["drawn"] = self.problem.booked_energy.flat[slots] / self._energy
        (stations,) = np.nonzero(supply.battery_energy)
        batteries = np.zeros(len(stations), records.BATTERY)
        batteries["first"] = slots.searchsorted(stations * network.periods)
        batteries["last"] = batteries["first"] + network.periods
        batteries["step"] = self._from_power(supply.battery_power[stations])
        batteries["energy"] = supply.battery_energy[stations] / self._energy
        batteries["final"] = supply.battery_final[stations] / self._energy
        batteries["efficiency"] = supply.battery_efficiency[stations]
        return {"sites": sites, "batteries": batteries}

    def _idle_flow(self) -> Floats:
        """The even charging that brings each battery to where it must end."""
        network, supply = self.problem.network, self.problem.network.supply
        short = np.maximum(supply.battery_final - supply.battery_initial, 0)
        each = short / supply.battery_efficiency / network.periods
        return np.broadcast_to(each[:, None], supply.solar.shape)

    def _set_flow(self, state: State, flow: Floats) -> None:
        """Run the batteries so, in a state where nobody buys."""
        supply, bought = self.problem.network.supply, self.problem.booked_energy
        if supply.needs_dispatch:
            gain = np.where(flow > 0, flow * supply.battery_efficiency[:, None], flow)
            stored = supply.battery_initial[:, None] + gain.cumsum(axis=1)
            state.sites["flow"] = flow.flat[self._slots] / self._energy
            state.sites["stored"] = stored.flat[self._slots] / self._energy
            bought = np.maximum(bought + flow - supply.solar, 0)
        state.rows["load"] = self._loads(bought)[self._rows]


def _ranges(record: np.dtype, lengths: Ints) -> Any:
    """Records whose `first` and `last` mark runs of these lengths, end to end."""
    ranges, bounds = np.zeros(len(lengths), record), starts_of(lengths)
    ranges["first"], ranges["last"] = bounds[:-1], bounds[1:]
    return ranges


def _offers(count: int, offer: Ints, owner: Ints, dearest: Ints) -> tuple[Any, Any]:
    """The offers and their listers, from each entry's offer, customer and dearest price."""
    offers = _ranges(records.OFFER, np.bincount(offer, minlength=count))
    offers["visits"] = np.ceil(np.sqrt(offers["last"] - offers["first"]))
    listers, order = np.zeros(len(offer), records.LISTER), np.lexsort((-dearest, offer))
    listers["entry"], listers["customer"], listers["dearest"] = order, owner[order], dearest[order]
    return offers, listers
