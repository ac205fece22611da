"""The Mesa model. One step is one period on the SimPy clock."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import mesa
import numpy as np
import simpy

from agents.competitor import Competitor
from agents.customer import Customer, Population, customer_class, new_customers
from agents.policies.catalog import POLICIES, ChosenPolicy
from agents.policies.forecast import on_sale
from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Ints
from agents.pricing.core.choice import COMPETITOR
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.provider import Provider
from simulator.market.booking import Booking, first_choices
from simulator.market.clock import Moment, Turn
from simulator.market.disturbances import Behaviour, draw_behaviour, draw_outages
from simulator.market.inputs import Market, random_stream
from simulator.market.ledger import Ledger, Outcome
from simulator.market.observation import Commitments, Observer
from simulator.market.offers import Offers
from simulator.market.plugs import open_stations
from simulator.market.power.admission import Admission
from simulator.market.power.demand_response import Events
from simulator.market.power.energy import Batteries, supply_cars
from simulator.market.power.limits import Limits
from simulator.market.settlement import settle
from simulator.market.visits import Visits, calm_stations


class MarketModel(mesa.Model):
    """Between steps the clock stands just before the provider posts, and `view` is what it sees.

    A customer is an agent only where their visit can be disturbed, or their class is the user's.
    """

    def __init__(self, market: Market, seed: int, chosen: ChosenPolicy) -> None:
        super().__init__(rng=seed)
        self.market, self.market_seed, self.chosen = market, seed, chosen
        self.own_customer = None if market.customer is None else customer_class(market.customer)
        built_in = isinstance(market.provider.policy, str) and market.provider.policy in POLICIES
        self.provider = Provider(self, chosen, built_in)
        self.competitor = Competitor(self, market.competitor_price)

        behaviour, self.outages = draw_behaviour(market, seed), draw_outages(market, seed)
        everyone = self.competitor.compete_for(market.everyone)
        network = _with_time_to_finish(market, everyone, behaviour)
        self.ledger = ledger = Ledger(network, everyone, behaviour, market.provider.k)
        self._population = Population(network, everyone, partial(random_stream, seed, "drivers"))
        self.batteries = Batteries(network)
        self.events = Events(market.events, market.network.periods)
        self.clock = clock = simpy.Environment()
        calm = calm_stations(ledger, self.outages.station) & (self.own_customer is None)
        self.stations = open_stations(
            clock, network.spots, ~calm, self.outages, ledger.period_minutes, chosen.managed
        )
        # A log's charges overshoot a plan by period, and each overshoot would raise a month's bill.
        self._caps_suggestions = market.timing is not None and bool(market.rates)
        only_suggested_sales = bool(calm.all()) and not network.supply.needs_dispatch
        self._caps_bind_nobody = only_suggested_sales and not self._caps_suggestions
        patience = market.disturbances.patience_minutes
        self._visits = Visits(clock, self.stations, calm, ledger, self.competitor, patience)
        self._observer = Observer(market, chosen.information, ledger, self.outages)
        self._by_arrival = np.argsort(everyone.arrival, kind="stable")
        self._first_arrival = np.searchsorted(
            everyone.arrival[self._by_arrival], np.arange(network.periods + 1)
        )
        clock.run(Moment(clock, 0, Turn.POST_PRICES))
        self._open_period()

    def step(self) -> None:
        """Play one period. The last step goes on until the last charge has ended."""
        ledger, terms = self.ledger, self.provider.post(self.view)
        ledger.record_prices(terms, partial(self.provider.fault, ledger.periods))
        self._open_booking(terms, self._commitments)
        self._sell(terms)
        self._play_period(terms)
        if ledger.periods < self.market.network.periods and self._has_business_left():
            self._open_period()
            return
        terms = Terms(terms.prices, keep_limits=terms.keep_limits)
        while ledger.has_charges_to_finish:
            self.batteries.due = 0
            self._open_booking(terms, self._observer.commitments(ledger.periods + 1))
            self._play_period(terms)
        self.clock.run()  # those who overstay leave
        self.settlement = settle(self.market, ledger)
        self.running = False

    def close(self) -> None:
        """Free the run's memory now. The model cannot be used afterwards."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would hold the model for ever
        self.__dict__.clear()  # the agents refer back to it, and such cycles are collected late

    def _has_business_left(self) -> bool:
        period = self.ledger.periods
        return (
            period < self.market.regular_periods
            or self._first_arrival[period] < len(self._by_arrival)
            or self.ledger.has_charges_to_finish
            or len(self.events.kept) < len(self.events.all)
            or self.batteries.to_refill > 0
        )

    def _open_period(self) -> None:
        ledger, period, behaviour = self.ledger, self.ledger.periods, self.ledger.behaviour
        numbers = self._by_arrival[self._first_arrival[period] : self._first_arrival[period + 1]]
        walk_in = behaviour.walk_in[numbers]
        self._bookers, self._walk_ins = numbers[~walk_in], numbers[walk_in]
        self._arrivals = self._observer.on_sale(ledger.customers.take(self._bookers))
        # With a period to spare, for a charge that starts late in its own.
        longest = behaviour.stay_minutes[numbers].max(initial=0) / ledger.period_minutes
        last_start = self._arrivals.list_period.max(initial=period)
        reach = max(last_start + math.ceil(longest) + 1, self._arrivals.list_end.max(initial=0))
        self.view, self._commitments = self._observer.look(
            self._arrivals, int(reach), self.batteries.charge, self.events.announced(period)
        )
        self.batteries.due = self._observer.known_end - 1 - period

    def _open_booking(self, terms: Terms, commitments: Commitments) -> None:
        ledger, drawn, self._admission = self.ledger, commitments.energy, None
        now, end = ledger.periods, ledger.periods + drawn.shape[1]
        if terms.suggestions is not None and self._caps_bind_nobody:
            terms = replace(terms, peak_caps=None)
        if limits := Limits.of(terms, self.view.peak_charges, ledger.network, now, end):
            sun = self._observer.sun(end, sure=not limits.are_only_caps)
            self._admission = Admission(limits, drawn, sun, self.batteries)
        self._visits.booking = Booking(ledger, terms, commitments.vacancies, self._admission)

    def _sell(self, terms: Terms) -> None:
        if len(self._bookers):
            self._take_bookings(terms)
        if len(self._walk_ins):
            lists = self.ledger.customers.take(self._walk_ins).shifted(-self.ledger.periods)
            offers = Offers(self.ledger, terms, self._walk_ins, lists)
            sales, prices = offers.sales(np.arange(len(lists))), offers.price.tolist()
            for visit in zip(self._agents_for(self._walk_ins), sales, prices, strict=True):
                self._visits.expect_walk_in(*visit, self.chosen.managed)
        self.ledger.admit(np.concatenate((self._bookers, self._walk_ins)))

    def _take_bookings(self, terms: Terms) -> None:
        ledger, visits, numbers, period = self.ledger, self._visits, self._bookers, self.view.period
        booking, lists, managed = visits.booking, self._arrivals, self.chosen.managed
        if not managed:
            periods = self.market.network.periods
            lists = on_sale(ledger.customers.take(numbers), periods, periods)
        offers = Offers(ledger, terms, numbers, lists.shifted(-period))
        drivers = self._agents_for(numbers) if self.own_customer else []
        if not managed:
            choice = first_choices(offers)
        elif drivers:
            choice = booking.by_own_choice(offers, drivers)
        elif terms.suggestions is None:
            choice = booking.in_order(offers)
        else:
            fault = partial(self.provider.fault, period)
            choice = booking.as_suggested(offers, terms.suggestions, fault, self._caps_suggestions)

        lost = choice == COMPETITOR
        visits.lose(numbers[lost], booking.why_lost(offers, choice) if managed else Outcome.NO_ROOM)
        entries = choice[~lost]
        station, slot, rank = lists.list_station, lists.list_period, lists.list_rank
        price = offers.price[entries]
        ledger.book(numbers[~lost], station[entries], slot[entries], rank[entries], price, terms)
        entries = entries[~visits.calm[station[entries]]]
        if drivers:
            for u in np.flatnonzero(lost):
                drivers[u].remove()
            drivers = [drivers[u] for u in lists.list_owner[entries]]
        else:
            drivers = self._agents_for(offers.number[entries])
        for driver, sale in zip(drivers, offers.sales(entries), strict=True):
            visits.expect(driver, sale)

    def _agents_for(self, numbers: Ints) -> list[Customer]:
        return new_customers(self.own_customer or Customer, self, self._population, numbers)

    def _play_period(self, terms: Terms) -> None:
        ledger, period = self.ledger, self.ledger.periods
        self._visits.expect_the_punctual()
        self.clock.run(Moment(self.clock, (period + 1) * ledger.period_minutes, Turn.POST_PRICES))
        steer = None if self._admission is None else self._admission.steer
        drawn = ledger.meter()
        ledger.close_period(
            supply_cars(ledger.network, period, drawn, self.batteries, terms, steer)
        )
        ledger.demand_response[period] = self.events.settle(period, ledger.load[period])


def _with_time_to_finish(market: Market, everyone: Customers, behaviour: Behaviour) -> Network:
    """The network with its last period repeated, without sun, for as long as a stay may last."""
    network = market.network
    owner, minutes = everyone.list_owner, network.period_minutes
    wait = behaviour.offset + behaviour.lateness + market.disturbances.patience_minutes
    latest = (everyone.list_period + (wait + behaviour.stay_minutes)[owner] / minutes).max(
        initial=0
    )
    extra = max(math.ceil(latest) + 1 - network.periods, 0)

    def longer(values: Any, mode: Any = "edge") -> Any:
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, extra)], mode)

    supply, by_station = network.supply, network.station_energy_cost
    return replace(
        network,
        spots=longer(network.spots),
        energy_cost=longer(network.energy_cost),
        station_energy_cost=None if by_station is None else longer(by_station),
        billing=longer(network.billing),
        supply=replace(
            supply,
            solar=longer(supply.solar, "constant"),
            station_limit=longer(supply.station_limit),
            grid_limit=longer(supply.grid_limit),
            background=longer(supply.background),
        ),
    )
