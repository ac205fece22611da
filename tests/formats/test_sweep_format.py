"""A comparison in each version of the sweep format. Every later version must open them."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from scenarios import compare, load_sweep
from simulator.report import run_report

HERE = Path(__file__).parent
SAMPLES = pytest.mark.parametrize(
    ("folder", "rival"), [("sweep-1", "static"), ("sweep-2", "myopic")]
)


@SAMPLES
def test_a_sample_opens_whole(tmp_path, folder, rival):
    result = load_sweep(HERE / folder)
    assert result.runs["policy"].tolist() == [rival, "flat"]
    for name in ("means", "differences"):
        saved = pd.read_csv(HERE / folder / f"{name}.csv")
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


@SAMPLES
def test_a_sample_can_be_run_again_in_its_folder(tmp_path, folder, rival):
    out = shutil.copytree(HERE / folder, tmp_path / "out")
    result = compare("lost-customer", [rival], seeds=1, scheduler="synchronous", out=out)
    assert load_sweep(out).summary == result.summary
    assert {path.name for path in out.iterdir()} == {"runs", "sweep.json", *result.OUTPUTS}
