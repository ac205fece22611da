"""What commands print. Results go to standard output, and all else to standard error."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from scenarios.progress import progress_bar as progress_bar

FAILED, BAD_INPUT, NO_SOLUTION, INTERRUPTED = 1, 2, 3, 130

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
