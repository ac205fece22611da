import subprocess
import sys

PROGRAM = """
import sys
from scenarios.cli import startup
startup.shorten()
import mesa
assert "networkx" not in sys.modules
from mesa.discrete_space import OrthogonalMooreGrid
assert mesa.space.SingleGrid(2, 3, torus=False).height == 3
"""


def test_the_parts_of_mesa_that_are_put_off_load_when_a_policy_uses_them():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
