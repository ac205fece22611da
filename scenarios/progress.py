"""The progress bar of long jobs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout

Advance = Callable[[int, int], None]  # how much is done, and of how much


@contextmanager
def progress_bar(label: str, shown: bool = True) -> Iterator[Advance]:
    """Yields `advance(done, total)`. The bar shows in a terminal or notebook, never in a pipe.

    Meanwhile whatever is printed, by a user's policy for one, stays out of the results.
    """
    in_notebook = "ipykernel" in sys.modules
    if not (shown and (sys.stderr.isatty() or in_notebook)):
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
        # Rich's own display for notebooks needs widgets, so they get the terminal's.
        console=Console(stderr=True, force_jupyter=False, force_terminal=in_notebook or None),
        auto_refresh=not in_notebook,  # a notebook keeps every state of the bar
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,  # solvers swap the streams themselves
    )
    task = bar.add_task(label, total=None)
    with bar, redirect_stdout(sys.stderr):
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=in_notebook)
