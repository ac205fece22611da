"""The kinds of value that settings take."""

import datetime
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

MAX_AMOUNT = 1e9
MAX_CUSTOMERS = 5_000_000  # in a whole run
MAX_STATIONS = 100_000
MAX_SLOTS = 10_000_000  # stations times periods
MAX_LIST = 20


class Section(BaseModel):
    """Strict, so that `true` or `"3"` is never taken for a number."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        validate_default=True,
        defer_build=True,
    )


def key(default: Any, unit: str, meaning: str, **limits: Any) -> Any:
    """Declare a setting. The reference in the manual is checked against these declarations."""
    return Field(default, description=meaning, json_schema_extra={"unit": unit}, **limits)


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _name(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _span(values: list[float]) -> list[float]:
    if len(values) not in (1, 2) or values[0] > values[-1]:
        raise ValueError("Give one number, or [lowest, highest]")
    return [values[0], values[-1]]


def _by_hour(values: list[float]) -> list[float]:
    if len(values) not in (1, 24):
        raise ValueError(f"Give one number, or 24 by local hour, not {len(values)}")
    return values * (24 // len(values))


def _some_weight(values: list[float]) -> list[float]:
    if not any(values):
        raise ValueError("Give at least one hour a weight above 0")
    return values


def _menu(prices: list[float]) -> list[float]:
    for low, high in pairwise(sorted(prices)):
        if low == high:
            raise ValueError(f"List the price {low:g} once")
    return sorted(prices)


def _date(value: Any) -> Any:
    try:
        date = datetime.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        date = None
    if type(date) is not datetime.date or not 1970 <= date.year <= 2200:
        raise ValueError("Give a date from 1970 to 2200 without a time, such as 2025-06-02")
    return date


Whole = Annotated[int, BeforeValidator(_whole)]
Name = Annotated[str, Field(min_length=1, max_length=1000), BeforeValidator(_name)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
Signed = Annotated[float, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT)]
Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT)]
Share = Annotated[float, Field(ge=0, le=1)]
Minutes = Annotated[float, Field(gt=0, le=10_080)]
Plugs = Annotated[int, Field(ge=0, le=1_000_000), BeforeValidator(_whole)]
Menu = Annotated[list[Amount], Field(min_length=1, max_length=1000), AfterValidator(_menu)]

_LISTED, _SPAN = BeforeValidator(_listed), AfterValidator(_span)
_Energy = Annotated[float, Field(ge=0.001, le=1e6)]
_Length = Annotated[int, Field(ge=1, le=MAX_LIST), BeforeValidator(_whole)]
_Periods = Annotated[int, Field(ge=0, le=100_000), BeforeValidator(_whole)]

# A span is [lowest, highest], or one number for both.
AmountSpan = Annotated[list[Amount], _LISTED, _SPAN]
EnergySpan = Annotated[list[_Energy], _LISTED, _SPAN]
MinuteSpan = Annotated[list[Minutes], _LISTED, _SPAN]
HourSpan = Annotated[list[Annotated[float, Field(ge=0, le=168)]], _LISTED, _SPAN]
LengthSpan = Annotated[list[_Length], _LISTED, _SPAN]
PeriodSpan = Annotated[list[_Periods], _LISTED, _SPAN]

HourlyAmounts = Annotated[list[Amount], _LISTED, AfterValidator(_by_hour)]
HourlyPrices = Annotated[list[Signed], _LISTED, AfterValidator(_by_hour)]
HourlyWeights = Annotated[HourlyAmounts, AfterValidator(_some_weight)]
