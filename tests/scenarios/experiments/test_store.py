"""A sweep's folder: nothing damaged is trusted, and nothing of the user's is lost."""

import json
import random
import shutil

import pytest

from agents.errors import InputError
from scenarios import compare, load_sweep, sweep
from scenarios.experiments.execution.store import Folder
from scenarios.experiments.execution.worker import Result

ONE = {"policy": "static", "seeds": 1, "scheduler": "synchronous", "progress": False, "out": "out"}


def test_no_changed_byte_gives_another_result(tmp_path):
    store, key, rng = Folder(tmp_path, "sweep"), "a" * 24, random.Random(0)
    result = Result({"summary": {"revenue": 60.5, "name": "x"}}, {"t.parquet": b"table"})
    store.put(key, result)
    for path in (tmp_path / "runs" / key).iterdir():
        whole = path.read_bytes()
        for place in range(len(whole)):
            for byte in (b"1", bytes([rng.randrange(256)]), b""):
                path.write_bytes(whole[:place] + byte + whole[place + 1 :])
                assert store.get(key) in (None, result)
        path.write_bytes(whole)
    assert store.get(key) == result
    shutil.copytree(tmp_path / "runs" / key, tmp_path / "runs" / ("b" * 24))
    assert store.get("b" * 24) is None


@pytest.mark.parametrize("name", ["periods.parquet", "run.json"])
def test_a_damaged_run_is_computed_again(town, folder, capsys, name):
    before = sweep(town, k=[0, 1], **ONE)
    file = next(folder.glob(f"out/runs/*/{name}"))
    file.write_bytes(file.read_bytes().replace(b"1", b"7", 1))
    assert "1 of the runs are missing or damaged" in load_sweep("out").text()
    after = sweep(town, k=[0, 1], **ONE)
    assert (after.computed, after.reused) == (1, 1)
    assert "damaged" in capsys.readouterr().err
    assert load_sweep("out").means.equals(before.means)


@pytest.mark.parametrize("damage", [lambda text: "", lambda text: text.replace('"k": 0', '"k": 8')])
def test_a_damaged_index_is_not_believed_and_loses_no_run(town, folder, damage):
    sweep(town, k=0, **ONE)
    index = folder / "out/sweep.json"
    index.write_text(damage(index.read_text()))
    with pytest.raises(InputError, match="sweep.json: is damaged"):
        load_sweep("out")
    assert sweep(town, k=0, **ONE).reused == 1


def test_only_what_the_last_sweep_wrote_is_removed(town, folder, capsys):
    own, means = folder / "out/differences.csv", folder / "out/means.csv"
    compare(town, **ONE, baseline="static")
    sweep(town, **ONE)
    assert not own.exists()
    own.write_text("mine")
    means.write_text("with my notes")
    sweep(town, **ONE)
    assert "means-kept-1.csv" in capsys.readouterr().err
    assert (folder / "out/means-kept-1.csv").read_text() == "with my notes"
    with pytest.raises(InputError, match="differences.csv: is not from a sweep"):
        compare(town, **ONE, baseline="static")
    assert own.read_text() == "mine" and "objective" in means.read_text()


def test_other_files_and_later_formats_are_left_alone(town, folder):
    (folder / "report.html").write_text("mine")
    with pytest.raises(InputError, match="report.html: is not from a sweep"):
        sweep(town, **ONE | {"out": folder})
    assert (folder / "report.html").read_text() == "mine"
    for index, words in (
        ({"format": "dpev-sweep/3"}, "Upgrade dpev"),
        ({"format": "dpev-sweep/1", "runs": 3}, "is damaged"),
        (["mine"], "is not from a sweep"),
    ):
        (folder / "sweep.json").write_text(json.dumps(index))
        with pytest.raises(InputError, match=words):
            load_sweep(folder)
