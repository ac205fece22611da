import numpy as np
import pandas as pd
import pytest

from simulator.billing import Charges, metered_load


def test_charges_are_spread_as_minute_by_minute():
    rng = np.random.default_rng(0)
    station, start, minutes = (
        rng.integers(3, size=60),
        rng.integers(500, size=60),
        rng.integers(1, 90, 60),
    )
    energy, by_minute = rng.uniform(1, 30, 60), np.zeros((3, 600))
    for s, first, length, kwh in zip(station, start, minutes, energy, strict=True):
        by_minute[s, first : first + length] += kwh / length
    drawn = Charges(station, start * 1.0, minutes * 1.0, energy).drawn(3, 40, 15)
    assert drawn == pytest.approx(by_minute.reshape(3, 40, 15).sum(axis=2))


def test_a_meter_sees_what_was_bought_in_the_shape_of_the_cars_load():
    car = Charges(np.array([0]), np.array([15.0]), np.array([15.0]), np.array([10.0]))
    bought = np.array([[6.0, 8.0]])  # panels gave 4 kWh, and then a battery took 8
    start = pd.Timestamp("2024-03-04", tz="UTC")
    load = metered_load(car, bought, np.array([1.0, 0]), {"": np.array([0])}, start, 60, 2, 15)
    assert load.power[0] == pytest.approx([1, 25, 1, 1, 8, 8, 8, 8])
