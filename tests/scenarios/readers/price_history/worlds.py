"""Made-up charges with known prices, and the ways in which real bills differ from them."""

from pathlib import Path

import numpy as np
import pandas as pd

from scenarios.readers import ChargingLog

FIRST_DAY = pd.Timestamp("2025-04-07")  # a Monday
BY_HOUR = np.array([1, 1, 1, 1, 1, 2, 4, 8, 10, 9, 8, 8, 9, 8, 8, 9, 11, 12, 11, 8, 6, 4, 3, 2])


def made_up_charges(rng, sites=4, weeks=8, per_site_and_day=20):
    count = round(sites * weeks * 7 * per_site_and_day)
    hour = rng.choice(24, count, p=BY_HOUR / BY_HOUR.sum()) + rng.random(count)
    minutes = np.sort(np.floor((rng.integers(0, weeks * 7, count) * 24 + hour) * 60))
    energy = np.round(rng.gamma(4, 4, count) + 0.5, 2)
    start = FIRST_DAY + pd.to_timedelta(minutes, unit="min")
    names = [f"Site {n}" for n in range(sites)]
    return pd.DataFrame(
        {
            "station": pd.Categorical.from_codes(rng.integers(0, sites, count), names),
            "start": start,
            "end": start + pd.to_timedelta(np.ceil(energy / 11 * 60), unit="min"),
            "energy": energy,
        }
    )


def true_prices(history, charges, rng):
    """Each charge's price per kWh under one of `HISTORIES`."""
    start, site = charges["start"].dt, charges["station"].cat.codes.to_numpy()
    day = (charges["start"] - FIRST_DAY).dt.days.to_numpy()
    hour, week = start.hour.to_numpy(), day // 7
    evening, weekday = (hour >= 16) & (hour < 20), day % 7 < 5
    cells = (site.max() + 1, week.max() + 1)
    trial = rng.integers(6, 12, cells) * 0.05
    surcharge = 0.1 * (rng.random(cells) < 0.5)[site, week] * evening
    prices = {
        "flat": 0.35 + 0 * day,
        "evening": 0.35 + 0.1 * (evening & weekday),
        "hourly": rng.integers(6, 13, 24)[hour] * 0.05,
        "by site": 0.3 + 0.04 * (site % 3) - 0.1 * ((hour >= 22) | (hour < 6)),
        "rise": 0.35 + 0.15 * (day >= day.max() // 2 + 3),
        "rise with an evening": 0.349 + 0.1 * evening + 0.05 * (day >= day.max() // 2),
        "trial": trial[site, week] + surcharge,
        "trial off the menu": rng.uniform(0.3, 0.6, cells).round(3)[site, week],
    }
    return np.round(prices[history], 6)


UNCHANGING = ("flat", "evening", "hourly", "by site")
HISTORIES = (*UNCHANGING, "rise", "rise with an evening", "trial", "trial off the menu")
BILLS = {
    "clean": {},
    "messy": {"members": 0.15, "free": 0.05, "idle": 0.1, "fee": 1.0},
    "many members": {"members": 0.35},
}


def billed(charges, prices, rng, members=0.0, free=0.0, idle=0.0, fee=0.0):
    """A log in which these shares of the charges paid a fifth less, nothing, or an idle fee."""
    count = len(charges)
    cost = fee + charges["energy"] * prices * np.where(rng.random(count) < members, 0.8, 1)
    cost += (rng.random(count) < idle) * rng.integers(1, 120, count) * 0.05
    cost = np.round(cost * (rng.random(count) >= free), 2)
    charges = charges.assign(cost=cost, price=cost / charges["energy"])
    nothing = pd.DataFrame()
    return ChargingLog(
        Path("log.csv"), charges, nothing, "UTC", count, {}, nothing, 0, {"cost": "Cost"}, ()
    )


def share_right(asked, charges, prices):
    found = asked.tariff.prices_at(charges["station"], charges["start"])
    return float(np.mean(np.abs(found - prices) < 0.0015))


def has_dates(asked):
    return bool((asked.tariff.table[["from", "until"]] != "").any(axis=None))
