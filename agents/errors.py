"""The errors that users are meant to see, and the hint that many of them carry."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the place, the value and the fix."""


class NoSolutionError(RuntimeError):
    """A run cannot go on, because no prices keep every slot within its plugs."""


class SolverError(RuntimeError):
    """A solver gave up on a model. The message is a clause that says why."""


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists some."""
    names = list(known)
    by_folded = {name.casefold(): name for name in names[:5000]}
    nearest = difflib.get_close_matches(str(word)[:200].casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    more = ", ..." if len(names) > 16 else ""
    return f"Use one of: {', '.join(names[:16])}{more}."
