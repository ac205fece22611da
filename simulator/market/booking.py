"""One period's sales: who books what, within the free plugs, the sales limits and the power."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from agents.customer import Customer, answer_of
from agents.errors import InputError
from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Ints, add_up
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.verify import TOLERANCE
from simulator.market.ledger import Ledger, Outcome
from simulator.market.offers import Offers, Sale
from simulator.market.power.admission import Admission
from simulator.market.vacancies import ByPeriod, Vacancies


class Booking:
    """Its ways to sell return the entry that each customer books, or `COMPETITOR`."""

    def __init__(
        self, ledger: Ledger, terms: Terms, vacancies: Vacancies, admission: Admission | None
    ) -> None:
        self.terms, self._vacancies, self._admission = terms, vacancies, admission
        self._network, self._minutes = ledger.network, ledger.period_minutes
        self._opened = ledger.periods * ledger.period_minutes
        self._slots_left = terms.slot_limit
        self._load_left = [] if terms.load_limit is None else terms.load_limit.tolist()

    def in_order(
        self, offers: Offers, choice: Ints | None = None, waiting: Ints | None = None
    ) -> Ints:
        """Each takes their best slot that can be sold. At a tie they buy, at the better rank."""
        entries, owner = offers.by_preference(), offers.customers.list_owner
        if choice is None or waiting is None:
            choice = np.full(len(offers.customers), COMPETITOR)
        else:
            entries = entries[np.isin(owner[entries], waiting)]
        served = -1
        rows = zip(owner[entries].tolist(), entries.tolist(), offers.sales(entries), strict=True)
        for customer, entry, sale in rows:
            if customer != served and self._is_on_sale(sale) and self._book(sale, capped=True):
                served, choice[customer] = customer, entry
        return choice

    def by_own_choice(self, offers: Offers, drivers: Sequence[Customer]) -> Ints:
        """In order, each shown the slots that can be sold to them."""
        customers, choice = offers.customers, np.full(len(drivers), COMPETITOR)
        sales = list(offers.sales(np.arange(len(offers.price))))
        price, rank = offers.price.tolist(), customers.list_rank.tolist()
        starts = customers.list_start.tolist()
        for u, driver in enumerate(drivers):
            shown = {
                rank[entry]: entry
                for entry in range(starts[u], starts[u + 1])
                if not math.isnan(price[entry])
                and self._is_on_sale(sales[entry])
                and self._can_be_supplied(sales[entry])
            }
            answer = answer_of(driver, {each: price[entry] for each, entry in shown.items()})
            if answer != COMPETITOR and self._book(sales[shown[answer]], capped=True):
                choice[u] = shown[answer]
        return choice

    def as_suggested(
        self, offers: Offers, ranks: Ints, fault: Callable[[str], InputError], capped: bool
    ) -> Ints:
        """Whoever's charge cannot be supplied, or fits no plug by the minute, books in order."""
        choice, vacancies = _suggested_entries(offers, ranks, fault), self._vacancies
        (buyers,) = np.nonzero(choice >= 0)
        entries, refused = choice[buyers], []
        unlimited = self._slots_left is None and not self._load_left and self._admission is None
        by_period = isinstance(vacancies, ByPeriod)
        if (
            unlimited
            and isinstance(vacancies, ByPeriod)
            and vacancies.take_together(offers, entries)
        ):
            return choice
        for u, sale in zip(buyers.tolist(), offers.sales(entries), strict=True):
            has_room = vacancies.has_room(sale)
            if (by_period and not has_room) or not self._within_sales_limits(sale):
                raise fault(
                    f"the suggestion {ranks[u]} for customer {offers.customers.ids[u]!r} needs "
                    f"more plugs at station {self._network.stations[sale.station]!r} than are "
                    "free, or breaks a sales limit. Raise that price, or leave out the "
                    "suggestions so that the first to come are served."
                )
            if not (has_room and self._book(sale, capped)):
                refused.append(u)
        choice[refused] = COMPETITOR
        return self.in_order(offers, choice, np.array(refused)) if refused else choice

    def why_lost(self, offers: Offers, choice: Ints) -> Ints:
        """The outcome of each who booked nothing."""
        lost, owner = choice == COMPETITOR, offers.customers.list_owner
        (entries,) = np.nonzero(lost[owner])
        room = self._vacancies.room_for(offers, entries).astype(np.float64)
        had_room = add_up(owner[entries], room, len(choice))[lost] > 0
        return np.where(had_room, Outcome.PRICED_OUT, Outcome.NO_ROOM)

    def sell_to_walk_in(self, driver: Customer, sale: Sale, price: float) -> bool:
        """A walk-in needs no free plug, since they may queue."""
        if math.isnan(price) or not (
            self._within_sales_limits(sale) and self._can_be_supplied(sale)
        ):
            return False
        if answer_of(driver, {0: price}) == COMPETITOR or not self._admit(sale, capped=True):
            return False
        self.count(sale, 1)
        return True

    def count(self, sale: Sale, sales: int) -> None:
        """Towards the sales limits."""
        if self._slots_left is not None:
            self._slots_left[sale.station, sale.lead] -= sales
        for lead in range(sale.lead, min(sale.lead + sale.duration, len(self._load_left))):
            self._load_left[lead] -= sales * self._power(sale)

    def release(self, sale: Sale) -> None:
        """Give up the power kept for a driver, who was expected on time or else at once."""
        if self._admission is not None:
            self._admission.release(*self._draw(sale._replace(start=max(sale.start, self._opened))))

    def postpone(self, sale: Sale, minute: float) -> bool:
        """Whether a charge that is late can still be supplied, if it starts at this minute."""
        self.release(sale)
        return self._admit(sale._replace(start=minute), capped=False)

    def _is_on_sale(self, sale: Sale) -> bool:
        return self._vacancies.has_room(sale) and self._within_sales_limits(sale)

    def _within_sales_limits(self, sale: Sale) -> bool:
        slots_left = self._slots_left
        if slots_left is not None and slots_left[sale.station, sale.lead] < 1 - TOLERANCE:
            return False
        load_left = self._load_left[sale.lead : sale.lead + sale.duration]
        return not load_left or min(load_left) >= self._power(sale) - TOLERANCE

    def _can_be_supplied(self, sale: Sale) -> bool:
        return self._admission is None or self._admission.would_admit(*self._draw(sale))

    def _book(self, sale: Sale, capped: bool) -> bool:
        if admitted := self._admit(sale, capped):
            self._vacancies.take(sale)
            self.count(sale, 1)
        return admitted

    def _admit(self, sale: Sale, capped: bool) -> bool:
        return self._admission is None or self._admission.admit(*self._draw(sale), capped)

    def _draw(self, sale: Sale) -> tuple[int, float, float, float]:
        start = (sale.start - self._opened) / self._minutes
        return sale.station, start, sale.charge_minutes / self._minutes, sale.energy

    def _power(self, sale: Sale) -> float:
        return sale.energy / sale.duration / self._network.period_hours


