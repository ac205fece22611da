"""What a customer does at a station, as SimPy processes: come, queue, charge and leave."""

from collections.abc import Generator
from typing import Any

import simpy

from agents.competitor import Competitor
from agents.customer import Customer
from simulator.market.booking import Booking, Offer
from simulator.market.clock import Moment, Turn, in_ticks
from simulator.market.ledger import Ledger, Outcome
from simulator.market.plugs import BOOKED, WALK_IN, Plugs

Process = Generator[simpy.Event, Any, None]


class Visits:
    def __init__(
        self,
        clock: simpy.Environment,
        stations: list[Plugs],
        ledger: Ledger,
        competitor: Competitor,
        patience_minutes: float,
    ) -> None:
        self._clock, self._stations, self._ledger = clock, stations, ledger
        self._competitor, self._habits = competitor, ledger.behaviour
        self._patience = float(in_ticks(patience_minutes))

    def expect(self, customer: Customer, offer: Offer) -> None:
        period = self._ledger.periods + offer.lead
        self._ledger.book(customer.number, offer.station, period, offer.rank, offer.price)
        self._clock.process(self._keep_booking(customer, offer.station, period))

    def expect_walk_in(self, customer: Customer, station: int, booking: Booking) -> None:
        self._clock.process(self._walk_in(customer, station, self._ledger.periods, booking))

    def lose(self, customer: Customer, cause: Outcome) -> None:
        self._ledger.decide(customer.number, cause, self._clock.now)
        self._ledger.competitor_revenue[customer.number] = self._competitor.serve(customer)

    def _coming(self, customer: Customer, period: int) -> Moment:
        minute = period * self._ledger.period_minutes + float(self._habits.delay[customer.number])
        return Moment(self._clock, minute, Turn.COME)

    def _keep_booking(self, customer: Customer, station: int, period: int) -> Process:
        if self._habits.no_show[customer.number]:
            yield Moment(self._clock, period * self._ledger.period_minutes, Turn.COME)
            self._ledger.decide(customer.number, Outcome.NO_SHOW, self._clock.now)
            customer.remove()
        else:
            yield self._coming(customer, period)
            yield from self._charge(customer, self._stations[station], BOOKED)

    def _walk_in(self, customer: Customer, station: int, period: int, booking: Booking) -> Process:
        yield self._coming(customer, period)
        plugs, offer = self._stations[station], booking.sell_to_walk_in(customer, station)
        if offer is None:
            self.lose(customer, Outcome.PRICED_OUT if plugs.has_free_plug else Outcome.NO_ROOM)
            return
        self._ledger.book(customer.number, station, period, offer.rank, offer.price)
        yield from self._charge(customer, plugs, WALK_IN)
        if self._ledger.outcome[customer.number] == Outcome.GAVE_UP:
            booking.take_back(customer, offer)

    def _charge(self, customer: Customer, plugs: Plugs, priority: int) -> Process:
        clock, ledger, number = self._clock, self._ledger, customer.number
        ledger.came[number] = clock.now
        with plugs.request(priority) as plug:
            if not plug.triggered:
                yield plug | Moment(clock, clock.now + self._patience, Turn.GIVE_UP)
            if plug.triggered:
                ledger.plugged[number] = clock.now
                ledger.decide(number, Outcome.SERVED, clock.now)
                stay = float(self._habits.charge_minutes[number] + self._habits.overstay[number])
                yield Moment(clock, clock.now + stay, Turn.LEAVE)
                customer.remove()
            else:
                self.lose(customer, Outcome.GAVE_UP)
        ledger.left[number] = clock.now
