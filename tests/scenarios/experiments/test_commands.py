import json

import pytest
from typer.testing import CliRunner

from scenarios.cli import app

VARIANTS = """
from agents import Customer
from agents.pricing.paper.single_level import build_single_level


def build(data):
    return build_single_level(data)


class Never(Customer):
    def choose(self, prices):
        return -1
"""


def dpev(line):
    return CliRunner().invoke(app, [*line.split(), "--scheduler", "synchronous"])


def test_sweep_prints_one_json_object_and_resumes(folder):
    line = "sweep town.toml --policy flat --k 0,1.5 --seeds 2 --seed 5 --out out --json"
    first, second = (json.loads(dpev(line).stdout) for _ in range(2))
    assert [(run["k"], run["seed"]) for run in first["runs"]] == [
        (0, 5), (0, 6), (1.5, 5), (1.5, 6),
    ]  # fmt: skip
    assert (first["computed"], first["reused"], second["computed"], second["reused"]) == (
        4,
        0,
        0,
        4,
    )
    assert second["runs"] == first["runs"]
    alone = CliRunner().invoke(
        app, ["run", "town.toml", "--policy", "flat", "--k", "1.5", "--seed", "6", "--json"]
    )
    expected = json.loads(alone.stdout)
    same = expected.keys() - {"seconds", "solve_seconds", "settings"}
    assert {key: first["runs"][3][key] for key in same} == {key: expected[key] for key in same}


def test_any_key_can_be_varied(folder):
    line = "sweep town.toml --policy static --seeds 1 --json --set demand.customers=9"
    result = dpev(f"{line} --vary demand.family=city,scatter --vary demand.energy=[1,1],[2,2]")
    assert [run["energy"] for run in json.loads(result.stdout)["runs"]] == [9, 18, 9, 18]


def test_sweep_opens_with_its_answer_and_sends_no_progress_into_a_pipe(folder):
    result = dpev("sweep town.toml --policy myopic --k 0,100 --seeds 2 --peak-cut 50")
    assert result.stdout.startswith("k = 100 cuts the peak by 100.0")
    assert "runs" not in result.stderr and "%" not in result.stderr


def test_own_formulations_and_drivers_in_a_run_and_a_sweep(folder):
    (folder / "variants.py").write_text(VARIANTS)
    options = "lost-customer --method variants:build --json"
    alone, picky = (
        json.loads(CliRunner().invoke(app, f"run {options} {more}".split()).stdout)
        for more in ("--threads 2", "--customer variants:Never")
    )
    assert (alone["method"], picky["customer"]) == ("variants:build", "variants:Never")
    assert alone["revenue"] > picky["revenue"] == 0
    swept = json.loads(dpev(f"sweep {options} --seeds 1 --customer default,variants:Never").stdout)
    assert [run["revenue"] for run in swept["runs"]] == [alone["revenue"], 0]
    assert {run["method"] for run in swept["runs"]} == {"variants:build"}


def test_compare_prints_differences_and_knowledge(folder):
    result = dpev("compare town.toml --policy tariffs:Fixed --baseline static --seeds 2")
    assert result.exit_code == 0
    for words in (
        "Difference from static",
        "tariffs:Fixed",
        "energy cost",
        "What each policy knew",
    ):
        assert words in result.stdout


def test_a_failed_run_sets_the_status_and_the_rest_are_printed(folder):
    result = dpev("sweep town.toml --policy tariffs:Fragile --k 0,1 --seeds 1 --json")
    printed = json.loads(result.stdout)
    assert result.exit_code in (1, 2) and "division by zero" in result.stderr
    assert [run["k"] for run in printed["runs"]] == [0]
    assert [failure["k"] for failure in printed["failures"]] == [1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep town.toml --k 0,abc", "'abc' is not a number"),
        ("sweep town.toml --k 0,,1", "empty value"),
        ("sweep town.toml --k nan", "provider.k"),
        ("sweep town.toml --vary days", "lacks a part"),
        ("sweep town.toml --vary days=1 --vary days=2", "twice"),
        ("sweep town.toml --out town.toml", "is a file"),
        ("compare town.toml --baseline flt", "Did you mean 'flat'"),
        ("compare town.toml --policy nowhere:Policy", "nowhere"),
        ("sweep town.toml --method tariffs:build", "has no 'build'"),
        ("sweep town.toml --method exakt", "Did you mean 'exact'"),
        ("compare town.toml --customer tariffs:Driver", "has no 'Driver'"),
        ("sweep town.toml --customer tariffs:Fixed", "not a subclass of agents.Customer"),
    ],
)
def test_bad_input_gets_one_message(folder, line, message):
    result = dpev(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
