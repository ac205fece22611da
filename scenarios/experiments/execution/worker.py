"""One run, as a worker does it. Inputs and results travel as bytes, never as paths."""

import hashlib
import pickle
import sys
import threading
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from agents.errors import InputError, NoSolutionError
from scenarios.experiments.execution.packing import CODE_DIGEST
from scenarios.experiments.execution.store import Files, encode
from simulator.run import Run

# Two Pyomo solves in one process hang, and someone else's workers may have several threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Failure:
    kind: Literal["input", "no_solution", "error", "crash"]
    message: str
    traceback: str = ""


def execute(
    scenario: bytes, own_policy: bytes | None, options: dict[str, Any], code: str
) -> Files | Failure:
    if code != CODE_DIGEST:
        return Failure(
            "input",
            "A worker has other dpev code than the sweep. Install the same version on both, "
            "and restart whichever started before the change.",
        )
    from simulator import simulate  # only a process that computes needs Mesa

    try:
        with _ONE_AT_A_TIME, redirect_stdout(sys.stderr):  # a policy's prints are not results
            policy = pickle.loads(own_policy) if own_policy else options["policy"]
            run = simulate(pickle.loads(scenario), **{**options, "policy": policy})
        return encode(run, _demand_digest(run))
    except InputError as error:
        return Failure("input", str(error))
    except NoSolutionError as error:
        return Failure("no_solution", str(error))
    except (Exception, SystemExit) as error:
        return Failure("error", f"{type(error).__name__}: {error}", traceback.format_exc())


def _demand_digest(run: Run) -> str:
    """Equal for runs that met the same customers."""
    traits = run.customers.filter(["id", "arrival", "budget"])
    hashes = pd.util.hash_pandas_object(traits, index=False).to_numpy()
    return hashlib.sha256(hashes.tobytes()).hexdigest()[:16]
