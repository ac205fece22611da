"""What the posted policies share: the forecast as a rollout, and hourly prices as a board."""

from collections.abc import Sequence

import numpy as np

from agents.policies.forecast import on_sale
from agents.policies.posted.fitting import HOURS
from agents.policies.posted.rollout import Rollout
from agents.policies.settings import ProviderSettings
from agents.policies.view import View
from agents.pricing.core.arrays import Ints
from agents.pricing.core.customers import Customers
from agents.pricing.core.peaks import PeakCharge

SAMPLES = 30
SAMPLED_CUSTOMERS = 150_000  # a large market averages out within fewer samples
FEWEST_SAMPLES = 3
EARNED = 0.65  # by one price list, as a part of what knowing each budget earns
NO_FORECAST = "There is no forecast to fit prices to, so the middle price of the menu was posted."


def has_forecast(view: View) -> bool:
    return bool(view.forecast_size or view.walk_in_forecast)


def rollout_of(
    view: View, charges: Sequence[PeakCharge], settings: ProviderSettings, running: bool = False
) -> Rollout:
    first = _sample(view, 0)
    fitting = min(SAMPLES, SAMPLED_CUSTOMERS // max(len(first), 1))
    wanted = settings.samples or max(round(fitting * settings.effort), FEWEST_SAMPLES)
    samples = [
        first,
        *(_sample(view, n) for n in range(1, min(wanted, view.forecast_size or wanted))),
    ]
    network, threads = view.network, settings.threads
    rollout = Rollout(network, samples, charges, view.events, running=running, threads=threads)
    rollout.start_from(network.spots, view.booked_energy - network.supply.solar)
    return rollout


def _sample(view: View, number: int) -> Customers:
    groups, periods = [view.forecast(number)] if view.forecast_size else [], view.network.periods
    if view.walk_in_forecast is None:
        return groups[0]
    everyone = Customers.join(
        [*groups, on_sale(view.walk_in_forecast(number, periods), periods, 1)]
    )
    return everyone.take(np.argsort(everyone.arrival, kind="stable"))


def hours_of(view: View) -> Ints:
    """[period in view]"""
    return view.hour.astype(np.int64) % HOURS


def middle_price(view: View) -> Ints:
    """[hour], as an index into the menu."""
    return np.full(HOURS, len(view.network.menu) // 2)
