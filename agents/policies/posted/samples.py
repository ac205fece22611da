"""What the posted policies share: the forecast as a rollout, and hourly prices as a board."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agents.policies.declared.later_peaks import LaterPeaks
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


class PeakWeights:
    """The view's peak charges, at what a plan for the view alone should weigh them."""

    def __init__(self) -> None:
        self._later = LaterPeaks(earned=EARNED)

    def __call__(self, view: View) -> Sequence[PeakCharge]:
        if not has_forecast(view):
            return view.peak_charges
        day = 25 / view.network.period_hours
        if any(len(later) and later[-1] - later[0] > day for later in view.later_periods):
            return self._later.charges(view)
        return by_share(view)


def by_share(view: View) -> list[PeakCharge]:
    """A peak that is raised now serves the rest of its periods, which bear their share of it."""
    return [replace(each, price=each.price * each.share) for each in view.peak_charges]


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
