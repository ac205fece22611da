"""The keys that describe meters, and what the utility charges at them."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios.settings import fields as f
from scenarios.settings.fields import Section, key

_Month = Annotated[f.Whole, Field(ge=1, le=12)]


class StatedPeakCharge(Section):
    price: f.Amount = key(..., "money per kW", "Paid on each month's peak, at each meter.")
    name: f.Name | None = key(None, "", "What bills call it.")
    stations: list[f.Name] | None = key(
        None, "ids", "It applies at their meters. Unset: at all.", min_length=1
    )
    months: list[_Month] | None = key(
        None, "1 to 12", "The months in which it applies. Unset: all.", min_length=1
    )
    days: f.Name | None = key(None, "", "Such as `Mon-Fri` or `Sat,Sun`. Unset: every day.")
    from_hour: float = key(0, "local hour", "When it begins; 7.5 is 07:30.", ge=0, lt=24)
    to_hour: float = key(
        24, "local hour", "When it ends. One before `from_hour` wraps past midnight.", ge=0, le=24
    )


class UtilitySettings(Section):
    meters: Literal["network", "station"] | None = key(
        None,
        "",
        "One meter for the `network`, or one at each `station`. Unset: the second with a rate.",
    )
    rate: f.Name | None = key(
        None, "path", "A rate in URDB's JSON, in place of `[energy]` and `provider.k`."
    )
    peak_charges: list[StatedPeakCharge] = Field([], max_length=100)
    demand_minutes: Literal[5, 10, 15, 30, 60] = key(
        15, "minutes", "Power is averaged over this for `peak_charges`, unless a rate says."
    )
    peak_scale: f.Amount = key(
        1, "", "Multiplies every peak charge, `provider.k` included.", le=1e6
    )
    part_month: Literal["share", "whole"] = key(
        "share", "", "A part of a month pays its `share` of the monthly charges, or the `whole`."
    )
