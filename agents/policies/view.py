"""What a policy may see, and what it answers with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from agents.pricing.core.arrays import Floats, Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge

Information = Literal["declared", "posted"]


@dataclass(frozen=True)
class DemandResponse:
    """A lower grid limit for some periods, with a reward for keeping it.

    Attributes:
        start: Its first period.
        end: The period after its last.
        announced: The period from which it is known.
        limit: In kW, on the whole network's load.
        payment: Money earned once, if the limit is kept throughout.
        penalty: Money paid once, if it is broken.
    """

    start: int
    end: int
    announced: int
    limit: float
    payment: float
    penalty: float


@dataclass(frozen=True, eq=False)
class View:
    """A read-only copy of what the provider knows now. In every array, period 0 is now.

    It looks at least a day ahead, unless the run ends first, and far enough for any charge that
    starts within the horizon to end. Load is in kW, as a mean over a period.

    Attributes:
        period: The number of this period in the run.
        horizon: How many periods are on sale, this one included.
        full_horizon: The setting; `horizon` is smaller near the end of the run.
        information: `declared` or `posted`.
        k: Money per kW of each meter's peak in each billing period.
        network: Stations, menu, costs and supply. Its `spots` are the plugs still free, its
            `solar` is the forecast, and its `battery_initial` is the charge now.
        hour: [period], the local time of day at its start.
        booked_energy: [station, period], kWh still to be drawn by bookings and cars plugged in.
        peak_so_far: The whole network's highest load in this billing period.
        billing_share: [billing period], the part of its remaining periods that is in view.
        events: The demand-response events that are announced, not over and not yet broken.
        arrivals: Under `declared`, this period's customers in booking order, with the listed
            slots that are on sale. Else `None`.
        forecast_size: How many samples the forecast has; 0 without one.
        forecast: `forecast(i)` is sample `i` of those who may arrive from now on, by arrival,
            with the slots in view that will be on sale when they arrive. It never draws on the
            day that is being run.
        peak_charges: Every peak charge that touches the view, those of `k` first. Each has its
            full `price` per kW, its peak so far as `paid`, and its `share` in view.
        later_periods: For each of those charges, its periods that lie beyond the view, numbered as
            in the run.
        competitor_price: Money per kWh, or `None` if the competitor has no tariff.
        forecast_ahead: `forecast_ahead(i, periods)` is like `forecast(i)`, for those who arrive
            within that many periods, however far past the view.
        walk_in_forecast: The same for walk-ins, or `None` without any.
    """

    period: int
    horizon: int
    full_horizon: int
    information: Information
    k: float
    network: Network
    hour: Floats
    booked_energy: Floats
    peak_so_far: float
    billing_share: Floats
    events: tuple[DemandResponse, ...]
    arrivals: Customers | None
    forecast_size: int
    forecast: Callable[[int], Customers]
    peak_charges: tuple[PeakCharge, ...] = ()
    later_periods: tuple[Ints, ...] = ()
    competitor_price: float | None = None
    forecast_ahead: Callable[[int, int], Customers] | None = None
    walk_in_forecast: Callable[[int, int], Customers] | None = None


@dataclass(frozen=True, eq=False)
class Posting:
    """A period's prices and terms of sale. An array may have any shape that broadcasts.

    `keep_limits`, `keep_events` and `peak_caps` turn on admission: the market sells a charge only
    if the grid, the panels and the batteries can supply it in all its periods within those limits,
    and it corrects `battery_flow` to hold them.

    Attributes:
        prices: [station, period on sale], money per kWh, from the menu. NaN closes a slot.
        slot_limit: [station, period on sale], how many charges may be sold in this period.
        load_limit: [period in view], how many more kW may be sold in this period.
        suggestions: Under `declared`, a rank for each arrival, or -1 for the competitor. Each must
            be one of that customer's best answers. Without them, customers book in order.
        battery_flow: [station], kWh into each battery in this period; negative is out.
        curtailment: [station], kWh of sun to leave unused although it could be used.
        notes: Sentences on fallbacks and assumptions, which the run's summary counts.
        running_prices: [station, period in view], money per kWh. If given, each kWh of the charges
            sold now costs the price of the period in which it is drawn, and drivers choose by that
            bill. `prices` then only says which slots are open. Once posted, such a price stands.
        keep_limits: Whether to keep the stations' limits and the grid limit.
        keep_events: Those of the view's `events` whose limits are to be kept.
        peak_caps: [the view's `peak_charges`], the most kW to let each reach; infinite for no cap.
            A cap does not turn away a customer who books as suggested.
    """

    prices: Any
    slot_limit: Any = None
    load_limit: Any = None
    suggestions: Ints | None = None
    battery_flow: Any = None
    curtailment: Any = None
    notes: tuple[str, ...] = ()
    running_prices: Any = None
    keep_limits: bool = False
    keep_events: Sequence[DemandResponse] = ()
    peak_caps: Any = None


class Policy(Protocol):
    """Anything with a method `post`.

    It may also have `describe()`, which returns a dict for the `tariff` of the run's summary.
    """

    def post(self, view: View) -> Posting:
        """Set one period's prices.

        Args:
            view: What the provider knows now.

        Returns:
            The prices and terms that this period's customers meet.
        """
        ...
