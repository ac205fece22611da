"""Saving a run, and loading it back."""

import csv
import io
import json
import os
from pathlib import Path

import pandas as pd
import pytest

from agents.errors import InputError
from simulator import load_run, simulate
from simulator.results import storage
from simulator.results.csv_text import to_csv
from tests.simulator.markets import Erratic, Fixed, driver, market_of, network_of, random_market

AWKWARD = ["=1+1", "+A", "-1", "@x", " =A1", "\tt", "'q", "007", "NA", 'a,"b"', "a\r\nb", "Åre;=1"]


@pytest.fixture(scope="module")
def run():
    return simulate(random_market(1, disturbed=True, equipped=True), policy=Erratic)


@pytest.fixture(autouse=True)
def short_report(monkeypatch):
    monkeypatch.setattr("simulator.report.run_report", lambda run: "<p>report</p>")


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def test_a_saved_run_loads_back_equal(run, tmp_path):
    run.save(tmp_path / "new" / "run")
    assert load_run(tmp_path / "new" / "run") == run
    assert os.listdir(tmp_path / "new") == ["run"]
    saved = json.loads((tmp_path / "new" / "run" / "summary.json").read_text())
    assert saved.items() >= run.summary.items()
    assert saved["settings"]["provider"]["policy"] == "Erratic"
    assert saved["versions"]["pandas"] == pd.__version__


@pytest.mark.parametrize("names", [AWKWARD, []])
def test_awkward_names_and_empty_tables_load_back_equal(names, tmp_path):
    network = network_of(dict.fromkeys(AWKWARD, 1), 1)
    drivers = [driver(name, (name, 0), segment=name) for name in names]
    run = simulate(market_of(network, drivers), policy=Fixed)
    run.save(tmp_path)
    assert load_run(tmp_path) == run
    assert load_run(tmp_path).customers["id"].tolist() == names


def test_no_text_cell_starts_a_formula_and_numbers_stay_numbers():
    table = pd.DataFrame({"=name": AWKWARD, "figure": -1.5, "mixed": [[1], "=x", None] * 4})
    rows = list(csv.reader(io.StringIO(to_csv(table), newline="")))
    assert rows[0] == ["'=name", "figure", "mixed"]
    assert [row[0] for row in rows[1:]] == [f"'{name}" for name in AWKWARD[:7]] + AWKWARD[7:]
    assert [row[1:] for row in rows[1:4]] == [["-1.5", "[1]"], ["-1.5", "'=x"], ["-1.5", ""]]


def test_an_earlier_run_is_replaced_and_other_files_stay(run, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    simulate(random_market(2), policy=Fixed).save(tmp_path)
    run.save(tmp_path)
    assert load_run(tmp_path) == run
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert len(contents(tmp_path)) == 8


@pytest.mark.parametrize("name", ["prices.csv", "summary.json", "report.html"])
def test_a_users_file_is_never_written_over(run, tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=f"{name}: is not from a run"):
        run.save(tmp_path)
    with pytest.raises(InputError, match=f"{name}: is not a folder"):
        run.save(tmp_path / name / "run")
    assert contents(tmp_path) == {name: b"{}"}


@pytest.mark.parametrize("earlier_run", [False, True])
@pytest.mark.parametrize("failing_move", [0, 1, 4, 6])
def test_a_failed_move_leaves_the_folder_as_it_was(
    run, tmp_path, monkeypatch, earlier_run, failing_move
):
    if earlier_run:
        simulate(random_market(2), policy=Fixed).save(tmp_path)
    before, moves, move = contents(tmp_path), iter(range(99)), os.replace

    def unreliable(source, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "The file is open in another program")
        move(source, target)

    monkeypatch.setattr(storage.os, "replace", unreliable)
    with pytest.raises(InputError, match="open in another program"):
        run.save(tmp_path)
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_no_folder(run, tmp_path, monkeypatch):
    def full(path, data):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(InputError, match="No space left"):
        run.save(tmp_path / "run")
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("summary.json", "dpev-run/2", "dpev-run/3", "Upgrade dpev"),
        ("summary.json", '"tables"', '"chairs"', "do not describe customers.csv"),
        ("summary.json", '"float64"', '"object"', "do not describe customers.csv"),
        ("periods.csv", "\n1,", "\n9,", "periods.csv: has changed"),
    ],
)
def test_a_changed_folder_is_refused(run, tmp_path, name, old, new, message):
    run.save(tmp_path)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_run(tmp_path)


def test_windows_line_ends_do_no_harm(run, tmp_path):
    run.save(tmp_path)
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert load_run(tmp_path) == run


def test_a_run_shows_its_objective(run):
    assert f"{run.summary['objective']:,.2f}" in repr(run)
    assert "Objective" in run._repr_html_()


def test_the_manual_names_every_key_and_column(run):
    manual = (Path(__file__).parents[3] / "docs" / "results.md").read_text(encoding="utf-8")
    names = [*run.summary, *(column for name in storage.TABLES for column in getattr(run, name))]
    names += [key for part in ("waiting", "supply", "breaches") for key in run.summary[part]]
    assert [name for name in names if f"`{name}`" not in manual] == []
