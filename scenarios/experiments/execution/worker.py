"""One job, as a worker does it. Inputs and results travel as data, never as paths."""

import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from typing import Any, Literal

from agents.errors import InputError, NoSolutionError
from scenarios.experiments.execution.keys import CODE_DIGEST

# Two Pyomo solves in one process hang, and someone else's workers may have several threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Result:
    record: dict[str, Any]  # as JSON gives it back
    files: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Failure:
    kind: Literal["input", "no_solution", "error", "crash"]
    message: str
    traceback: str = ""

    def as_error(self, opening: str) -> Exception:
        kinds = {"input": InputError, "no_solution": NoSolutionError}
        error = kinds.get(self.kind, RuntimeError)(f"{opening} {self.message}")
        error.add_note(self.traceback)
        return error


@dataclass(frozen=True)
class Job:
    """`task(**shared)`, whose result is kept under `key`."""

    key: str
    task: Callable[..., Result]
    shared: Mapping[str, bytes] = field(default_factory=dict)  # sent once for all jobs


def execute(
    task: Callable[..., Result], shared: Mapping[str, bytes], code: str
) -> Result | Failure:
    if code != CODE_DIGEST:
        return Failure(
            "input",
            "A worker has other dpev code than this process. Install the same version on both, "
            "and restart whichever started before the change.",
        )
    try:
        with _ONE_AT_A_TIME, redirect_stdout(sys.stderr):  # a policy's prints are not results
            return task(**shared)
    except InputError as error:
        return Failure("input", str(error))
    except NoSolutionError as error:
        return Failure("no_solution", str(error))
    except (Exception, SystemExit) as error:
        return Failure("error", f"{type(error).__name__}: {error}", traceback.format_exc())
