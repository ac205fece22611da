import csv
import json
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import scenarios.study
from agents.errors import InputError
from agents.pricing import solve
from agents.pricing.files.reading import instance_content, parse_instance
from scenarios.cli import app
from scenarios.experiments.execution.store import Folder
from scenarios.experiments.study import run as running
from scenarios.experiments.study.jobs import PeakSolves, static_peak
from scenarios.experiments.study.tables import large_table, methods_table, peak_table
from scenarios.generate import generate
from scenarios.study import Design, PeakSample, run_study

SMALL = Design(
    name="small", sizes=(4, 6), instances=2, time_limit=600, large_sizes=(8,),
    large_time_limit=600, peak_samples=(PeakSample(6, 2, "sl"),),
    methods=("sl",), large_methods=("sl",), k=(0, 250),
)  # fmt: skip
JOBS = 2 * 2 + 1 + 2


def without_seconds(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


def test_the_command_prints_and_saves_the_same_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(scenarios.study, "QUICK", SMALL)
    command = ["study", "--workers", "1", "--out", str(tmp_path)]
    summary = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert summary == json.loads((tmp_path / "study.json").read_text())
    assert [(row["customers"], row["solved"]) for row in summary["methods"]] == [(4, 2), (6, 2)]
    optima = [solve(generate(6, "scatter", seed), 250, method="exact") for seed in (0, 1)]
    at_250 = list(csv.DictReader((tmp_path / "peak.csv").read_text().splitlines()))[1]
    objective = float(at_250["profit"]) - 250 * float(at_250["peak"])
    assert objective == pytest.approx(sum(best.objective for best in optima) / 2)
    printed = CliRunner().invoke(app, command).stdout
    assert printed.startswith((tmp_path / "study.md").read_text())
    assert "2 of 2 proven" in printed and f"{JOBS} of them were saved" in printed


def test_a_stopped_study_resumes_on_several_workers(tmp_path):
    def stop_after_three(done, total):
        assert total == JOBS
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(SMALL, tmp_path / "a", workers=1, progress=stop_after_three)
    assert {file.name for file in (tmp_path / "a").iterdir()} == {"jobs.json", "runs"}
    resumed = run_study(SMALL, tmp_path / "a", workers=2)
    assert (resumed.reused, resumed.computed) == (3, JOBS - 3)
    whole = run_study(SMALL, tmp_path / "b", workers=1)
    for runs in ("method_runs", "large_runs", "peak_runs"):
        assert without_seconds(getattr(resumed, runs)) == without_seconds(getattr(whole, runs))
    assert run_study(replace(SMALL, k=(0, 50)), tmp_path / "b", workers=1).computed == 2


def test_a_method_that_proves_nothing_stops_at_that_size(tmp_path):
    hurried = replace(SMALL, time_limit=1e-9, large_time_limit=1e-9, peak_samples=())
    calls = []
    study = run_study(hurried, tmp_path, workers=1, progress=lambda *call: calls.append(call))
    assert study.summary["methods"] == [
        {"method": "sl", "customers": 4, "instances": 2, "solved": 0, "seconds": None}
    ]
    assert "nothing found" in study.markdown
    assert calls[-1] == (3, 3)


def test_the_least_x0_is_the_lowest_peak_of_any_optimum():
    """Two customers do not mind when they come, and a third pays well only in period 0."""
    either = {"budget": 10, "choices": [["A", 0], ["A", 1]]}
    content = {
        "format": "dpev-instance/1", "periods": 2, "prices": [10], "energy_cost": 1,
        "stations": [{"id": "A", "spots": 3}],
        "customers": [{"id": "u", **either}, {"id": "v", **either},
                      {"id": "w", "budget": 10, "choices": [["A", 0]]}],
    }  # fmt: skip
    free, dear = PeakSolves(3, 0, "enumerate", None, (0, 10)).rows(parse_instance(content, "test"))
    assert (free["profit"], free["x0_found"], free["x0_least"]) == (27, 3, 2)
    assert (free["static_peak"], free["x0_proven"], dear["objective"]) == (3, True, 8)


def test_the_static_peak_counts_first_choices():
    instance = generate(200, "scatter", 3)
    firsts = Counter(u["choices"][0][1] for u in instance_content(instance)["customers"])
    assert static_peak(instance) == max(firsts.values())


def test_tables_worked_by_hand():
    run = {"method": "sl", "customers": 5, "seed": 0, "status": "optimal", "seconds": 2}
    stopped = {**run, "status": "feasible", "seconds": 60}
    (row,) = methods_table([run, {**run, "seconds": 4}, stopped])
    assert (row["instances"], row["solved"], row["seconds"]) == (3, 2, 3)
    runs = [{**run, "objective": 90, "bound": None}, {**run, "objective": None, "bound": 100}]
    assert [row["gap_percent"] for row in large_table(runs)] == [10, None]
    base = {"k": 50, "profit_at_0": 100, "x0_found": 10, "x0_least": 8, "x0_proven": True}
    base |= {"static_peak": 20, "served": 5}
    (row,) = peak_table(
        [{**run, **base, "profit": 98, "peak": 6}, {**stopped, **base, "profit": 94, "peak": 4}]
    )
    assert (row["proven"], row["profit_percent"]) == (1, -4)
    assert [row[f"peak_percent_of_{x}"] for x in ("found", "least", "static")] == [-50, -37.5, -75]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("peak.csv", "mine", "not from a study"),
        ("jobs.json", '["mine"]', "not from a study"),
        ("jobs.json", '{"format": "dpev-study/3"}', "Upgrade dpev"),
        ("jobs.json", '{"format": "dpev-study/1", "jobs": 3}', "edited or damaged"),
    ],
)
def test_other_files_are_refused_and_left_alone(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        run_study(SMALL, tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == [content]


def test_bad_options_end_with_status_2(tmp_path):
    (tmp_path / "file").touch()
    for options, words in (
        (["--workers", "0", "--out", str(tmp_path)], "workers is 0"),
        (["--out", str(tmp_path / "file")], "is a file"),
    ):
        result = CliRunner().invoke(app, ["study", *options])
        assert result.exit_code == 2 and words in result.stderr


def test_a_version_1_folder_resumes_unless_the_packages_changed(tmp_path, monkeypatch):
    sample = Path(__file__).parents[2] / "formats/study-1"
    saved = json.loads((sample / "jobs.json").read_text())["versions"]
    design = Design(
        "sample", (4,), 1, 60, (5,), 60, (PeakSample(4, 1, "sl"),), ("sl",), ("sl",), (0, 250)
    )
    for name, change, computed in (("same", {}, 0), ("other", {"highspy": "99"}, 3)):
        shutil.copytree(sample, tmp_path / name)
        monkeypatch.setattr(running, "versions", lambda change=change: saved | change)
        study = run_study(design, tmp_path / name, workers=1)
        assert (study.reused, study.computed) == (3 - computed, computed)
        assert [run["objective"] for run in study.peak_runs] == [546, 296]
        assert ("other package versions" if change else "earlier release") in study.markdown
    assert "earlier release" in run_study(design, tmp_path / "same", workers=1).markdown


def test_a_version_2_folder_opens_and_its_jobs_count_only_under_the_same_code(tmp_path):
    out = shutil.copytree(Path(__file__).parents[2] / "formats/study-2", tmp_path / "out")
    (saved,) = Folder(out, "study").records(path.name for path in out.glob("runs/*")).values()
    study = run_study(Design("sample", (4,), 1, 60, (), 60, (), ("sl",)), out, workers=1)
    assert study.computed == 1 and "from other code" in study.markdown
    assert study.method_runs[0]["objective"] == saved["rows"][0]["objective"]
