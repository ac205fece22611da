"""A recommendation that dpev once wrote asks the same prices, and is still known as dpev's own."""

import shutil
from pathlib import Path

import pytest

from agents.errors import InputError
from scenarios.advice.recommendation.output.folder import check_destination
from scenarios.readers import read_tariff

STORED = Path(__file__).parent / "recommendation-1"


@pytest.mark.parametrize("name", ["tariff.csv", "tariff.ocpi.json"])
def test_the_stored_tariff(name):
    times = [f"2025-04-08 {clock}" for clock in ("05:59", "06:00", "12:00", "20:59", "21:00")]
    prices = read_tariff(STORED / name).grid(["Harbour"], times)
    assert prices.tolist() == [[0.45, 0.6, 0.55, 0.65, 0.45]]


def test_the_stored_trial():
    prices = read_tariff(STORED / "trial.csv").grid(
        ["Harbour"], ["2025-04-08 12:00", "2025-04-08 17:00"]
    )
    assert prices.tolist() == [[0.55, 0.65]]


def test_the_stored_folder_may_be_replaced_until_a_file_is_edited(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "next")
    check_destination(folder)
    (folder / "tariff.csv").write_text("price\n0.5\n")
    with pytest.raises(InputError, match=r"tariff\.csv"):
        check_destination(folder)
