"""Draws of the planned days, each with other plausible drivers, ready to try tariffs on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agents.competitor import facing_tariff
from agents.policies.forecast import on_sale
from agents.policies.posted.rollout import Outcomes, Rollout
from agents.pricing.core.arrays import Floats
from agents.pricing.core.customers import Customers
from scenarios.advice.recommendation.fitting.weekly import KIND_OF_WEEKDAY, WeeklyTariff
from simulator.market.inputs import Market


class Draws:
    def __init__(self, market: Market, samples: Sequence[Customers]) -> None:
        """`market` gives the network and the calendar, which are the same in every draw."""
        network = market.network
        self.market, self.stations = market, network.stations
        self.times = pd.DatetimeIndex(market.times(network.periods))
        self.hour = self.times.hour.to_numpy()
        self.day_kind = KIND_OF_WEEKDAY[self.times.day_of_week]
        charges = network.all_peak_charges(market.provider.k)
        running, threads = market.provider.pricing == "running", market.provider.threads
        self.rollout = Rollout(
            network, samples, charges, market.events, running=running, threads=threads
        )

    def under(self, tariff: WeeklyTariff, draws: slice = slice(None)) -> Outcomes:
        return self.rollout.run(self.prices_of(tariff), None, draws)

    def prices_of(self, tariff: WeeklyTariff) -> Floats:
        """[station, period]"""
        return tariff.menu[tariff.hourly[:, self.day_kind, self.hour]][tariff.group]

    def at(self, prices: Floats | float) -> Outcomes:
        """Under prices by [station, period], or one price."""
        return self.rollout.run(prices)


def sample_of(market: Market) -> Customers:
    """Its customers in booking order, with only what a rollout reads."""
    everyone = facing_tariff(market.everyone, market.competitor_price)
    listed = on_sale(everyone, market.network.periods, market.horizon)
    nameless = replace(listed, ids=np.full(len(listed), None))  # ids are most of the memory
    return nameless.take(np.argsort(listed.arrival, kind="stable"))
