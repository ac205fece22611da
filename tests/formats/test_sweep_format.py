"""A comparison that version 1 of the sweep format holds. Every later version must open it."""

from pathlib import Path

import pandas as pd
import pytest

from scenarios import load_sweep
from simulator.report import run_report

SAMPLE = Path(__file__).with_name("sweep-1")


def test_the_sample_opens_whole(tmp_path):
    result = load_sweep(SAMPLE)
    assert result.runs["policy"].tolist() == ["static", "flat"]
    for name in ("means", "differences"):
        saved = pd.read_csv(SAMPLE / f"{name}.csv")
        assert getattr(result, name)["objective"].tolist() == pytest.approx(
            list(saved["objective"])
        )
    for row in result.runs.itertuples():
        run = result.run(policy=row.policy)
        assert run.customers["paid"].sum() == pytest.approx(row.revenue)
        assert run.periods["load"].max() == row.peak
        assert run.occupancy["load"].sum() == pytest.approx(row.energy)
        assert len(run.prices) and len(run.segments)
        assert "Where customers went" in run_report(run)
    result.save(tmp_path)
    assert load_sweep(tmp_path).summary == result.summary
