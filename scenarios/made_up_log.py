"""The log that a scenario's drivers would leave, as an operator's export shows it."""

import os
from numbers import Real

import numpy as np
import pandas as pd

from agents.errors import InputError
from scenarios.demand.daily import DailyDemand
from scenarios.loading import load
from scenarios.readers import Tariff
from scenarios.scenario import Scenario
from simulator.market.inputs import random_stream
from simulator.simulation import simulate

_STARTS_STREAM = 1 << 20  # beyond the number of any day


def made_up_log(
    scenario: Scenario | str | os.PathLike[str],
    tariff: Tariff | float | str | os.PathLike[str] | None,
    seed: int | None,
) -> pd.DataFrame:
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    if scenario.setting("start") is None:
        raise InputError(f"{scenario.name}: is an instance, which has no dates. Give a scenario.")
    if tariff is not None:
        given = Tariff.flat(float(tariff)) if isinstance(tariff, Real) else tariff
        scenario = scenario.with_settings({"provider.tariff": given})
    elif scenario.setting("provider.tariff") is None:
        raise InputError(
            f"{scenario.name}: has no provider.tariff. Give a tariff file or one price per kWh, "
            "as in --tariff 0.35."
        )
    market = scenario.market(seed)
    everyone = simulate(market, policy="tariff").customers
    served = everyone[everyone["outcome"] == "served"]
    # Bookings start with their period, and rows that are alike would pass for duplicates.
    plugged, period = served["plugged_minute"].to_numpy(), market.network.period_minutes
    rng = random_stream(market.settings["seed"], "demand", _STARTS_STREAM)
    stay = served["left_minute"].to_numpy() - plugged
    delay = (plugged % period == 0) * rng.random(len(served)) * np.minimum(stay, period) / 4
    start, end = (
        market.start + pd.to_timedelta(np.floor(60 * minutes + 1e-6), "s")
        for minutes in (plugged + delay, plugged + stay)
    )
    columns = {
        "station": served["station"].to_numpy(),
        "start": start,
        "end": end,
        "energy_kwh": served["energy"].to_numpy(),
        "cost": served["paid"].round(2).to_numpy(),
    }
    demand = scenario.blueprint.demand
    coordinates = demand.drivers.layout.coordinates if isinstance(demand, DailyDemand) else None
    if coordinates is not None and np.isfinite(coordinates).any():
        at = pd.Index(market.network.stations).get_indexer(columns["station"])
        columns["latitude"], columns["longitude"] = coordinates[at].T
    return pd.DataFrame(columns).sort_values("start", kind="stable", ignore_index=True)
