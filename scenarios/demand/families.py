"""The `city` and `scatter` families of instances."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from agents.pricing.core.instance import Instance
from agents.pricing.core.network import Network, Supply
from scenarios.demand.budgets import Uniform
from scenarios.demand.drivers import (
    Day,
    Drivers,
    Segment,
    from_period_zero,
    hump,
    numbered_ids,
    rounded,
    two_humps,
)
from scenarios.geography import NEIGHBOURS, Layout, nearest, numbered, random_town
from scenarios.settings import fields as f
from scenarios.settings.fields import Section, key
from simulator.market.inputs import random_stream

PLUG_PERIODS = 1.5  # on offer for each one that customers ask for


class Recipe(Section):
    customers: f.Whole = key(..., "", "How many customers.", ge=0, le=f.MAX_CUSTOMERS)
    family: Literal["city", "scatter"] = key("city", "", "How lists are drawn.")
    seed: f.Whole = key(0, "", "Fixes the stations, and with `day` the customers.", ge=0)
    day: f.Whole = key(0, "", "Another day in the same city has other customers.", ge=0)
    stations: f.Whole | None = key(
        None, "", "Unset: enough for 1.5 plug-periods per one wanted.", ge=1, le=f.MAX_STATIONS
    )
    plugs: f.Plugs = key(4, "", "At each station.")
    periods: f.Whole = key(24, "", "One day's pattern is spread over them.", ge=1, le=100_000)
    period_minutes: f.Minutes = key(60, "minutes", "The length of a period.")
    menu: f.Menu = key(list(range(60, 201, 20)), "money per unit", "The prices to choose from.")
    list_length: f.LengthSpan = key([2, 4], "slots", "The length of a list.")
    budget: f.AmountSpan = key([61, 210], "money per unit", "Times energy, a customer's budget.")
    inconvenience: f.AmountSpan = key([2, 20], "money", "The cost of each step down a list.")
    lead: f.PeriodSpan = key([0, 3], "periods", "How long ahead customers book.")
    energy: f.EnergySpan = key(1, "units", "The energy of a charge.")
    duration: f.PeriodSpan = key(1, "periods", "How long a charge holds its plug.")
    popularity: f.Amount = key(0.35, "", "Log-normal spread of popularity; 0 is even.", le=5)

    @property
    def station_count(self) -> int:
        wanted = self.customers * sum(self.duration) / 2
        return self.stations or stations_for(wanted, self.plugs, self.periods)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.duration[0] < 1 or self.duration[1] > self.periods:
            raise ValueError(f"duration is {self.duration}. Give 1 to {self.periods} periods")
        if self.station_count * self.periods > f.MAX_SLOTS:
            raise ValueError(
                f"{self.station_count:,} stations over {self.periods:,} periods are more than "
                f"{f.MAX_SLOTS:,} slots. Give fewer stations or periods"
            )
        return self


def stations_for(plug_periods_wanted: float, plugs: int, periods: int) -> int:
    return max(2, round(PLUG_PERIODS * plug_periods_wanted / (max(plugs, 1) * periods)))


def make_instance(recipe: Recipe) -> Instance:
    stations, periods = recipe.station_count, recipe.periods
    places, weight = random_town(random_stream(recipe.seed, "network"), stations, recipe.popularity)
    layout = Layout(numbered(stations), weight / weight.sum(), nearest(places, NEIGHBOURS))
    money = (*recipe.menu, *recipe.budget, *recipe.inconvenience)
    # Whole-number money, as in the paper, makes ties as common as they are there.
    step = 1.0 if recipe.menu[-1] >= 20 and all(x.is_integer() for x in money) else 0.01
    traits = recipe.model_dump(
        include={"inconvenience", "energy", "duration", "lead", "list_length"}
    )
    traits["duration"][0] -= 1  # durations are rounded up, and the shortest must be as likely
    everyone = Segment("all", 1, two_humps() / two_humps().sum(), Uniform(*recipe.budget), **traits)
    hour = np.arange(periods) * 24 / periods
    customers = Drivers((everyone,), layout, recipe.family, money_step=step).draw(
        random_stream(recipe.seed, "demand", recipe.day),
        np.zeros(recipe.customers, np.int64),
        Day(0, hour, earliest=0, last_end=periods - 1),
        numbered_ids("u", recipe.customers),
    )
    cost = recipe.menu[-1] / 8 * (1 + 0.5 * hump(hour, 8, 1.7) + hump(hour, 18.5, 2.1))
    network = Network(
        stations=layout.names,
        spots=np.full((stations, periods), recipe.plugs, np.int64),
        menu=np.array(recipe.menu),
        energy_cost=rounded(cost, step),
        billing=np.zeros(periods, np.int64),
        supply=Supply.grid_only(stations, periods),
        period_minutes=recipe.period_minutes,
    )
    return Instance(network, from_period_zero(customers))
