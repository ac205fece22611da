"""A job's key says all that its result depends on, so a saved result is never the wrong one."""

import functools
import hashlib
import json
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

PACKAGES = ("agents", "simulator", "scenarios")

_ROOT = Path(__file__).parents[3]
_PRESENTATION = {"cli", "examples", "plots", "report"}  # these cannot change a result
_LIBRARIES = (
    "dpev", "numpy", "scipy", "pandas", "numba", "pyomo", "highspy", "pyscipopt", "simpy", "mesa",
)  # fmt: skip


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def digest(content: Any) -> str:
    """Of anything that JSON can hold."""
    return checksum(json.dumps(content).encode())


def _code_digest() -> str:
    files = (path for package in PACKAGES for path in (_ROOT / package).rglob("*.py"))
    names = sorted(path.relative_to(_ROOT).parts for path in files)
    return digest(
        [
            (name, checksum(_ROOT.joinpath(*name).read_bytes().replace(b"\r\n", b"\n")))
            for name in names
            if name[1] not in _PRESENTATION
        ]
    )


# Taken on import, so that it describes the code in memory even if the files change later.
CODE_DIGEST = _code_digest()


@functools.cache
def versions() -> dict[str, str]:
    """Of the installed packages on which figures depend."""
    return {name: found.version for name in _LIBRARIES for found in distributions(name=name)}


def job_key(*inputs: Any) -> str:
    return digest([inputs, CODE_DIGEST, versions()])[:24]
