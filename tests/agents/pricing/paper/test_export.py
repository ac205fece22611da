import itertools
import json
from pathlib import Path

import highspy
import numpy as np
import pyscipopt
import pytest
from scipy.sparse import csc_array
from typer.testing import CliRunner

from agents.pricing import InputError, read_instance, solve
from agents.pricing.files.reading import parse_instance
from agents.pricing.paper.export import export_model
from scenarios.cli import app

LESSON = Path(__file__).parents[4] / "scenarios/bundled/lost-customer.json"
K = 7
GENERAL = {
    "format": "dpev-instance/1", "periods": 3, "prices": [0.2, 0.3, 0.5], "period_minutes": 30,
    "energy_cost": [0.1, -0.05, 0.2], "background": [1, 0, 2], "grid_limit": [None, 60, None],
    "stations": [{"id": "Öst gate", "spots": 1}, {"id": "B", "spots": [0, 2, 1]}],
    "customers": [
        {"id": "u", "budget": 9, "energy": 20, "duration": 2, "inconvenience": 1,
         "choices": [["Öst gate", 0], ["B", 1]]},
        {"id": "v", "budget": 5.5, "energy": 11, "choices": [["Öst gate", 1], ["B", 2]]},
        {"id": "w", "budget": 4, "energy": 12.5, "choices": [["B", 1]]},
    ],
}  # fmt: skip


def read_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize("method", ["exact", "sl", "kkt-bigm", "kkt-sos1"])
def test_a_solver_alone_finds_the_same_optimum(tmp_path, method, ending):
    path = tmp_path / f"model{ending}"
    general = parse_instance(GENERAL, "test")
    nobody = parse_instance({**GENERAL, "customers": []}, "test")
    for instance, k in ((read_instance(LESSON), K), (general, 0.1), (nobody, 3)):
        assert export_model(instance, path, k, method=method) == [path]
        if method == "kkt-sos1":
            scip = pyscipopt.Model()
            scip.hideOutput()
            scip.readProblem(str(path))
            scip.optimize()
            optimum = scip.getObjVal()
        else:
            highs = read_by_highs(path)
            highs.run()
            optimum = highs.getObjectiveValue()
        assert optimum == pytest.approx(solve(instance, k, method="enumerate").objective, abs=1e-5)


def test_the_files_for_mibs_hold_the_bilevel_problem(tmp_path):
    """Solve them as a bilevel solver would, knowing only what the two files say."""
    content = {
        "format": "dpev-instance/1", "periods": 1, "prices": [4, 9], "energy_cost": [1],
        "stations": [{"id": "A", "spots": 2}, {"id": "B", "spots": 1}],
        "customers": [
            {"id": "u", "budget": 10, "inconvenience": 1, "choices": [["A", 0], ["B", 0]]},
            {"id": "v", "budget": 4, "choices": [["A", 0]]},
        ],
    }  # fmt: skip
    mps, aux = export_model(parse_instance(content, "test"), tmp_path / "b.mps", method="bilevel")
    fields = {}
    for key, value in map(str.split, aux.read_text().splitlines()):
        fields.setdefault(key, []).append(int(value))
    columns, rows, costs = fields["LC"], fields["LR"], np.array(fields["LO"], float)
    assert (fields["N"], fields["M"], fields["OS"]) == ([len(columns)], [len(rows)], [1])

    relaxation = read_by_highs(mps)
    lp = relaxation.getLp()
    assert lp.sense_ == highspy.ObjSense.kMinimize and "OBJSENSE" not in mps.read_text()
    relaxation.run()
    assert relaxation.getObjectiveValue() == pytest.approx(-(8 + 3))
    a = lp.a_matrix_
    matrix = csc_array((a.value_, a.index_, a.start_)).toarray()[rows]
    low, high = np.array(lp.row_lower_)[rows], np.array(lp.row_upper_)[rows]
    assert (low < high).all()
    linking = [c for c in np.flatnonzero(matrix.any(axis=0)) if c not in columns]
    answers = np.array(list(itertools.product((0, 1), repeat=len(columns))))
    values = []
    for prices in itertools.product((0, 1), repeat=len(linking)):
        activity = answers @ matrix[:, columns].T + matrix[:, linking] @ prices
        least = (answers @ costs)[((low <= activity) & (activity <= high)).all(axis=1)].min()
        leader = read_by_highs(mps)
        leader.addRow(-np.inf, least, len(columns), np.array(columns), costs)
        for column, value in zip(linking, prices, strict=True):
            leader.changeColBounds(int(column), value, value)
        leader.run()
        if leader.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            values.append(-leader.getObjectiveValue())
    assert max(values) == pytest.approx(solve(content, method="enumerate").objective) == 8


@pytest.mark.parametrize(
    ("method", "name", "message"),
    [
        ("sl", "model.txt", r"'\.txt' is no format. Use \.lp or \.mps"),
        ("bilevel", "model.lp", "written as MPS"),
        ("kkt-bigM ", "model.lp", "Did you mean 'kkt-bigm'"),
        ("search", "model.lp", "has no formulation"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, method, name, message):
    with pytest.raises(InputError, match=message):
        export_model(LESSON, tmp_path / name, method=method)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("own", ["model.mps", "model.aux"])
def test_never_writes_over_someone_elses_file(tmp_path, own):
    (tmp_path / own).write_text("mine")
    with pytest.raises(InputError, match=f"{own}: exists and is not a dpev export"):
        export_model(LESSON, tmp_path / "model.mps", method="bilevel")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_replaces_its_own_files(tmp_path):
    first = export_model(LESSON, tmp_path / "model.mps", method="bilevel")
    before = first[0].read_text()
    assert export_model(LESSON, tmp_path / "model.mps", K, method="bilevel") == first
    assert first[0].read_text() != before


def test_the_command_writes_a_bundled_instance(tmp_path):
    path = tmp_path / "model.lp"
    command = ["export", "lost-customer", "--k", str(K), "--out", str(path), "--json"]
    printed = json.loads(CliRunner().invoke(app, command).stdout)
    assert printed == {"method": "sl", "sense": "maximise", "files": [str(path)]}
    highs = read_by_highs(path)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(190 - K * 2)
