"""What a policy may see, and what it answers with."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network

Information = Literal["declared", "posted"]


@dataclass(frozen=True)
class DemandResponse:
    """A lower grid limit from period `start` up to `end`, known from period `announced`."""

    start: int
    end: int
    announced: int
    limit: float
    payment: float  # earned once, if the limit is kept throughout
    penalty: float  # paid once, if it is broken


@dataclass(frozen=True, eq=False)
class View:
    """A read-only copy of what the provider knows now. In every array, period 0 is now.

    It looks at least a day ahead, unless the run ends first, and far enough for any charge that
    starts within the horizon to end.
    """

    period: int  # the number of this period in the run
    horizon: int  # how many periods are on sale, this one included
    full_horizon: int  # the setting; `horizon` is smaller near the end of the run
    information: Information
    k: float
    # `spots` are the plugs still free, `solar` is the forecast, `battery_initial` the charge now.
    network: Network
    hour: Floats  # [period], the local time of day at its start
    booked_energy: Floats  # [station, period], to be drawn by bookings and cars plugged in
    peak_so_far: float  # in this billing period
    billing_share: Floats  # [billing period], the part of its remaining periods that is in view
    events: tuple[DemandResponse, ...]  # announced, not over and not yet broken
    # Under `declared`, this period's customers in booking order, with the entries on sale.
    arrivals: Customers | None
    forecast_size: int  # how many samples the forecast has; 0 without one
    # Sample i of those who may arrive from now on, by arrival, with the entries in view that
    # will be on sale when they arrive. It never draws on the day that is being run.
    forecast: Callable[[int], Customers]


@dataclass(frozen=True, eq=False)
class Posting:
    """A period's prices. Arrays are [station, period in the horizon] or broadcast to that."""

    prices: Any  # from the menu; NaN closes a slot
    slot_limit: Any = None  # how many charges may be sold in each slot in this period
    load_limit: Any = None  # [period in view], how much more power may be sold in this period
    # Under `declared`, a rank for each arrival, or -1 for the competitor. Each must be one of
    # that customer's best answers. Without them, customers book as under `posted`.
    suggestions: Ints | None = None
    battery_flow: Any = None  # [station], energy into each battery in this period; negative is out
    curtailment: Any = None  # [station], solar energy to leave unused although it could be used
    notes: tuple[str, ...] = ()  # fallbacks and assumptions, counted in the run's summary


class Policy(Protocol):
    def post(self, view: View) -> Posting: ...
