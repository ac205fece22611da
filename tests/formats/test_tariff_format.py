"""Tariff files that dpev once wrote still ask the same prices."""

from pathlib import Path

import pytest

from scenarios.readers import read_tariff


@pytest.mark.parametrize("name", ["tariff-1.csv", "tariff-1.ocpi.json"])
def test_a_stored_tariff(name):
    times = ["2025-06-02 05:59", "2025-06-02 06:00", "2025-06-08 23:00", "2025-06-14 12:00"]
    assert read_tariff(Path(__file__).parent / name).grid(["Quay", "=Depot"], times).tolist() == [
        [0.25, 0.35, 0.35, 0.35],
        [0.25, 0.35, 0.3, 0.35],
    ]
