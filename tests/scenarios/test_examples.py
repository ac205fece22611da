"""The scenario scripts, run as a user would run a copy."""

import subprocess
import sys
from pathlib import Path

import pytest

import scenarios

SCRIPTS = sorted((Path(scenarios.__file__).parent / "examples").glob("*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_copy_runs_and_writes_the_report_that_it_names(script, tmp_path):
    (tmp_path / script.name).write_bytes(script.read_bytes())
    done = subprocess.run([sys.executable, script.name], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert (tmp_path / done.stdout.split()[-1].decode()).is_file()
