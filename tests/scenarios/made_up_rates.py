"""Small rates and meter readings for the tests of bills."""

import json

import numpy as np
import pandas as pd

from tests.scenarios.made_up import write

EVENINGS = [[int(16 <= hour < 21) for hour in range(24)]] * 12
NEVER = [[0] * 24] * 12

# 0.10 a kWh, or 0.30 on weekday evenings; 10 a kW, and 5 more on those evenings; 20 a month.
RATE = {
    "energyratestructure": [[{"rate": 0.08, "adj": 0.02}], [{"rate": 0.3}]],
    "energyweekdayschedule": EVENINGS,
    "energyweekendschedule": NEVER,
    "flatdemandstructure": [[{"rate": 10}]],
    "flatdemandmonths": [0] * 12,
    "demandratestructure": [[{"rate": 0}], [{"rate": 5}]],
    "demandweekdayschedule": EVENINGS,
    "demandweekendschedule": NEVER,
    "fixedchargefirstmeter": 20,
    "fixedchargeunits": "$/month",
    "country": "USA",
}


def write_rate(path, **changes):
    """None takes a field out."""
    fields = {name: value for name, value in (RATE | changes).items() if value is not None}
    return write(path, json.dumps({"items": [fields]}))


def readings(start="2024-03-01", end="2024-04-01", minutes=15, zone=None):
    """4 kW throughout, as `time` and `kW`, with times as the local clock shows them."""
    times = pd.date_range(start, end, freq=f"{minutes}min", tz=zone, inclusive="left")
    return pd.DataFrame({"time": times.tz_localize(None), "kW": np.full(len(times), 4.0)})


def saved(path, table, **options):
    table.to_csv(path, index=False, **options)
    return path
