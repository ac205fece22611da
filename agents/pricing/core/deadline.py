"""The moment at which a method's time limit runs out."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


class Deadline:
    """Starts when it is made. Without seconds it never passes."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.perf_counter() + seconds

    @property
    def remaining(self) -> float:
        return max(self._end - time.perf_counter(), 0.0)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    @property
    def seconds(self) -> float | None:
        """What remains, in the form of `Options.time_limit`."""
        return None if self._end == math.inf else max(self.remaining, 1e-6)

    def share(self, fraction: float) -> "Deadline":
        """A deadline after this share of the time that remains."""
        return Deadline(self.remaining * fraction)

    def within(self, seconds: float) -> "Deadline":
        return Deadline(min(self.remaining, seconds))

    def watch(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, and a TimeoutError if the deadline passes among them."""
        for item in items:
            if self.passed:
                raise TimeoutError
            yield item
