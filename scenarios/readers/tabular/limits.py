"""How much the readers take. Past a limit they refuse before doing the work."""

from pathlib import Path

from agents.errors import InputError

MAX_BYTES = 2 << 30  # also once unpacked
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 500_000_000
MAX_NESTING = 32

# A small file must not grow into a large job. Real exports stay far below these.
_CELLS_PER_BYTE, _FREE_CELLS = 10, 5_000_000
_UNPACKED_PER_BYTE, _FREE_BYTES = 200, 64 << 20


def check_size(path: Path, rows: int, columns: int = 1, size: int = MAX_BYTES) -> None:
    """`size` is the file's, in bytes."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{path}: has {count:,} {what}, over the limit of {limit:,}. Export a part of it."
            )
    if rows * columns > max(_FREE_CELLS, _CELLS_PER_BYTE * size):
        raise InputError(
            f"{path}: spreads over {rows:,} rows and {columns:,} columns, though it has only "
            f"{size:,} bytes. Remove stray cells and unused columns, or save it as plain CSV."
        )


def check_unpacked(path: Path, unpacked: int, size: int) -> None:
    limit = min(MAX_BYTES, max(_FREE_BYTES, _UNPACKED_PER_BYTE * size))
    if unpacked > limit:
        raise InputError(
            f"{path}: unpacks to more than the limit of {limit >> 20:,} MiB for a file of its "
            "size. Export a part of it, or save it as plain CSV."
        )
