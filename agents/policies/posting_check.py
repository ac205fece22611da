"""The check that a policy's posting passes before any customer sees it."""

import reprlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.errors import InputError
from agents.policies.view import Posting, View
from agents.pricing.core.arrays import Bools, Floats, Ints
from agents.pricing.core.problem import CLOSED


@dataclass(frozen=True, eq=False)
class Terms:
    """A valid posting. Its arrays are copies, in their full shapes."""

    price: Ints  # [station, period in the horizon], an index into the menu, or CLOSED
    slot_limit: Floats | None
    load_limit: Floats | None
    suggestions: Ints | None
    battery_flow: Floats | None
    curtailment: Floats | None
    notes: tuple[str, ...]


def check_posting(posting: object, view: View) -> Terms:
    if not isinstance(posting, Posting):
        raise InputError(
            f"post(view) returned {reprlib.repr(posting)}. "
            "Return an agents.policies.Posting, such as Posting(prices=view.network.menu[0])."
        )
    stations = {"station": len(view.network.stations)}
    slots = {**stations, "period in the horizon": view.horizon}
    in_view = {"period in view": view.network.periods}
    return Terms(
        price=_menu_positions(_numbers("prices", posting.prices, slots), view),
        slot_limit=_amounts("slot_limit", posting.slot_limit, slots),
        load_limit=_amounts("load_limit", posting.load_limit, in_view, signed=True),
        suggestions=_suggestions(posting.suggestions, view),
        battery_flow=_amounts("battery_flow", posting.battery_flow, stations, signed=True),
        curtailment=_amounts("curtailment", posting.curtailment, stations),
        notes=_notes(posting.notes),
    )


def _numbers(name: str, value: Any, axes: dict[str, int]) -> Floats:
    shape = tuple(axes.values())
    try:
        given = np.asarray(value)
        if value is None or given.dtype.kind not in "iufO":
            raise TypeError
        numbers = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is {reprlib.repr(value)}. Give a number or an array of numbers."
        ) from None
    try:
        return np.broadcast_to(numbers, shape).copy()
    except ValueError:
        raise InputError(
            f"{name} has the shape {numbers.shape}. Give {shape}, that is [{', '.join(axes)}], "
            "or a shape that broadcasts to it."
        ) from None


def _amounts(name: str, value: Any, axes: dict[str, int], signed: bool = False) -> Floats | None:
    if value is None:
        return None
    numbers = _numbers(name, value, axes)
    wrong = np.isnan(numbers) if signed else ~(numbers >= -1e-6)
    if wrong.any():
        place = _first(wrong)
        rule = "a number" if signed else "a number from 0"
        raise InputError(f"{name}{list(place)} is {numbers[place]:g}. Give {rule}.")
    return numbers if signed else np.maximum(numbers, 0)


def _menu_positions(prices: Floats, view: View) -> Ints:
    menu, closed = view.network.menu, np.isnan(prices)
    nearest = np.searchsorted((menu[:-1] + menu[1:]) / 2, prices)
    # Arithmetic on prices leaves noise: 0.1 + 0.2 is the menu's 0.3.
    on_menu = np.abs(prices - menu[nearest]) <= 1e-9 * np.abs(menu[nearest]) + 1e-15
    wrong = ~(on_menu | (closed & view.network.closure))
    if wrong.any():
        station, lead = _first(wrong)
        slot = f"station {view.network.stations[station]!r} in period {view.period + lead}"
        listed = ", ".join(f"{price:g}" for price in menu[:12]) + ", ..." * (len(menu) > 12)
        if closed[station, lead]:
            raise InputError(f"{slot} is closed, but closure is off. Give one of {listed}.")
        raise InputError(
            f"the price {prices[station, lead]:.12g} for {slot} is not on the menu. "
            f"Give one of {listed}{', or NaN to close the slot' * view.network.closure}."
        )
    return np.where(closed, CLOSED, nearest)


def _suggestions(value: Any, view: View) -> Ints | None:
    if value is None:
        return None
    if view.arrivals is None:
        raise InputError(
            "it gives suggestions, but under posted information it sees no customers. "
            "Leave them out, or use declared information."
        )
    ranks = _numbers("suggestions", value, {"arrival": len(view.arrivals)})
    wrong = ~((ranks >= -1) & (ranks < 1 << 31) & (ranks == np.floor(ranks)))
    if wrong.any():
        (place,) = _first(wrong)
        raise InputError(
            f"suggestions[{place}] is {ranks[place]:g}. "
            "Give a rank on that customer's list, or -1 for the competitor."
        )
    return ranks.astype(np.int64)


def _notes(notes: Any) -> tuple[str, ...]:
    if isinstance(notes, str):
        return (notes,)
    if not isinstance(notes, tuple | list) or not all(isinstance(note, str) for note in notes):
        raise InputError(f"notes is {reprlib.repr(notes)}. Give a tuple of sentences.")
    return tuple(notes)


def _first(wrong: Bools) -> tuple[int, ...]:
    return tuple(np.argwhere(wrong)[0].tolist())
