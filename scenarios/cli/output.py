"""What commands print. Results go to standard output, and all else to standard error."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

BAD_INPUT, NO_SOLUTION, INTERRUPTED = 2, 3, 130

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def harmless(text: str) -> str:
    """With control characters spelt out, so that a name in a file cannot steer the terminal."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def show(lines: Iterable[str]) -> None:
    print(harmless("\n".join(lines)))


def tell(message: str) -> None:
    print(harmless(message), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def figure(value: float | None, unit: str = "") -> str:
    if value is None:
        return "none"
    return f"{value:,.2f} {unit}".rstrip()


def aligned(rows: Sequence[tuple[str, str]]) -> list[str]:
    width = max(len(label) for label, _ in rows)
    return [f"  {label:<{width}}  {text}".rstrip() for label, text in rows]


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yields `advance(done, total)`. The bar shows on a terminal only, and pulses until called.

    Meanwhile whatever is printed, by a user's policy for one, stays out of the results.
    """
    if not sys.stderr.isatty():
        with redirect_stdout(sys.stderr):
            yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,  # solvers swap the streams themselves
    )
    task = bar.add_task(harmless(label), total=None)
    with bar, redirect_stdout(sys.stderr):
        yield lambda done, total: bar.update(task, completed=done, total=total)