def first_choices(offers: Offers) -> Ints:
    """What unmanaged demand books, whatever the budgets and the plugs."""
    customers = offers.customers
    return np.where(customers.list_length > 0, customers.list_start[:-1], COMPETITOR)


def _suggested_entries(offers: Offers, ranks: Ints, fault: Callable[[str], InputError]) -> Ints:
    """Each customer checks that the suggestion is among their own best answers."""
    customers, utility = offers.customers, offers.utility
    owner, best = customers.list_owner, np.zeros(len(customers), np.int64)
    np.maximum.at(best, owner, utility)
    is_best = utility == best[owner]
    (entries,) = np.nonzero(is_best & (customers.list_rank == ranks[owner]))
    choice = np.full(len(customers), COMPETITOR)
    choice[owner[entries]] = entries
    for u in np.flatnonzero((choice == COMPETITOR) & ((ranks != COMPETITOR) | (best > 0)))[:1]:
        answers = customers.list_rank[is_best & (owner == u)].tolist()
        answers += [COMPETITOR] * int(best[u] == 0)
        raise fault(
            f"the suggestion {ranks[u]} for customer {customers.ids[u]!r} is not among their best "
            f"answers at these prices. Suggest one of {answers} (-1 is the competitor), or post "
            "other prices."
        )
    return choice
