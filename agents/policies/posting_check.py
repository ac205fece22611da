"""The check that a policy's posting passes before any customer sees it."""

import reprlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.errors import InputError
from agents.policies.view import DemandResponse, Posting, View
from agents.pricing.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Terms:
    """A valid posting. Its arrays are copies, in their full shapes."""

    prices: Floats  # [station, period in the horizon]; NaN if closed
    slot_limit: Floats | None = None
    load_limit: Floats | None = None
    suggestions: Ints | None = None
    battery_flow: Floats | None = None
    curtailment: Floats | None = None
    notes: tuple[str, ...] = ()
    running_prices: Floats | None = None
    keep_limits: bool = False
    keep_events: tuple[DemandResponse, ...] = ()
    peak_caps: Floats | None = None


def check_posting(posting: object, view: View, on_menu: bool = True) -> Terms:
    if not isinstance(posting, Posting):
        raise InputError(
            f"post(view) returned {reprlib.repr(posting)}. "
            "Return an agents.policies.Posting, such as Posting(prices=view.network.menu[0])."
        )
    if not isinstance(posting.keep_limits, bool | np.bool_):
        raise InputError(f"keep_limits is {reprlib.repr(posting.keep_limits)}. Give True or False.")
    stations = {"station": len(view.network.stations)}
    slots = {**stations, "period in the horizon": view.horizon}
    in_view = {"period in view": view.network.periods}
    running = posting.running_prices
    if running is not None:
        running = _numbers("running_prices", running, stations | in_view)
        running = _prices(running, view, on_menu, may_close=False)
    return Terms(
        prices=_prices(_numbers("prices", posting.prices, slots), view, on_menu, may_close=True),
        slot_limit=_amounts("slot_limit", posting.slot_limit, slots),
        load_limit=_amounts("load_limit", posting.load_limit, in_view, signed=True),
        suggestions=_suggestions(posting.suggestions, view),
        battery_flow=_amounts("battery_flow", posting.battery_flow, stations, signed=True),
        curtailment=_amounts("curtailment", posting.curtailment, stations),
        notes=_notes(posting.notes),
        running_prices=running,
        keep_limits=bool(posting.keep_limits),
        keep_events=_events(posting.keep_events, view),
        peak_caps=_amounts("peak_caps", posting.peak_caps, {"peak charge": len(view.peak_charges)}),
    )


def _numbers(name: str, value: Any, axes: dict[str, int]) -> Floats:
    shape = tuple(axes.values())
    try:
        given = np.asarray(value)
        if value is None or given.dtype.kind not in "iufO":
            raise TypeError
        numbers = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is {reprlib.repr(value)}. Give a number or an array of numbers."
        ) from None
    try:
        return numbers if numbers.shape == shape else np.broadcast_to(numbers, shape).copy()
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


def _prices(prices: Floats, view: View, on_menu: bool, may_close: bool) -> Floats:
    menu, closed, closure = view.network.menu, np.isnan(prices), view.network.closure and may_close
    meant = menu[np.searchsorted((menu[:-1] + menu[1:]) / 2, prices)] if on_menu else prices
    # Arithmetic on prices leaves noise: 0.1 + 0.2 is the menu's 0.3.
    wrong = ~((np.abs(prices - meant) <= 1e-9 * np.abs(meant) + 1e-15) | (closed & closure))
    if wrong.any():
        station, lead = _first(wrong)
        slot = f"station {view.network.stations[station]!r} in period {view.period + lead}"
        listed = ", ".join(f"{price:g}" for price in menu[:12]) + ", ..." * (len(menu) > 12)
        if closed[station, lead]:
            cause = "is closed, but closure is off" if may_close else "has no running price"
            raise InputError(f"{slot} {cause}. Give one of {listed}.")
        raise InputError(
            f"the price {prices[station, lead]:.12g} for {slot} is not on the menu. "
            f"Give one of {listed}{', or NaN to close the slot' * closure}."
        )
    return np.where(closed, np.nan, meant)


def _events(events: Any, view: View) -> tuple[DemandResponse, ...]:
    if not isinstance(events, tuple | list) or any(each not in view.events for each in events):
        raise InputError(
            f"keep_events is {reprlib.repr(events)}. Give a tuple of some of this view's events."
        )
    return tuple(events)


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
