"""The manual's pages on scenarios and commands say what the code does."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from docs.tools import keys
from scenarios import load
from scenarios.cli import app
from tests.scenarios.made_up import dpev, march_charges, write, write_log

DOCS = Path(__file__).parents[2] / "docs"
SCENARIOS, COMMANDS = ((DOCS / name).read_text("utf-8") for name in ("scenarios.md", "commands.md"))


def test_the_page_of_keys_is_as_they_are_declared():
    assert keys.PAGE.read_text("utf-8") == keys.page(), "run python docs/tools/keys.py"


@pytest.mark.parametrize("text", re.findall(r"(?s)```toml\n(.*?)```", SCENARIOS))
def test_each_example_loads_with_every_key_in_effect(tmp_path, text):
    write_log(tmp_path / "charges.csv", march_charges())
    prices = [f"2024-03-27 {hour:02}:00,{80 + hour}" for hour in range(24)]
    write(tmp_path / "prices.csv", "\n".join(["start,EUR/MWh", *prices]))
    market = load(write(tmp_path / "example.toml", text)).market()
    assert len(market.customers) > 0
    assert market.warnings == ()


@pytest.mark.parametrize("name", ["run", "solve", "generate", "init"])
def test_every_option_is_described(name):
    command = typer.main.get_command(app).commands[name]
    options = [option for each in command.params for option in each.opts if option[:2] == "--"]
    assert options
    assert [option for option in options if f"`{option}" not in COMMANDS] == []


def test_the_commands_shown_work_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_log(tmp_path / "charges.csv", march_charges())
    lines = re.findall(r"(?m)^dpev (.*)", COMMANDS)
    assert lines
    for line in lines:
        quick = ["--effort", "0.02"] if line.startswith("run") else []
        result = dpev(*shlex.split(line, comments=True), *quick)
        assert result.exit_code == 0, (line, result.stderr)
