"""Folders of each format, which every later version must open. Never write them again."""

from pathlib import Path

import pytest

from simulator import load_run

FIRST, SECOND = (Path(__file__).parent / name for name in ("run-1", "run-2"))


def test_the_first_opens_whole():
    run = load_run(FIRST)
    assert run.summary["format"] == "dpev-run/1"
    assert run.customers["id"].tolist() == ["ann", "=bob", "007", "w0"]
    assert run.customers["outcome"].tolist() == ["served", "served", "priced_out", "gave_up"]
    assert run.customers["period"].isna().tolist() == [False, False, True, False]
    assert run.prices["price"].tolist() == [10] * 6
    assert run.occupancy["battery_charge"].tolist() == [1, 0, 0]
    assert run.periods["time"][0] == "2025-06-02T00:00:00+01:00"
    assert run.periods["objective"].sum() == pytest.approx(run.summary["objective"])
    assert run.segments["revenue"].sum() == run.summary["revenue"] == 50
    assert run.meter_load(60)["network"].tolist() == pytest.approx(run.periods["load"].tolist())


def test_the_second_opens_whole():
    run = load_run(SECOND)
    assert run.summary["format"] == "dpev-run/2"
    assert len(run.price_changes) < len(run.prices)
    assert run.prices["price"].fillna(-1).tolist() == [10, 10, 20, 20] * 2 + [
        10,
        10,
        -1,
        -1,
        10,
        20,
    ]
    assert run.bills["total"].tolist() == pytest.approx([15 + 120 + 9, 4 + 24 + 9])
    assert [*run.bill_peaks["peak"], *run.meter_load().max()] == pytest.approx([40, 8] * 2)


@pytest.mark.parametrize("sample", [FIRST, SECOND])
def test_a_sample_can_be_saved_again_with_its_report(sample, tmp_path):
    run = load_run(sample)
    run.save(tmp_path)
    assert load_run(tmp_path) == run
    assert "<html" in (tmp_path / "report.html").read_text(encoding="utf-8")
