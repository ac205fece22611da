"""What the posted policies share: the forecast as a rollout, and hourly prices as a board."""

from dataclasses import replace

import numpy as np

from agents.policies.posted.fitting import HOURS
from agents.policies.posted.rollout import Rollout
from agents.policies.settings import ProviderSettings
from agents.policies.view import View
from agents.pricing.core.arrays import Ints

SAMPLES = 30
SAMPLED_CUSTOMERS = 150_000  # a large market averages out within fewer samples
FEWEST_SAMPLES = 3
NO_FORECAST = "There is no forecast to fit prices to, so the middle price of the menu was posted."


def rollout_of(view: View, settings: ProviderSettings, running: bool = False) -> Rollout:
    first = view.forecast(0)
    fitting = min(SAMPLES, SAMPLED_CUSTOMERS // max(len(first), 1))
    wanted = settings.samples or max(round(fitting * settings.effort), FEWEST_SAMPLES)
    samples = [first, *map(view.forecast, range(1, min(wanted, view.forecast_size)))]
    # A peak that is raised now serves the rest of its billing period, in view or not.
    charges = [replace(charge, price=charge.price * charge.share) for charge in view.peak_charges]
    rollout = Rollout(
        view.network, samples, charges, view.events, running=running, threads=settings.threads
    )
    rollout.start_from(view.booked_energy - view.network.supply.solar)
    return rollout


def hours_of(view: View) -> Ints:
    """[period in view]"""
    return view.hour.astype(np.int64) % HOURS


def middle_price(view: View) -> Ints:
    """[hour], as an index into the menu."""
    return np.full(HOURS, len(view.network.menu) // 2)
