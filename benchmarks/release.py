"""The earlier release, installed from git history, that the working tree is measured against."""

import importlib
import io
import os
import pickle
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import venv
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

RELEASE = "0351a4e"
ROOT = Path(__file__).parents[1]
PACKAGES = ("agents", "simulator", "scenarios")


@cache
def release_python() -> str:
    """The interpreter of an environment with the release, made once in the user's cache.

    It borrows this environment's libraries, so that a ratio measures dpev alone.
    """
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = caches / "dpev-benchmarks" / f"{RELEASE}-{sys.implementation.cache_tag}"
    paths = sysconfig.get_paths("venv", vars={"base": str(folder), "platbase": str(folder)})
    borrowed = Path(paths["purelib"]) / "borrowed.pth"
    if not borrowed.exists():  # written last, so an interrupted install starts again
        shutil.rmtree(folder, ignore_errors=True)
        venv.create(folder, symlinks=os.name != "nt")
        with tarfile.open(fileobj=io.BytesIO(_archive())) as files:
            files.extractall(paths["purelib"], filter="data")
    libraries = [path for path in sys.path if Path(path).name == "site-packages"]
    borrowed.write_text("\n".join([*libraries, str(ROOT)]) + "\n")
    return str(Path(paths["scripts"]) / "python")


def _archive() -> bytes:
    done = subprocess.run(["git", "archive", RELEASE, *PACKAGES], cwd=ROOT, capture_output=True)
    if done.returncode:
        sys.exit(f"The benchmark needs a clone with commit {RELEASE}: {done.stderr.decode()}")
    return done.stdout


def called_in(python: str, function: Callable[..., Any], job: Sequence[Any]) -> dict[str, Any]:
    """A job's result from a new process of this interpreter, with its peak memory as `mib`."""
    module = sys.modules[function.__module__].__spec__
    assert module is not None
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder) / "job"
        exchange.write_bytes(pickle.dumps((module.name, function.__name__, job)))
        # -P keeps the current folder, which may hold the working tree, off the path.
        subprocess.run([python, "-P", "-m", "benchmarks.release", exchange], check=True)
        result: dict[str, Any] = pickle.loads(exchange.read_bytes())
    return result


def peak_mib() -> float:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's `ru_maxrss` starts from the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _answer(exchange: Path) -> None:
    module, function, job = pickle.loads(exchange.read_bytes())
    result = getattr(importlib.import_module(module), function)(*job)
    exchange.write_bytes(pickle.dumps({**result, "mib": peak_mib()}))


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
