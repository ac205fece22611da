"""One period's sales: who books what, within the free plugs and the posted limits."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from agents.customer import Customer
from agents.errors import InputError
from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Ints
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.verify import TOLERANCE
from simulator.market.ledger import Outcome


class Offer(NamedTuple):
    rank: int
    station: int
    lead: int  # periods from now
    price: float  # NaN if closed


class Booking:
    def __init__(self, network: Network, terms: Terms, free: Ints, managed: bool) -> None:
        """`free` is the plugs not spoken for, by [station, period from now]."""
        self._terms, self._managed = terms, managed
        self._hours, self._stations = network.period_hours, network.stations
        self._prices = np.append(network.menu, np.nan)[terms.price]
        self._free: list[list[int]] = free.tolist()
        self._slots_left = terms.slot_limit
        self._load_left = [] if terms.load_limit is None else terms.load_limit.tolist()

    def sell(self, agents: Sequence[Customer], arrivals: Customers) -> list[Offer | Outcome]:
        """What each arrival books, or why they leave. Their lists count periods from now."""
        offers_of = self._lists(arrivals)
        if not self._managed:
            return [next(iter(offers_of(u)), Outcome.NO_ROOM) for u in range(len(agents))]
        if self._terms.suggestions is None:
            sales = [self._first_come(agent, offers_of(u)) for u, agent in enumerate(agents)]
        else:
            ranks = self._terms.suggestions.tolist()
            sales = [
                self._as_suggested(agent, offers_of(u), ranks[u], arrivals.ids[u])
                for u, agent in enumerate(agents)
            ]
        return [sale or self._why_lost(agents[u], offers_of(u)) for u, sale in enumerate(sales)]

    def sell_to_walk_in(self, agent: Customer, station: int) -> Offer | None:
        """A walk-in needs no free plug, since they may queue, but the sales limits apply."""
        offer = Offer(0, station, 0, float(self._prices[station, 0]))
        if not self._managed:
            return offer
        if math.isnan(offer.price) or not self._within_limits(agent, offer):
            return None
        if agent.choose({0: offer.price}) == COMPETITOR:
            return None
        self._count(agent, offer, 1)
        return offer

    def take_back(self, agent: Customer, offer: Offer) -> None:
        """A walk-in who gave up does not count towards the limits."""
        self._count(agent, offer, -1)

    def _lists(self, arrivals: Customers) -> Callable[[int], list[Offer]]:
        """Made on demand: keeping every list would keep the garbage collector busy."""
        station, lead = arrivals.list_station, arrivals.list_period
        # Only unmanaged demand books past the horizon.
        price = self._prices[station, np.minimum(lead, self._prices.shape[1] - 1)]
        columns = [column.tolist() for column in (arrivals.list_rank, station, lead, price)]
        starts = arrivals.list_start.tolist()

        def offers_of(customer: int) -> list[Offer]:
            entries = slice(starts[customer], starts[customer + 1])
            return list(map(Offer, *[column[entries] for column in columns]))

        return offers_of

    def _first_come(self, agent: Customer, offers: list[Offer]) -> Offer | None:
        available = {
            offer.rank: offer
            for offer in offers
            if not math.isnan(offer.price)
            and self._has_room(agent, offer)
            and self._within_limits(agent, offer)
        }
        rank = agent.choose({rank: offer.price for rank, offer in available.items()})
        return None if rank == COMPETITOR else self._book(agent, available[rank])

    def _as_suggested(
        self, agent: Customer, offers: list[Offer], rank: int, name: str
    ) -> Offer | None:
        opened = {offer.rank: offer for offer in offers if not math.isnan(offer.price)}
        best = agent.best_answers({each: offer.price for each, offer in opened.items()})
        if rank not in best:
            raise InputError(
                f"the suggestion {rank} for customer {name!r} is not among their best answers at "
                f"these prices. Suggest one of {best} (-1 is the competitor), or post other prices."
            )
        if rank == COMPETITOR:
            return None
        offer = opened[rank]
        if not (self._has_room(agent, offer) and self._within_limits(agent, offer)):
            raise InputError(
                f"the suggestion {rank} for customer {name!r} needs more plugs at station "
                f"{self._stations[offer.station]!r} than are free, or breaks a sales limit. Raise "
                "that price, or leave out the suggestions so that the first to come are served."
            )
        return self._book(agent, offer)

    def _has_room(self, agent: Customer, offer: Offer) -> bool:
        return min(self._free[offer.station][offer.lead : offer.lead + agent.duration]) > 0

    def _within_limits(self, agent: Customer, offer: Offer) -> bool:
        slots_left = self._slots_left
        if slots_left is not None and slots_left[offer.station, offer.lead] < 1 - TOLERANCE:
            return False
        load_left = self._load_left[offer.lead : offer.lead + agent.duration]
        return not load_left or min(load_left) >= self._power(agent) - TOLERANCE

    def _book(self, agent: Customer, offer: Offer) -> Offer:
        free = self._free[offer.station]
        for lead in range(offer.lead, offer.lead + agent.duration):
            free[lead] -= 1
        self._count(agent, offer, 1)
        return offer

    def _count(self, agent: Customer, offer: Offer, sales: int) -> None:
        if self._slots_left is not None:
            self._slots_left[offer.station, offer.lead] -= sales
        for lead in range(offer.lead, min(offer.lead + agent.duration, len(self._load_left))):
            self._load_left[lead] -= sales * self._power(agent)

    def _power(self, agent: Customer) -> float:
        return agent.energy / agent.duration / self._hours

    def _why_lost(self, agent: Customer, offers: list[Offer]) -> Outcome:
        had_room = any(self._has_room(agent, offer) for offer in offers)
        return Outcome.PRICED_OUT if had_room else Outcome.NO_ROOM
