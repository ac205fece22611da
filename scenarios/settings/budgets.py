"""The keys that state a distribution of budgets, and the record that a calibration leaves."""

from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, WrapValidator, model_serializer, model_validator

from scenarios.settings import fields as f
from scenarios.settings.fields import Section, key

_Prices = Annotated[list[f.Amount], Field(min_length=2, max_length=2000)]
_Shares = Annotated[list[f.Share], Field(min_length=2, max_length=2000)]


class BudgetDistribution(Section):
    median: float | None = key(
        None, "money per kWh", "Of log-normal budgets.", gt=0, le=f.MAX_AMOUNT
    )
    spread: float | None = key(
        None, "", "The standard deviation of their logarithm, such as 0.4.", gt=0, le=2
    )
    prices: _Prices | None = key(None, "money per kWh", "Rising prices, for any other shape.")
    shares: _Shares | None = key(
        None, "shares", "Who would pay each of `prices`, falling from 1 to 0; straight in between."
    )

    @model_validator(mode="after")
    def _is_one_distribution(self) -> Self:
        if set(self._given()) not in ({"median", "spread"}, {"prices", "shares"}):
            raise ValueError("Give median and spread, or else prices and shares")
        if self.prices and self.shares:
            if any(low >= high for low, high in pairwise(self.prices)):
                raise ValueError("List each of the prices once, from the lowest to the highest")
            _check_shares(self.shares, len(self.prices))
        return self

    @model_serializer
    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}


def _check_shares(shares: list[float], prices: int) -> None:
    if len(shares) != prices:
        raise ValueError(f"Give one share for each of the {prices} prices, not {len(shares)}")
    if (shares[0], shares[-1]) != (1, 0) or any(a < b for a, b in pairwise(shares)):
        raise ValueError("Let the shares who would pay begin at 1, never rise, and end at 0")


@cache
def _span() -> TypeAdapter[list[float]]:
    return TypeAdapter(f.AmountSpan, config=Section.model_config)


def _span_or_distribution(value: Any, _: Any) -> Any:
    """Chosen by the value's type, so that an error speaks of the form that the user meant."""
    if isinstance(value, dict | BudgetDistribution):
        return BudgetDistribution.model_validate(value)
    return _span().validate_python(value)


Budget = Annotated[list[float] | BudgetDistribution, WrapValidator(_span_or_distribution)]


class PlausibleDrivers(Section):
    level: f.Amount = key(..., "", "Multiplies the volume of a fit.")
    inconvenience: f.AmountSpan = key(..., "money", "In place of `demand.inconvenience`.")
    other_times: f.Share = key(..., "share", "In place of `demand.other_times`.")
    other_stations: f.Share = key(..., "share", "In place of `demand.other_stations`.")
    shares: _Shares = key(..., "shares", "In place of `demand.budget_per_kwh.shares`.")


class CalibrationRecord(Section):
    evidence: Literal["measured", "assumed"] = key(
        ..., "", "Written by `dpev calibrate`: whether changes of price informed the estimate."
    )
    range: f.AmountSpan = key(..., "money per kWh", "The lowest and the highest price asked.")
    until: f.Date = key(..., "date", "The last day of the log that was read.")
    checksum: f.Name = key(..., "", "Of the estimate, so that an edit of it is noticed.")
    draws: list[PlausibleDrivers] = Field(min_length=1, max_length=1000)
