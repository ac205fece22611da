"""The options that say how to read a user's table."""

import shlex
from collections.abc import Sequence
from typing import Annotated, Any

from typer import Option

from agents.errors import InputError


def text(metavar: str, meaning: str) -> Any:
    return Option(metavar=metavar, help=meaning)


Timezone = Annotated[str | None, text("ZONE", "The local zone, such as Europe/London.")]
Columns = Annotated[
    list[str] | None, text("ROLE=HEADER", "A column that is not recognised. Repeat for more.")
]
DateOrder = Annotated[str | None, text("dmy|mdy|ymd", "The order in dates.")]
Decimal = Annotated[str | None, text(".|,", "The decimal mark.")]
Encoding = Annotated[str | None, text("NAME", "Such as cp1252, if not Unicode.")]
Sheet = Annotated[str | None, text("NAME", "The sheet of a workbook.")]


def parse_roles(pairs: Sequence[str] | None) -> dict[str, str]:
    """Headers by role, from each `--column`."""
    roles: dict[str, str] = {}
    for pair in pairs or ():
        role, _, header = (part.strip() for part in pair.partition("="))
        if not role or not header:
            raise InputError(
                f"--column {shlex.quote(pair)} lacks a part. Write ROLE=HEADER, as in start=Begin."
            )
        if roles.setdefault(role.lower(), header) != header:
            raise InputError(f"--column names two columns for {role}. Keep one.")
    return roles
