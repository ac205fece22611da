"""The Mesa model. One step is one period on the SimPy clock."""

import math
from dataclasses import replace
from typing import Any

import mesa
import numpy as np
import simpy

from agents.competitor import Competitor
from agents.customer import Customer
from agents.errors import InputError
from agents.policies.catalog import POLICIES, ChosenPolicy
from agents.policies.forecast import on_sale
from agents.policies.posting_check import Terms
from agents.pricing.core.arrays import Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.provider import Provider
from simulator.market.booking import Booking, Offer
from simulator.market.clock import Moment, Turn
from simulator.market.demand_response import Events
from simulator.market.disturbances import Behaviour, draw_behaviour, draw_outages
from simulator.market.energy import EnergySystem
from simulator.market.inputs import Market
from simulator.market.ledger import Ledger
from simulator.market.observation import Observer
from simulator.market.plugs import open_stations
from simulator.market.visits import Visits


class MarketModel(mesa.Model):
    """Between steps the clock stands just before the provider posts, and `view` is what it sees."""

    def __init__(self, market: Market, seed: int, chosen: ChosenPolicy) -> None:
        super().__init__(rng=seed)
        self.market, self.market_seed, self.chosen = market, seed, chosen
        built_in = isinstance(market.provider.policy, str) and market.provider.policy in POLICIES
        self.provider = Provider(self, chosen.policy, chosen.name, built_in)
        self.competitor = Competitor(self, market.competitor_price)

        behaviour, self.outages = draw_behaviour(market, seed), draw_outages(market, seed)
        everyone = self.competitor.compete_for(market.everyone)
        network = _with_time_to_finish(market, everyone, behaviour)
        self.ledger = Ledger(network, everyone, behaviour, market.provider.k)
        self.energy = EnergySystem(network, market.network.periods - 1)
        self.events = Events(market.events, market.network.periods)
        self.clock = simpy.Environment()
        self.stations = open_stations(
            self.clock, network.spots, self.outages, self.ledger.period_minutes, chosen.managed
        )
        patience = market.disturbances.patience_minutes
        self._visits = Visits(self.clock, self.stations, self.ledger, self.competitor, patience)
        self._observer = Observer(market, chosen.information, self.ledger, self.outages)
        self._by_arrival = np.argsort(everyone.arrival, kind="stable")
        self._first_arrival = np.searchsorted(
            everyone.arrival[self._by_arrival], np.arange(network.periods + 1)
        )
        self.clock.run(Moment(self.clock, 0, Turn.POST_PRICES))
        self._open_period()

    def step(self) -> None:
        """The last step goes on until the last charge has ended."""
        terms = self.provider.post(self.view)
        self._sell(terms)
        self._play_period(terms)
        if self.ledger.periods < self.market.network.periods and self._has_business_left():
            self._open_period()
            return
        while self.ledger.has_charges_to_finish:
            self._play_period(None)
        self.clock.run()  # those who overstay leave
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
            or self.energy.batteries_to_refill > 0
        )

    def _open_period(self) -> None:
        ledger, period = self.ledger, self.ledger.periods
        numbers = self._by_arrival[self._first_arrival[period] : self._first_arrival[period + 1]]
        walk_in = ledger.behaviour.walk_in[numbers]
        self._bookers, self._walk_ins = numbers[~walk_in], numbers[walk_in]
        self._arrivals = ledger.customers.take(self._bookers)
        self.view, self._free = self._observer.look(
            self._arrivals, self.energy.charge, self.events.announced(period)
        )

    def _sell(self, terms: Terms) -> None:
        ledger, network, period = self.ledger, self.market.network, self.ledger.periods
        ledger.posted.append(terms.price.astype(np.min_scalar_type(-len(network.menu))))
        booking = Booking(network, terms, self._free, self.chosen.managed)
        horizon = self.market.horizon if self.chosen.managed else network.periods
        listed = on_sale(self._arrivals, network.periods, horizon).shifted(-period)
        agents = self._agents_for(self._bookers)
        try:
            sales = booking.sell(agents, listed)
        except InputError as error:
            raise self.provider.fault(period, str(error)) from None
        for agent, sale in zip(agents, sales, strict=True):
            if isinstance(sale, Offer):
                self._visits.expect(agent, sale)
            else:
                self._visits.lose(agent, sale)
        stations = ledger.customers.list_station[ledger.customers.list_start[self._walk_ins]]
        for agent, station in zip(self._agents_for(self._walk_ins), stations.tolist(), strict=True):
            self._visits.expect_walk_in(agent, station, booking)
        ledger.admit(np.concatenate((self._bookers, self._walk_ins)))

    def _agents_for(self, numbers: Ints) -> list[Customer]:
        everyone, rule = self.ledger.customers, self.market.network.choice_rule
        traits = (everyone.budget, everyone.inconvenience, everyone.energy, everyone.duration)
        rows = zip(numbers.tolist(), *(trait[numbers].tolist() for trait in traits), strict=True)
        return [Customer(self, number, rule, *row) for number, *row in rows]

    def _play_period(self, terms: Terms | None) -> None:
        ledger = self.ledger
        end = (ledger.periods + 1) * ledger.period_minutes
        self.clock.run(Moment(self.clock, end, Turn.POST_PRICES))
        self.energy.supply_cars(ledger, ledger.meter(), terms)
        ledger.close_period()
        self.events.settle(ledger)


def _with_time_to_finish(market: Market, everyone: Customers, behaviour: Behaviour) -> Network:
    """The network with its last period repeated, without sun, for as long as a charge may last."""
    network = market.network
    owner, minutes = everyone.list_owner, network.period_minutes
    stay = behaviour.delay + market.disturbances.patience_minutes + behaviour.charge_minutes
    latest = (everyone.list_period + stay[owner] / minutes).max(initial=0)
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
