"""How much the readers take. Past a limit they refuse before doing the work."""

from pathlib import Path

from agents.errors import InputError

MAX_BYTES = 2 << 30  # also once unpacked
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 500_000_000
MAX_NESTING = 32


def check_size(path: Path, rows: int, columns: int = 1) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{path}: has {count:,} {what}, over the limit of {limit:,}. Export a part of it."
            )


def check_unpacked(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {MAX_BYTES >> 20:,} MiB. "
            "Export a part of it."
        )
