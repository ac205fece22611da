"""A folder of format dpev-run/1, which every later version must open. Never write it again."""

from pathlib import Path

import pytest

from simulator import load_run

SAMPLE = Path(__file__).parent / "run-1"


def test_the_sample_opens_whole():
    run = load_run(SAMPLE)
    assert run.summary["format"] == "dpev-run/1"
    assert run.customers["id"].tolist() == ["ann", "=bob", "007", "w0"]
    assert run.customers["outcome"].tolist() == ["served", "served", "priced_out", "gave_up"]
    assert run.customers["period"].isna().tolist() == [False, False, True, False]
    assert run.prices["price"].tolist() == [10] * 6
    assert run.occupancy["battery_charge"].tolist() == [1, 0, 0]
    assert run.periods["time"][0] == "2025-06-02T00:00:00+01:00"
    assert run.periods["objective"].sum() == pytest.approx(run.summary["objective"])
    assert run.segments["revenue"].sum() == run.summary["revenue"] == 50


def test_the_sample_can_be_saved_again_with_its_report(tmp_path):
    run = load_run(SAMPLE)
    run.save(tmp_path)
    assert load_run(tmp_path) == run
    assert "<html" in (tmp_path / "report.html").read_text(encoding="utf-8")
