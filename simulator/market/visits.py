"""What customers do at a station, as SimPy processes: come, queue, charge and leave."""

from collections.abc import Generator
from typing import Any

import numpy as np
import simpy

from agents.competitor import Competitor
from agents.customer import Customer
from agents.pricing.core.arrays import Bools, Ints
from simulator.market.booking import Booking
from simulator.market.clock import Moment, Turn, in_ticks
from simulator.market.ledger import UNDECIDED, Ledger, Outcome
from simulator.market.offers import Sale
from simulator.market.plugs import BOOKED, WALK_IN, Plugs

Process = Generator[simpy.Event, Any, None]


class Visits:
    """At a `calm` station no booking can be disturbed, so one process plugs in all who are due."""

    booking: Booking  # of the open period

    def __init__(
        self,
        clock: simpy.Environment,
        stations: dict[int, Plugs],
        calm: Bools,
        ledger: Ledger,
        competitor: Competitor,
        patience_minutes: float,
    ) -> None:
        self._clock, self._stations, self.calm, self._ledger = clock, stations, calm, ledger
        self._competitor, self._behaviour = competitor, ledger.behaviour
        self._patience = float(in_ticks(patience_minutes))

    def expect_the_punctual(self) -> None:
        self._clock.process(self._plug_in_together(self._ledger.periods))

    def expect(self, customer: Customer, sale: Sale) -> None:
        self._clock.process(self._keep_booking(customer, sale))

    def expect_walk_in(self, customer: Customer, sale: Sale, price: float, managed: bool) -> None:
        self._clock.process(self._walk_in(customer, sale, price, managed))

    def lose(self, numbers: Ints | int, causes: Ints | Outcome) -> None:
        ledger = self._ledger
        ledger.decide(numbers, causes, self._clock.now)
        ledger.competitor_revenue[numbers] = self._competitor.serve(
            ledger.customers.budget[numbers]
        )

    def _plug_in_together(self, period: int) -> Process:
        clock, ledger, behaviour = self._clock, self._ledger, self._behaviour
        yield Moment(clock, clock.now, Turn.COME)
        due = ledger.current[ledger.slot_period[ledger.current] == period]
        due = due[self.calm[ledger.station[due]] & (ledger.outcome[due] == UNDECIDED)]
        ledger.decide(due[behaviour.no_show[due]], Outcome.NO_SHOW, clock.now)
        cars = due[~behaviour.no_show[due]]
        ledger.came[cars] = ledger.plugged[cars] = minute = clock.now + behaviour.offset[cars]
        ledger.left[cars] = minute + behaviour.stay_minutes[cars]
        ledger.decide(cars, Outcome.SERVED, minute)

    def _keep_booking(self, customer: Customer, sale: Sale) -> Process:
        clock, number = self._clock, customer.number
        if self._behaviour.no_show[number]:
            yield Moment(clock, sale.start - float(self._behaviour.offset[number]), Turn.COME)
            self._ledger.decide(number, Outcome.NO_SHOW, clock.now)
        else:
            yield Moment(clock, sale.start + float(self._behaviour.lateness[number]), Turn.COME)
            yield from self._charge(number, sale, BOOKED)
        customer.remove()

    def _walk_in(self, customer: Customer, sale: Sale, price: float, managed: bool) -> Process:
        yield Moment(self._clock, sale.start, Turn.COME)
        ledger, booking, number = self._ledger, self.booking, customer.number
        if not managed or booking.sell_to_walk_in(customer, sale, price):
            ledger.book(number, sale.station, ledger.periods, 0, price, booking.terms)
            yield from self._charge(number, sale, WALK_IN)
            if ledger.outcome[number] == Outcome.GAVE_UP:
                booking.count(sale, -1)
        else:
            had_room = self._stations[sale.station].has_free_plug
            self.lose(number, Outcome.PRICED_OUT if had_room else Outcome.NO_ROOM)
        customer.remove()

    def _charge(self, number: int, sale: Sale, priority: int) -> Process:
        clock, ledger = self._clock, self._ledger
        ledger.came[number] = clock.now
        with self._stations[sale.station].request(priority) as plug:
            if not plug.triggered:
                yield plug | Moment(clock, clock.now + self._patience, Turn.GIVE_UP)
            if not plug.triggered:
                self.booking.release(sale)
                self.lose(number, Outcome.GAVE_UP)
            elif clock.now > sale.start and not self.booking.postpone(sale, clock.now):
                self.lose(number, Outcome.GAVE_UP)
            else:
                ledger.plugged[number] = clock.now
                ledger.decide(number, Outcome.SERVED, clock.now)
                stay = sale.stay_minutes + float(self._behaviour.overstay[number])
                yield Moment(clock, clock.now + stay, Turn.LEAVE)
        ledger.left[number] = clock.now


def calm_stations(ledger: Ledger, outage_stations: Ints) -> Bools:
    """Those without outages and walk-ins, if nobody is late or overstays."""
    behaviour, customers = ledger.behaviour, ledger.customers
    punctual = not (behaviour.lateness.any() or behaviour.overstay.any())
    calm = np.full(len(ledger.network.stations), punctual)
    calm[outage_stations] = False
    calm[customers.list_station[customers.list_start[:-1][behaviour.walk_in]]] = False
    return calm
