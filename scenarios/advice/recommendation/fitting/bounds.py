"""What a user allows a recommended tariff to be."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from agents.errors import InputError
from agents.pricing.core.arrays import Floats

MOST_BANDS = 24


@dataclass(frozen=True)
class Bounds:
    lowest: float | None = None  # money per kWh
    highest: float | None = None
    bands: int = 4  # in a day; one that runs past midnight counts once
    same_everywhere: bool = False
    max_lost: float | None = None  # the share by which the charges may fall

    def __post_init__(self) -> None:
        for name, most, rule in (
            ("lowest", np.inf, "a price per kWh, from 0"),
            ("highest", np.inf, "a price per kWh, from 0"),
            ("max_lost", 1, "a share from 0 to 1, such as 0.1 for 10 %"),
        ):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) <= most):
                raise InputError(f"{name} is {value!r}. Give {rule}.")
        if not isinstance(self.bands, Integral) or not 1 <= self.bands <= MOST_BANDS:
            raise InputError(
                f"bands is {self.bands!r}. Give a whole number from 1 to {MOST_BANDS}."
            )

    def allowed(self, menu: Floats) -> Floats:
        """The part of the menu that may be asked."""
        lowest, highest = self.lowest or 0, np.inf if self.highest is None else self.highest
        prices = menu[(menu >= lowest - 1e-12) & (menu <= highest + 1e-12)]
        if not len(prices):
            raise InputError(
                f"No price of provider.menu, which runs from {menu[0]:g} to {menu[-1]:g}, lies "
                f"between lowest ({lowest:g}) and highest ({highest:g}). Widen them, or the menu."
            )
        return prices
