"""`dpev study`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from scenarios.cli import options, output


def study(
    out: Annotated[
        Path, Option(metavar="DIR", help="For the tables. A stopped study resumes from here.")
    ],
    full: Annotated[
        bool, Option("--full", help="Every size of the paper, in place of a quick sample.")
    ] = False,
    workers: Annotated[
        int | None, Option(help="Solves at a time, each on one core. By default 2, given 2 cores.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Repeat the paper's study on generated instances."""
    from scenarios.study import FULL, QUICK, run_study

    with output.progress_bar("Running the study") as advance:
        result = run_study(FULL if full else QUICK, out, workers=workers, progress=advance)
    if as_json:
        output.print_json(result.summary)
    else:
        output.show([result.markdown, f"Saved in {out}"])
