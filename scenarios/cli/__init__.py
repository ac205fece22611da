"""The `dpev` command. Each command imports what it needs only when it runs."""

import functools
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from agents.errors import InputError, NoSolutionError
from scenarios.cli import startup
from scenarios.cli.commands import (
    bill,
    calibrate,
    compare,
    export,
    generate,
    init,
    inspect,
    recommend,
    run,
    solve,
    study,
    sweep,
)
from scenarios.cli.output import BAD_INPUT, INTERRUPTED, NO_SOLUTION, tell

app = typer.Typer(
    name="dpev",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Rich's help pages take longer to import than all the rest
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"dpev {version('dpev')}")
        raise typer.Exit


@app.callback()
def _dpev(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate dynamic pricing of electric-vehicle charging. Start with `dpev run`."""


def _with_exit_status(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
        except (InputError, NoSolutionError) as error:
            tell(f"Error: {error}")
            raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION) from None
        except KeyboardInterrupt:
            tell("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None

    return guarded


for _command in (
    run.run,
    init.init,
    inspect.inspect,
    sweep.sweep,
    compare.compare,
    calibrate.calibrate,
    recommend.recommend,
    bill.bill,
    solve.solve,
    generate.generate,
    export.export,
    study.study,
):
    app.command()(_with_exit_status(_command))


def main() -> None:
    startup.shorten()
    # A station's name must not end a run on a console that cannot show it.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="dpev")
