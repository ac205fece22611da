"""A driver who wants one charge, and the checks on a researcher's own kind of driver."""

import reprlib
from collections.abc import Callable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import mesa
import numpy as np

from agents.errors import InputError
from agents.own_parts import imported
from agents.pricing.core.arrays import Ints
from agents.pricing.core.choice import COMPETITOR, best_answers
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.provider import described


class Population(NamedTuple):
    """Where drivers find their traits."""

    network: Network
    customers: Customers
    random_stream: Callable[[int], np.random.Generator]  # of each customer


class Customer(mesa.Agent):
    """A driver. Subclass it and override `choose`, to give drivers another behaviour.

    The market makes one when a driver arrives, and removes it when they leave. A subclass with an
    `__init__` of its own passes `*args` on.

    Attributes:
        number: Their row in the run's `customers` table.
        segment: The name of their kind.
        arrival: The period in which they look at prices.
        budget: Money for the whole charge. The competitor costs them this much.
        inconvenience: Money that each step down their list is worth to them.
        energy: The kWh that they want.
        duration: How many periods they hold a plug.
    """

    def __init__(self, model: mesa.Model, population: Population, number: int) -> None:
        super().__init__(model)
        self._population, self.number, everyone = population, number, population.customers
        self.segment: str = everyone.segment[number]
        self.arrival: int = everyone.arrival.item(number)
        self.budget: float = everyone.budget.item(number)
        self.inconvenience: float = everyone.inconvenience.item(number)
        self.energy: float = everyone.energy.item(number)
        self.duration: int = everyone.duration.item(number)

    @cached_property
    def rng(self) -> np.random.Generator:
        """This driver's own random numbers. With one seed they are the same under every policy."""
        return self._population.random_stream(self.number)

    @property
    def slots(self) -> dict[int, tuple[str, int]]:
        """Their list: the station's name and the period of the run at each rank."""
        network, everyone, _ = self._population
        entries = range(*everyone.list_start[self.number : self.number + 2])
        return {
            everyone.list_rank.item(entry): (
                network.stations[everyone.list_station[entry]],
                everyone.list_period.item(entry),
            )
            for entry in entries
        }

    def choose(self, prices: Mapping[int, float]) -> int:
        """Pick a slot by the scenario's choice rule. At a tie they buy, and at the better rank.

        Args:
            prices: Money per kWh by rank, for the listed slots that are open and have room. Rank 0
                is the first choice. A driver who has no such slot is not asked.

        Returns:
            One of those ranks, or -1 for the competitor.
        """
        rule = self._population.network.choice_rule
        return best_answers(rule, prices, self.budget, self.inconvenience, self.energy)[0]


def customer_class(given: Any) -> type[Customer]:
    """The class that a user gave, itself or as `module:Class`."""
    if isinstance(given, str) and ":" not in given:
        raise InputError(
            f"customer {given!r} names no module. Give module:Class, as in mine:Driver."
        )
    kind = imported("customer", given) if isinstance(given, str) else given
    if not (isinstance(kind, type) and issubclass(kind, Customer)):
        name = given if isinstance(given, str) else getattr(given, "__name__", given)
        raise InputError(
            f"customer {name!r} is not a subclass of agents.Customer. Give a class that begins "
            "like `class Driver(agents.Customer):` and has a method choose(self, prices)."
        )
    return kind


def new_customers(
    kind: type[Customer], model: mesa.Model, population: Population, numbers: Ints
) -> list[Customer]:
    try:
        agents = [kind(model, population, number) for number in numbers.tolist()]
    except Exception as error:
        cause = described(error, "__init__")
    else:
        if all(hasattr(agent, "_population") for agent in agents):
            return agents
        cause = "__init__ does not call that of agents.Customer"
    raise InputError(
        f"customer {kind.__name__}: {cause}. Begin it with `def __init__(self, *args):` and "
        "`super().__init__(*args)`."
    )


def answer_of(driver: Customer, prices: Mapping[int, float]) -> int:
    """What `choose` returns, checked."""
    if not prices:
        return COMPETITOR
    try:
        answer = driver.choose(dict(prices))
    except (Exception, SystemExit) as error:
        raise _fault(driver, f"{described(error, 'choose(prices)')}. Mend the class.") from error
    whole = isinstance(answer, Integral) and not isinstance(answer, bool)
    if not whole or (answer != COMPETITOR and answer not in prices):
        raise _fault(
            driver,
            f"choose(prices) returned {reprlib.repr(answer)}. Return one of the ranks that it was "
            f"given, {list(prices)}, or -1 for the competitor.",
        )
    return int(answer)


def _fault(driver: Customer, message: str) -> InputError:
    name = driver._population.customers.ids[driver.number]
    return InputError(
        f"customer {type(driver).__name__}, driver {name!r} in period {driver.arrival}: {message}"
    )
