"""The customers' choice rule, in exact decimal arithmetic.

`utility` is the one definition. Customers call it on decimals, through `best_answers`; the
verifier and the solvers call it on whole arrays of scaled integers, through `utility_table`.
"""

import itertools
from collections.abc import Mapping
from decimal import Context, Decimal, localcontext
from functools import lru_cache
from typing import Any

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import ChoiceRule

COMPETITOR = -1
_DIGITS = 15  # what a float holds of a decimal number
_EXACT = Context(prec=1000)
_PAST_EVERY_RANK = 1 << 30
_BLOCK = 1 << 18
MAX_PAIRS_OF_LONG_NUMBERS = 20_000_000  # they take Python's own integers, which are slow


def utility(rule: ChoiceRule, bill: Any, rank: Any, budget: Any, inconvenience: Any) -> Any:
    """How much a customer likes a slot. They take the largest, and the competitor's is 0."""
    if rule == "rank":
        return (2 * (bill <= budget) - 1) * (_PAST_EVERY_RANK - rank)
    return budget - bill - rank * inconvenience


@lru_cache(maxsize=4096)
def as_decimal(number: float) -> Decimal:
    """The decimal number that a float stands for."""
    return Decimal(f"{number:.{_DIGITS}g}")


def best_answers(
    rule: ChoiceRule,
    prices: Mapping[int, float],
    budget: float,
    inconvenience: float,
    energy: float,
) -> list[int]:
    """The ranks that a customer likes best, given the price at each open rank.

    Better ranks come first, and `COMPETITOR` last when it is among them.
    """
    with localcontext(_EXACT):
        amount, most, step = as_decimal(energy), as_decimal(budget), as_decimal(inconvenience)
        utilities = {
            rank: utility(rule, as_decimal(prices[rank]) * amount, rank, most, step)
            for rank in sorted(prices)
        }
    utilities[COMPETITOR] = 0
    best = max(utilities.values())
    return [rank for rank, value in utilities.items() if value == best]


def utility_table(rule: ChoiceRule, customers: Customers, menu: Floats) -> Ints:
    """[entry, menu price]: integers with the signs, and each customer's order, of the utilities.

    `menu` may also be [entry, 1], for one price at each entry.
    """
    price, price_places = as_integers(menu)
    energy, energy_places = as_integers(customers.energy)
    money, money_places = as_integers(np.concatenate((customers.budget, customers.inconvenience)))
    places = max(price_places + energy_places, money_places)
    bill_scale = 10 ** (places - price_places - energy_places)
    money_scale = 10 ** (places - money_places)
    rank = customers.list_rank[:, None]
    reach = _largest(price) * _largest(energy) * bill_scale
    reach += _largest(money) * money_scale * (1 + _largest(rank))
    fits = reach < 1 << 62
    owner, shape = customers.list_owner, (len(rank), price.shape[-1])
    if not fits:
        _refuse_long_numbers(shape)
        price, energy, money, rank = (x.astype(object) for x in (price, energy, money, rank))
    budget, inconvenience = (money * money_scale).reshape(2, -1)
    price, table = np.broadcast_to(price * bill_scale, shape), np.empty(shape, np.int64)
    # In blocks of whole customers, so that the steps between take little memory beside the table.
    firsts = customers.list_start[owner[:: max(_BLOCK // shape[1], 1)]].tolist()
    for first, end in itertools.pairwise([*firsts, len(owner)]):
        u, bill = owner[first:end, None], price[first:end]
        block = utility(rule, energy[u] * bill, rank[first:end], budget[u], inconvenience[u])
        table[first:end] = block if fits else _order_of(block)
    return table


def _refuse_long_numbers(shape: tuple[int, int]) -> None:
    if shape[0] * shape[1] > MAX_PAIRS_OF_LONG_NUMBERS:
        raise InputError(
            f"{shape[0]:,} listed slots at {shape[1]:,} prices are over the limit of "
            f"{MAX_PAIRS_OF_LONG_NUMBERS:,} pairs for bills of more than 18 digits. Round the "
            "prices, energies and budgets, or use fewer prices."
        )


def as_integers(numbers: Floats) -> tuple[Any, int]:
    """The numbers times a power of ten that makes them all whole, and that power."""
    fewest = max((_places(number) for number in numbers.flat[:4].tolist()), default=0)
    for places in range(fewest, _DIGITS):
        scaled = numbers * 10.0**places
        whole = np.rint(scaled)
        if np.abs(whole).max(initial=0) >= 10.0**_DIGITS:
            break
        if (np.abs(scaled - whole) <= 3e-16 * np.abs(whole)).all():
            return whole.astype(np.int64), places
    distinct, position = np.unique(numbers, return_inverse=True)
    decimals = [as_decimal(number) for number in distinct.tolist()]
    places = max(0, *(-int(number.as_tuple().exponent) for number in decimals))
    integers = np.array([int(number.scaleb(places, _EXACT)) for number in decimals], object)
    return integers[position].reshape(numbers.shape), places


@lru_cache(maxsize=4096)
def _places(number: float) -> int:
    return max(0, -int(as_decimal(number).normalize().as_tuple().exponent))


def _largest(integers: Any) -> int:
    return int(np.abs(integers).max(initial=1))


def _order_of(table: Any) -> Ints:
    """Small integers that compare with each other, and with 0, as these large ones do."""
    _, order = np.unique(np.append(table.ravel(), 0), return_inverse=True)
    return (order[:-1] - order[-1]).reshape(table.shape)
