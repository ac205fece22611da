"""Peak charges: what a meter's highest load costs. The paper's `k` is the simplest of them."""

from dataclasses import dataclass, replace
from typing import Self

from agents.pricing.core.arrays import Ints


@dataclass(frozen=True, eq=False)
class PeakCharge:
    """A price on the highest load that some stations buy together, in any of some periods.

    Attributes:
        stations: Their numbers, rising.
        periods: Their numbers, rising.
        price: Money per kW.
        paid: The peak reached before these periods, in kW. Load up to it costs nothing more.
        share: In a view, the part of the charge's remaining periods that is in view.
        background: Whether the network's background load counts too.
        meter: The name of the meter; empty for the one that stations share by default.
        name: Tells a meter's charges apart, such as `2018-07 on-peak`.
    """

    stations: Ints
    periods: Ints
    price: float
    paid: float = 0.0
    share: float = 1.0
    background: bool = False
    meter: str = ""
    name: str = ""

    def window(self, start: int, end: int) -> Self:
        """The part from period `start` up to `end`, in which `start` is period 0."""
        first, last = self.periods.searchsorted((start, end))
        return replace(self, periods=self.periods[first:last] - start)
