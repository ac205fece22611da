"""What printed summaries and reports both say about a run."""

from collections.abc import Iterable

# An assumption that begins with these words is said before any result.
MADE_UP_BUDGETS = "The budgets are made up"


def foremost(assumptions: Iterable[str]) -> str:
    """The assumption that every figure rests on, or nothing."""
    return next((line for line in assumptions if line.startswith(MADE_UP_BUDGETS)), "")
