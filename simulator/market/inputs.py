"""Everything that one run needs, drawn for one seed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd

from agents.policies.forecast import Forecast
from agents.policies.settings import ProviderSettings
from agents.policies.view import DemandResponse
from agents.pricing.core.arrays import Floats
from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from simulator.billing.rate import Rate

_STREAMS = (
    "network",
    "demand",
    "forecast",
    "disturbances",
    "search",
    "walk_ins",
    "weather",
    "drivers",
)
MAX_PRICE_ROWS = 100_000_000  # in one table


def random_stream(seed: int, purpose: str, *keys: int) -> np.random.Generator:
    """One stream for each purpose, so that two policies on one seed meet the same customers."""
    sequence = np.random.SeedSequence(seed, spawn_key=(_STREAMS.index(purpose), *keys))
    return np.random.default_rng(sequence)


@dataclass(frozen=True)
class Outage:
    """Plugs out of service, in minutes from the start of the run."""

    station: int
    start: float
    end: float
    plugs: int = 1


@dataclass(frozen=True)
class Disturbances:
    """What goes wrong at the stations. Random lengths are exponential, with these means."""

    late_share: float = 0.0
    late_minutes: float = 15.0
    overstay_share: float = 0.0
    overstay_minutes: float = 30.0
    no_show_share: float = 0.0
    patience_minutes: float = 15.0  # how long everyone waits for a plug; not random
    outages_per_plug_day: float = 0.0
    outage_minutes: float = 120.0
    outages: tuple[Outage, ...] = ()  # besides the random ones


@dataclass(frozen=True, eq=False)
class WalkIns:
    """Customers without a booking. Each lists one slot: their station, in the period they come."""

    customers: Customers
    minute: Floats  # [customer], when they come, from the start of the run
    charge_minutes: Floats  # [customer]


@dataclass(frozen=True, eq=False)
class Timing:
    """[customer], in minutes: how charges really ran. They hold for any slot that is booked."""

    offset: Floats  # from the start of the slot until the driver plugs in; less than a period
    charge_minutes: Floats  # drawing power
    stay_minutes: Floats  # holding the plug; no less than `charge_minutes`


@dataclass(frozen=True)
class Units:
    """Labels only. They are empty where the data has no units."""

    money: str = ""
    energy: str = ""
    power: str = ""


@dataclass(frozen=True, eq=False)
class Market:
    name: str
    network: Network  # long enough for any listed charge to end; `solar` is what really shines
    customers: Customers  # in booking order within each arrival period
    forecast: Forecast
    provider: ProviderSettings
    regular_periods: int  # those of the simulated days; the rest only let charges end
    horizon: int  # periods on sale, the current one included
    start: pd.Timestamp | None = None  # of period 0, in the local zone; None without a calendar
    solar_forecast: Floats | None = None  # [station, period]; None if the sun is known
    events: tuple[DemandResponse, ...] = ()
    competitor_price: float | None = None  # per unit of energy
    disturbances: Disturbances = Disturbances()
    walk_ins: WalkIns | None = None
    units: Units = Units()
    settings: Mapping[str, Any] = field(default_factory=dict)  # resolved, as JSON can hold them
    assumptions: tuple[str, ...] = ()  # values that the data did not give
    warnings: tuple[str, ...] = ()
    timing: Timing | None = None  # of `customers`; without it, charges fill whole periods
    rates: Mapping[str, Rate] = field(default_factory=dict)  # by meter
    customer: str | type | None = None  # a subclass of `agents.Customer`, or "module:Class"
    # How long the run would be whoever came. The network's periods beyond these are there for
    # charges that the provider cannot foresee, and stay out of its view until one is booked.
    foreseen_periods: int | None = None
    solar_error: float = 0.15  # the standard deviation of `solar_forecast`, as a share
    walk_in_forecast: Forecast = field(default_factory=Forecast.none)

    @property
    def everyone(self) -> Customers:
        """Those who book, and then the walk-ins."""
        if self.walk_ins is None:
            return self.customers
        return Customers.join([self.customers, self.walk_ins.customers])

    def times(self, periods: int) -> pd.DatetimeIndex | None:
        """When each period starts, in the local zone."""
        if self.start is None:
            return None
        step = pd.Timedelta(minutes=self.network.period_minutes)
        return pd.date_range(self.start, periods=periods, freq=pd.offsets.Nano(step.value))

    def hours(self, periods: int) -> Floats:
        """The local time of day at each period's start. Without a calendar, period 0 is 00:00."""
        times = self.times(periods)
        if times is None:
            return np.arange(periods, dtype=np.float64) * self.network.period_hours % 24
        minutes = times.tz_localize(None).to_numpy().astype("datetime64[m]").astype(np.int64)
        return minutes // 60 % 24 + minutes % 60 / 60


class MarketSource(Protocol):
    """What `simulate` needs of a scenario."""

    def market(self, seed: int | None = None) -> Market: ...

    @property
    def seed(self) -> int: ...
